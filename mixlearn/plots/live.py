"""A figure that is redrawn many times a second.

Each frame is drawn with ordinary Matplotlib calls on empty axes. Ticks, labels and the legend take
most of the time to render, so they are kept as pixels until one of them changes.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mixlearn.plots import style
from mixlearn.plots.axes import hold, release
from mixlearn.plots.layout import arrange, fixed_ticks, place_legend
from mixlearn.plots.png import png

LOCK = threading.RLock()
"""Matplotlib is not thread-safe, and a kernel may run widget callbacks on several threads."""

WIDTH, HEIGHT = 6.6, 3.4
DPI = 192
"""Two pixels to each CSS pixel, for projectors and dense screens."""


@contextmanager
def drawing() -> Iterator[None]:
    """The lock and the course's style, under which all work on a live figure is done."""
    with LOCK, mpl.rc_context(style.RC):
        yield


class Panel(Axes):
    """Axes whose limits `hold` chooses. Matplotlib would work them out again for each artist."""

    def autoscale_view(self, *_: Any, **__: Any) -> None:
        pass


class LiveFigure:
    """One Agg figure, outside pyplot. Call `panels`, draw on them, then call `render`."""

    def __init__(self, height: float = HEIGHT) -> None:
        self.figure = Figure((WIDTH, height), dpi=DPI, facecolor="white")
        self.figure.set_layout_engine("none")
        self._canvas: Any = FigureCanvasAgg(self.figure)
        self._grid: object = None
        self._scenery: object = None
        self._background = None

    def panels(self, mosaic: str = "A", heights: Sequence[float] | None = None) -> list[Axes]:
        """Empty axes, in alphabetical order of the letters of a mosaic such as "AB;CC"."""
        if self._grid != (mosaic, heights):
            self._grid, self._scenery = (mosaic, heights), None
            self.figure.clear()
            named = self.figure.subplot_mosaic(
                mosaic, height_ratios=heights, subplot_kw={"axes_class": Panel}
            )
            self._panels = [named[letter] for letter in sorted(named)]
        for ax in self._panels:
            _empty(ax)
        return list(self._panels)

    def refit(self) -> None:
        """Let the next frame choose its limits afresh."""
        for ax in self.figure.axes:
            release(ax)

    def render(self) -> bytes:
        """The frame as a PNG."""
        panels = self.figure.axes
        for ax in panels:
            _hold_free_axes(ax)
        content = [
            artist
            for ax in panels
            for artist in sorted(_content(ax), key=Artist.get_zorder)
            if artist.get_visible()
        ]
        legend: dict[str, Artist] = {}
        for ax in panels:
            for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
                legend.setdefault(label, handle)
        scenery = [*map(_scenery, panels), [(label, _look(legend[label])) for label in legend]]
        if scenery == self._scenery:
            self._canvas.restore_region(self._background)
        else:
            self._draw_background(content, legend)
            self._scenery = scenery
        renderer = self._canvas.get_renderer()
        for artist in content:
            artist.draw(renderer)
        return png(np.asarray(self._canvas.buffer_rgba()))

    def _draw_background(self, content: list[Artist], legend: dict[str, Artist]) -> None:
        arrange(self.figure, place_legend(self.figure, legend))
        for artist in content:
            artist.set_visible(False)
        self._canvas.draw()
        for artist in content:
            artist.set_visible(True)
        self._background = self._canvas.copy_from_bbox(self.figure.bbox)


def _content(ax: Axes) -> list[Artist]:
    return [*ax.images, *ax.collections, *ax.patches, *ax.lines, *ax.artists, *ax.texts]


def _empty(ax: Axes) -> None:
    """As `ax.clear()`, but keeping the ticks, which are slow to make."""
    for artist in _content(ax):
        artist.remove()
    ax.containers.clear()
    ax.relim()
    ax.set_prop_cycle(None)
    ax.set_axis_on()
    for text in (ax.title, ax.xaxis.label, ax.yaxis.label):
        text.set_text("")
    for axis, set_scale in ((ax.xaxis, ax.set_xscale), (ax.yaxis, ax.set_yscale)):
        if axis.get_scale() != "linear":
            set_scale("linear")
        if fixed_ticks(axis) is not None:
            axis.set_major_locator(ticker.AutoLocator())
            axis.set_major_formatter(ticker.ScalarFormatter())
    ax.set_autoscale_on(True)


def _hold_free_axes(ax: Axes) -> None:
    """Fit the axes whose limits the frame left unset to what was drawn on them."""
    box = ax.dataLim
    extents = {"x": (box.x0, box.x1, box.minposx), "y": (box.y0, box.y1, box.minposy)}
    for which, free, scale in (
        ("x", ax.get_autoscalex_on(), ax.get_xscale()),
        ("y", ax.get_autoscaley_on(), ax.get_yscale()),
    ):
        low, high, least_positive = extents[which]
        low = least_positive if scale == "log" else low
        if free and -np.inf < low <= high < np.inf:
            hold(ax, "x" if which == "x" else "y", low, high)


def _scenery(ax: Axes) -> list[object]:
    """All that decides how an empty panel looks."""
    looks: list[object] = [ax.get_title(), ax.axison]
    for axis in (ax.xaxis, ax.yaxis):
        ticks = fixed_ticks(axis)
        # An axis without ticks looks the same whatever its limits.
        limits = None if ticks == [] else tuple(axis.get_view_interval())
        looks.append((axis.label.get_text(), axis.get_scale(), ticks, limits))
    return looks


def _look(handle: Artist) -> object:
    if isinstance(handle, Line2D):
        return str(handle.get_color()), handle.get_linestyle(), handle.get_marker()
    return type(handle)
