"""Marks as shapes and labels on the page, in CSS pixels from its top left corner."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from mixlearn.numerics.arrays import Array
from mixlearn.plots.live.marks import Font, Look, Mark
from mixlearn.plots.live.panel import Panel

POINT = 96 / 72
_FAR = 1e4
"""Pixels. A curve that goes further has long left its panel."""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


@dataclass(eq=False)
class Shape:
    """Lines through `points`, which begin afresh wherever `starts` is set."""

    points: Array
    starts: Array
    stroke: str | None
    width: float = 1.0
    alpha: float = 1.0
    dashes: tuple[float, ...] = ()
    fill: str | None = None
    closed: bool = False
    dots: bool = False
    """Each point is a disc, of the stroke's width."""
    svg: str = ""
    """Once written. A shape that has not moved is handed on from frame to frame."""


class Label(NamedTuple):
    x: float
    y: float
    text: str
    font: Font
    colour: str


def placed(mark: Mark, panel: Panel, box: Box) -> Iterator[Shape | Label]:
    x, y = (
        values if which in mark.fractions else panel.axis_of[which].shares(values)
        for which, values in (("x", mark.x), ("y", mark.y))
    )
    points = np.empty((len(x), 2))
    points[:, 0] = box.left + x * (box.right - box.left)
    points[:, 1] = box.bottom - y * (box.bottom - box.top)
    if mark.kind != "text":
        yield from painted(points, mark.look, box, mark.sizes)
    elif _within(points, box, 20).all():
        yield Label(points[0, 0], points[0, 1], mark.text, mark.font, mark.look.colour)


def painted(points: Array, look: Look, box: Box, sizes: Array | None = None) -> Iterator[Shape]:
    """The area, the line and the markers that a look makes of some points."""
    width = look.width * POINT
    if look.fill:
        outline = _simplified(points.clip(-_FAR, _FAR), None)
        edge = None if look.dashes is None else look.colour
        yield Shape(*outline, edge, width, look.alpha, fill=look.fill, closed=True)
    elif look.dashes is not None and width:
        # An infinite value breaks the line, as in Matplotlib.
        tame = abs(points).max(initial=0) < 1e9
        finite = points if tame else np.where(np.isinf(points), np.nan, points).clip(-1e9, 1e9)
        line = _simplified(finite, (box.left - 4, box.top - 4, box.right + 4, box.bottom + 4))
        yield Shape(*line, look.colour, width, look.alpha, tuple(width * d for d in look.dashes))
    if look.marker:
        seen = _within(points, box, 8)
        if sizes is None:
            yield from _markers(points[seen], look, look.size * POINT)
            return
        across = np.round(2 * POINT * sizes) / 2
        for size in np.unique(across[seen & (across > 0)]):
            yield from _markers(points[seen & (across == size)], look, float(size))


def _within(points: Array, box: Box, slack: float) -> Array:
    low, high = (box.left - slack, box.top - slack), (box.right + slack, box.bottom + slack)
    return np.asarray(((points >= low) & (points <= high)).all(axis=1))


def _simplified(points: Array, clip: tuple[float, ...] | None) -> tuple[Array, Array]:
    """Without the points that lie out of sight, or on a line with their neighbours."""
    path = Path(points)
    path.simplify_threshold = 0.08
    kept = path.cleaned(remove_nans=True, clip=clip, simplify=len(points) > 12)  # type: ignore[arg-type]
    return np.asarray(kept.vertices)[:-1], np.asarray(kept.codes)[:-1] == Path.MOVETO


def _markers(centres: Array, look: Look, size: float) -> Iterator[Shape]:
    edge = look.edge_width * POINT if look.edge else 0.0
    if look.marker in "o." and look.face:
        # A disc is a round-ended line of no length, which takes a few bytes.
        size /= 2 if look.marker == "." else 1
        starts = np.ones(len(centres), bool)
        yield Shape(centres, starts, look.edge or look.face, size + edge, look.alpha, dots=True)
        if edge and look.face != look.edge:
            yield Shape(centres, starts, look.face, size - edge, look.alpha, dots=True)
        return
    corners, starts, filled = _outline(look.marker)
    yield Shape(
        (centres[:, None] + size * corners).reshape(-1, 2),
        np.tile(starts, len(centres)),
        look.edge if edge else None,
        edge,
        look.alpha,
        fill=look.face if filled else None,
        closed=filled,
    )


@lru_cache(32)
def _outline(marker: str) -> tuple[Array, Array, bool]:
    """Matplotlib's marker, one pixel across."""
    drawn = MarkerStyle(marker, fillstyle="full")
    path = drawn.get_path().transformed(drawn.get_transform() + Affine2D().scale(20, -20)).cleaned()
    codes = np.asarray(path.codes)
    kept = (codes == Path.MOVETO) | (codes == Path.LINETO)
    return np.asarray(path.vertices)[kept] / 20, codes[kept] == Path.MOVETO, drawn.is_filled()
