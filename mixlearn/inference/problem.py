"""From a model, data and a prior to the `Target` that the numeric methods work on."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from mixlearn.arrays import Array, Values, plain, positives, probabilities
from mixlearn.data.lifedata import Group, LifeData, require_data
from mixlearn.errors import MixlearnError
from mixlearn.inference.condense import condensed
from mixlearn.inference.coordinates import Parameters
from mixlearn.inference.part import Part
from mixlearn.inference.peaks import Peaks
from mixlearn.inference.target import Target
from mixlearn.model.family import Family
from mixlearn.model.mixture import Mixture, require_model
from mixlearn.model.priors import Beta, Gamma, Prior, ScaledGamma, require_prior
from mixlearn.model.units import units

# Flat in the logs and the logit, so the target is the likelihood alone.
NO_PRIOR = replace(Prior.vague(), p=Beta(0, 0))
# Within this log, a rate's square still fits a double.
LOG_RANGE = 340.0
# The failures that the default prior of a rate is worth.
DEFAULT_WORTH = 0.5
_DEFAULT_DECAY = 0.1
# With no labelled failure, how far the log of that prior may fall across the failures' range, for
# the known shape or else for a steep one.
_MOST_FALL, _STEEP_SHAPE = 1.5, 5.0
# The most and the least that the prior is then worth, by whether the shape is estimated.
_WORTHS = {False: (DEFAULT_WORTH, 0.005), True: (0.1, 0.05)}
DEFAULT_SHARE_PRIOR = Beta(1, 1)

Found = TypeVar("Found")


def check_inputs(model: Mixture, data: LifeData) -> None:
    require_model(model)
    require_data(data)


def median_time(group: Group) -> float:
    return float(group.time[np.searchsorted(np.cumsum(group.weight), group.weight.sum() / 2)])


def typical_time(data: LifeData, kind: int) -> float:
    """A time that sets the scale of kind 0 or 1."""
    groups = data.groups
    for group in (groups[kind], groups.unlabelled):
        if group.time.size:
            return median_time(group)
    return float(data.time.max()) or 1.0


def completed(prior: Prior | None, model: Mixture, data: LifeData) -> Prior:
    """`prior` with a weak, proper default for each unknown that it leaves out.

    In units of a typical failure time of its kind, a rate is Gamma(0.5, 0.1), worth half a
    failure, and a shape is Gamma(1, 0.1). So the answers do not depend on the time unit.
    """
    prior = Prior() if prior is None else prior
    require_prior(prior)
    prior = _unscaled(prior, model)
    if all(getattr(prior, name) is not None for name in model.parameters):
        return prior
    check_time_unit(model, data)
    defaults: dict[str, Gamma | ScaledGamma | Beta] = {"p": DEFAULT_SHARE_PRIOR}
    for kind, family in enumerate(model.families):
        scale = units(family.formulas)
        time = rate_time = typical_time(data, kind)
        worth = DEFAULT_WORTH
        if data.groups.unlabelled.time.size and not data.groups[kind].time.size:
            worth, rate_time = _over_all_failures(family, data.groups.unlabelled, time)
        if family.estimates_shape:
            if not abs(scale.log_rate(rate_time, np.log(50))) < 1e4 and not scale.scale_free:
                # As for an inverse Chen below time 1: a rate to match would not fit a double.
                rate_time = 1.0
            defaults[f"rate{kind + 1}"] = ScaledGamma(worth, _DEFAULT_DECAY, rate_time)
            defaults[f"shape{kind + 1}"] = Gamma(1, 0.1 * time**scale.shape_power)
        else:
            defaults[f"rate{kind + 1}"] = Gamma(worth, scaled_decay(family, rate_time))
    return Prior(**(defaults | prior._given()))  # type: ignore[arg-type]


def _over_all_failures(family: Family, unlabelled: Group, typical: float) -> tuple[float, float]:
    """The worth and time unit of a rate's prior, if its kind may own early failures or late ones.

    A Gamma's upper tail is light, so it starts from the end that needs the highest rate. Its log
    then falls by the worth for each unit of log rate, which must stay mild up to the other end.
    """
    scale, ends = units(family.formulas), unlabelled.time[[0, -1]]
    log_shape = family._log_shape
    if family.estimates_shape:
        log_shape = math.log(_STEEP_SHAPE) - scale.shape_power * math.log(typical)
    log_rates = scale.log_rate(ends, log_shape) + 0 * ends
    most, least = _WORTHS[family.estimates_shape]
    # An inverse Chen's rates span so much at early times that no Gamma could reach them all.
    span = float(np.ptp(log_rates.clip(-1e100 if scale.scale_free else -30)))
    return float(np.clip(_MOST_FALL / max(span, 1), least, most)), float(ends[log_rates.argmax()])


def _unscaled(prior: Prior, model: Mixture) -> Prior:
    """Once the shape is known, a `ScaledGamma` is a plain Gamma."""
    for name, family in zip(("rate1", "rate2"), model.families, strict=True):
        part = getattr(prior, name)
        if isinstance(part, ScaledGamma) and not family.estimates_shape:
            plain: Any = Gamma(part.shape, scaled_decay(family, part.time, part.rate))
            prior = replace(prior, **{name: plain})
    return prior


def scaled_decay(family: Family, time: Values, decay: float = _DEFAULT_DECAY) -> Values:
    """The rate of a Gamma prior that has the rate `decay` in units of `time`, for a known shape."""
    log_rate = units(family.formulas).log_rate(time, family._log_shape)
    return decay * np.exp(-np.clip(log_rate, -600, 600))


def check_time_unit(model: Mixture, data: LifeData) -> None:
    """Refuse a fixed shape with which the rate would not fit a double."""
    for kind, family in enumerate(model.families):
        if family.estimates_shape:
            continue
        own = data.groups[kind].time
        times = own[[0, -1]] if own.size else np.array([typical_time(data, kind)])
        log_rates = units(family.formulas).log_rate(times, family._log_shape) + 0 * times
        worst = int(log_rates.argmin()) if log_rates.min() < -LOG_RANGE else int(log_rates.argmax())
        if log_rates.min() < -LOG_RANGE or log_rates.min() > LOG_RANGE:
            advice = f", or estimate the shape with {family.name}()" if family.has_shape else ""
            raise MixlearnError(
                f"{family!r} does not suit the time unit: at time {times[worst]:g} its rate would "
                f"be near exp({log_rates[worst]:.4g}), beyond a computer's numbers. Choose a time "
                f"unit that brings the times near 1, as data.rescale({1 / times[worst]:.0e}) "
                f"does{advice}."
            )


def _anchor(data: LifeData, kind: int, prior: Gamma | ScaledGamma, free_shape: bool) -> float:
    """The time at which a kind's rate and shape are least entangled."""
    if data.groups[kind].time.size or data.groups.unlabelled.time.size or not free_shape:
        return typical_time(data, kind)
    # With no failures the kind follows its prior.
    return prior.time if isinstance(prior, ScaledGamma) else 1.0


