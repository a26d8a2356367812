"""The chance of completing a mission, with shapes that are known, estimated or wrongly assumed."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import mixlearn as ml
from mixlearn.bayes.marginal import Marginal
from mixlearn.bayes.posterior import Posterior
from mixlearn.display import counted, significant
from mixlearn.labs.catalogue._bad_batch import population
from mixlearn.labs.control_sets import (
    level_control,
    loss_controls,
    model_controls,
    prior_controls,
    scheme_controls,
    truth_controls,
)
from mixlearn.labs.control_sets.prior import centred_on
from mixlearn.labs.controls import Settings, around
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.losses import Loss
from mixlearn.model.population import Model, life_at, population_of
from mixlearn.model.schemes import Scheme
from mixlearn.model.structures import built, structure_of
from mixlearn.numerics.arrays import Array
from mixlearn.plots import style
from mixlearn.plots.axes import across, hold
from mixlearn.plots.densities import density
from mixlearn.plots.mission import probability_axis, reliability_band
from mixlearn.plots.observations import reliability_steps
from mixlearn.plots.population import failing_kinds

CODE = """
data = ml.simulate(true_model, truth, scheme, rng=seed)
print("truth:", true_model.at(**truth).reliability(mission))
for label, analysis in {"your analysis": model, "true shapes known": true_model}.items():
    belief = ml.posterior(analysis, data, prior).reliability(mission)
    print(label, belief.interval(level), belief.estimate(loss))
