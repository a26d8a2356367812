"""Your own life test, from a file to a checked fit."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets

import mixlearn as ml
from mixlearn.errors import one_of
from mixlearn.labs.catalogue._analysis import Analysis
from mixlearn.labs.catalogue._upload import Downloads, Typed, Upload
from mixlearn.labs.control_sets import STOCK_LABELS, level_control
from mixlearn.labs.control_sets.model import family_controls
from mixlearn.labs.controls import Choice, Condition, Control, ControlSet, Settings, Slider, Toggle
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.model.population import Model, population_of
from mixlearn.model.priors import STOCK_PRIORS, require_prior
from mixlearn.model.structures import STRUCTURES, TWO_FAMILIES, built, structure_of

STEPS = {
    "read": "1. Read the file",
    "families": "2. Choose the model",
    "estimates": "3. Choose the prior, and estimate",
    "checks": "4. Check the fit",
    "predict": "5. Predict",
    "save": "6. Save",
}


def own_data(
    source: Any = None, model: Model | None = None, prior: ml.Prior | None = None, **start: Any
) -> Lab:
    """Upload a life test, see whether it needs two kinds, fit and check it, predict, and save.

    Until a file is uploaded the lab shows `source`: a `LifeData`, or anything that `read` takes.
    Keywords start the controls: `step`; `ignore_labels`; `rounded`; `model_kind` ("auto", "one",
    "cure", "mixture" or "competing"); `family1`, `estimate1`, `shape1` and likewise for kind 2;
    `rank`; `prior_kind`, `p_mean`, `p_weight`; `level`; `at`, `s` and `m`. With no `model`, `prior`
    or family given, the lab fits what the data support.

    >>> import mixlearn as ml
    >>> lab = ml.labs.own_data(b"time,censor\\n12.5,0\\n30,1\\n41,0\\n")
    >>> lab.controls["failed"].widget.options
    ('0', '1')
    >>> lab.set(failed="0")
    >>> lab.refusal is None
    True
    """
    source = ml.datasets.load("air_conditioning") if source is None else source
    at = Typed("at", "Mission time", "the end of the record", when=_during("predict"))
    upload, downloads = Upload(source, at, _during("read")), Downloads(_during("save"))
    analysis = Analysis(upload, at, downloads)

    def update(v: Settings, view: View) -> Iterator[float] | None:
        view.place = "own_data"
        return getattr(analysis, v.step)(v, view)

    level = level_control()
    level.when = _during("estimates", "predict")
    controls: list[Control | ControlSet] = [
        _Step(),
        upload.controls(),
        _model_controls(model, prior),
        Toggle("rank", "Rank the families by AIC", when=_during("families")),
        _prior_controls(prior),
        at,
        Slider("m", "New units, m", 10, 1, 1000, 1, log=True, when=_during("predict")),
        Slider("s", "Which failure, s (1 is the first)", 1, 1, lambda v: v.m, 1, when=at.when),
        level,
        downloads,
    ]
    return Lab(update, controls, start, height=2.5, traced=()).add_class("mixlearn-own-data")


def _during(*steps: str, also: Condition = None) -> Condition:
    return lambda v: v.step in steps and (also is None or also(v))


class _Step(Control):
    def __init__(self) -> None:
        buttons = widgets.RadioButtons(options=[(words, step) for step, words in STEPS.items()])
        super().__init__("step", "Step", buttons)

    def set(self, value: Any) -> None:
        self.widget.value = one_of(value, "step", STEPS)

    def extremes(self) -> Sequence[str]:
        return list(STEPS)


def _model_controls(model: Model | None, prior: ml.Prior | None) -> ControlSet:
    """`v.model`, or None to leave it to the data. Shapes are typed: no slider suits every unit."""
    if model is None and isinstance(prior, ml.Prior) and prior not in STOCK_PRIORS.values():
        model = built("one" if prior.rate or prior.shape else "mixture", ml.Weibull())
    given = population_of(model or ml.Weibull()).families
    labels = {"auto": "What the data support"}
    labels |= {key: words.capitalize() for key, words in STRUCTURES.items()}
    start = "auto" if model is None else structure_of(model)
    structure = Choice("model_kind", "Model", labels, start, when=_during("families"))

    def named(default: object, change: Any) -> None:
        # Only a program can name a family while the data choose the model, and it means a mixture.
        if structure.value == "auto" and change.new != default:
            structure.set("mixture")

    def typed(one: Control, structures: Collection[str]) -> Control:
        if isinstance(one, Slider):
            box = widgets.FloatText(one.default, step=0.1)
            one = Control(one.name, one.label, box, when=one.when)
        one.when = _during("families", also=_both(lambda v: v.model_kind in structures, one.when))
        one.widget.observe(partial(named, one.value), "value")
        return one

    first, second = (
        family_controls("1", given[0], True, True),
        family_controls("2", given[-1], True, True),
    )
    controls = [
        structure,
        *(typed(one, STRUCTURES) for one in first.controls),
        *(typed(one, TWO_FAMILIES) for one in second.controls),
    ]

    def build(v: Settings) -> Model | None:
        if v.model_kind == "auto":
            return None
        return built(v.model_kind, first.build(v), second.build(v))

    return ControlSet("model", controls, build)


def _both(first: Callable[[Settings], object], second: Condition) -> Condition:
    return lambda v: first(v) and (second is None or second(v))


def _prior_controls(given: ml.Prior | None) -> ControlSet:
    """Only the share has sliders: a belief about a rate would not carry over to another file."""
    priors = dict(STOCK_PRIORS)
    labels = {"weak": STOCK_LABELS["weak"], "share": "Weak, with a belief about the share"}
    labels |= STOCK_LABELS
    if given is not None:
        require_prior(given)
        priors["given"], labels["given"] = given, "As given to the lab"

    def build(v: Settings) -> ml.Prior:
        if v.prior_kind in priors:
            return priors[v.prior_kind]
        first = round(v.p_mean * v.p_weight, 9)
        return ml.Prior(p=ml.Beta(first, round(v.p_weight - first, 9)))

    believed = _during("estimates", also=lambda v: v.prior_kind == "share")
    kind = "weak" if given is None else "given"
    controls = [
        Choice("prior_kind", "Prior", labels, kind, when=_during("estimates")),
        Slider("p_mean", "Prior mean of the share of kind 1", 0.5, 0.02, 0.98, 0.01, when=believed),
        Slider("p_weight", "Weight of that belief, in units", 10, 2, 500, log=True, when=believed),
    ]
    return ControlSet("prior", controls, build)
