"""The life of a system of m units, and whether its prediction intervals keep their promise."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import mixlearn as ml
from mixlearn.display import counted
from mixlearn.labs.catalogue._studied import Run, refining, study_controls
from mixlearn.labs.control_sets import level_control, prior_controls
from mixlearn.labs.controls import Choice, ControlSet, Settings, Slider
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.mixture import Distribution, require_mixture
from mixlearn.model.schemes import Scheme
from mixlearn.numerics.arrays import Array
from mixlearn.plots import style
from mixlearn.plots.axes import hold
from mixlearn.plots.densities import density
from mixlearn.studies import Study
from mixlearn.studies.report import with_error
from mixlearn.studies.results import outcomes, refusal_rows
from mixlearn.studies.summaries import existing

CODE = """
print(model.at(**truth).predict(s=s, m=m).interval(level))
result = ml.study(model, truth, scheme, prior=prior, losses=[], intervals=[], predict=[(s, m)],
                  level=level, replications=replications, rng=seed)
print(result.coverage()[["interval", "coverage", "median_length"]])
"""
METHODS = {"prediction": ("Bayesian", style.POSTERIOR), "plug-in": ("plug-in", style.MLE)}
_LINES = [line for _, line in METHODS.values()]
STACKED = 10
SKEWED = 30
"""An upper bound this many times the median would leave the rest in a corner of a linear axis."""


def system(
    model: ml.Mixture | None = None,
    truth: Mapping[str, float] | None = None,
    scheme: Scheme | None = None,
    prior: ml.Prior | None = None,
    **start: Any,
) -> Lab:
    """A system that stops at failure s of m, as predicted from each of many simulated tests.

    Keywords start the controls: `m`, `s`, `level`, `replications`, and those of the test, the
    prior and the truth in the `coverage` lab.

    >>> import mixlearn as ml
    >>> "needs 3 of its 4 units" in ml.labs.system(m=4, s=2, replications=20).readout
    True
    """
    if model is None and truth is None and scheme is None:
        scheme = ml.TypeI(n=20, time=2.5)
    if model is not None:
        require_mixture(model, "The system lab's model")
    setup = study_controls(model, truth, scheme)

    typical = ml.Prior(
        **{name: ml.Gamma(1, 1 / setup.truth[name]) for name in ("rate1", "rate2")},
        p=ml.Beta(1, 1),
    )

    kept = lru_cache(32)(Run)

    def update(v: Settings, view: View) -> Iterator[float]:
        names = "model", "truth", "scheme", "prior", "s", "m", "level", "replications", "seed"
        view.code(CODE, **v.pick(*names))
        design = v.model, tuple(v.truth.items()), v.scheme
        options = v.pick("level", "replications") | {"rng": v.seed, "predict": ((v.s, v.m),)}
        # One seed gives both methods the same tests. With no priors a run is the plug-in's.
        runs = [
            kept(*design, priors, STACKED // 2, losses=(), intervals=(), **options)
            for priors in ((("", v.prior),), ())
        ]
        for share, due in refining(runs, []):
            if due:
                _show(v, view, [run.study for run in runs if run.study])
            if share < 1:
                yield share

    controls = {
        "System": [
            Slider("m", "Units in the system, m", 3, 1, 20, 1),
            Slider("s", "Failure that stops it, s", 2, 1, lambda v: v.m, 1),
            level_control(),
            Choice("replications", "Simulated tests", (20, 100, 400), 100 if setup.quick else 20),
        ],
        "Test": [item for item in setup.test if isinstance(item, ControlSet)],
        "Prior": [prior_controls(prior, typical)],
        "Truth": setup.population,
    }
    return Lab(
        update, controls, start, simulated=True, traced=[style.TRUTH, *_LINES], repeatable=True
    )


def _show(v: Settings, view: View, studies: list[Study]) -> None:
    curves, stack, spread = view.panels("AAACC;BBBCC", (2, 3))
    low, high = _truth(v, curves, stack)
    rows: list[list[object]] = [["truth known", v.level, "0%", high - low]]
    near = True
    for study in studies:
        ((row, ends, covered),) = outcomes(study, intervals=True)
        name, line = METHODS[row["interval"]]
        for count, reason in dict.fromkeys((r["count"], r["reason"]) for r in refusal_rows(study)):
            cause = reason.partition(". ")[0].rstrip(".") + "."  # The rest is advice for scripts.
            view.note(f"{counted(count, 'test')} gave no {name} interval. {cause}")
        places = np.arange(1.0, STACKED + 1) + (0.17 if name == "plug-in" else -0.17)
        stack.hlines(places[: len(ends)], *ends[:STACKED].T, label=name, **line)
        if row["used"]:
            chances = covered(existing(ends))
            near &= row["coverage"] > 0.85
            _ranked(spread, chances, line)
            poor = f"{np.mean(chances < _poor(v.level)):.0%}"
            rows.append([name, with_error(row, "coverage"), poor, row["median_length"]])
    stack.set(ylim=(STACKED + 0.7, 0.3), yticks=[1, STACKED // 2, STACKED])
    stack.set(xlabel="life of the system", ylabel="test")
    spread.axhline(v.level, label="promised", **style.GUIDE)
    spread.set(xlim=(0, 100), ylim=(0.5 if near else 0, 1.01))
    spread.set(xlabel="tests, worst first (%)", ylabel="chance inside its interval")

    view.caption(
        f"Left: the true life with its interval shaded, and the intervals from {STACKED} tests. "
        "Right: each test's true chance of being right."
    )
    view.say(
        f"The system needs {v.m - v.s + 1} of its {counted(v.m, 'unit')}. In truth it stops "
        f"between {low:.4g} and {high:.4g} with probability {v.level:.0%}."
    )
    header = "interval", "coverage ± its error", f"tests below {_poor(v.level):.2g}"
    view.table([*header, "median length"], rows)


def _truth(v: Settings, curves: Axes, stack: Axes) -> tuple[float, float]:
    """Draw the true densities of one unit and of the system. Returns the system's interval."""
    unit = v.model.at(**v.truth)
    life = unit.predict(s=v.s, m=v.m)
    low, high = life.interval(v.level)
    first, middle, last = _spread(unit)
    first, last = min(first, low), max(last, high)
    log = last > SKEWED * middle
    for ax in (curves, stack):
        ax.set_xscale("log" if log else "linear")
    # The tests' intervals reach beyond the true one.
    stack.set_xlim(hold(curves, "x", first if log else 0, last, room=0.7))
    thin = style.MIXTURE | {"linewidth": 1.0}
    one = density(curves, unit.pdf, (first, last), thin, "one unit", shade=False)
    hold(curves, "y", 0, max(one, density(curves, life.pdf, (low, high), style.TRUTH, "system")))
    curves.set(ylabel="density", yticks=[])
    stack.axvspan(low, high, **style.band(style.TRUTH))
    return low, high


@lru_cache(4)
def _spread(unit: Distribution) -> Array:
    """One unit's early, median and late life. Only a new truth moves them."""
    return np.asarray(unit.quantile([0.02, 0.5, 0.98]))


def _ranked(ax: Axes, chances: Array, line: style.Style) -> None:
    ax.plot(100 * (np.arange(chances.size) + 0.5) / chances.size, np.sort(chances), **line)


def _poor(level: float) -> float:
    """The chance of an interval that misses twice as often as it promises."""
    return 1 - 2 * (1 - level) if level > 0.75 else level - 0.25
