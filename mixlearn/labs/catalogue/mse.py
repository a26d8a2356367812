"""How far estimators fall from the truth, over many simulated tests."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import mixlearn as ml
from mixlearn.display import significant
from mixlearn.labs.catalogue._studied import Run, Runs, refining, study_controls, value_range
from mixlearn.labs.controls import Choice, Settings, Slider
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.population import Model
from mixlearn.model.priors import require_prior
from mixlearn.model.schemes import Scheme
from mixlearn.plots import style
from mixlearn.plots.axes import hold
from mixlearn.plots.sampling import error_curve, sampling_distribution
from mixlearn.studies.report import refusal_notes, with_error
from mixlearn.studies.results import outcomes, refusal_rows
from mixlearn.studies.summaries import Row, existing

CODE = """
priors = {{{priors}}}
result = ml.study(model, truth, scheme, prior=priors, parameters=[parameter],
                  replications=replications, rng=seed)
print(result)
"""
_LINES = {
    "MLE": style.MLE,
    "right prior": style.POSTERIOR,
    "wrong prior": style.SERIES[2] | {"linestyle": ":"},
    "given prior": style.SERIES[4],
}
_AGAINST = {"n": "units on test, n", "time": "time limit, T"}
_TALLEST = 50
"""Per cent. A firm prior puts every estimate in one bar, and room for it would flatten the rest."""


def mse(
    model: Model | None = None,
    truth: Mapping[str, float] | None = None,
    scheme: Scheme | None = None,
    prior: ml.Prior | None = None,
    **start: Any,
) -> Lab:
    """The MLE against the posterior mean under a right prior and under a confidently wrong one.

    The two differ only in where they centre the chosen parameter. `prior` gives the other
    parameters theirs, and is shown as a fourth estimator.

    Keywords start the controls: `parameter`, `scheme_kind`, `n`, `failures`, `time`,
    `replications`, `against` ("n", "time" or None), `weight`, `miss`, the true values and `seed`.

    >>> import mixlearn as ml
    >>> "wrong prior" in ml.labs.mse(replications=100, against=None).readout
    True
    """
    setup, runs = study_controls(model, truth, scheme), Runs()
    if prior is not None:
        require_prior(prior)

    def update(v: Settings, view: View) -> Iterator[float]:
        priors = _priors(v, prior)
        objects = {name.split()[0]: one for name, one in priors.items()}
        listed = ", ".join(f'"{name} prior": {name}' for name in objects)
        named = v.pick("model", "truth", "scheme", "parameter", "replications", "seed")
        view.code(CODE.format(priors=listed), **named, **objects)

        def pair(scheme: Scheme, **options: int) -> list[Run]:
            return [runs(v, scheme, {}, **options), runs(v, scheme, priors, **options)]

        schemes = _schemes(v.scheme, v.against, ranges)
        here, curve = pair(v.scheme), {x: pair(one, rough=0) for x, one in schemes.items()}
        for share, due in refining(here, [run for both in curve.values() for run in both]):
            if due:
                _draw(v, view, here, curve)
            if share < 1:
                yield share

    ranges = {
        "n": [15, 30, 60, 120, 240],
        "time": [significant(setup.time * factor, 2) for factor in (0.6, 0.8, 1, 1.3, 1.8)],
    }
    curves = {name: f"The {label}" for name, label in _AGAINST.items()} | {
        None: "Nothing (quicker)"
    }
    against = Choice("against", "Plot the MSE against", curves)
    against.set("n" if setup.quick else None)
    beliefs = [
        Slider("weight", "Weight of both priors, in observations", 20, 1, 500, log=True),
        Slider("miss", "The wrong prior is out by a factor of", 2.0, 0.2, 5, log=True),
    ]
    controls = {"Test": [*setup.test, against], "Priors": beliefs, "Truth": setup.population}
    traced, subject = list(_LINES.values()), ["parameter"]
    return Lab(
        update,
        controls,
        start,
        simulated=True,
        height=2.9,
        traced=traced,
        subject=subject,
        repeatable=True,
    )


def _priors(v: Settings, given: ml.Prior | None) -> dict[str, ml.Prior]:
    """For p it is the odds that are out by the factor."""

    def centred(factor: float) -> ml.Prior:
        mean = factor * v.truth[v.parameter]
        belief: Any = ml.Gamma(v.weight, significant(v.weight / mean))
        if v.parameter == "p":
            mean /= mean + 1 - v.truth["p"]
            belief = ml.Beta(*(significant(v.weight * share) for share in (mean, 1 - mean)))
        return replace(given or ml.Prior(), **{v.parameter: belief})

    priors = {"right prior": centred(1), "wrong prior": centred(v.miss)}
    return priors if given is None else priors | {"given prior": given}


def _schemes(scheme: Any, against: str | None, ranges: Mapping[str, Any]) -> dict[float, Scheme]:
    """The scheme at each point of the curve. As n changes, the same share of the units fails."""
    if against is None or not hasattr(scheme, against):
        return {}

    def at(value: float) -> Scheme:
        changes = {against: value}
        if against == "n" and hasattr(scheme, "failures"):
            changes["failures"] = max(1, round(value * scheme.failures / scheme.n))
        return replace(scheme, **changes)

    return {value: at(value) for value in ranges[against]}


def _rows(runs: list[Run]) -> dict[str, Row]:
    studies = [run.study for run in runs if run.study]
    return {
        row["prior"] or "MLE": row
        for study in studies
        for row, *_ in outcomes(study, intervals=False)
    }


def _draw(v: Settings, view: View, here: list[Run], curve: Mapping[float, list[Run]]) -> None:
    left, *right = view.panels("AB" if curve else "A")
    truth, rows = v.truth[v.parameter], _rows(here)
    left.set(xlim=value_range(v.parameter, truth), xlabel=f"estimate of {v.parameter}")
    left.set(ylim=(0, _TALLEST), ylabel="replications (%)")
    studies, outside = [run.study for run in here if run.study], 0
    for study in studies:
        for row, estimates, _ in outcomes(study, intervals=False):
            name = row["prior"] or "MLE"
            outside += sampling_distribution(left, existing(estimates), name, _LINES[name])
    left.axvline(truth, label="truth", **style.TRUTH)
    caption = f"Where each estimator falls over the simulated tests, with bars cut at {_TALLEST}%."
    if curve:
        _draw_curves(right[0], v, curve, rows)
        caption += " Right: its mean squared error, hollow where a few replications carry it."
    view.caption(caption)
    header = "estimator", "average", "bias", "variance", "MSE ± its error", "used"
    view.table(header, [[name, *_entries(row)] for name, row in rows.items()])
    view.note(*(f"{name}: {row['warning']}." for name, row in rows.items() if row["warning"]))
    view.note(*refusal_notes([row for study in studies for row in refusal_rows(study)]))
    if outside:
        view.note(f"Estimates beyond the right of the histogram: {outside:,}.")
    if v.against and not curve:
        view.note(f"This scheme has no {_AGAINST[v.against]}, to plot against.")


def _entries(row: Row) -> list[str | None]:
    plain = [
        None if row[key] is None else f"{row[key]:.3g}" for key in ("average", "bias", "variance")
    ]
    return [*plain, with_error(row, "mse"), f"{row['used']:,} of {row['used'] + row['refused']:,}"]


def _draw_curves(
    ax: Axes, v: Settings, curve: Mapping[float, list[Run]], now: Mapping[str, Row]
) -> None:
    ax.set(xscale="log", yscale="log", xlabel=_AGAINST[v.against], ylabel="MSE")
    ax.set_xticks(list(curve), [f"{x:g}" for x in curve])
    ax.set_xlim(min(curve) / 1.15, max(curve) * 1.15)
    found = {x: _rows([run for run in runs if run.share == 1]) for x, runs in curve.items()}
    # Limits from the truth alone hold still while the curve fills in, and as a prior grows firm.
    errors = list(
        np.square(v.truth[v.parameter]) * np.array([5e-5, 0.1 if v.parameter == "p" else 1])
    )
    for name in now:
        rows = {x: point[name] for x, point in found.items() if name in point}
        values = [row["mse"] for row in rows.values()]
        shaky = [bool(row["warning"]) for row in rows.values()]
        error_curve(ax, list(rows), values, shaky, _LINES[name])
        errors += filter(None, values)
    hold(ax, "y", min(errors), min(max(errors), 1e12 * min(errors)), room=0.1)
    ax.axvline(getattr(v.scheme, v.against), **style.GUIDE)
