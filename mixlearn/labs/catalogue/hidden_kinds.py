"""EM and a Gibbs sampler, step by step, beside the accurate answer."""

import inspect
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes

import mixlearn as ml
from mixlearn.bayes.posterior import Posterior
from mixlearn.data.lifedata import require_exact
from mixlearn.display import counted, significant
from mixlearn.labs.catalogue._augmentation import by_kind, chances, walk
from mixlearn.labs.catalogue._fitted import caveats, fit_controls
from mixlearn.labs.controls import Choice, Controls, Settings, Slider, Toggle, around
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.default_prior import completed
from mixlearn.model.mixture import require_mixture
from mixlearn.numerics.arrays import Array
from mixlearn.plots import style
from mixlearn.plots.axes import across, hold, label_time
from mixlearn.plots.weights import Region, rate_region

CODE = """
from typing import Any

{functions}

rng = np.random.default_rng(seed) if algorithm == "gibbs" else None
path = walk(model, data, prior, start, steps, rng)
print(*(path[-1] if rng is None else path[steps // 10 :].mean(axis=0)))
""".format(functions="\n\n".join(inspect.getsource(one) for one in (by_kind, chances, walk)))
ALGORITHMS = {"em": "EM: share each unit out", "gibbs": "Gibbs: draw each unit's kind"}
NAMES = "rate1", "rate2", "p"
LINE: style.Style = style.MLE | {"linestyle": "-", "linewidth": 1}
PATH: style.Style = LINE | {"marker": ".", "markersize": 4}
DOTS: style.Style = PATH | {"linestyle": "none"}
NOW: style.Style = {"color": style.INK, "marker": "o", "markersize": 7, "linestyle": "none"}
SUMMIT: style.Style = {"color": style.ORANGE, "marker": "*", "markersize": 16, "linestyle": "none"}
JOINED, MOST_DOTS = 30, 400


class Yardstick(NamedTuple):
    """The accurate answer. One that is `outdated` only holds the axes until the next is ready."""

    post: Posterior
    region: Region | None
    outdated: bool = False


def hidden_kinds(
    model: ml.Mixture | None = None,
    data: ml.LifeData | None = None,
    prior: ml.Prior | None = None,
    **start: Any,
) -> Lab:
    """The path of EM or of a Gibbs sampler, and the kinds that it gives the units.

    Keywords start the controls: `algorithm` ("em" or "gibbs"), `steps`, `labels` (whether to use
    the recorded kinds), the starting values `rate1`, `rate2` and `p`, `seed`, and the shapes and
    the prior as in the `posterior` lab. The families must be conjugate, with known shapes.

    >>> import mixlearn as ml
    >>> "EM has reached the maximum" in ml.labs.hidden_kinds(algorithm="em", steps=100).readout
    True
    """
    model = require_mixture(model or ml.Mixture(ml.Exponential(), ml.Exponential()))
    if len(model.parameters) > 3 or not all(family.conjugate for family in model.families):
        raise ml.MixlearnError(
            "Each step has a formula only for conjugate families with known shapes, such as "
            f"ml.Weibull(shape=2). Use ml.mle or ml.posterior for {model!r}."
        )
    if data is None:
        truth = {"rate1": 2.0, "rate2": 0.2, "p": 0.4}
        data = ml.simulate(model, truth, ml.TypeI(n=60, time=8), rng=1)
        prior = prior or ml.Prior(rate1=ml.Gamma(4, 2), rate2=ml.Gamma(2, 8), p=ml.Beta(2, 2))
    _, data, shapes, _, beliefs = fit_controls(model, data, prior)
    require_exact(data, "This lab")
    given, best_fit = data, lru_cache(2)(ml.mle)
    yardsticks: dict[tuple[Any, ...], Yardstick] = {}  # The latest: a step needs no new one.

    def update(v: Settings, view: View) -> Iterator[float]:
        seen = given if v.labels else given.without_labels()
        first, belief = [v.rate1, v.rate2, v.p], completed(v.prior, v.model, seen)
        chosen = v.pick("model", "algorithm", "steps", "seed")
        view.code(CODE, **chosen, data=seen, prior=belief, start=first)
        rng = np.random.default_rng(v.seed) if v.algorithm == "gibbs" else None
        if rng and not all(getattr(belief, name).proper for name in NAMES):
            raise ml.MixlearnError(
                "A step may leave a kind with no failures, and its rate is then drawn from the "
                "prior. Choose a proper one."
            )
        path = walk(v.model, seen, belief, first, v.steps, rng)

        def draw(yardstick: Yardstick) -> None:
            plane, units, progress = view.panels("AB;AC")
            _plane(plane, path, yardstick)
            _units(units, seen, chances(seen, *by_kind(v.model, seen), path[-1]))
            if rng:
                _sampled(view, progress, path, yardstick)
            else:
                fit = view.attempt(best_fit, v.model, seen)
                _climbed(view, (plane, progress), path, v.model, seen, fit)

        problem = v.model, seen, v.prior
        if (found := yardsticks.get(problem)) is None:
            if yardsticks:
                draw(next(iter(yardsticks.values()))._replace(outdated=True))
                view.say("The accurate posterior is being worked out.")
                yield 0.5
            post = ml.posterior(*problem)
            region = None if post.method == "adaptive" else rate_region(post, points=20)
            yardsticks.clear()
            found = yardsticks[problem] = Yardstick(post, region)
        draw(found)
        view.note(*caveats(given), *[note for note in found.post.notes if "is taken to be" in note])

    # The rate at which each kind alone would explain the data, with kind 1 a little the faster.
    alone = max(data.failures, 1) / (by_kind(model, data)[0] @ data.count)
    rate1, rate2 = (significant(rate, 1) for rate in alone * [1.25, 0.8])
    controls: dict[str, Controls] = {
        "Steps": [
            Choice("algorithm", "Algorithm", ALGORITHMS, "gibbs"),
            Slider("steps", "Steps taken", 30, 1, 2000, 1, log=True),
            Toggle("labels", "Use the failures' recorded kinds"),
            around("rate1", "Start rate1 at", rate1, 20),
            around("rate2", "Start rate2 at", rate2, 20),
            Slider("p", "Start p at", 0.5, 0.05, 0.95, 0.05),
        ],
        "Model": [shapes],
        "Prior": [beliefs],
    }
    return Lab(
        update, controls, start, simulated=True, traced=(), subject=["algorithm"], repeatable=True
    )


