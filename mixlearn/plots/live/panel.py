"""The part of Matplotlib's `Axes` that the course's plots use, without the cost of artists.

The methods take what their namesakes take. Whatever else is asked raises `NeedsMatplotlib`.
"""

from collections.abc import Callable, Sequence
from functools import partialmethod, wraps
from itertools import cycle, pairwise
from typing import Any, ParamSpec, TypeVar

import numpy as np
from contourpy import contour_generator
from matplotlib import cbook
from matplotlib.axes import Axes

from mixlearn.numerics.arrays import Array, stacked
from mixlearn.plots import style
from mixlearn.plots.live import marks
from mixlearn.plots.live.axis import Axis, labelled
from mixlearn.plots.live.limits import Span
from mixlearn.plots.live.marks import Mark, NeedsMatplotlib, broken, floats, spelled_out

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_FREE_ROOM = {"x": 0.03, "y": 0.12}


def _or_matplotlib(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Matplotlib may understand arguments that a panel does not, and else explains the fault."""

    @wraps(method)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return method(*args, **kwargs)
        except (TypeError, ValueError, KeyError) as error:
            raise NeedsMatplotlib(f"{method.__name__}: {error}") from error

    return guarded


class Panel:
    transAxes = "xy"

    def __init__(self, x: Axis, y: Axis) -> None:
        self.axis_of = {"x": x, "y": y}
        self.marks: list[Mark] = []
        self.heading = ""
        self.framed = True
        self._colours = {"line": cycle(marks.CYCLE), "area": cycle(marks.CYCLE)}

    def __getattr__(self, name: str) -> Any:
        parts = "xaxis", "yaxis", "spines", "title", "patch", "transData", "bbox", "dataLim"
        if not name.startswith("_") and (hasattr(Axes, name) or name in parts):
            raise NeedsMatplotlib(name)
        raise AttributeError(f"Axes have no attribute {name!r}.")

    def _add(self, kind: Any, x: Any, y: Any, options: dict[str, Any], **more: Any) -> Mark:
        if "color" not in options:
            options["color"] = next(self._colours["area" if kind == "area" else "line"])
        look = (marks.area_look if kind == "area" else marks.line_look)(options)
        label = str(options.pop("label", ""))
        mark = Mark(
            kind,
            floats(x),
            floats(y),
            look,
            "" if label.startswith("_") else label,
            options.pop("zorder", 1 if kind == "area" else 2),
            options.pop("clip_on", True),
            options.pop("transform", ""),
            **more,
        )
        if options.pop("solid_capstyle", "butt") != "butt" or options:
            raise NeedsMatplotlib(", ".join(options))
        if mark.x.shape != mark.y.shape or mark.x.ndim != 1:
            raise NeedsMatplotlib("x and y differ in shape")
        self.marks.append(mark)
        return mark

    @_or_matplotlib
    def plot(self, *args: Any, **options: Any) -> list[Mark]:
        *data, short_format = args if args and isinstance(args[-1], str) else (*args, "")
        x, y = map(floats, (range(np.size(data[0], 0)), *data) if len(data) == 1 else data)
        options = spelled_out(options, short_format)
        steps = cbook.STEP_LOOKUP_MAP[options.pop("drawstyle", "default")]
        if x.ndim > 1 or len(x) != len(y):
            raise NeedsMatplotlib("x and y differ in shape")
        columns = [y] if y.ndim == 1 else y.T
        lines = (steps(x, column) for column in columns)
        return [self._add("line", across, up, dict(options)) for across, up in lines]

    @_or_matplotlib
    def step(self, *args: Any, where: str = "pre", **options: Any) -> list[Mark]:
        return self.plot(*args, drawstyle=f"steps-{where}", **options)

    @_or_matplotlib
    def scatter(self, x: Any, y: Any, s: Any = 36, **options: Any) -> Mark:
        options = {"marker": "o", "zorder": 1} | spelled_out(options) | {"linestyle": "none"}
        options["markeredgewidth"] = options.pop("linewidth", 1)
        sizes = np.broadcast_to(np.sqrt(floats(s)), floats(x).shape)
        return self._add("line", x, y, options, sizes=sizes)

    @_or_matplotlib
    def fill(self, x: Any, y: Any, **options: Any) -> list[Mark]:
        return [self._add("area", x, y, spelled_out(options))]

    @_or_matplotlib
    def fill_between(self, x: Any, y1: Any, y2: Any = 0, **options: Any) -> Mark:
        options = spelled_out(options)
        rows = stacked([floats(x), floats(y1), floats(y2)])
        kept = ~np.isnan(rows).any(axis=0) & np.asarray(options.pop("where", True), dtype=bool)
        step = options.pop("step", "")
        outlines = [np.empty((2, 0))]
        whole = kept.size and kept.all()
        for start, end in [(0, kept.size)] if whole else cbook.contiguous_regions(kept):
            run = rows[:, start:end]
            across, top, bottom = cbook.STEP_LOOKUP_MAP[f"steps-{step}"](*run) if step else run
            ring = [[across, across[::-1], [np.nan]], [top, bottom[::-1], [np.nan]]]
            outlines.append(np.array([np.concatenate(parts) for parts in ring]))
        x, y = np.hstack(outlines)
        return self._add("area", x, y, options)

    @_or_matplotlib
    def bar(self, x: Any, height: Any, width: Any = 0.8, bottom: Any = 0, **options: Any) -> Mark:
        x, height, width, bottom = np.broadcast_arrays(*map(floats, (x, height, width, bottom)))
        across = x[:, None] + width[:, None] * [-0.5, -0.5, 0.5, 0.5]
        up = bottom[:, None] + height[:, None] * [0, 1, 1, 0]
        return self._add("area", *broken(across, up), spelled_out(options))

    @_or_matplotlib
    def hist(
        self, x: Any, bins: Any = 10, range: Any = None, density: bool = False, **options: Any
    ) -> tuple[Array, Array, Mark]:
        if floats(x).ndim > 1:
            raise NeedsMatplotlib("several samples")
        heights, edges = np.histogram(floats(x), bins, range, density=density)
        outline = edges.repeat(2), np.pad(heights.repeat(2), 1)
        return heights, edges, self._add("area", *outline, spelled_out(options))

    @_or_matplotlib
    def vlines(self, x: Any, ymin: Any, ymax: Any, **options: Any) -> Mark:
        x, low, high = np.broadcast_arrays(*map(floats, (x, ymin, ymax)))
        ends = broken(x[:, None], np.column_stack([low, high]))
        return self._add("rule", *ends, spelled_out(options))

    @_or_matplotlib
    def hlines(self, y: Any, xmin: Any, xmax: Any, **options: Any) -> Mark:
        mark = self.vlines(y, xmin, xmax, **options)
        mark.x, mark.y = mark.y, mark.x
        return mark

    @_or_matplotlib
    def axvline(self, x: float = 0, **options: Any) -> Mark:
        return self._add("rule", [x, x], [0, 1], spelled_out(options) | {"transform": "y"})

    @_or_matplotlib
    def axhline(self, y: float = 0, **options: Any) -> Mark:
        return self._add("rule", [0, 1], [y, y], spelled_out(options) | {"transform": "x"})

    def axvspan(self, xmin: float, xmax: float, *args: Any, **options: Any) -> Mark:
        return self.fill([xmin, xmin, xmax, xmax], [0, 1, 1, 0], *args, transform="y", **options)[0]

    def axhspan(self, ymin: float, ymax: float, *args: Any, **options: Any) -> Mark:
        return self.fill([0, 1, 1, 0], [ymin, ymin, ymax, ymax], *args, transform="x", **options)[0]

    @_or_matplotlib
    def text(self, x: float, y: float, s: object, **options: Any) -> Mark:
        options = {"color": style.INK} | spelled_out(options)
        if "\n" in str(s):
            raise NeedsMatplotlib("several lines of text")
        return self._add("text", x, y, options, text=str(s), font=marks.font(options))

    @_or_matplotlib
    def contour(self, x: Any, y: Any, z: Any, levels: Sequence[float], **options: Any) -> Mark:
        tracer: Any = contour_generator(x, y, z, line_type="ChunkCombinedNan")
        options = spelled_out(options)
        if "color" not in options:
            raise NeedsMatplotlib("a colour map")
        lines = [tracer.lines(level)[0][0] for level in levels]
        return self._add("line", *_joined([one for one in lines if one is not None]), options)

    @_or_matplotlib
    def contourf(
        self, x: Any, y: Any, z: Any, levels: Sequence[float], *, colors: Any, **options: Any
    ) -> Mark:
        tracer: Any = contour_generator(x, y, z, fill_type="ChunkCombinedOffset")
        for (low, high), colour in zip(pairwise(levels), colors, strict=True):
            (points,), (offsets,) = tracer.filled(low, high)
            rings = [] if points is None else np.split(points, offsets[1:-1])
            mark = self._add("area", *_joined(rings), spelled_out(options) | {"color": colour})
        return mark

    def legend(self, *args: Any, **options: Any) -> None:
        """Labelled marks make one legend for the whole figure, unasked."""
        if args or {"handles", "labels", "title"} & set(options):
            raise NeedsMatplotlib("a legend of one's own")

    def set(self, **properties: Any) -> None:
        for name, value in properties.items():
            getattr(self, f"set_{name}")(value)

    @_or_matplotlib
    def set_title(self, label: object, *, parse_math: bool = False) -> None:
        self.heading = str(label)

    def set_frame_on(self, b: bool) -> None:
        self.framed = b

    def get_xaxis_transform(self) -> str:
        return "y"

    def get_yaxis_transform(self) -> str:
        return "x"

    @_or_matplotlib
    def _set_label(self, which: str, label: object, *, parse_math: bool = False) -> None:
        self.axis_of[which].label = str(label)

    @_or_matplotlib
    def _set_scale(self, which: str, value: str) -> None:
        self.axis_of[which].log = {"linear": False, "log": True}[value]

    def _get_scale(self, which: str) -> str:
        return "log" if self.axis_of[which].log else "linear"

    @_or_matplotlib
    def _set_ticks(self, which: str, ticks: Any, labels: Sequence[object] | None = None) -> None:
        places = floats(ticks).tolist()
        named = labelled(places) if labels is None else zip(places, map(str, labels), strict=True)
        self.axis_of[which].ticks = list(named)

    @_or_matplotlib
    def _set_limits(self, which: str, start: Any = None, end: Any = None, **ends: float) -> Span:
        if np.ndim(start):
            start, end = start
        names = ("left", "right") if which == "x" else ("bottom", "top")
        asked = [ends.pop(names[0], start), ends.pop(names[1], end)]
        if None in asked:
            now = self.limits(which)
            asked = [old if new is None else new for new, old in zip(asked, now, strict=True)]
        start, end = map(float, asked)
        if ends or start == end or not np.isfinite(end - start):
            raise NeedsMatplotlib("limits")
        self.axis_of[which].limits = start, end
        return start, end

    def limits(self, which: str) -> Span:
        """Those that were set, or else ones that hold the marks so far."""
        axis = self.axis_of[which]
        if axis.limits is not None and not (axis.log and min(axis.limits) <= 0):
            return axis.limits
        own = [m for m in self.marks if which not in m.fractions and m.kind != "text"]
        values = np.concatenate([[], *(getattr(mark, which) for mark in own)])
        values = values[np.isfinite(values) & (values > (0 if axis.log else -np.inf))]
        if not values.size:
            return (1.0, 10.0) if axis.log else (0.0, 1.0)
        return axis.held(values.min(), values.max(), _FREE_ROOM[which])

    set_xlabel, set_ylabel = partialmethod(_set_label, "x"), partialmethod(_set_label, "y")
    set_xscale, set_yscale = partialmethod(_set_scale, "x"), partialmethod(_set_scale, "y")
    get_xscale, get_yscale = partialmethod(_get_scale, "x"), partialmethod(_get_scale, "y")
    set_xticks, set_yticks = partialmethod(_set_ticks, "x"), partialmethod(_set_ticks, "y")
    set_xlim, set_ylim = partialmethod(_set_limits, "x"), partialmethod(_set_limits, "y")
    get_xlim, get_ylim = partialmethod(limits, "x"), partialmethod(limits, "y")


def _joined(pieces: Sequence[Array]) -> tuple[Array, Array]:
    gap = np.full((1, 2), np.nan)
    x, y = np.vstack([gap[:0], *(part for piece in pieces for part in (piece, gap))]).T
    return x, y