"""
INFORMED: style.Style = style.MLE | {"linewidth": 1.5}
KNOWN = "true shapes known"


def reliability(
    model: Model | None = None,
    truth: Mapping[str, float] | None = None,
    scheme: Scheme | None = None,
    prior: ml.Prior | None = None,
    loss: Loss | None = None,
    **start: Any,
) -> Lab:
    """The credible band of R(t) against the truth, and its estimate at one mission time.

    The data come from `true_shape1` and `true_shape2`. The analysis assumes `shape1` and `shape2`,
    unless `estimate1` or `estimate2` is set. Other keywords start the controls `mission`,
    `loss_kind`, `q`, `h`, `n`, `time`, `level`, `rate1`, `rate2`, `p`, `seed` and the prior's.

    >>> import mixlearn as ml
    >>> "misses" in ml.labs.reliability(mission=3, shape2=20).readout
    True
    """
    if model is None and truth is None:
        model = ml.Mixture(ml.ShiftedGompertz(shape=1), ml.ShiftedGompertz(shape=6))
        truth = {"rate1": 3.0, "rate2": 1.5, "p": 0.4}
    model, truth, typical = population(model, truth)
    for kind, family in enumerate(population_of(model).families):
        if family.shape is not None:
            truth[population_of(model).name("shape", kind)] = family.shape
    # Not named "model", so that the true shapes keep their sliders whatever the analysis assumes.
    analysis = replace(model_controls(model, estimate=True), name="analysis")
    for control in analysis.controls:
        control.label = control.label.replace("Shape", "Assumed shape")
    fitted = lru_cache(4)(ml.posterior)
    at_mission = lru_cache(2)(Posterior.reliability)

    def update(v: Settings, view: View) -> None:
        true_model = _with_shapes(v.analysis, v.truth)
        values = {name: v.truth[name] for name in true_model.parameters}
        settings = v.pick("scheme", "seed", "prior", "mission", "level", "loss")
        view.code(CODE, true_model=true_model, truth=values, model=v.analysis, **settings)
        life, data = (
            life_at(true_model, values),
            ml.simulate(true_model, values, v.scheme, rng=v.seed),
        )
        posts = {"your analysis": fitted(v.analysis, data, v.prior)}
        if v.analysis != true_model:
            posts[KNOWN] = fitted(true_model, data, v.prior)
        beliefs = {label: at_mission(post, v.mission) for label, post in posts.items()}
        intervals = {label: belief.interval(v.level) for label, belief in beliefs.items()}
        estimates = {label: view.attempt(one.estimate, v.loss) for label, one in beliefs.items()}
        actual = float(life.reliability(v.mission))

        curve, section = view.panels("AAABB")
        last = max(min(one.quantile(0.9), 6 * one.median()) for one in failing_kinds(life))
        _, end = hold(curve, "x", 0, max(float(last), v.mission))
        _bands(curve, posts, v.level, end)
        reliability_steps(curve, data, {"color": style.GREY, "linewidth": 1.2})
        curve.plot(across(curve), life.reliability(across(curve)), label="truth", **style.TRUTH)
        curve.axvline(v.mission, label="mission time", **style.GUIDE)
        _densities(section, beliefs, intervals, actual)
        if (estimate := estimates["your analysis"]) is not None:
            section.axvline(estimate, label="estimate", **style.ESTIMATE)

        view.caption(
            "Left: the credible interval of R at every time. The grey steps end where the test "
            "did. Right: the posterior of R at the mission time, scaled to a fixed height."
        )
        view.say(
            f"{data.failures:,} of {counted(data.units, 'unit')} failed. The true R({v.mission:g}) "
            f"is {actual:.4g}."
        )
        header = f"estimate ({v.loss.name})", f"{v.level:.0%} interval", "length", "the truth"
        rows = [
            (label, estimates[label], (low, high), high - low, _verdict(low, actual, high))
            for label, (low, high) in intervals.items()
        ]
        view.table(["", *header], rows)
        view.note(*posts["your analysis"].notes)

    mission = around("mission", "Mission time, t", typical / 2, 10)
    if scheme is None:
        scheme = ml.TypeI(n=40, time=significant(1.5 * typical, 2))
    rates = centred_on({name: truth[name] for name in model.parameters if name != "p"}, 1)
    controls = {
        "Analysis": [mission, analysis, loss_controls(loss)],
        "Test": [scheme_controls(scheme, kinds=()), level_control()],
        "Truth": [truth_controls(truth)],
        "Prior": [prior_controls(prior, rates, model.parameters)],
    }
    return Lab(update, controls, start, simulated=True, traced=[style.POSTERIOR], repeatable=True)


def _with_shapes(model: Model, truth: Mapping[str, float]) -> Model:
    kinds = population_of(model)
    families = (
        type(family)(truth.get(kinds.name("shape", kind)))
        for kind, family in enumerate(kinds.families)
    )
    return built(structure_of(model), *families)


def _verdict(low: float, actual: float, high: float) -> str:
    return "holds it" if low <= actual <= high else "misses it"


def _bands(ax: Axes, posts: Mapping[str, Posterior], level: float, end: float) -> None:
    for label, post in posts.items():
        times, low, _, high = reliability_band(post, level, end)
        if label == KNOWN:
            ax.plot(times, np.transpose([low, high]), **INFORMED)
        else:
            ax.fill_between(times, low, high, **style.band(style.POSTERIOR, 0.3))
    ax.set(title="Credible band", xlabel="time", ylabel="reliability", ylim=(0, 1.02))


def _relative(belief: Marginal, low: float, high: float, x: Array) -> Array:
    """The density over its height in the interval, which varies a hundredfold with the controls."""
    heights = np.asarray(belief.pdf(x))
    inside = (x >= low) & (x <= high) & np.isfinite(heights)
    return heights / (heights[inside].max(initial=0) or 1)


def _densities(
    ax: Axes,
    beliefs: Mapping[str, Marginal],
    intervals: Mapping[str, tuple[float, float]],
    actual: float,
) -> None:
    marks = [actual, *(end for interval in intervals.values() for end in interval)]
    probability_axis(ax, min(marks), max(marks))
    peaks = []
    for label, belief in beliefs.items():
        line = INFORMED if label == KNOWN else style.POSTERIOR
        pdf = partial(_relative, belief, *intervals[label])
        peaks.append(density(ax, pdf, intervals[label], line, label, shade=label != KNOWN))
    hold(ax, "y", 0, max(peaks))
    ax.axvline(actual, **style.TRUTH)
    ax.set(title="At the mission time", xlabel="R(t)", yticks=[])
