"""What the data say about each parameter."""

from functools import lru_cache
from typing import Any

import numpy as np

import mixlearn as ml
from mixlearn.data.lifedata import has_intervals
from mixlearn.display import counted
from mixlearn.labs.catalogue._fitted import fit_controls
from mixlearn.labs.control_sets import level_control, loss_controls
from mixlearn.labs.controls import Settings
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.losses import Loss
from mixlearn.model.population import Model
from mixlearn.plots import marginal, record, style

CODE = """
post = ml.posterior(model, data.censor(time), prior)
for name in model.parameters:
    try:
        print(name, "interval:", post.interval(name, level))
        print(name, "estimate and risk:", post.estimate(name, loss), post.risk(name, loss))
    except ml.MixlearnError as refusal:
        print(name, refusal)
"""
BRACKET: style.Style = style.POSTERIOR | {"linewidth": 1.3}


def posterior(
    model: Model | None = None,
    data: ml.LifeData | None = None,
    prior: ml.Prior | None = None,
    loss: Loss | None = None,
    **start: Any,
) -> Lab:
    """Each parameter's posterior, estimate and credible interval, as the test is cut short.

    Keywords start the controls: `time`, `shape1`, `shape2`, `prior_kind`, `p_mean`, `p_weight`
    (likewise for the rates), `loss_kind`, `q`, `h` and `level`.

    >>> import mixlearn as ml
    >>> "7 of 29 units had failed" in ml.labs.posterior(time=1.1).readout
    True
    """
    _, data, shapes, stop, beliefs = fit_controls(model, data, prior)
    fitted = lru_cache(2)(ml.posterior)  # Changing the loss or the level needs no new fit.

    def update(v: Settings, view: View) -> None:
        view.code(CODE, data=data, **v.pick("model", "prior", "loss", "time", "level"))
        post = fitted(v.model, v.data, v.prior)
        names = v.model.parameters
        *panels, strip = view.panels("ABCDE"[: len(names)] + ";" + "Z" * len(names), (3, 1))
        rows = []
        for ax, name in zip(panels, names, strict=True):
            interval = view.attempt(post.interval, name, v.level)
            if interval is not None:
                view.attempt(marginal, ax, post, name, interval)
                # A long, low tail widens the interval more than the eye would guess.
                ends, up = np.repeat(interval, 2), [0.88, 0.96, 0.96, 0.88]
                ax.plot(ends, up, transform=ax.get_xaxis_transform(), **BRACKET)
            estimate, risk = view.attempt(post.estimate, name, v.loss), None
            if estimate is not None:
                risk = view.attempt(post.risk, name, v.loss)
                ax.axvline(estimate, label="estimate", **style.ESTIMATE)
            if len(names) > 3:
                ax.set_title("")  # There is no room, and the axis has the parameter's name.
            rows.append((name, estimate, risk, interval))
        panels[0].set_ylabel("density")
        by_kind = "rate2" in names
        record(strip, v.data if by_kind else v.data.without_labels())
        strip.axvline(v.time, label="end of the test", **style.GUIDE)
        strip.set_xlim(0, 1.1 * data.time.max())

        view.caption(
            "Above: each parameter's posterior density, and its credible interval. Below: the data."
        )
        view.say(_summary(v.data, v.time, by_kind))
        header = "parameter", f"estimate ({v.loss.name})", "posterior risk"
        view.table([*header, f"{v.level:.0%} credible interval"], rows)
        view.note(*post.notes)

    controls = {"Test": [stop, shapes, loss_controls(loss), level_control()], "Prior": [beliefs]}
    return Lab(
        update, controls, start, traced=[style.POSTERIOR], sweep=_shorter_tests, repeatable=True
    )


def _shorter_tests(v: Settings) -> list[dict[str, float]]:
    """Only where a fit is quick: the first picture waits for these."""
    if len(v.model.parameters) > 3 or v.data.groups.unlabelled.units or has_intervals(v.data):
        return []
    return [{"time": v.time * share} for share in (0.7, 0.58, 0.33, 0.04)]


def _summary(data: ml.LifeData, time: float, by_kind: bool) -> str:
    first, second, unlabelled, _ = data.groups
    kinds = [f"{first.units:,} of {data.kind(1)}", f"{second.units:,} of {data.kind(2)}"]
    if unlabelled.units:
        kinds.append(f"{unlabelled.units:,} of unknown kind")
    listed = f": {', '.join(kinds)}" if by_kind else ""
    return (
        f"{data.failures:,} of {counted(data.units, 'unit')} had failed by T = {time:g}"
        f"{listed}. That leaves {counted(data.survivors, 'survivor')}."
    )
