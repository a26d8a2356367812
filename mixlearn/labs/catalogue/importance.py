"""Importance sampling: its weights collapsing, and the cure."""

from functools import lru_cache
from typing import Any, cast

import numpy as np

import mixlearn as ml
from mixlearn.bayes.posterior import Posterior, posterior_points
from mixlearn.display import counted
from mixlearn.labs.catalogue._fitted import caveats, fit_controls
from mixlearn.labs.catalogue._survivors import survivor_controls
from mixlearn.labs.controls import Choice, Settings, Slider
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.mixture import require_mixture
from mixlearn.plots import style
from mixlearn.plots.axes import hold
from mixlearn.plots.weights import (
    HELD,
    MOST_DRAWS,
    RATES,
    Region,
    concentration,
    rate_region,
    weighted_draws,
)

CODE = """
import warnings

with warnings.catch_warnings(action="ignore"):  # The effective sample size is printed below.
    sampled = ml.posterior(model, data, prior, method=method, draws=draws, rng=seed)
accurate = ml.posterior(model, data, prior)
print("effective sample size:", sampled.effective_size)
for name in model.parameters:
    print(name, sampled.estimate(name), accurate.estimate(name))
"""
METHODS = {
    "importance": "Simple: from the failures alone",
    "adaptive": "Adaptive: fitted to the posterior",
}


def importance(
    model: ml.Mixture | None = None,
    data: ml.LifeData | None = None,
    prior: ml.Prior | None = None,
    **start: Any,
) -> Lab:
    """A sampler's weighted draws beside the accurate posterior. Carbon fibres by default.

    Keywords start the controls: `method` ("importance" or "adaptive"), `draws`, `survivors`,
    `seed`, and the shapes and the prior as in the `posterior` lab. The shapes must be known.

    >>> import mixlearn as ml
    >>> "1,000 draws are worth 1,000.0" in ml.labs.importance(survivors=0).readout
    True
    """
    if data is None:
        data = ml.datasets.load("carbon_fibre")
        model = model or ml.Mixture(ml.Weibull(shape=1.5), ml.Lomax(shape=1.2))
        prior = prior or ml.Prior.vague()
    model = model or ml.Mixture(ml.Weibull(shape=1), ml.Weibull(shape=1))
    require_mixture(model, "The importance lab's model")
    _, data, shapes, _, beliefs = fit_controls(model, data, prior)

    @lru_cache(1)  # A new sample needs no new yardstick.
    def yardstick(*problem: Any) -> tuple[Posterior, Region]:
        post = ml.posterior(*problem)
        return post, rate_region(post)

    def update(v: Settings, view: View) -> None:
        view.code(CODE, **v.pick("model", "data", "prior", "method", "draws", "seed"))
        if len(v.model.parameters) > 3:
            raise ml.MixlearnError(
                "This lab checks a sampler against an integral over three unknowns, so both "
                "shapes must be known. Give them, as in ml.Weibull(shape=2)."
            )
        problem = v.model, v.data, v.prior
        # The readout gives that size, and the warning's advice is for a script.
        view.hush("The effective sample size")
        sampled = ml.posterior(*problem, method=v.method, draws=v.draws, rng=v.seed)
        accurate, region = yardstick(*problem)
        cloud = posterior_points(sampled)
        rate1, rate2 = (np.exp(cloud.at.log_of(name).clip(-700, 700)) for name in RATES)

        plane, shares = view.panels("AAABB")
        weighted_draws(plane, rate1, rate2, cloud.weights, region)
        for which, drawn, grid in (("x", rate1, region[0]), ("y", rate2, region[1])):
            # The adaptive proposal has very long tails, which would squeeze the rest.
            low, high = np.quantile(drawn, [0.05, 0.95])
            hold(plane, cast(Any, which), min(low, grid[0]), max(high, grid[-1]))
        concentration(shares, cloud.weights)

        view.caption(
            "Left: where the sampler looks, and where the posterior is. "
            "Right: how few draws hold the weight."
        )
        view.say(
            f"With {counted(v.data.survivors, 'survivor')}, the {cloud.weights.size:,} draws are "
            f"worth {cloud.effective_size:,.1f}: that is the effective sample size. "
            f"The heaviest holds {cloud.weights.max():.1%} of the weight."
        )
        rows = []
        for name in v.model.parameters:
            rough, right = (view.attempt(post.estimate, name) for post in (sampled, accurate))
            error = f"{rough / right - 1:+.1%}".replace("-", "−") if rough and right else None
            rows.append((name, rough, right, error))
        view.table(["posterior mean", "sampled", f"accurate ({accurate.method})", "error"], rows)
        if cloud.weights.size != v.draws:
            view.note("This sampler rounds the number of draws up to a power of two.")
        view.note(*caveats(data))

    most = max(100, 2 * data.survivors)
    controls = {
        "Sampler": [
            Choice("method", "Proposal: where to draw from", METHODS),
            Slider("draws", "Number of draws, N", 1000, 100, MOST_DRAWS, 1, log=True),
            survivor_controls(data, most),
        ],
        "Model": [shapes],
        "Prior": [beliefs],
    }
    traced = style.POSTERIOR, HELD
    return Lab(
        update,
        controls,
        start,
        simulated=True,
        traced=traced,
        sweep=lambda _: [{"survivors": 0}, {"survivors": most, "method": "adaptive"}],
        repeatable=True,
    )
