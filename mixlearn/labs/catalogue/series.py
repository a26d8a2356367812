"""The papers' alternating sums losing their digits, beside the positive sum."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import mixlearn as ml
from mixlearn.bayes.posterior import Posterior
from mixlearn.display import counted, significant
from mixlearn.labs.catalogue._fitted import fit_controls
from mixlearn.labs.catalogue._survivors import survivor_controls
from mixlearn.labs.controls import Choice, Settings, Slider, around
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.mixture import require_mixture
from mixlearn.papers.series import Series, estimate, survival
from mixlearn.plots.axes import hold
from mixlearn.plots.cancellation import SHOWN, agreement, digits_row, powers_of_ten, terms, written

MEAN_CODE = """
post = ml.posterior(model, data, prior)
print(post.estimate(quantity))
print(ml.papers.series.estimate(model, data, post.prior, quantity, digits=digits))
"""
PREDICTION_CODE = """
post = ml.posterior(model, data, prior)
print(post.predict(s=s, m=m).survival(time))
print(ml.papers.series.survival(model, data, post.prior, s=s, m=m, time=time, digits=digits))
"""
DOUBLES = 16


def series(
    model: ml.Mixture | None = None,
    data: ml.LifeData | None = None,
    prior: ml.Prior | None = None,
    **start: Any,
) -> Lab:
    """A posterior mean or a prediction by the papers' sum and by the positive one.

    Keywords start the controls: `quantity` (a parameter with `digits`, or "prediction" with
    `m`, `s` and `time`), `survivors`, and the shapes and the prior as in the `posterior` lab. The
    data need labelled failures and one stopping time.

    >>> import mixlearn as ml
    >>> "agree to all 8 digits" in ml.labs.series(survivors=30, digits=40).readout
    True
    """
    if data is None:
        data = ml.datasets.load("hybrid_example")
        if model is None:
            model = ml.Mixture(ml.InverseChen(shape=1.2), ml.InverseCompoundRayleigh(shape=2.5))
            prior = prior or ml.Prior.vague()
    model = model or ml.Mixture(ml.Weibull(shape=1), ml.Weibull(shape=1))
    chosen, data, shapes, _, beliefs = fit_controls(model, data, prior)
    model = require_mixture(chosen, "The series lab's model")
    fitted = lru_cache(2)(ml.posterior)  # Only the survivors, shapes and prior need a new fit.

    def update(v: Settings, view: View) -> None:
        # In long numbers a prediction takes seconds, which is too slow for a slider.
        digits = None if v.digits == DOUBLES or _predicting(v) else v.digits
        asked = v.pick("s", "m", "time") if _predicting(v) else v.pick("quantity")
        code = PREDICTION_CODE if _predicting(v) else MEAN_CODE
        view.code(code, **v.pick("model", "data", "prior"), **asked, digits=digits)
        post = fitted(v.model, v.data, v.prior)
        if post.method != "split":
            raise ml.MixlearnError(
                "Both sums need every failure's kind and one stopping time. "
                "For these data, see ml.labs.importance."
            )
        problem = v.model, v.data, post.prior
        if _predicting(v):
            right = float(post.predict(s=v.s, m=v.m).survival(v.time))
            papers = view.attempt(survival, *problem, **asked, digits=digits)
            what = f"The probability that failure {v.s} of {v.m} comes after time {v.time:g}"
        else:
            right = post.estimate(v.quantity)
            papers = view.attempt(estimate, *problem, v.quantity, digits=digits)
            what = f"The posterior mean of {v.quantity}"

        _draw(view.panels("AAB;CCC", (3.4, 1)), post, papers, right)
        view.caption(
            "Above: the size of each term of the two sums. "
            "Below: their results, with spoilt digits in brackets."
        )
        survivors = counted(v.data.survivors, "survivor")
        view.say(f"{what}, with {survivors}, is {right:.6g}. {_verdict(papers, right)}")
        rows: list[tuple[object, ...]] = [("positive", written(right), len(post.split()), "0")]
        if papers:
            lost = f"{papers.digits_lost:.0f}" + " or more" * _swamped(papers)
            rows.insert(0, ("the paper's", written(papers.value), papers.terms.size, lost))
        view.table(["sum", "result", "terms", "digits at risk"], rows)
        if papers and _swamped(papers) and _estimating(v):
            view.note("The terms are divided by a spoilt sum. Carry more digits to see their size.")

    quantities = {name: f"Posterior mean of {name}" for name in model.parameters}
    quantities["prediction"] = "Chance that failure s comes after v"
    typical = significant(np.median(data.time), 1)
    controls = {
        "Sums": [
            Choice("quantity", "What to compute", quantities),
            survivor_controls(data, 40),
            Slider("m", "New units, m", 10, 1, 50, 1, when=_predicting),
            Slider("s", "Which failure, s", 5, 1, lambda v: v.m, 1, when=_predicting),
            around("time", "Time, v", typical, 10, when=_predicting),
            Slider(
                "digits", "Digits carried (16 is a double)", DOUBLES, 8, 60, 2, when=_estimating
            ),
        ],
        "Model": [shapes],
        "Prior": [beliefs],
    }
    return Lab(update, controls, start, traced=(), subject=["quantity"], repeatable=True)


def _predicting(v: Settings) -> bool:
    return v.quantity == "prediction"


def _estimating(v: Settings) -> bool:
    return not _predicting(v)


def _swamped(papers: Series) -> bool:
    return papers.digits_lost > papers.digits - 1


def _verdict(papers: Series | None, right: float) -> str:
    if papers is None:
        return "Only the positive sum has a result."
    good = agreement(papers.value, right)
    if good == SHOWN:
        return f"The two sums agree to all {SHOWN} digits shown."
    return f"The two sums share {counted(good, 'leading digit') if good else 'no digits at all'}."


def _draw(panels: list[Axes], post: Posterior, papers: Series | None, right: float) -> None:
    theirs, ours, results = panels
    weights = post.split()["weight"].to_numpy()
    for ax in (theirs, ours):
        ax.set(yscale="log", xlim=(0, 1), xticks=[])
    terms(ours, weights, 1.0, 10.0**-DOUBLES)
    digits_row(results, 1, right, SHOWN)
    size = max(right, 1e-30)
    low, high = min(size, 1) * 1e-12, max(size, 1) * 1e19
    if papers:
        noise = max(abs(papers.value), size) * 10 ** (papers.digits_lost - papers.digits)
        terms(theirs, papers.terms, size, noise)
        digits_row(results, 0, papers.value, agreement(papers.value, right))
        high = float(np.clip(abs(papers.terms).max(), high, 1e200))
    ours.set_ylim(hold(theirs, "y", low, high))
    powers_of_ten(theirs)
    powers_of_ten(ours)
    theirs.set(title="The paper's sum", xlabel="terms, first to last", ylabel="size (log)")
    ours.set(title="The positive sum", xlabel="weights, k = 0 to w")
    results.set(xlim=(0, 1), ylim=(1.6, -0.6), xticks=[])
    results.set_yticks([0, 1], ["paper's", "positive"])
    results.set_frame_on(False)
