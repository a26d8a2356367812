"""What is drawn on a panel, and how it looks, read from Matplotlib's own options."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.colors import to_hex, to_rgba

from mixlearn.numerics.arrays import Array
from mixlearn.plots import style

_SHORT = {
    "c": "color",
    "colors": "color",
    "ls": "linestyle",
    "linestyles": "linestyle",
    "lw": "linewidth",
    "linewidths": "linewidth",
    "ms": "markersize",
    "mfc": "markerfacecolor",
    "mec": "markeredgecolor",
    "mew": "markeredgewidth",
    "fontsize": "size",
    "fontweight": "weight",
}
_DASHES: dict[str, tuple[float, ...] | None] = {
    **dict.fromkeys(["-", "solid"], ()),
    **dict.fromkeys(["--", "dashed"], (3.7, 1.6)),
    **dict.fromkeys(["-.", "dashdot"], (6.4, 1.6, 1.0, 1.6)),
    **dict.fromkeys([":", "dotted"], (1.0, 1.65)),
    **dict.fromkeys(["", "none", "None"], None),
}
_FORMAT = re.compile(
    r"(?P<linestyle>--|-\.|-|:)|(?P<color>C\d|[bgrcmykw])|(?P<marker>[.ov^<>sP*+xXDd|_])"
)
_MARKERS = frozenset(".ov^<>sP*+xXDd|_")
CYCLE = [line["color"] for line in style.SERIES]


class NeedsMatplotlib(BaseException):
    """The call is beyond a panel. Not an `Exception`, so that no handler on the way takes it."""


class Look(NamedTuple):
    """Lengths are in points. `dashes` is None where there is no line."""

    colour: str
    alpha: float = 1.0
    width: float = 1.5
    dashes: tuple[float, ...] | None = ()
    fill: str | None = None
    marker: str = ""
    size: float = 6.0
    face: str | None = None
    edge: str | None = None
    edge_width: float = 1.0


class Font(NamedTuple):
    """`scale` is relative to the figure's other text."""

    across: str = "left"
    up: str = "baseline"
    scale: float = 1.0
    bold: bool = False
    monospace: bool = False
    turned: bool = False


@dataclass(eq=False)
class Mark:
    """A line with or without markers, an area, or a text. NaN breaks a line or an outline."""

    kind: Literal["line", "rule", "area", "text"]
    x: Array
    y: Array
    look: Look
    label: str = ""
    zorder: float = 2
    clipped: bool = True
    fractions: str = ""
    """The axes, of "x" and "y", on which positions are shares of the panel and not data."""
    sizes: Array | None = None
    text: str = ""
    font: Font = field(default_factory=Font)

    @property
    def key(self) -> Hashable:
        """Equal for marks that come out alike on the same axes."""
        sizes = None if self.sizes is None else self.sizes.tobytes()
        places = self.x.tobytes(), self.y.tobytes(), self.fractions
        return self.kind, places, self.look, sizes, self.text, self.font

    def __getattr__(self, name: str) -> Any:
        if name.startswith(("set", "get_", "remove")):
            raise NeedsMatplotlib(name)
        raise AttributeError(name)


def floats(values: Any) -> Array:
    """Numbers in at least one dimension. Dates and categories are left to Matplotlib."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    array = np.asarray(values)
    if array.dtype.kind not in "biufO":
        raise NeedsMatplotlib(f"values of type {array.dtype}")
    return np.array(array, dtype=float, ndmin=1)


def broken(x: Array, y: Array) -> tuple[Array, Array]:
    """A line for each row, joined by gaps: one mark is much quicker to draw than many."""
    x, y = (
        np.column_stack([rows, np.full(len(rows), np.nan)]) for rows in np.broadcast_arrays(x, y)
    )
    return x.ravel(), y.ravel()


def spelled_out(options: dict[str, Any], short_format: str = "") -> dict[str, Any]:
    """Options under their full names, with those of a format such as "k--"."""
    named = {_SHORT.get(name, name): v for name, v in options.items() if v is not None}
    if not short_format:
        return named
    if _FORMAT.sub("", short_format):
        raise NeedsMatplotlib(short_format)
    found = {str(part.lastgroup): part[0] for part in _FORMAT.finditer(short_format)}
    if "marker" in found:
        found.setdefault("linestyle", "none")
    return found | named


def line_look(options: dict[str, Any]) -> Look:
    """Takes the options that it knows out of `options`, as `area_look` and `font` do."""
    colour, alpha = _colour(options.pop("color"))
    dashes, marker = options.pop("linestyle", "-"), options.pop("marker", "")
    if dashes not in _DASHES or (marker and marker not in _MARKERS):
        raise NeedsMatplotlib(f"{dashes} {marker}")
    return Look(
        colour or style.INK,
        float(options.pop("alpha", alpha)),
        float(options.pop("linewidth", 1.5)),
        _DASHES[dashes],
        marker=marker,
        size=float(options.pop("markersize", 6)),
        face=_colour(options.pop("markerfacecolor", colour))[0],
        edge=_colour(options.pop("markeredgecolor", colour))[0],
        edge_width=float(options.pop("markeredgewidth", 1)),
    )


def area_look(options: dict[str, Any]) -> Look:
    both = options.pop("color")
    fill, alpha = _colour(options.pop("facecolor", both))
    edge, _ = _colour(options.pop("edgecolor", "none"))
    width = float(options.pop("linewidth", 1))
    dashes = () if edge and width else None
    return Look(edge or fill or style.INK, float(options.pop("alpha", alpha)), width, dashes, fill)


def font(options: dict[str, Any]) -> Font:
    options.pop("parse_math", None)  # A panel's text is never TeX.
    up = options.pop("va", "baseline")
    if up not in ("baseline", "bottom", "center", "top"):
        raise NeedsMatplotlib(up)
    return Font(
        options.pop("ha", "left"),
        up,
        float(options.pop("size", 10)) / 10,
        options.pop("weight", "") == "bold",
        options.pop("family", "") == "monospace",
    )


@lru_cache(256)
def _colour(given: Any) -> tuple[str | None, float]:
    """As upper-case hex, or None for no colour, and its opacity."""
    if isinstance(given, str) and re.fullmatch(r"C\d", given):
        given = CYCLE[int(given[1]) % len(CYCLE)]
    rgba = to_rgba("none" if given is None else given)
    return (to_hex(rgba).upper(), rgba[3]) if rgba[3] else (None, 1.0)