def _plane(ax: Axes, path: Array, yardstick: Yardstick) -> None:
    post, region, outdated = yardstick
    ax.set(xscale="log", yscale="log", xlabel="rate1 (log)", ylabel="rate2 (log)")
    rates = np.maximum(path[:, :2].T, 1e-300)
    for which, name, visited in zip("xy", NAMES, rates, strict=False):
        low, high = post.interval(name, 0.999)
        ends = np.clip(visited[[0, -1]], low / 100, high * 100)
        hold(ax, cast(Any, which), min(low, *ends), max(high, *ends), 0.1)
    if region is None:
        cloud = post.draws(MOST_DOTS, rng=1)[: 0 if outdated else None]
        ax.plot(cloud.rate1, cloud.rate2, ".", color=style.PURPLE, alpha=0.3, label="posterior")
    else:
        if not outdated:
            ax.contour(*region, levels=[0], colors=style.PURPLE, linewidths=2, zorder=4)
        ax.plot([], [], label="95% of the posterior", **style.POSTERIOR)
    ax.plot(*rates[:, : JOINED + 1], label="path", **PATH)
    ax.plot(*rates[:, JOINED :: 1 + len(path) // MOST_DOTS], **DOTS)
    ax.plot(*rates[:, -1], label="now", zorder=5, **NOW)


def _units(ax: Axes, data: ml.LifeData, chance: Array) -> None:
    shown = np.arange(len(chance)) % (1 + len(chance) // MOST_DOTS) == 0
    for label, rows, marks in [
        ("failure", data.failed & shown, style.FAILURE[0] | {"markersize": 4}),
        ("survivor", ~data.failed & shown, style.SURVIVOR),
    ]:
        ax.plot(data.time[rows], chance[rows], label=label, **marks)
    ax.set(ylabel="P(kind 1)", ylim=(-0.08, 1.08), yticks=[0, 1])
    label_time(ax, data.unit)


def _sampled(view: View, ax: Axes, path: Array, yardstick: Yardstick) -> None:
    post, _, outdated = yardstick
    steps = len(path) - 1
    kept, share = path[steps // 10 :], post.marginal("p")
    ax.set(xlim=(0, 1), xlabel="p", ylabel="density", yticks=[])
    ax.hist(kept[:, 2], 25, range=(0, 1), density=True, **style.band(style.MLE, 0.6))
    exact = share.pdf(across(ax, 80))
    if not outdated:
        ax.plot(across(ax, 80), exact, **style.POSTERIOR)
    ax.set(ylim=(0, 1.6 * np.quantile(exact, 0.98) + 1))
    view.caption("Left: the chain. Right: each unit's chance now, and the draws of p.")
    view.say(f"After {counted(steps, 'step')}, leaving out the first tenth:")
    accurate = [None if outdated else view.attempt(post.estimate, name) for name in NAMES]
    rows = [["mean of the draws", *kept.mean(axis=0)], ["posterior mean", *accurate]]
    view.table(["", *NAMES], rows)


def _climbed(
    view: View, axes: tuple[Axes, Axes], path: Array, model: Any, data: ml.LifeData, fit: Any
) -> None:
    plane, ax = axes
    inside = np.clip(path, 1e-300, [np.inf, np.inf, 1 - 1e-15])
    heights = np.asarray(ml.log_likelihood(model, data, dict(zip(NAMES, inside.T, strict=True))))
    ax.plot(np.arange(1, len(path)), heights[1:], **(PATH if len(path) < 100 else LINE))
    ax.set(xscale="log", xlim=(0.9, 2000), xlabel="step (log)", ylabel="ln L")
    view.caption("Left: the climb, which is not random. Right: each unit's chance now, and ln L.")
    rows = [[f"after {counted(len(path) - 1, 'step')}", *path[-1], f"{heights[-1]:.3f}"]]
    if fit is not None:
        summit = [fit.estimate(name) for name in NAMES]
        plane.plot(*summit[:2], label="maximum", zorder=4, **SUMMIT)
        ax.axhline(fit.loglik, **style.GUIDE)
        hold(ax, "y", heights[1] - 0.5, fit.loglik + 0.01, 0.1)
        rows.append(["maximum", *summit, f"{fit.loglik:.3f}"])
        short = fit.loglik - heights[-1]
        far = short > 0.001
        view.say(
            f"ln L is {short:.3f} below its maximum." if far else "EM has reached the maximum."
        )
    view.table(["", *NAMES, "ln L"], rows)
