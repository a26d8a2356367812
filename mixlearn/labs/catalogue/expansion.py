"""The likelihood as a sum over the hidden split of the survivors."""

import math
from collections.abc import Mapping
from decimal import Context, Decimal
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import logsumexp, softmax

import mixlearn as ml
from mixlearn.display import counted, significant
from mixlearn.labs.catalogue._fitted import fit_controls
from mixlearn.labs.control_sets import truth_controls
from mixlearn.labs.controls import Choice, Controls, Settings, Slider
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.likelihood.expansion import log_terms
from mixlearn.model.mixture import require_mixture
from mixlearn.model.population import require_values
from mixlearn.numerics.arrays import Array
from mixlearn.plots import style
from mixlearn.plots.axes import across, hold
from mixlearn.plots.live.marks import broken

CODE = """
from scipy.stats import binom

data = data.censor(time)
of_kind_1 = model.at(**values).kind_probability(time, failed=False)
print("share of term k:", binom.pmf(k, data.survivors, 1 - of_kind_1))
print("ln L:", ml.log_likelihood(model, data, values))
"""
CHOSEN = style.POSTERIOR
CURVES = 40
"""No more terms than this are drawn as curves: any others would only fill the gaps."""
STEMS = 200


def expansion(
    model: ml.Mixture | None = None,
    data: ml.LifeData | None = None,
    values: Mapping[str, float] | None = None,
    **start: Any,
) -> Lab:
    """The likelihood's terms, one for each number k of survivors that are of kind 2.

    `values` are the parameters to try, by default their posterior medians. The survivors must
    share one stopping time. Keywords start the controls `time`, `k`, `along`, `rate1`, `rate2`,
    `p` and the shapes.

    >>> import mixlearn as ml
    >>> "12 survivors give 13 terms" in ml.labs.expansion(k=3).readout
    True
    """
    chosen, data, shapes, stop, _ = fit_controls(model, data, None)
    model = require_mixture(chosen, "The expansion lab's model")
    if values is None:
        post = ml.posterior(model, data)
        values = {n: significant(post.marginal(n).quantile(0.5), 3) for n in model.parameters}
    require_values(model, values)

    def update(v: Settings, view: View) -> None:
        view.code(CODE, data=data, values=v.truth, **v.pick("model", "time", "k"))
        w = v.data.groups.survivors.units
        logs = log_terms(v.model, v.data, v.truth, np.arange(w + 1))
        log_likelihood = ml.log_likelihood(v.model, v.data, v.truth)
        if not log_likelihood > -1e12:
            raise ml.MixlearnError(
                "The data are all but impossible at these trial values. Try lower rates or shapes."
            )
        shares = softmax(logs)
        stems, curves = view.panels("AB")
        _stems(stems, shares, v.k)
        _curves(curves, v, w)

        view.caption(
            "Left: each term's share of the sum, at the trial values. Right: the likelihood and "
            f"its terms as {v.along} alone changes, scaled to a peak of 1."
        )
        view.say(
            f"{counted(w, 'survivor')} give{'s' if w == 1 else ''} {counted(w + 1, 'term')}. "
            f"The largest is k = {shares.argmax():,}. At the trial values, "
            f"ln L = {log_likelihood:.6g}."
        )
        view.table(
            ["", "kind 1", "kind 2", "size", "share of the sum"],
            [
                (f"term k = {v.k:,}", w - v.k, v.k, _from_log(logs[v.k]), float(shares[v.k])),
                ("all the terms: R(T)ʷ", None, None, _from_log(logsumexp(logs)), 1.0),
            ],
        )

    def survivors(v: Settings) -> int:
        return v.data.groups.survivors.units

    likely = data.survivors * (1 - model.at(**values).kind_probability(data.time.max(), False))
    step = 1 + data.units // 500
    split = Slider("k", "Survivors of kind 2, k", round(likely), 0, survivors, step)
    along = Choice("along", "Draw the likelihood against", ["p", "rate1", "rate2"])
    controls: Controls = [stop, split, shapes, truth_controls(values, "Trial"), along]
    return Lab(
        update, controls, start, traced=[style.MIXTURE, CHOSEN], subject=["along"], repeatable=True
    )


def _stems(ax: Axes, shares: Array, chosen: int) -> None:
    w = len(shares) - 1
    k = np.arange(w + 1) if w <= STEMS else np.flatnonzero(shares > 1e-4 * shares.max())
    k = np.union1d(k[:: 1 + len(k) // STEMS], [shares.argmax()])
    low, high = (0, w) if w <= STEMS else (k[0], k[-1])
    start, end = hold(ax, "x", low - 0.7, high + 0.7, room=0)
    if end - start < 9:
        ax.set_xticks(range(math.ceil(start), math.ceil(end)))
    width = float(np.clip(110 / min(end - start, STEMS), 0.8, 14))
    ax.vlines(k, 0, shares[k], color=style.GREY, linewidth=width, alpha=0.6)
    ax.vlines(chosen, 0, shares[chosen], color=CHOSEN["color"], linewidth=width)
    _, top = hold(ax, "y", 0, 1.1 * shares.max(), room=0.5)
    ax.plot(chosen, shares[chosen] + top / 30, "v", color=CHOSEN["color"])
    ax.set(title="Share of the sum", xlabel="survivors of kind 2, k")


def _curves(ax: Axes, v: Settings, w: int) -> None:
    def log_likelihood(x: Array) -> Array:
        return np.asarray(ml.log_likelihood(v.model, v.data, v.truth | {v.along: x}))

    trial = v.truth[v.along]
    if v.along == "p":
        ax.set_xlim(0, 1)
    else:
        ax.set_xscale("log")
        hold(ax, "x", trial / 8, trial * 8)
    x = across(ax, 100)
    logs = log_likelihood(x)
    # A narrow peak needs points of its own.
    near = np.flatnonzero(logs > logs.max() - 6)
    if len(near) < 30:
        low, high = x[max(near[0] - 1, 0)], x[min(near[-1] + 1, len(x) - 1)]
        x = np.union1d(x, np.linspace(low, high, 60))
        logs = log_likelihood(x)

    k = np.append(np.arange(0, w + 1, 1 + w // CURVES), v.k)
    values = v.truth | {v.along: x}
    survivors = ml.LifeData([v.time], [False], count=[max(w, 1)])
    whole = np.asarray(ml.log_likelihood(v.model, survivors, values)).clip(-1e100) if w else 0
    shares = np.minimum(log_terms(v.model, v.data, values, k[:, None]) - whole, 0)
    heights = np.exp(logs - logs.max() + shares)
    ax.plot(x, np.exp(logs - logs.max()), label="likelihood", **style.MIXTURE)
    thin: style.Style = {"color": style.GREY, "linewidth": 0.8}
    ax.plot(*broken(x, heights[:-1]), label="its terms", **thin)
    ax.plot(x, heights[-1], label="term k", **CHOSEN)
    ax.fill_between(x, heights[-1], **style.band(CHOSEN))
    ax.axvline(trial, label="trial value", **style.GUIDE)
    ax.set(title="The likelihood", xlabel=v.along, ylim=(0, 1.05))


def _from_log(log: float) -> str:
    """Four digits of a number that may be too small for a float."""
    if log > -700:
        return f"{np.exp(log):.4g}"
    return f"{Decimal(log).exp(Context(prec=4)):g}" if log > -1e6 else f"exp({log:.4g})"
