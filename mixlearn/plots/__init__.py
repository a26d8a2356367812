"""The course's figures, drawn on Matplotlib axes that you pass in, and its `style`."""

from mixlearn.plots import style
from mixlearn.plots.densities import marginal
from mixlearn.plots.judging import incidence, predictive_check, probability_plot, reliability
from mixlearn.plots.observations import record
from mixlearn.plots.sheet import checks

__all__ = [
    "checks",
    "incidence",
    "marginal",
    "predictive_check",
    "probability_plot",
    "record",
    "reliability",
    "style",
]
