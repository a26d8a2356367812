"""Gamma priors for rates and shapes, a Beta prior for the share."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mixlearn.display import html_table
from mixlearn.errors import MixlearnError, positive, real, require
from mixlearn.numerics.arrays import Array, Values, numbers, plain
from mixlearn.symbolic.kernels import Kernel, beta_kernel, gamma_kernel


def kernel_density(kernel: Kernel, first: Values, second: Values, values: Array) -> Array:
    """A Gamma or Beta density on its whole range; `second` is as `kernel` takes it."""
    top = 1.0 if kernel is beta_kernel() else math.inf
    inside = np.clip(values, 1e-300, min(np.nextafter(top, 0), 1e300))
    with np.errstate(over="ignore"):
        density = np.exp(kernel.log_density(first, second, inside))
    if (inside == values).all():
        return np.asarray(density)
    density = np.where(values == 0, _at_edge(first, density), density)
    if top == 1:
        density = np.where(values == 1, _at_edge(second, density), density)
    return np.where((values < 0) | (values > top), 0.0, density)


def _at_edge(exponent: Values, nearby: Array) -> Array:
    return np.where(exponent < 1, np.inf, np.where(exponent > 1, 0.0, nearby))


@dataclass(frozen=True, repr=False)
class _TwoNumbers:
    def __post_init__(self) -> None:
        for field in fields(self):
            name = f"The {type(self).__name__} prior's {field.name}"
            value = real(getattr(self, field.name), name)
            if value < 0:
                raise MixlearnError(f"{name} cannot be negative, as {value:g} is.")
            object.__setattr__(self, field.name, value)

    @property
    def proper(self) -> bool:
        """Whether it integrates to a finite number, and so is a distribution."""
        return all(getattr(self, field.name) > 0 for field in fields(self))

    def _require_proper(self, what: str) -> None:
        if not self.proper:
            raise MixlearnError(f"{self!r} is improper, so it has no {what}.")

    def __repr__(self) -> str:
        numbers = (repr(getattr(self, field.name)).removesuffix(".0") for field in fields(self))
        return f"{type(self).__name__}({', '.join(numbers)})"

    def __str__(self) -> str:
        numbers = (f"{getattr(self, field.name):.5g}" for field in fields(self))
        return f"{type(self).__name__}({', '.join(numbers)})"


@dataclass(frozen=True, repr=False)
class Gamma(_TwoNumbers):
    """Density ∝ θ^(shape − 1)·exp(−rate·θ). A zero in either place makes it improper.

    >>> import mixlearn as ml
    >>> round(ml.Gamma(3, 2).mean(), 6), ml.Gamma(0, 0).proper
    (1.5, False)
    """

    shape: float
    rate: float

    def pdf(self, value: ArrayLike) -> Values:
        self._require_proper("density")
        values = numbers(value, "The value")
        return plain(kernel_density(gamma_kernel(), self.shape, math.log(self.rate), values))

    def mean(self) -> float:
        self._require_proper("mean")
        return math.exp(gamma_kernel().log_power_moment(self.shape, math.log(self.rate), 1.0))


@dataclass(frozen=True, repr=False)
class ScaledGamma(_TwoNumbers):
    """The default prior of a rate whose unit depends on an estimated shape.

    The rate, divided by the one that makes `time` a typical life, is Gamma(shape, rate). For a
    Weibull that ratio is rate·time^shape.

    >>> import mixlearn as ml
    >>> model = ml.Mixture(ml.Weibull(), ml.Exponential())
    >>> ml.posterior(model, ml.datasets.load("air_conditioning")).prior.rate1
    ScaledGamma(0.5, 0.1, 2.042)
    """

    shape: float
    rate: float
    time: float

    def __post_init__(self) -> None:
        super().__post_init__()
        positive(self.time, "The ScaledGamma prior's time")

    def __str__(self) -> str:
        return f"{Gamma(self.shape, self.rate)} with time in units of {self.time:.4g}"


@dataclass(frozen=True, repr=False)
class Beta(_TwoNumbers):
    """Density ∝ p^(a − 1)·(1 − p)^(b − 1).

    >>> import mixlearn as ml
    >>> round(ml.Beta(2, 6).mean(), 6)
    0.25
    """

    a: float
    b: float

    def pdf(self, value: ArrayLike) -> Values:
        self._require_proper("density")
        return plain(kernel_density(beta_kernel(), self.a, self.b, numbers(value, "The value")))

    def mean(self) -> float:
        self._require_proper("mean")
        return math.exp(beta_kernel().log_power_moment(self.a, self.b, 1.0))


@dataclass(frozen=True, repr=False, kw_only=True)
class Prior:
    """Independent priors. One that is left out gets a weak, proper default scaled to the data.

    `rate` and `shape` are those of one population.

    >>> import mixlearn as ml
    >>> ml.Prior(rate1=ml.Gamma(3, 2), p=ml.Beta(2, 4))
    Prior(rate1=Gamma(3, 2), p=Beta(2, 4))
    """

    rate1: Gamma | ScaledGamma | None = None
    rate2: Gamma | ScaledGamma | None = None
    p: Beta | None = None
    shape1: Gamma | None = None
    shape2: Gamma | None = None
    rate: Gamma | ScaledGamma | None = None
    shape: Gamma | None = None

    def __post_init__(self) -> None:
        for name, prior in given_priors(self).items():
            if name == "p":
                require(prior, Beta, "The prior of p", "Beta(2, 4)")
            elif not (name.startswith("rate") and isinstance(prior, ScaledGamma)):
                require(prior, Gamma, f"The prior of {name}", "Gamma(3, 2)")

    @classmethod
    def vague(cls) -> "Prior":
        """Improper: ∝ 1/θ for every rate and shape, and uniform for p."""
        return cls._all(Gamma(0, 0))

    @classmethod
    def flat(cls) -> "Prior":
        """Improper: constant for every rate and shape, and uniform for p."""
        return cls._all(Gamma(1, 0))

    @classmethod
    def _all(cls, gamma: Gamma) -> "Prior":
        return cls(rate1=gamma, rate2=gamma, p=Beta(1, 1), shape1=gamma, shape2=gamma)

    def __repr__(self) -> str:
        for name in ("vague", "flat"):
            if self == getattr(self, name)():
                return f"Prior.{name}()"
        given = (f"{name}={prior!r}" for name, prior in given_priors(self).items())
        return f"Prior({', '.join(given)})"

    def _repr_html_(self) -> str:
        return html_table(["parameter", "prior"], given_priors(self).items())


def given_priors(prior: Prior) -> dict[str, Gamma | ScaledGamma | Beta]:
    """By parameter, those that are not left to the default."""
    return {name: one for name, one in vars(prior).items() if one is not None}


def prior_of(prior: Prior, name: str) -> Any:
    """One parameter's, or None. The stock priors reach one population as its kind 1."""
    return getattr(prior, name) or getattr(prior, f"{name}1", None)


STOCK_PRIORS = {"weak": Prior(), "vague": Prior.vague(), "flat": Prior.flat()}


def require_prior(prior: object) -> None:
    require(prior, Prior, "The prior", "ml.Prior(p=ml.Beta(2, 2)) or ml.Prior.vague()")
