"""Whether intervals hold the truth as often as they promise."""

from collections.abc import Iterator, Mapping
from typing import Any

import mixlearn as ml
from mixlearn.labs.catalogue._studied import Runs, refining, study_controls, value_range
from mixlearn.labs.control_sets import level_control, prior_controls
from mixlearn.labs.control_sets.prior import centred_on
from mixlearn.labs.controls import Choice, Settings
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.population import Model
from mixlearn.model.schemes import Scheme
from mixlearn.plots import style
from mixlearn.plots.sampling import running_coverage, stacked_intervals
from mixlearn.studies import Study
from mixlearn.studies.report import refusal_notes, with_error
from mixlearn.studies.results import outcomes, refusal_rows
from mixlearn.studies.summaries import existing

CODE = """
result = ml.study(model, truth, scheme, prior=prior, parameters=[parameter],
                  intervals=[interval], level=level, replications=replications, rng=seed)
print(result)
"""
_INTERVALS = {
    "credible": "Credible, from the posterior",
    "wald": "Wald: MLE ± z standard errors",
    "confidence": "The same on the log or logit scale",
}
_STACKED = 60


def coverage(
    model: Model | None = None,
    truth: Mapping[str, float] | None = None,
    scheme: Scheme | None = None,
    prior: ml.Prior | None = None,
    **start: Any,
) -> Lab:
    """Intervals from simulated tests stacked against the truth, and the share that hold it.

    Keywords start the controls: `parameter`, `interval` ("credible", "wald" or "confidence"),
    `level`, `scheme_kind`, `n`, `failures`, `time`, `replications`, `prior_kind`, `p_mean`,
    `p_weight` (likewise for the rates), the true values and `seed`.

    >>> import mixlearn as ml
    >>> "of 100 intervals" in ml.labs.coverage(replications=100, interval="wald").readout
    True
    """
    setup, runs = study_controls(model, truth, scheme), Runs()

    def update(v: Settings, view: View) -> Iterator[float]:
        names = "model", "truth", "scheme", "prior", "parameter", "interval", "level"
        view.code(CODE, **v.pick(*names, "replications", "seed"))
        priors = {"": v.prior} if v.interval == "credible" else {}
        run = runs(v, v.scheme, priors, losses=(), intervals=v.interval, level=v.level)
        for share, due in refining([run], []):
            if due and run.study:
                _draw(v, view, run.study)
            if share < 1:
                yield share

    beliefs = prior_controls(prior, centred_on(setup.truth, 2), list(setup.truth))
    controls = {
        "Test": [*setup.test, Choice("interval", "Interval", _INTERVALS), level_control()],
        "Prior": [beliefs],
        "Truth": setup.population,
    }
    traced = style.POSTERIOR, style.MLE | {"linestyle": "-"}
    return Lab(
        update,
        controls,
        start,
        simulated=True,
        traced=traced,
        subject=["parameter"],
        repeatable=True,
    )


def _draw(v: Settings, view: View, study: Study) -> None:
    ((row, ends, covered),) = outcomes(study, intervals=True)
    truth = v.truth[v.parameter]
    line = style.POSTERIOR if v.interval == "credible" else style.MLE
    stack, share = view.panels("AB")
    low, high = value_range(v.parameter, truth)
    # A Wald interval can leave the parameter's range, and that should show.
    margin = 0.12 * high
    shown = min(_STACKED, v.replications)
    stack.set(xlim=(low - margin, high + margin), ylim=(shown + 1, 0))
    stack.set(xlabel=v.parameter, ylabel="replication")
    stacked_intervals(stack, ends[:shown], truth, line)
    stack.axvline(truth, label="truth", **style.TRUTH)

    holds = covered(existing(ends))
    share.set(xlabel="intervals so far", ylabel="holding the truth (%)")
    share.set_xlim(0, 1.05 * v.replications)  # Room for the last tick's label.
    share.set_ylim(0, 101)
    running_coverage(share, holds, v.level, line)

    view.caption(
        f"Left: the intervals of the first {shown} simulated tests. Right: the share that hold the "
        "truth. An exact interval would mostly stay in the grey funnel."
    )
    if row["used"]:
        too_low, too_high = (ends[:, 1] < truth).sum(), (ends[:, 0] > truth).sum()
        view.say(
            f"{holds.sum():,.0f} of {row['used']:,} intervals hold the true {v.parameter} = "
            f"{truth:g}; {too_low:,} lie below it and {too_high:,} above."
        )
        view.table(
            ["promised", "coverage ± its error", "average length", "median length"],
            [
                [
                    v.level,
                    with_error(row, "coverage"),
                    with_error(row, "length"),
                    row["median_length"],
                ]
            ],
        )
    view.note(*refusal_notes(refusal_rows(study)))
