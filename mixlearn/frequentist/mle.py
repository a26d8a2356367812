"""Maximum likelihood, and the intervals that the observed information gives."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import expit, logit

from mixlearn import markup
from mixlearn.data.lifedata import LifeData
from mixlearn.errors import MixlearnError, positive
from mixlearn.frequentist.estimates import Estimates, confidence_ends, normal_quantile
from mixlearn.frequentist.maximum import Maximum, maximum
from mixlearn.likelihood.log_likelihood import check_inputs
from mixlearn.model.figures import OTHER_SHARE, figure
from mixlearn.model.population import Model, life_at
from mixlearn.model.time_scale import LOG_RANGE, check_time_unit
from mixlearn.numerics.roots import LOG_LIMIT
from mixlearn.results import notes
from mixlearn.results.summary import Summary
from mixlearn.results.weighted_points import WeightedPoints

if TYPE_CHECKING:
    import pandas as pd

# Of a central difference, in standard errors.
_STEP = 1e-4


def mle(model: Model, data: LifeData) -> "Fit":
    """The parameters that make the data most likely: the best maximum from several starts.

    A maximum on the boundary of the parameters' range is refused.

    >>> import mixlearn as ml
    >>> model = ml.Mixture(ml.Weibull(shape=1.5), ml.Lomax(shape=1.2))
    >>> fit = ml.mle(model, ml.datasets.load("carbon_fibre"))
    >>> round(fit.estimate("p"), 3), round(fit.loglik, 3)
    (0.647, -58.989)
    >>> [round(end, 2) for end in fit.interval("p", 0.95, kind="wald")]
    [0.18, 1.11]
    >>> [round(end, 2) for end in fit.interval("p", 0.95)]
    [0.19, 0.93]
    """
    check_inputs(model, data)
    check_time_unit(model, data)
    fit = Fit(model, data, maximum(model, data))
    for name in model.parameters:
        if abs(link := fit._estimates.link(name).item()) > 2 * LOG_RANGE:
            raise MixlearnError(
                f"In this time unit {name} would be exp({link:.0f}), beyond a "
                "computer's numbers. Use data.rescale to bring the times near 1."
            )
    return fit


@dataclass(frozen=True, eq=False, repr=False)
class Fit(markup.Typeset):
    """Made by `mle`. A name is one of `model.parameters`, or a figure such as "b10"."""

    model: Model
    data: LifeData
    _maximum: Maximum

    @property
    def loglik(self) -> float:
        """ln L at the maximum, without the scheme's constant factor."""
        return self._maximum.loglik

    @property
    def aic(self) -> float:
        return 2 * len(self.model.parameters) - 2 * self.loglik

    @cached_property
    def _estimates(self) -> Estimates:
        target, point, covariance = self._maximum[:3]
        return Estimates(target, point[None], covariance[None])

    def estimate(self, name: str) -> float:
        if name in self.model.parameters:
            return self._estimates.value(name).item()
        if name == OTHER_SHARE and "p" in self.model.parameters:
            return float(expit(-self._estimates.link("p").item()))
        return math.exp(self._log_figure(name)[0])

    def _log_figure(self, name: str) -> tuple[float, float]:
        """The log of an age, and its standard error by the delta method."""
        log_at, _, absence = figure(self.model, name)
        target, point, covariance = self._maximum[:3]
        variances, axes = np.linalg.eigh(covariance)
        steps = _STEP * (axes * np.sqrt(variances)).T
        logs = log_at(target.parameters(np.vstack([point, point + steps, point - steps]).T))
        if not np.abs(logs).max() < LOG_LIMIT:
            raise MixlearnError(f"The fit has no {name}: at the estimates {absence}.")
        return logs[0], float(np.linalg.norm(np.subtract(*np.split(logs[1:], 2))) / (2 * _STEP))

    @property
    def covariance(self) -> "pd.DataFrame":
        """The inverse of the observed information."""
        import pandas as pd

        names, wanted = self._maximum.target.names, list(self.model.parameters)
        order = [names.index(name) for name in wanted]
        slopes = np.concatenate([self._estimates.slope(name) for name in names])
        covariance = slopes[:, None] * self._estimates.link_covariances[0] * slopes
        return pd.DataFrame(covariance[np.ix_(order, order)], wanted, wanted)

    @property
    def distribution(self) -> Any:
        """The model with the estimates plugged in."""
        return life_at(self.model, {name: self.estimate(name) for name in self.model.parameters})

    def interval(
        self, name: str, level: float = 0.95, *, kind: str = "range"
    ) -> tuple[float, float]:
        """A confidence interval.

        "wald" is estimate ± z·(standard error), which can leave the parameter's range. "range"
        does the same to the log, or for p the logit, and transforms back.
        """
        if name == OTHER_SHARE and "p" in self.model.parameters:
            link, error = -self._estimates.link("p").item(), self._estimates.link_error("p").item()
            low, high = confidence_ends("p", link, error, level, kind)
        elif name in self.model.parameters:
            low, high = self._estimates.interval(name, level, kind)[0]
        else:
            low, high = confidence_ends(name, *self._log_figure(name), level, kind)
            if not math.isfinite(high):
                raise MixlearnError(f"The interval of {name} reaches beyond a computer's numbers.")
        return float(low), float(high)

    def reliability_interval(self, time: float, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for R(time), by the delta method on its logit."""
        z, time = normal_quantile(level), positive(time, "time")
        reliability, failed = self.distribution.reliability(time), self.distribution.cdf(time)
        if not (reliability > 1e-300 and failed > 1e-12):
            raise MixlearnError(
                f"The fitted R({time:g}) is {reliability:.0f} to a computer's precision, which "
                "leaves no interval. Ask about a time nearer the data."
            )
        survivor = self._maximum.target.one_survivor(time)
        gradient = survivor.derivatives(self._maximum.point[None]).gradient[0] / failed
        reach = z * math.sqrt(gradient @ self._maximum.covariance @ gradient)
        low, high = expit(logit(reliability) + np.array([-reach, reach]))
        return float(low), float(high)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Cautions about this result, in words."""
        vague = [
            f"{name} is barely identified: its interval spans more than a thousandfold."
            for name in self.model.parameters
            if name.startswith("shape") and self._estimates.link_error(name) > 1.77
        ]
        about_data = notes.about_data(self.model, self.data, self.interval)
        return (*about_data, *vague, *self._maximum.notes)

    def table(self) -> "pd.DataFrame":
        """Estimate, standard error and range-respecting 95% interval of each parameter."""
        return self._summary.frame()

    @property
    def _summary(self) -> Summary:
        rows = [
            [
                name,
                self.estimate(name),
                (self._estimates.link_error(name) * self._estimates.slope(name)).item(),
                *self.interval(name),
            ]
            for name in self.model.parameters
        ]
        method = (
            f"ln L = {self.loglik:.4f}, AIC = {self.aic:.2f}. Intervals are from the observed "
            "information, on the log scale"
            + (" (logit for p)." if "p" in self.model.parameters else ".")
        )
        lives = notes.median_lives(self.model, self.data, self._median_life)
        lives = f"Median life: {lives}."
        header = ["parameter", "estimate", "standard error", "2.5%", "97.5%"]
        return Summary(
            "Maximum likelihood", self.model, self.data, header, rows, [lives, method, *self.notes]
        )

    def _median_life(self, name: str) -> str:
        with np.errstate(over="ignore"):
            age = np.exp(figure(self.model, name).log_at(self._estimates.at)).item()
        return notes.life_text(age, self.data)

    def __reduce__(self) -> tuple[Any, ...]:
        # Generated functions cannot be pickled, so the result is computed again.
        return mle, (self.model, self.data)

    def __repr__(self) -> str:
        return self._summary.text()

    def _repr_markdown_(self) -> str:
        return self._summary.markdown()


def maximum_of(fit: Fit) -> Maximum:
    """The fit in the engine's coordinates."""
    return fit._maximum


def fitted_point(fit: Fit) -> WeightedPoints:
    """The estimates, as the one point of a distribution."""
    return WeightedPoints(fit._maximum.target, fit._estimates.at, np.ones(1))
