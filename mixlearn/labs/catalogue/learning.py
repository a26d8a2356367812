"""A simulated test turns a prior into a posterior, whose terms are in view."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

import mixlearn as ml
from mixlearn.bayes.posterior import Posterior, split_terms
from mixlearn.display import counted, significant
from mixlearn.labs.control_sets import (
    level_control,
    model_controls,
    prior_controls,
    scheme_controls,
    truth_controls,
)
from mixlearn.labs.controls import Choice, Settings, Slider, Toggle
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.mixture import require_mixture
from mixlearn.model.schemes import Scheme
from mixlearn.plots import marginal, style, terms
from mixlearn.plots.axes import across, hold
from mixlearn.plots.densities import density

CODE = """
data = ml.simulate(model, truth, scheme, rng=seed)
post = ml.posterior(model, data, prior)
for name in model.parameters:
    low, high = post.interval(name, level, kind=interval_kind)
    print(name, post.estimate(name), low, high, high - low)
"""
ONE_TERM = {**style.MIXTURE, "linestyle": "--", "linewidth": 1.5}


def learning(
    model: ml.Mixture | None = None,
    truth: Mapping[str, float] | None = None,
    scheme: Scheme | None = None,
    prior: ml.Prior | None = None,
    **start: Any,
) -> Lab:
    """The posterior of simulated data beside the truth, as a stack of its terms.

    Keywords start the controls: `n`, `time`, `rate1`, `rate2`, `p`, `shape1`, `shape2`, those of
    the prior in the `posterior` lab, `interval_kind`, `level`, `one_term`, `k` and `seed`.

    >>> import mixlearn as ml
    >>> "no failures of kind 2" in ml.labs.learning(time=1, prior_kind="vague").refusal
    True
    """
    if model is None and truth is None and prior is None:
        prior = ml.Prior(rate1=ml.Gamma(2, 8), rate2=ml.Gamma(2, 8), p=ml.Beta(2, 2))
    if model is None:
        model = ml.Mixture(ml.Weibull(shape=2), ml.Gompertz(shape=1))
    if truth is None:
        truth = {"rate1": 0.2, "rate2": 0.1, "p": 0.7}
    require_mixture(model, "The learning lab's model")
    shapes, known = model_controls(model), truth_controls(truth)
    if scheme is None:
        at = model.at(**dict.fromkeys(model.parameters, 1.0) | dict(truth))
        scheme = ml.TypeI(n=20, time=significant(at.median(), 1))
    typical = ml.Prior(rate1=ml.Gamma(1, 1 / truth["rate1"]), rate2=ml.Gamma(1, 1 / truth["rate2"]))

    def update(v: Settings, view: View) -> None:
        settings = v.pick("model", "truth", "scheme", "prior", "seed", "level", "interval_kind")
        view.code(CODE, **settings)
        story = v.scheme.run(v.model, v.truth, rng=v.seed)
        post = ml.posterior(v.model, story.data, v.prior)
        names, split = v.model.parameters, post.method == "split"
        letters = "ABCDE"[: len(names)]
        panels = view.panels(*((f"{letters};{'Z' * len(names)}", (3, 1)) if split else (letters,)))
        rows = []
        for ax, name in zip(panels, names, strict=False):
            low, high = post.interval(name, v.level, kind=v.interval_kind)
            marginal(ax, post, name, (low, high), truth=v.truth[name])
            _add_terms(ax, post, name, (low, high), v.k if split and v.one_term else None)
            mean = view.attempt(post.estimate, name)
            rows.append((name, v.truth[name], mean, (low, high), high - low))
        panels[0].set_ylabel("density")

        first, second, _, survivors = story.data.groups
        view.say(
            f"{counted(first.units, 'failure')} of kind 1, {second.units:,} of kind 2, and "
            f"{counted(survivors.units, 'survivor')}."
        )
        if split:
            terms.bars(panels[-1], split_terms(post))
            hidden = int(((story.fate != "failed") & (story.kind == 2)).sum())
            panels[-1].axvline(hidden, **style.TRUTH)
            view.caption(
                "Above: each posterior density, stacked from its weighted terms where they are "
                "Gamma or Beta. Below: the weights. Blue terms give most survivors to kind 1, "
                "and orange terms to kind 2."
            )
        else:
            view.caption("Each posterior density. Its terms need a test with one stopping time.")
        if split and v.one_term:
            panels[-1].axvline(v.k, **ONE_TERM)
            view.say(_term(post, v.k))
        title = f"{v.level:.0%} credible interval"
        view.table(["parameter", "truth", "posterior mean", title, "length"], rows)
        view.note(*post.notes)

    def survivors(v: Settings) -> int:
        return ml.simulate(v.model, v.truth, v.scheme, rng=v.seed).survivors if v.one_term else 0

    kinds = {"equal": "Equal tails", "hpd": "Highest density"}
    controls = {
        "Test": [scheme_controls(scheme, kinds=())],
        "Truth": [shapes, known],
        "Prior": [prior_controls(prior, typical)],
        "Show": [
            Choice("interval_kind", "Credible interval", kinds),
            level_control(),
            Toggle("one_term", "Pick out one term"),
            Slider("k", "Survivors of kind 2, k", 0, 0, survivors, 1, when=lambda v: v.one_term),
        ],
    }
    return Lab(
        update,
        controls,
        start,
        simulated=True,
        traced=[style.POSTERIOR],
        sweep=_longer_test,
        repeatable=True,
    )


def _longer_test(v: Settings) -> list[dict[str, float]]:
    """Only where a fit is quick: the first picture waits for it."""
    quick = isinstance(v.scheme, ml.TypeI) and len(v.model.parameters) == 3
    return [{"time": 2 * v.time}] if quick else []


def _add_terms(
    ax: Axes, post: Posterior, name: str, interval: tuple[float, float], k: int | None
) -> None:
    """The layers would hide a shaded interval, so it is drawn as a bar."""
    if post.method == "split":
        terms.layers(ax, split_terms(post), name)
    bottom = ax.get_xaxis_transform()
    bar = {**style.ESTIMATE, "linewidth": 4, "solid_capstyle": "butt"}
    ax.plot(interval, [0.015, 0.015], transform=bottom, label="interval", **bar)
    if k is not None and (within := split_terms(post).factor(name, k)):
        density(ax, within.pdf, interval, ONE_TERM, "term k alone", shade=False)
        peak = _tallest_term(ax, post, name, interval[1])
        if peak > ax.get_ylim()[1]:
            hold(ax, "y", 0, peak)
    if len(post.model.parameters) > 3:
        ax.set_title("")


def _tallest_term(ax: Axes, post: Posterior, name: str, high: float) -> float:
    """The first or the last is the tallest. With room for both, the axis holds as k moves."""
    x, log = across(ax), ax.get_xscale() == "log"
    ends = (split_terms(post).factor(name, k) for k in (0, post.data.survivors))
    # A pole at zero would flatten the rest.
    scale = x if log else x >= high / 100
    return max(float((scale * end.pdf(x)).max()) for end in ends if end)


def _term(post: Posterior, k: int) -> str:
    factors = [split_terms(post).factor(name, k) for name in ("rate1", "rate2", "p")]
    product = " × ".join(str(one or "(no closed form)") for one in factors)
    return f"Term k = {k} is {product}, with weight {split_terms(post).weight(k):.3g}."
