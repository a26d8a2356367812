"""Axis limits that hold still, and the time axis."""

from functools import lru_cache
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from mixlearn.numerics.arrays import Array, frozen
from mixlearn.plots.live.axis import Axis
from mixlearn.plots.live.limits import roomy
from mixlearn.plots.live.panel import Panel


def hold(
    ax: Axes | Panel, which: Literal["x", "y"], low: float, high: float, room: float = 0.25
) -> tuple[float, float]:
    """Make an axis show `low` to `high`, with `room` times that extent to spare on each side.

    In a lab the axis keeps its starting limits for as long as they show it. Returns the limits.
    """
    if isinstance(ax, Panel):
        axis = ax.axis_of[which]
    else:
        axis = Axis(roomy)
        axis.log = (ax.get_xscale() if which == "x" else ax.get_yscale()) == "log"
    limits = axis.held(low, high, room)
    ax.set(**{f"{which}lim": limits})
    return limits


def across(ax: Axes, points: int = 200) -> Array:
    """Points evenly spread over the x axis. The ends are left out: a density may be infinite."""
    return _midpoints(*ax.get_xlim(), points, ax.get_xscale() == "log")


@lru_cache(16)
def _midpoints(start: float, end: float, points: int, log: bool) -> Array:
    return frozen((np.geomspace if log else np.linspace)(start, end, 2 * points + 1)[1::2])


def label_time(ax: Axes, unit: str = "", label: str = "time") -> None:
    """Label the x axis with the data's unit, which is the user's text and never TeX."""
    ax.set_xlabel(f"{label} ({unit})" if unit else label, parse_math=False)
