"""The reliability: a band along the time axis, and its slice at one time."""

from functools import lru_cache

from matplotlib.axes import Axes

from mixlearn.diagnostics.curves import band, times_to_draw
from mixlearn.diagnostics.quantities import Result
from mixlearn.numerics.arrays import Array
from mixlearn.plots.axes import hold


@lru_cache(4)
def reliability_band(result: Result, level: float, end: float) -> tuple[Array, Array, Array, Array]:
    """Times up to `end`, and the band's lower edge, centre and upper edge there."""
    times = times_to_draw(result.data, end)
    return times, *band(result, times, level)


def probability_axis(ax: Axes, low: float, high: float) -> None:
    """Show `low` to `high` with room for a density's tails, but nothing beyond 0 to 1."""
    start, end = hold(ax, "x", low, high, room=0.55)
    near = 0.05 * (end - start)
    ax.set_xlim(0 if start < near else start, 1 if end > 1 - near else end)
