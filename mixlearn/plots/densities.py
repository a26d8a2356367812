"""Posterior and predictive densities, with their intervals."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from mixlearn.bayes.posterior import Posterior
from mixlearn.model.priors import Beta, Gamma
from mixlearn.numerics.arrays import Array
from mixlearn.plots import style
from mixlearn.plots.axes import across, hold

TITLES = {
    "rate": "Rate",
    "shape": "Shape",
    "rate1": "Rate of kind 1",
    "rate2": "Rate of kind 2",
    "p": "Share of kind 1",
    "shape1": "Shape of kind 1",
    "shape2": "Shape of kind 2",
}
SPREAD = 500
"""An interval whose ends differ by more than this factor is drawn on a logarithmic axis."""


def _per_unit_of_axis(ax: Axes, pdf: Callable[[Array], Array], x: Array) -> Array:
    """On a logarithmic axis, the density of the logarithm, so that area is still probability."""
    return pdf(x) * (x if ax.get_xscale() == "log" else 1)


def density(
    ax: Axes,
    pdf: Callable[[Array], Array],
    interval: tuple[float, float],
    line: style.Style,
    label: str,
    shade: bool = True,
) -> float:
    """Draw a density across the x axis, shaded over an interval. Returns a height that shows it."""
    low, high = interval
    x = across(ax, 100)
    # A narrow peak on a wide axis needs points of its own.
    wide = np.count_nonzero((x > low) & (x < high)) > 30
    inside = np.array(interval) if wide else np.linspace(low, high, 40)
    start, end = ax.get_xlim()
    x = np.sort(np.concatenate([x, inside[(inside > start) & (inside < end)]]))
    y = _per_unit_of_axis(ax, pdf, x)
    shaded = (x >= low) & (x <= high) & shade
    ax.plot(x, y, label=label, **line)
    ax.fill_between(x[shaded], y[shaded], **style.band(line))
    # A pole at the edge of the range would flatten the rest of the curve.
    edge = 0 if ax.get_xscale() == "log" else high / 100
    return float(y[x >= edge].max(initial=y.min()))


def marginal(
    ax: Axes,
    post: Posterior,
    name: str,
    interval: tuple[float, float] | None = None,
    *,
    truth: float | None = None,
) -> None:
    """One parameter's posterior density, shaded over `interval` (95% by default), and its prior.

    A known `truth` is marked, and kept in sight.

    >>> import mixlearn as ml
    >>> from matplotlib.figure import Figure
    >>> model = ml.Mixture(ml.Weibull(shape=1.2898), ml.Gompertz(shape=1))
    >>> post = ml.posterior(model, ml.datasets.load("air_conditioning"))
    >>> ax = Figure().subplots()
    >>> ml.plots.marginal(ax, post, "p")
    >>> ax.get_legend_handles_labels()[1]
    ['posterior', 'prior']
    """
    low, high = interval or post.interval(name, 0.95)
    marked = [] if truth is None else [truth]
    if name == "p":
        ax.set_xlim(0, 1)
    elif high > SPREAD * low > 0:
        ax.set_xscale("log")
        hold(ax, "x", min([low, *marked]), max([high, *marked]))
    else:
        hold(ax, "x", min([low, *marked]), max([high, *marked]), room=0.7)
    top = density(ax, post.marginal(name).pdf, (low, high), style.POSTERIOR, "posterior")
    prior = getattr(post.prior, name)
    if isinstance(prior, Gamma | Beta) and prior.proper:
        x = across(ax)
        ax.plot(x, _per_unit_of_axis(ax, prior.pdf, x), label="prior", **style.PRIOR)
    for value in marked:
        ax.axvline(value, label="truth", zorder=3, **style.TRUTH)
    hold(ax, "y", 0, top)
    label = f"{name} (log)" if ax.get_xscale() == "log" else name
    ax.set(title=TITLES[name], xlabel=label, yticks=[])
