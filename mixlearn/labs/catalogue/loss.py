"""A loss turns a posterior into an expected-loss curve, whose lowest point is the estimate."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import mixlearn as ml
from mixlearn.bayes.marginal import Marginal
from mixlearn.display import significant
from mixlearn.labs.catalogue._fitted import fit_controls
from mixlearn.labs.control_sets import loss_controls
from mixlearn.labs.controls import Choice, Settings
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.losses import Loss, pointwise_loss
from mixlearn.model.own_loss import OwnLoss
from mixlearn.model.population import Model
from mixlearn.numerics.arrays import Array
from mixlearn.plots import style
from mixlearn.plots.axes import across, hold
from mixlearn.plots.densities import SPREAD, TITLES, density
from mixlearn.plots.live.axis import round_ticks

CODE = """
belief = ml.posterior(model, data.censor(time), prior).marginal(parameter)
for other in losses:
    try:
        estimate = belief.estimate(other)
        print(other.name, estimate, belief.risk(other))
        print("    under", loss.name, belief.expected_loss(loss, estimate))
    except ml.MixlearnError as refusal:
        print(refusal)
"""
COST: style.Style = style.MLE | {"linestyle": "-"}
TALL = 5
"""The axis of expected loss reaches this many times the posterior risk."""
FACTOR = 3
"""A loss of the ratio δ/θ is drawn from 1/FACTOR to FACTOR."""


def loss(
    model: Model | None = None,
    data: ml.LifeData | None = None,
    prior: ml.Prior | None = None,
    loss: Loss | None = None,
    **start: Any,
) -> Lab:
    """A loss, its expected value for every report, and the estimates of all five losses.

    A `loss` of your own, made by `ml.loss`, joins them.
    Keywords start the controls: `parameter`, `loss_kind`, `q`, `h`, and those of the test and the
    prior in the `posterior` lab.

    >>> import mixlearn as ml
    >>> "must be below 8" in ml.labs.loss(loss=ml.GeneralEntropy(8)).readout
    True
    """
    model, data, shapes, stop, beliefs = fit_controls(model, data, prior)
    fitted = lru_cache(2)(ml.posterior)  # Changing the loss needs no new fit.

    def update(v: Settings, view: View) -> None:
        losses = [ml.SquaredError(), ml.Linex(v.q), ml.GeneralEntropy(v.h)]
        losses += [ml.WeightedSquaredError(), ml.Quadratic()]
        losses += [loss] if isinstance(loss, OwnLoss) else []
        settings = v.pick("model", "prior", "time", "parameter", "loss")
        view.code(CODE, data=data, losses=losses, **settings)
        post = fitted(v.model, v.data, v.prior)
        belief = post.marginal(v.parameter)
        estimates = {one: view.attempt(belief.estimate, one) for one in losses}
        risks = {one: estimates[one] and view.attempt(belief.risk, one) for one in losses}
        best, risk, mean = estimates[v.loss], risks[v.loss], estimates[losses[0]]

        single, top, bottom = view.panels("AABBB;AACCC", (2, 3))
        low, median, high = _belief(top, belief, v.parameter, best)
        most = 1 if v.parameter == "p" else np.inf
        comparison = _one_error(single, v.loss, median, (high - low) / 2, most)
        bottom.set(xscale=top.get_xscale(), xlim=top.get_xlim(), ylim=(0, TALL))
        bottom.set(xlabel="report δ", ylabel="expected loss")
        if best is None or not risk:
            middle: style.Style = {"ha": "center", "transform": bottom.transAxes}
            bottom.text(0.5, 0.5, "No curve: see the note below.", **middle)
            bottom.set_yticks([])
        else:
            _expected(bottom, belief, v.loss, best, risk)
        for ax in [top] if risk is None else [top, bottom]:
            if mean is not None:
                ax.axvline(mean, label="mean", **style.GUIDE)
            if best is not None:
                ax.axvline(best, label="Bayes estimate", **style.ESTIMATE)

        view.caption(
            "Left: what an error costs. Right: the posterior, and the loss averaged over it. The "
            "lowest point gives the estimate (across) and its risk (up). Each loss has its own "
            "scale, so compare only shapes."
        )
        view.say(comparison)
        rows = [
            (
                f"▸ {one.name}" if one == v.loss else one.name,
                estimate,
                risks[one],
                risk and estimate and view.attempt(belief.expected_loss, v.loss, estimate),
            )
            for one, estimate in estimates.items()
        ]
        view.table(["loss", "estimate", "its own risk", f"its risk under {v.loss.name}"], rows)
        view.note(*post.notes)

    titles = {name: _title(name) for name in model.parameters}
    controls = {
        "Loss": [loss_controls(loss), Choice("parameter", "Parameter to estimate", titles), stop],
        "Model": [shapes],
        "Prior": [beliefs],
    }
    return Lab(
        update,
        controls,
        start,
        height=3.1,
        traced=[style.POSTERIOR, COST],
        subject=["parameter"],
        repeatable=True,
    )


def _title(name: str) -> str:
    """A parameter in words, with its name in code where the words do not give it."""
    return TITLES[name] if TITLES[name].lower() == name else f"{TITLES[name]}, {name}"


def _belief(ax: Axes, belief: Marginal, name: str, best: float | None) -> Array:
    """Draw the posterior on an axis that also holds the estimate. Returns its 2.5%, 50%, 97.5%."""
    low, _, high = points = np.asarray(belief.quantile([0.025, 0.5, 0.975]))
    if name == "p":
        ax.set_xlim(0, 1)
    else:
        ax.set_xscale("log" if high > SPREAD * low > 0 else "linear")
        hold(ax, "x", min(low, best or low), max(high, best or high))
    peak = density(ax, belief.pdf, (low, high), style.POSTERIOR, "posterior", shade=False)
    hold(ax, "y", 0, peak)
    ax.set(title=f"Posterior of {name}", yticks=[], ylabel="density")
    return points


def _one_error(ax: Axes, loss: Loss, truth: float, reach: float, most: float) -> str:
    """Draw the loss equally far to both sides of the truth, and compare its two ends in words.

    Equally far is by the same factor for the entropy loss, and else by the same amount.
    """
    side, report = np.linspace(-1, 1, 81), "A report"
    if isinstance(loss, ml.GeneralEntropy):
        costs = loss(truth * FACTOR**side, truth)
        ticks, label = [f"1/{FACTOR}", "1", f"{FACTOR}"], "ratio δ/θ (log)"
        error = f"{FACTOR} times"
    else:
        if isinstance(loss, ml.SquaredError | ml.Linex):
            # Only the error counts, so any truth will do that keeps the reports positive.
            reach = significant(min(reach, 50 / abs(getattr(loss, "q", 1 / reach))), 1)
            truth, error = reach, f"{reach:g}"
        else:
            reach = significant(min(reach, 0.7 * truth, 0.7 * (most - truth)), 1)
            report, error = "With θ at its median, a report", f"{reach:g}"
        costs = loss(truth + reach * side, truth)
        ticks, label = [f"−{reach:g}", "0", f"{reach:g}"], "error δ − θ"
    top = costs.max() or 1.0
    ax.plot(side, costs / top, **COST)
    ax.plot([-1, 1], costs[[0, -1]] / top, "o", color=COST["color"])
    for place, words in ((-0.55, "too low"), (0.55, "too high")):
        ax.text(place, 1.07, words, ha="center", size=9.5)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    ax.set(title="The loss", xlabel=label, xlim=(-1.15, 1.15), ylim=(0, 1.17))
    ax.set_xticks([-1, 0, 1], ticks)
    _heights(ax, 1, top)
    return (
        f"{report} that is {error} too low costs {costs[0]:.3g}. "
        f"One that is as much too high costs {costs[-1]:.3g}."
    )


def _heights(ax: Axes, top: float, unit: float) -> None:
    """Label an axis on which losses are drawn as multiples of `unit`."""
    ticks = round_ticks(0, top * unit, False, 3)
    # Equal widths keep the panel still.
    ax.set_yticks([place / unit for place, _ in ticks], [text.rjust(5) for _, text in ticks])


def _expected(ax: Axes, belief: Marginal, loss: Loss, best: float, risk: float) -> None:
    reports = across(ax)
    # Further out the curve has long left the axes, and an exponential loss would overflow.
    reports = reports[pointwise_loss(loss, reports, best) < 1e6 * risk]
    ax.plot(reports, belief.expected_loss(loss, reports) / risk, **COST)
    ax.plot(best, 1, "o", color=style.INK)
    _heights(ax, TALL, risk)
