"""The designs of a sweep."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from mixlearn.errors import MixlearnError
from mixlearn.model.priors import Prior
from mixlearn.model.schemes import Scheme
from mixlearn.studies.design import Design, listed

_TAKEN = {
    *("parameter", "estimator", "prior", "loss", "truth", "average", "bias", "variance", "mse"),
    *("risk", "used", "refused", "warning", "interval", "coverage", "low", "high", "length"),
    *("result", "count", "reason"),
}


def varied(design: Design, settings: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], Design]]:
    """Each combination of the settings, with the design that it makes."""
    choices = {name: listed(values) for name, values in settings.items()}
    if not choices or not all(choices.values()):
        raise MixlearnError("Give a setting and some values to sweep, as in n=[20, 40, 60].")
    if name := min(_TAKEN & set(settings), default=""):
        raise MixlearnError(f"The tables have a column {name!r}. Give that setting another name.")
    for values in itertools.product(*choices.values()):
        point = dict(zip(choices, values, strict=True))
        yield point, _design_at(design, settings, point)


def _design_at(design: Design, settings: Mapping[str, Any], point: dict[str, Any]) -> Design:
    scheme: Any = design.scheme
    truth, priors, arguments = dict(design.truth), design.priors, {}
    for name, value in point.items():
        meaning = settings[name][value] if isinstance(settings[name], Mapping) else None
        if isinstance(meaning, Scheme):
            scheme = meaning
        elif isinstance(meaning, Prior):
            if len(priors) != 1:
                raise MixlearnError("To sweep over priors, start from a study of one prior.")
            priors = dict.fromkeys(priors, meaning)
        elif meaning is not None:
            raise MixlearnError(f"{name} must map each value to a Prior or to a scheme.")
        elif name in truth:
            truth[name] = value
        else:
            arguments[name] = value
    if name := min(arguments.keys() - vars(scheme).keys(), default=""):
        raise MixlearnError(
            f"There is no setting {name!r}. Sweep over {', '.join([*vars(scheme), *truth])}, or "
            f"map values to priors or schemes: {name}={{1: prior, 2: another}}."
        )
    return replace(design, scheme=replace(scheme, **arguments), truth=truth, priors=priors)
