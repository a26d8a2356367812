"""The likelihood's hill, and two confidence intervals that are read from its top."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

import mixlearn as ml
from mixlearn.display import counted
from mixlearn.frequentist.mle import Fit
from mixlearn.frequentist.profile import holdable, profile
from mixlearn.labs.catalogue._fitted import caveats, or_example
from mixlearn.labs.control_sets import censoring_controls, model_controls
from mixlearn.labs.controls import Choice, Controls, Settings, Slider
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.mixture import require_mixture
from mixlearn.plots import likelihood, style

CODE = """
from dataclasses import replace

from scipy.optimize import minimize

data = data.censor(time)
data = replace(data, count=copies * data.count)
fit = ml.mle(model, data)
for name in model.parameters:
    print(name, fit.estimate(name), fit.covariance.loc[name, name] ** 0.5)
    print("   ", fit.interval(name, level, kind="wald"), fit.interval(name, level))

others = [name for name in model.parameters if name != "p"]

def drop(logs, p):
    return fit.loglik - ml.log_likelihood(model, data, dict(zip(others, np.exp(logs)), p=p))

best = minimize(drop, np.log([fit.estimate(name) for name in others]), args=(guess,))
print("below the top:", best.fun)
print("score:", (drop(best.x, guess - 1e-6) - drop(best.x, guess + 1e-6)) / 2e-6)
"""
GUESS: style.Style = {"color": style.PURPLE, "marker": "o", "markersize": 7, "linestyle": "none"}
SUMMIT: style.Style = {"color": style.INK, "marker": "*", "markersize": 13, "linestyle": "none"}


def surface(model: ml.Mixture | None = None, data: ml.LifeData | None = None, **start: Any) -> Lab:
    """The log-likelihood surface and its score, with Wald and range-respecting intervals.

    The default is the carbon fibres. Keywords start the controls: `guess` (a value of p), `time`,
    `copies` (of the data), `level`, `vertical` (the map's second parameter), `shape1`, `shape2`.

    >>> import mixlearn as ml
    >>> "Wald interval holds impossible values of rate2, p" in ml.labs.surface().readout
    True
    """
    example = ml.Mixture(ml.Weibull(shape=1.5), ml.Lomax(shape=1.2))
    chosen, data = or_example(model, data, example, "carbon_fibre")
    model = require_mixture(chosen, "The surface lab's model")
    shapes, stop = model_controls(model), censoring_controls(data)
    fitted = lru_cache(2)(_fit)  # Moving the guess or the level needs no new fit.

    def update(v: Settings, view: View) -> None:
        view.code(CODE, data=data, **v.pick("model", "time", "copies", "level", "guess"))
        view.note(*caveats(data))
        fit = fitted(v.model, v.data, v.copies)
        here = profile(fit, p=v.guess)
        hill, curve, bars = view.panels("AB;AC", (4, 1))
        likelihood.contours(hill, fit, v.vertical)
        hill.plot(fit.estimate("p"), fit.estimate(v.vertical), label="MLE", **SUMMIT)
        hill.plot(v.guess, here.values[v.vertical], label="your guess and its slope", **GUESS)
        hill.set_title("From above")
        likelihood.ridge_curve(curve, fit)
        curve.axhline(-(ndtri((1 + v.level) / 2) ** 2) / 2, label="cut-off", **style.GUIDE)
        step = np.array([-1, 1]) / np.hypot(1 / 0.16, here.score / 1.4)
        curve.plot(v.guess + step, here.height + here.score * step, **style.POSTERIOR)
        curve.plot(v.guess, here.height, **GUESS)
        curve.set_title("From the side")
        _intervals(bars, fit, v.level)

        view.caption(
            "Left: where ln L is 0.1, 0.5, 1, 2, 4 and 6 below the top, with the other "
            "parameters at their best. Right: the height of the ridge. Each interval ends where "
            "its parabola meets the cut-off."
        )
        view.say(
            f"{counted(fit.data.failures, 'failure')}, {counted(fit.data.survivors, 'survivor')}. "
            f"At p = {v.guess:g} the ridge is {-here.height:.3g} below the top, and the score is "
            f"{here.score:.3g}."
        )
        _report(view, fit, v.level)

    controls: Controls = [
        Slider("guess", "Your guess at the share, p", 0.5, 0.02, 0.98, 0.01),
        stop,
        Slider("copies", "Copies of the data", 1, 1, 25, 1),
        Slider("level", "Confidence level", 0.95, 0.5, 0.99, 0.01),
        Choice("vertical", "Vertical axis of the left panel", holdable(model)),
        shapes,
    ]
    return Lab(
        update, controls, start, traced=[style.MIXTURE], subject=["vertical"], repeatable=True
    )


def _fit(model: ml.Mixture, data: ml.LifeData, copies: int) -> Fit:
    return ml.mle(model, replace(data, count=copies * data.count))


def _intervals(ax: Axes, fit: Fit, level: float) -> None:
    likelihood.share_axis(ax)
    for row, (kind, line) in enumerate(
        {"wald": likelihood.WALD, "range": likelihood.RANGE}.items()
    ):
        ends = fit.interval("p", level, kind=kind)
        ax.plot(ends, [row, row], marker="|", markersize=9, color=line["color"], linewidth=2)
    ax.set_yticks([0, 1], ["Wald", "logit"])
    ax.set(ylim=(1.7, -0.7), xlabel="p")


def _report(view: View, fit: Fit, level: float) -> None:
    rows, outside, covariance = [], [], fit.covariance
    for name in fit.model.parameters:
        low, high = wald = fit.interval(name, level, kind="wald")
        error = float(covariance.loc[name, name]) ** 0.5
        rows.append((name, fit.estimate(name), error, wald, fit.interval(name, level)))
        if low < 0 or (name == "p" and high > 1):
            outside.append(name)
    view.table(
        ["parameter", "MLE", "standard error", f"{level:.0%} Wald", "range-respecting"], rows
    )
    if outside:
        view.note(f"The Wald interval holds impossible values of {', '.join(outside)}.")
    view.note(*fit.notes)
