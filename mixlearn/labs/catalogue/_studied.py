"""The start of the labs that run a Monte Carlo study, and their way of refining a picture."""

from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from itertools import chain, islice
from time import monotonic
from typing import Any, NamedTuple

import mixlearn as ml
from mixlearn.display import significant
from mixlearn.labs.catalogue._bad_batch import age_of_failing
from mixlearn.labs.control_sets import model_controls, scheme_controls, truth_controls
from mixlearn.labs.controls import Choice, Controls, Settings
from mixlearn.model.population import Model, life_at, population_of, require_values
from mixlearn.model.schemes import Scheme
from mixlearn.studies import Study, stages

_FRAME_SECONDS = 0.25
_ROUGH, _ROUGH_IF_SHORT = 40, 8
"""Replications in the first picture. A short test's flat likelihood is slow to climb."""


class Setup(NamedTuple):
    test: Controls
    population: Controls
    truth: Mapping[str, float]
    time: float
    """Where the time limit starts."""
    quick: bool
    """Whether a thousand replications take only a moment."""


def study_controls(
    model: Model | None, truth: Mapping[str, float] | None, scheme: Scheme | None
) -> Setup:
    """Controls for `v.parameter`, `v.scheme`, `v.replications`, `v.model` and `v.truth`."""
    if model is None:
        model = ml.Mixture(ml.Weibull(shape=2), ml.Gompertz(shape=1))
        truth = {"rate1": 0.2, "rate2": 0.1, "p": 0.7} if truth is None else truth
    population_of(model)
    if truth is None:
        raise ml.MixlearnError(f"Give the truth too: a dict of {', '.join(model.parameters)}.")
    require_values(model, truth)
    # Two thirds of the units have failed by this time, whatever its unit.
    time = significant(age_of_failing(life_at(model, truth), 2 / 3), 2)
    scheme = ml.TypeI(n=60, time=time) if scheme is None else scheme
    stops = scheme_controls(scheme, ("type1", "type2"), most=300, time=time)
    plain = population_of(model).is_mixture and not isinstance(
        scheme, ml.Progressive | ml.Inspected
    )
    quick = plain and len(model.parameters) == 3
    counts = {count: f"{count:,}" for count in (20, 100, 1000, 2000)}
    test: Controls = [
        Choice("parameter", "Parameter to estimate", model.parameters),
        stops,
        Choice("replications", "Replications", counts, 1000 if quick else 20),
    ]
    population = [model_controls(model), truth_controls(truth)]
    return Setup(test, population, truth, getattr(scheme, "time", time), quick)


def value_range(name: str, truth: float) -> tuple[float, float]:
    return (0, 1) if name == "p" else (0, 3.5 * truth)


class Run:
    """A study that is done a block at a time, and carries on from where it was left.

    Its first `rough` replications are first done by themselves, for a picture at once.
    """

    def __init__(
        self, model: Model, truth: Any, scheme: Scheme, priors: Any, rough: int, **options: Any
    ) -> None:
        options |= {"prior": dict(priors), "mle": not priors}
        self._stages = partial(stages, model, dict(truth), scheme, **options)
        self._wanted = options["replications"]
        self._rough = rough if self._wanted > 2 * rough else 0
        self._growing = self._begin()
        self.study: Study | None = None

    @property
    def share(self) -> float:
        return self.study.replications / self._wanted if self.study else 0.0

    def _begin(self) -> Iterator[Study]:
        whole = self._stages()
        first = self._stages(replications=self._rough) if self._rough else ()
        return chain(islice(first, 1), whole)

    def advance(self) -> None:
        # A generator that was interrupted or refused is spent, and must begin again.
        self.study = next(self._growing, None)
        if self.study is None:
            self._growing = self._begin()


class Runs:
    """A lab's recent studies, so that a move recomputes only what it changes."""

    def __init__(self) -> None:
        self._kept = lru_cache(64)(Run)

    def __call__(
        self, v: Settings, scheme: Scheme, priors: Mapping[str, ml.Prior], **options: Any
    ) -> Run:
        """Of the given priors or, with none, of the MLE."""
        if "rough" not in options:
            options["rough"] = _ROUGH_IF_SHORT if _is_short(v, scheme) else _ROUGH
        options = {
            "replications": v.replications,
            "parameters": v.parameter,
            "rng": v.seed,
        } | options
        return self._kept(v.model, tuple(v.truth.items()), scheme, tuple(priors.items()), **options)


def _is_short(v: Settings, scheme: Scheme) -> bool:
    """Whether most units outlive the test."""
    if isinstance(scheme, ml.TypeI):
        return bool(life_at(v.model, v.truth).cdf(scheme.time) < 0.5)
    return isinstance(scheme, ml.TypeII) and scheme.failures < scheme.n / 2


def refining(first: list[Run], later: list[Run]) -> Iterator[tuple[float, bool]]:
    """Do the work, yielding the share done and whether a new picture is due.

    The first picture comes as soon as each of `first` has begun; those are then finished in step.
    """
    every, drawn = [*first, *later], -_FRAME_SECONDS
    while True:
        waiting = sorted((run for run in first if run.share < 1), key=lambda run: run.share)
        waiting += [run for run in later if run.share < 1]
        ready = all(run.study for run in first)
        due = ready and (not waiting or monotonic() > drawn + _FRAME_SECONDS)
        if ready:
            yield sum(run.share for run in every) / len(every), due
        if due:
            drawn = monotonic()
        if not waiting:
            return
        waiting[0].advance()
