"""What a test that stops early sees, and what it misses."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

import mixlearn as ml
from mixlearn.display import counted
from mixlearn.labs.catalogue._bad_batch import age_of_failing, population
from mixlearn.labs.control_sets import model_controls, scheme_controls, truth_controls
from mixlearn.labs.controls import Settings, Toggle
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.population import Model
from mixlearn.model.schemes import Scheme
from mixlearn.model.story import Story
from mixlearn.plots import style
from mixlearn.plots.axes import across, hold, label_time
from mixlearn.plots.observations import reliability_steps
from mixlearn.plots.timeline import timeline, when_found

CODE = """
story = scheme.run(model, truth, rng=seed)
print(story, "by time", story.end.max())
print("true mean life:", model.at(**truth).mean())
print("every whole life:", story.life.mean())
found = story.end
if story.inspections:
    found = np.take(story.inspections, np.searchsorted(story.inspections, found))
print("survivors counted as failed:", found.mean())
failed = story.fate == "failed"
if failed.any():
    print("survivors dropped:", found[failed].mean(), (story.kind[failed] == 1).mean())
"""
DROPPED = style.SERIES[3] | {"linestyle": "--"}
_INSPECTED = "Only the grey lines' times are recorded: each failure's next inspection."
LONG = 30
"""A test that lasts this many median lives is drawn on a logarithmic axis."""


def censoring(
    model: Model | None = None,
    truth: Mapping[str, float] | None = None,
    scheme: Scheme | None = None,
    **start: Any,
) -> Lab:
    """A timeline of one simulated test, and what becomes of estimates that ignore the survivors.

    `reveal=True` shows the lives and kinds that the test hides, and `kaplan_meier=True` the
    estimate that uses the survivors properly. Other keywords start the controls `scheme_kind`,
    `n`, `failures`, `time`, `inspections`, `withdraw`, `group_size`, the rates, `p` and the shapes.

    >>> import mixlearn as ml
    >>> "12 failures" in ml.labs.censoring(scheme=ml.TypeII(n=20, failures=12)).readout
    True
    """
    model, truth, typical = population(model, truth)
    if scheme is None:
        scheme = ml.TypeI(n=30, time=1.5 * typical)

    def update(v: Settings, view: View) -> None:
        view.code(CODE, **v.pick("model", "truth", "scheme", "seed"))
        life, story = v.model.at(**v.truth), v.scheme.run(v.model, v.truth, rng=v.seed)
        failed, stop = story.fate == "failed", float(story.end.max())
        lines, curves = view.panels("AAABB")
        median, late = (age_of_failing(life, share) for share in (0.5, 0.995))
        log = stop > LONG * median
        for ax in (lines, curves):
            ax.set_xscale("log" if log else "linear")
            label_time(ax)
        first = story.end.min() if log else 0
        curves.set_xlim(hold(lines, "x", first, max(stop, min(late, 4 * median))))
        timeline(lines, story, v.reveal)

        x = across(curves)
        curves.plot(x, life.reliability(x), label="truth", **style.TRUTH)
        estimates: dict[str, tuple[ml.LifeData, style.Style]] = {}
        if failed.any():
            seen = replace(story.data, count=story.data.count * story.data.failed)
            estimates["survivors dropped"] = seen, DROPPED
        if v.kaplan_meier:
            estimates["Turnbull" if story.inspections else "Kaplan–Meier"] = (
                story.data,
                style.ESTIMATE,
            )
        for label, (data, line) in estimates.items():
            reliability_steps(curves, data, line, label)
        lines.set_title("The test")
        curves.set(title="Reliability", ylim=(0, 1.03))
        for ax in (lines, curves):
            for time in story.inspections or [stop]:
                ax.axvline(time, **style.GUIDE)

        view.caption(
            "Left: each unit until it failed or was last seen"
            + (", then dotted to its hidden failure" if v.reveal else "")
            + ". Right: the true reliability and estimates of it. "
            + (_INSPECTED if story.inspections else "The test ends at the grey line.")
        )
        view.say(_summary(story, stop, "rate2" in v.truth))
        of_kind_1 = story.kind == 1
        found = when_found(story)
        dropped = [float(a[failed].mean()) if failed.any() else None for a in (found, of_kind_1)]
        rows = [
            ("the truth", _finite(life.mean()), v.truth.get("p")),
            ("survivors dropped", *dropped),
            ("survivors counted as failed", float(found.mean()), None),
        ]
        if v.reveal:
            rows.append(("every whole life (hidden)", _finite(story.life.mean()), of_kind_1.mean()))
        width = 3 if "p" in v.truth else 2
        view.table(["", "mean life", "share of kind 1"][:width], [row[:width] for row in rows])

    controls = {
        "Test": [
            scheme_controls(scheme, time=typical),
            Toggle("reveal", "Reveal what the test hides"),
            Toggle("kaplan_meier", "Show the Kaplan–Meier estimate"),
        ],
        "Population": [model_controls(model, families=True), truth_controls(truth)],
    }
    return Lab(
        update, controls, start, simulated=True, traced=[DROPPED, style.ESTIMATE], repeatable=True
    )


def _finite(mean: float) -> float | str:
    return mean if np.isfinite(mean) else "infinite"


def _summary(story: Story, stop: float, by_kind: bool) -> str:
    first, second, *_ = story.data.groups
    withdrawn, surviving = (int((story.fate == fate).sum()) for fate in ("withdrawn", "surviving"))
    kinds = f" ({first.units:,} of kind 1, {second.units:,} of kind 2)" * by_kind
    return (
        f"{counted(len(story.life), 'unit')}, stopped at {stop:.4g}: "
        f"{counted(story.data.failures, 'failure')}{kinds}"
        f"{f', {withdrawn:,} withdrawn' if withdrawn else ''} "
        f"and {surviving:,} surviving."
    )
