"""What a reader should know before trusting a fit or a posterior."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from mixlearn.data.lifedata import LifeData
from mixlearn.data.nonparametric import reliability_curve
from mixlearn.data.reading.patterns import step
from mixlearn.display import significant
from mixlearn.model.family import known_log_shape
from mixlearn.model.population import Model, Population, population_of
from mixlearn.model.time_scale import typical_time
from mixlearn.model.units import units

ORDERED = "No failure is labelled, so kind 1 is taken to be the one with the shorter median life."


def reach(data: LifeData) -> tuple[float, float]:
    """The ages outside which a life is only the arithmetic of a family's tail, and no estimate."""
    seen = data.time[(data.count > 0) & (data.time > 0)]
    first, last = (seen.min(), seen.max()) if seen.size else (1.0, 1.0)
    return significant(first / 1e6, 1), significant(last * 1e4, 1)


def life_text(age: float, data: LifeData, digits: int = 4) -> str:
    least, most = reach(data)
    return (
        f"over {most:g}"
        if age > most
        else f"under {least:g}"
        if age < least
        else f"{age:.{digits}g}"
    )


def lives_text(ages: Iterable[float], data: LifeData) -> str:
    """A life and the ends of its interval."""
    middle, low, high = (life_text(age, data) for age in ages)
    return middle if low == high and not low[0].isdigit() else f"{middle} ({low} to {high})"


def about_ties(data: LifeData) -> str:
    """The cause of a false steep kind, and its cure. Nothing, if no failure time is exact."""
    exact = data.time[data.failed & np.isnan(data.after)]
    if not exact.size:
        return ""
    return (
        "Ties from rounding can create a false, steep kind: if the times were rounded, fit "
        f"data.rounded({f'{found:g}' if (found := step(exact)) else 'STEP'})."
    )


def median_lives(model: Model, data: LifeData, shown: Callable[[str], str]) -> str:
    """Each kind's, as `shown` writes the figure of that name."""
    population = population_of(model)
    if not population.has_kinds:
        return shown("median")
    alone = "" if population.has_share else " alone"
    return "; ".join(
        f"{shown(population.name('median', kind))} for {data.kind(kind + 1)}{alone}"
        for kind in range(len(population.families))
    )


def about_data(
    model: Model, data: LifeData, interval: Callable[[str], tuple[float, float]]
) -> list[str]:
    """`interval` gives a parameter's."""
    population, notes = population_of(model), []
    if not population.has_kinds and data.groups.first.units and data.groups.second.units:
        notes.append("The failures' kinds are ignored, since the model has only one.")
    data = population.labelled(data)
    if not data.groups.unlabelled.units:
        notes += [
            f"There are no failures of {data.kind(kind + 1)}, so its figures rest on the prior."
            if population.has_kinds
            else "There are no failures, so the figures rest on the prior."
            for kind in range(len(population.families))
            if not data.groups[kind].units
        ]
    if population.has_share:
        notes += _about_share(population, data, interval("p"))
    return notes + _about_fixed_shapes(population, data)


def _about_share(population: Population, data: LifeData, ends: tuple[float, float]) -> list[str]:
    # A cure fraction is measured by just such a plateau.
    if population.is_mixture:
        if not data.failures:
            return ["p is barely identified: no unit has failed. A longer test would help."]
        unseen = float(reliability_curve(data).reliability[-1])
        if unseen > 0.6:
            return [
                f"p is barely identified: about {min(unseen, 0.99):.0%} of the lives outlast the "
                "last failure seen, and only the assumed families say which kind they are. A "
                "longer test would help."
            ]
    if ends[1] - ends[0] > 0.7:
        return [
            "p is barely identified: its 95% interval runs from {:.2f} to {:.2f}.".format(*ends)
        ]
    return []


def _about_fixed_shapes(population: Population, data: LifeData) -> list[str]:
    notes = []
    for kind, family in enumerate(population.families):
        scale = units(family.formulas)
        if family.shape is not None and (scale.shape_power or not scale.scale_free):
            time = typical_time(data, kind)
            pure_shape = known_log_shape(family) + scale.shape_power * math.log(time)
            in_units = scale.log_rate(time, known_log_shape(family)) - scale.log_rate(
                1.0, pure_shape
            )
            if max(abs(pure_shape), abs(in_units) / 4) > 4:
                notes.append(
                    f"The fixed shape of {family!r} depends on the time unit, and is extreme for "
                    f"times near {time:.3g}. Check the unit, or estimate the shape."
                )
    return notes
