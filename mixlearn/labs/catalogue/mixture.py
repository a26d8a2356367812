"""What a population of two kinds looks like."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from mixlearn.display import cell
from mixlearn.labs.catalogue._bad_batch import population
from mixlearn.labs.control_sets import model_controls, truth_controls
from mixlearn.labs.controls import Controls, Settings, Toggle, around
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.mixture import competing_risks
from mixlearn.model.population import Model, population_of
from mixlearn.model.structures import structure_of
from mixlearn.plots import style
from mixlearn.plots.population import centres, curves, failing_kinds, time_axis, whole_name

CODE = """
life = model.at(**truth)
for part in [{parts}]:
    print(part.mean(), part.median(), part.modes(), part.reliability(age), part.hazard(age))
"""
SHARE_CODE = """\
print("share of kind 1 among the survivors:", life.kind_probability(age, failed=False))
"""
COMPETING_CODE = """\
print("competing risks:", life.first.reliability(age) * life.second.reliability(age))
print("competing risks:", life.first.hazard(age) + life.second.hazard(age))
"""
_CAPTIONS = {
    "one": "The population against time.",
    "cure": "All units, and kind 1, which alone can fail. Its density is multiplied by its share.",
    "mixture": "The mixture and its kinds against time. Each kind's density is multiplied by its "
    "share, so that the two add up to the mixture's.",
    "competing": "All units, and each mode alone. A mode's density is multiplied by the chance "
    "that the other has not struck, so that the two add up. The hazards add up as they are.",
}


def mixture(
    model: Model | None = None, truth: Mapping[str, float] | None = None, **start: Any
) -> Lab:
    """The density, reliability, hazard, mean, median and modes of a mixture and of its kinds.

    Any other model is drawn likewise. For a mixture, `competing=True` adds the unit that faces
    both risks at once. Other keywords start the controls `age`, `rate1`, `rate2`, `p`,
    `family1`, `shape1`, `family2` and `shape2`.

    >>> import mixlearn as ml
    >>> "40% of new units" in ml.labs.mixture(family2="lomax", rate2=2).readout
    True
    """
    model, truth, typical = population(model, truth)

    kinds = population_of(model)
    named = len(kinds.families) * kinds.has_kinds
    code = CODE.format(parts=", ".join([*["life.first", "life.second"][:named], "life"]))
    code += SHARE_CODE * kinds.has_share

    def competing(v: Settings) -> bool:
        return getattr(v, "competing", False)

    def update(v: Settings, view: View) -> None:
        view.code(code + COMPETING_CODE * competing(v), **v.pick("model", "truth", "age"))
        life = v.model.at(**v.truth)
        parts = dict(zip(["kind 1", "kind 2"][:named], failing_kinds(life), strict=False))
        parts[whole_name(life)] = life
        places = {
            name: ([part.mean()], [part.median()], part.modes()) for name, part in parts.items()
        }
        panels = view.panels("AB;CD" if kinds.has_kinds else "ABC")
        curves(panels, life, time_axis(panels, life), competing(v))
        centres(panels[0], life, places[whole_name(life)])
        for ax in panels[1:]:
            ax.axvline(v.age, label="age x", **style.GUIDE)

        view.caption(
            _CAPTIONS[structure_of(model)]
            + (" The time axis is logarithmic." if panels[0].get_xscale() == "log" else "")
        )
        share = view.attempt(life.kind_probability, v.age, False) if kinds.has_share else None
        if share is not None:
            view.say(
                f"Kind 1 makes up {v.p:.0%} of new units, and {share:.1%} of those still working "
                f"at age x = {v.age:g}."
            )
        view.table(
            ["", "mean", "median", "modes", "reliability at x", "hazard at x"],
            [
                [name, *map(_listed, places[name]), part.reliability(v.age), part.hazard(v.age)]
                for name, part in parts.items()
            ],
        )
        if competing(v):
            _, both, total = competing_risks(life, v.age)
            view.say(
                f"Competing risks give a reliability of {both:.4g} and a hazard of {total:.4g}."
            )

    controls: Controls = [
        model_controls(model, families=True),
        truth_controls(truth),
        around("age", "Read the curves at age x", typical, 20),
        *[Toggle("competing", "Compare with competing risks")] * kinds.is_mixture,
    ]
    return Lab(
        update,
        controls,
        start,
        height=3.7 if kinds.has_kinds else 2.5,
        traced=[style.MIXTURE],
        repeatable=True,
    )


def _listed(times: Sequence[float]) -> str:
    return " and ".join("infinite" if math.isinf(time) else cell(time) for time in times)