def target_of(model: Mixture, data: LifeData, prior: Prior) -> Target:
    """`prior` must cover every unknown."""
    first, second = (
        Part(
            family,
            data.groups[kind],
            _anchor(data, kind, getattr(prior, f"rate{kind + 1}"), family.estimates_shape),
            getattr(prior, f"rate{kind + 1}"),
            getattr(prior, f"shape{kind + 1}") if family.estimates_shape else None,
        )
        for kind, family in enumerate(model.families)
    )
    assert prior.p is not None
    return Target((first, second), data.groups.unlabelled, data.groups.survivors, prior.p)


def with_fewer_times(
    exact: Target, search: Callable[[Target], tuple[Peaks, Found]]
) -> tuple[Target, Found]:
    """Search a condensed target, and keep it if it matches `exact` all round the peaks."""
    bins = 12
    while True:
        first, second = (replace(p, failures=condensed(p.failures, bins)) for p in exact.parts)
        unlabelled, survivors = condensed(exact.unlabelled, bins), condensed(exact.survivors, bins)
        pairs = zip(
            (first.failures, second.failures, unlabelled, survivors),
            (*(part.failures for part in exact.parts), exact.unlabelled, exact.survivors),
            strict=True,
        )
        if all(short is whole for short, whole in pairs):
            return exact, search(exact)[1]
        target = replace(exact, parts=(first, second), unlabelled=unlabelled, survivors=survivors)
        peaks, found = search(target)
        at = exact.parameters(_around(peaks).T)
        wanted = exact.log_density(at)
        with np.errstate(invalid="ignore"):
            errors = np.abs(target.log_density(at) - wanted)
        # An error matters in proportion to the density where it occurs.
        matters = np.exp((wanted - wanted.max()) / 2)
        if not (errors * matters > 1e-8 + 1e-14 * np.abs(wanted.max())).any():
            return target, found
        bins *= 3


