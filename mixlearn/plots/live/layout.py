"""A sketch laid out on its page: margins, axes, ticks, titles and the legend.

Margins follow a rule, not the measured text, so that panels stay put when a tick label changes.
They have room for text a quarter larger than `TEXT`, which a narrow window shows.
"""

from collections.abc import Hashable, Iterator
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from mixlearn.numerics.arrays import Array
from mixlearn.plots import style
from mixlearn.plots.live.axis import Axis
from mixlearn.plots.live.marks import Font, Look
from mixlearn.plots.live.panel import Panel
from mixlearn.plots.live.shapes import Box, Label, Shape, painted, placed
from mixlearn.plots.live.sketch import FAINT, Sketch

WIDTH = 634
TEXT = 13.5
LEGEND_ROW = 20
SWATCH = Box(0, 0, 26, 14)
_LETTER = 9.5
_DIGIT = 11
"""The width of one on a phone, where the font is largest."""
_TICK = 4.5
_AT_THE_START = "at the start"


class Layer(NamedTuple):
    box: Box
    clipped: bool
    shapes: list[Shape]


class Entry(NamedTuple):
    """In the legend. One that is not `shown` keeps its place, so that nothing shifts."""

    text: str
    swatch: list[Shape]
    shown: bool = True


class Drawing(NamedTuple):
    height: float
    layers: list[Layer]
    labels: list[Label]
    legend: list[Entry]
    description: str


@np.errstate(over="ignore", invalid="ignore")
def lay_out(sketch: Sketch, height: float) -> Drawing:
    """`height` is in pixels, and includes one row of the legend."""
    sketch.settle()
    faint = sketch.faint_copies()
    height -= LEGEND_ROW
    layers: list[Layer] = []
    labels: list[Label] = []
    copies: list[Look] = []  # Of the start, in sight.
    before, now = sketch.start.laid_out, dict[Hashable, list[Shape | Label]]()

    def kept(key: Hashable, items: Iterator[Shape | Label]) -> list[Shape | Label]:
        """Most of a frame is as in the last, and is not worked out again."""
        now[key] = before.get(key) or list(items)
        return now[key]

    for letter, box in _boxes(sketch, height).items():
        panel = sketch.named[letter]
        clipped, free = Layer(box, True, []), Layer(box, False, [])
        place = box, *(axis.key for axis in panel.axis_of.values())
        for item in kept((place, panel.heading, panel.framed), _scenery(panel, box)):
            labels.append(item) if isinstance(item, Label) else free.shapes.append(item)
        old = faint[letter] if faint else []
        for mark in sorted(panel.marks + old, key=attrgetter("zorder")):
            for item in kept((place, mark.key), placed(mark, panel, box)):
                if isinstance(item, Label):
                    labels.append(item)
                elif len(item.points):
                    (clipped if mark.clipped else free).shapes.append(item)
                    copies += [mark.look] * (mark in old)
        layers += clipped, free
    sketch.start.laid_out = now

    looks: dict[str, Look] = {}
    for mark in (mark for panel in sketch.panels for mark in panel.marks if mark.label):
        looks.setdefault(mark.label, mark.look)
    legend = [Entry(text, _swatch(look)) for text, look in looks.items()]
    if faint is not None:
        colours = {look.colour for look in copies}
        look = Look(colours.pop() if len(colours) == 1 else style.INK, FAINT, 2)
        legend.append(Entry(_AT_THE_START, _swatch(look), bool(copies)))
    return Drawing(height, layers, labels, legend, " ".join(map(_described, sketch.panels)))


def _boxes(sketch: Sketch, height: float) -> dict[str, Box]:
    margins = []
    for letter, panel in sketch.named.items():
        x, y = panel.axis_of.values()
        beside, beneath = _beside(y) + 18 * bool(y.label), _beneath(x) + 19 * bool(x.label)
        margins.append((letter, beside, 25 if panel.heading else 9, beneath))
    return _placed_boxes(tuple(sketch.rows), tuple(sketch.heights), height, *margins)


