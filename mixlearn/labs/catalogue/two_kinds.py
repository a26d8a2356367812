"""Whether a test can tell one population, a cure fraction, a mixture and competing risks apart."""

from typing import Any

import numpy as np

import mixlearn as ml
from mixlearn.diagnostics.comparison import Candidate, candidates
from mixlearn.display import counted
from mixlearn.labs.controls import Choice, Controls, Settings, Slider, Toggle
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.life import Life
from mixlearn.model.population import life_at
from mixlearn.model.structures import STRUCTURES, built, model_name
from mixlearn.plots import style
from mixlearn.plots.observations import reliability_steps

CODE = """
data = ml.simulate(model, truth, scheme, rng=seed)
print(ml.diagnostics.compare(data if labelled else data.without_labels()))
life = model.at(**truth)
print("truly expected:", data.survivors * (1 - life.reliability(horizon) / life.reliability(time)))
"""
HORIZON = 10
_WEAR = {"rate2": 0.001, "shape2": 4.0}
TRUTHS = {
    "one": {"rate": 0.1, "shape": 1.3},
    "cure": {"rate1": 1.0, "shape1": 1.5, "p": 0.3},
    "mixture": {"rate1": 1.0, "shape1": 1.5, "p": 0.3, **_WEAR},
    "competing": {"rate1": 0.2, "shape1": 0.6, **_WEAR},
}
_LINES = dict(zip(STRUCTURES, (style.SERIES[k] for k in (1, 2, 0, 3)), strict=True))


def two_kinds(**start: Any) -> Lab:
    """Four models fitted to one simulated test: the verdict, and what each expects next.

    Keywords start the controls: `world` ("one", "cure", "mixture" or "competing"), `n`, `time`,
    `labelled`, `inspections` (0 for exact times) and `seed`.

    >>> import mixlearn as ml
    >>> "point to a cure fraction" in ml.labs.two_kinds(world="cure").readout
    True
    """

    def update(v: Settings, view: View) -> None:
        model, truth = built(v.world, ml.Weibull()), TRUTHS[v.world]
        looks = np.linspace(0, v.time, v.inspections + 1)[1:].tolist()
        scheme = ml.Inspected(v.n, looks) if looks else ml.TypeI(v.n, v.time)
        settings = v.pick("seed", "labelled", "time")
        view.code(CODE, model=model, truth=truth, scheme=scheme, horizon=HORIZON, **settings)
        data, life = ml.simulate(model, truth, scheme, rng=v.seed), life_at(model, truth)
        comparison = ml.diagnostics.compare(data if v.labelled else data.without_labels())
        found = candidates(comparison)
        least = min(one.aic for one in found)

        def expected(life: Life) -> str:
            left = float(life.reliability(HORIZON)) / (float(life.reliability(v.time)) or 1)
            return f"{data.survivors * (1 - left):.1f}"

        (ax,), ages = view.panels(), np.linspace(0, HORIZON, 81)
        reliability_steps(ax, data, {"color": style.INK, "linewidth": 1.2}, "data")
        ax.plot(ages, life.reliability(ages), label="truth", **style.TRUTH)
        rows = []
        for structure, line in _LINES.items():
            one = _shown([one for one in found if one.structure == structure])
            name = "▸ " * (one.model == comparison.model) + model_name(one.model, article=False)
            if isinstance(one.fit, str):
                rows.append([name, "no maximum", None])
                continue
            fitted = one.fit.distribution
            ax.plot(ages, fitted.reliability(ages), label=STRUCTURES[structure], **line)
            rows.append([name, f"{one.aic - least:.1f}", expected(fitted)])
        ax.axvline(v.time, **style.GUIDE)
        ax.set(xlim=(0, HORIZON), ylim=(0, 1.02), xlabel="age (years)", ylabel="reliability")

        view.caption("Each model's fitted reliability. The test ends at the grey line.")
        view.say(comparison.verdict)
        forecast = f"failures by age {HORIZON} among {counted(data.survivors, 'survivor')}"
        view.table(["", "AIC above the best", forecast], [*rows, ["truth", None, expected(life)]])

    worlds = {key: words.capitalize() for key, words in STRUCTURES.items()}
    looks = {0: "None: exact times", 3: "3", 6: "6", 12: "12"}
    controls: Controls = [
        Choice("world", "The truth", worlds, "mixture"),
        Slider("time", "Length of the test, in years", 6.0, 1, 8, 0.5),
        Slider("n", "Units on test", 200, 20, 400, 20),
        Toggle("labelled", "Failure modes are recorded"),
        Choice("inspections", "Inspections", looks),
    ]
    return Lab(update, controls, start, simulated=True, traced=(), repeatable=True)


def _shown(alike: list[Candidate]) -> Candidate:
    """A structure's best family."""
    return min(alike, key=lambda one: one.aic)