def _around(peaks: Peaks) -> Array:
    """The peaks, and points three standard deviations out along each of their axes."""
    variances, axes = np.linalg.eigh(peaks.covariance)
    reach = (3 * axes * np.sqrt(np.abs(variances))[:, None]).transpose(0, 2, 1)
    offsets = np.concatenate([0 * reach[:, :1], reach, -reach], axis=1)
    return (peaks.point[:, None] + offsets).reshape(-1, peaks.point.shape[1])


def parameters_from(model: Mixture, values: Mapping[str, ArrayLike]) -> Parameters:
    """A user's parameter values, checked and broadcast to one number of dimensions."""
    model._check_names(values)
    logs = {name: np.log(positives(value, name)) for name, value in values.items() if name != "p"}
    # At p = 0 or 1 a finite logit gives the limit, where an infinite one gives 0·inf.
    logs["p"] = np.clip(logit(probabilities(values["p"], "p")), -1e100, 1e100)
    try:
        depth = len(np.broadcast_shapes(*(array.shape for array in logs.values())))
    except ValueError:
        raise MixlearnError("The parameters' arrays do not broadcast together.") from None
    logs = {name: log.reshape((1,) * (depth - log.ndim) + log.shape) for name, log in logs.items()}
    first, second = (
        (logs[f"rate{kind}"], logs.get(f"shape{kind}", family._log_shape))
        for kind, family in enumerate(model.families, 1)
    )
    return Parameters(first, second, logs["p"])


def spread_out(at: Parameters) -> Parameters:
    """Every array at full size, so that each point is scaled on its own and none underflows."""
    rate1, shape1, rate2, shape2, share = np.broadcast_arrays(*at.first, *at.second, at.logit)
    return Parameters((rate1, shape1), (rate2, shape2), share)


def log_likelihood(model: Mixture, data: LifeData, values: Mapping[str, ArrayLike]) -> Values:
    """ln L = Σ ln(p·f₁) + Σ ln((1 − p)·f₂) + Σ ln f [unlabelled] + Σ ln R [survivors].

    The values may be arrays, which broadcast.

    >>> import mixlearn as ml
    >>> model = ml.Mixture(ml.Weibull(shape=1.2898), ml.Gompertz(shape=1))
    >>> data = ml.datasets.load("air_conditioning")
    >>> round(ml.log_likelihood(model, data, {"rate1": 0.12, "rate2": 0.13, "p": 0.6}), 2)
    -49.37
    """
    check_inputs(model, data)
    at = spread_out(parameters_from(model, values))
    logs = target_of(model, data, NO_PRIOR).log_density(at)
    return plain(np.where(logs < -1e99, -np.inf, logs))