@lru_cache(16)
def _placed_boxes(
    mosaic: tuple[str, ...],
    heights: tuple[float, ...],
    height: float,
    *margins: tuple[str, float, float, float],
) -> dict[str, Box]:
    """`margins` has each panel's letter, and the room to its left, above it and below it."""
    grid = np.array([list(row) for row in mosaic])
    left, right = np.zeros(grid.shape[1]), np.full(grid.shape[1], 14.0)
    above, below = np.zeros(grid.shape[0]), np.zeros(grid.shape[0])
    spans = {}
    for letter, beside, over, beneath in margins:
        rows, columns = np.nonzero(grid == letter)
        spans[letter] = top, bottom, first, _ = rows[0], rows[-1], columns.min(), columns.max()
        left[first] = max(left[first], beside)
        above[top] = max(above[top], over)
        below[bottom] = max(below[bottom], beneath)
    x0, x1 = _divide(WIDTH, left, right, [1] * len(left))
    y0, y1 = _divide(height, above, below, list(heights))
    return {
        letter: Box(round(x0[first]), round(y0[top]), round(x1[last]), round(y1[bottom]))
        for letter, (top, bottom, first, last) in spans.items()
    }


def _beside(axis: Axis) -> float:
    return 9 + _DIGIT * axis.letters()


def _beneath(axis: Axis) -> float:
    return 23 if axis.letters() else 5


def _divide(length: float, before: Array, after: Array, ratios: list[float]) -> tuple[Array, Array]:
    """Where each row or column starts and ends, given its margins and its share of the rest."""
    free = max(length - before.sum() - after.sum(), 10 * len(ratios))
    sizes = np.asarray(ratios) / sum(ratios) * free
    ends = np.cumsum(before + sizes + after) - after
    return ends - sizes, ends


def _scenery(panel: Panel, box: Box) -> Iterator[Shape | Label]:
    x, y = panel.axis_of.values()
    left, top, right, bottom = box
    lines = [(left, top), (left, bottom), (left - 0.5, bottom), (right, bottom)]
    for text, share in _ticks(x, (right - left) / (22 + _LETTER * x.letters())):
        place = left + share * (right - left)
        lines += (place, bottom), (place, bottom + _TICK)
        yield Label(place, bottom + _TICK + 2, text, Font("center", "top", 0.95), style.INK)
    for text, share in _ticks(y, (bottom - top) / 32):
        place = bottom - share * (bottom - top)
        lines += (left, place), (left - _TICK, place)
        yield Label(left - _TICK - 3, place, text, Font("right", "center", 0.95), style.INK)
    if panel.framed:
        yield Shape(np.array(lines), np.arange(len(lines)) % 2 == 0, style.INK)
    middle, turned = (left + right) / 2, Font("center", turned=True)
    for label in (
        Label(middle, top - 8, panel.heading, Font("center", bold=True), style.INK),
        Label(middle, bottom + _beneath(x) + 14, x.label, Font("center"), style.INK),
        Label(left - _beside(y) - 3, (top + bottom) / 2, y.label, turned, style.INK),
    ):
        if label.text:
            yield label


def _ticks(axis: Axis, room: float) -> Iterator[tuple[str, float]]:
    ticks = axis.marked(room)
    shares = axis.shares(np.array([place for place, _ in ticks]))
    return zip((text for _, text in ticks), shares.tolist(), strict=True)


@lru_cache(64)
def _swatch(look: Look) -> list[Shape]:
    if look.fill:
        return list(painted(np.array([(0.0, 2), (26, 2), (26, 12), (0, 12)]), look, SWATCH))
    line = look._replace(marker="", width=min(look.width, 5))
    marker = look._replace(dashes=None, size=min(look.size, 10))
    parts = (np.array([(0.0, 7), (26, 7)]), line), (np.array([(16.0, 7)]), marker)
    return [shape for points, one in parts for shape in painted(points, one, SWATCH)]


def _described(panel: Panel) -> str:
    """For a screen reader."""

    def words(axis: Axis, direction: str) -> str:
        if axis.ticks is None and axis.limits:
            ends = " to ".join(f"{end:.2g}" for end in axis.limits)
            return f"{direction}, {axis.label} from {ends}".replace(",  ", " ")
        named = axis.label or ", ".join(text for _, text in axis.ticks or () if text)
        return named and f"{direction}, {named}"

    shown = ", ".join(dict.fromkeys(mark.label for mark in panel.marks if mark.label))
    axes = map(words, panel.axis_of.values(), ("across", "up"))
    parts = "; ".join(filter(None, [*axes, shown and f"showing {shown}"]))
    return f"{panel.heading or 'Panel'}: {parts}."
