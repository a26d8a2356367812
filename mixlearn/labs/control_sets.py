"""Controls that many labs share. Each set starts at the object it is given, and rebuilds it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import mixlearn as ml
from mixlearn.data.lifedata import require_data
from mixlearn.display import significant
from mixlearn.errors import fraction, positive, require
from mixlearn.labs.controls import Choice, Control, ControlSet, Settings, Slider, Toggle
from mixlearn.model.families import BUILT_IN
from mixlearn.model.family import Family
from mixlearn.model.losses import Loss
from mixlearn.model.mixture import require_model
from mixlearn.model.priors import STOCK_PRIORS, require_prior

STOCK_LABELS = {
    "weak": "Weak, scaled to the data",
    "vague": "Vague: Gamma(0, 0), Beta(1, 1)",
    "flat": "Flat: Gamma(1, 0), Beta(1, 1)",
}


def model_controls(
    model: ml.Mixture, *, families: bool = False, estimate: bool = False
) -> ControlSet:
    """`v.model`, from the sliders `shape1` and `shape2`.

    `families` adds the dropdowns `family1` and `family2`, and `estimate` the tick boxes
    `estimate1` and `estimate2`, which make a shape unknown.
    """
    require_model(model)
    first = _family_controls(1, model.first, families, estimate)
    second = _family_controls(2, model.second, families, estimate)
    return ControlSet(
        "model",
        [*first.controls, *second.controls],
        lambda v: ml.Mixture(first.build(v), second.build(v)),
    )


def _family_controls(kind: int, given: Family, families: bool, estimate: bool) -> ControlSet:
    options = dict(BUILT_IN)
    key = next((key for key, made in options.items() if made is type(given)), "own")
    options[key] = type(given)

    def chosen(v: Settings) -> Any:
        return options[getattr(v, f"family{kind}", key)]

    def has_shape(v: Settings) -> bool:
        return chosen(v).has_shape

    def known(v: Settings) -> bool:
        return has_shape(v) and not getattr(v, f"estimate{kind}", given.estimates_shape)

    def build(v: Settings) -> Family:
        return chosen(v)(shape=getattr(v, f"shape{kind}")) if known(v) else chosen(v)()

    controls: list[Control] = []
    if families:
        names = {key: made.name for key, made in options.items()}
        controls.append(Choice(f"family{kind}", f"Family of kind {kind}", names, key))
    if estimate and (families or given.has_shape):
        label = f"Estimate the shape of kind {kind}"
        controls.append(Toggle(f"estimate{kind}", label, given.estimates_shape, when=has_shape))
    if families or given.shape is not None or (estimate and given.has_shape):
        shape = given.shape or 1.0
        label = f"Shape of kind {kind}" + ("" if families else f" ({given.name})")
        controls.append(around(f"shape{kind}", label, shape, 4, when=known))
    return ControlSet(f"kind{kind}", controls, build)


def around(name: str, label: str, value: float, factor: float, **options: Any) -> Slider:
    """A log slider from about `value / factor` to about `value * factor`, for any time unit."""
    low, high = (significant(end, 1) for end in (value / factor, value * factor))
    return Slider(name, label, value, low, high, log=True, **options)


def truth_controls(truth: Mapping[str, float], word: str = "True") -> ControlSet:
    """`v.truth`, a dict, from `rate1`, `rate2` and `p`. Put it after `model_controls`.

    A shape that `v.model` estimates gets its true value from `true_shape1` or `true_shape2`.
    Each label starts with `word`: "Trial" suits values that are only a guess.
    """
    require(truth, Mapping, "The truth", '{"rate1": 0.2, "rate2": 0.1, "p": 0.7}')
    missing = {"rate1", "rate2", "p"} - set(truth)
    if missing:
        raise ml.MixlearnError(f"The truth needs a value for {' and '.join(sorted(missing))}.")

    def shapes(v: Settings) -> list[str]:
        estimated = v.model.parameters if hasattr(v, "model") else truth
        return [name for name in ("shape1", "shape2") if name in estimated]

    def shape_slider(kind: int) -> Slider:
        name, label = f"shape{kind}", f"{word} shape of kind {kind}"
        value = positive(truth.get(name, 1.0), name)
        return around(f"true_{name}", label, value, 4, when=lambda v: name in shapes(v))

    def build(v: Settings) -> dict[str, float]:
        estimated = {name: getattr(v, f"true_{name}") for name in shapes(v)}
        return {"rate1": v.rate1, "rate2": v.rate2, "p": v.p} | estimated

    controls = [
        around("rate1", f"{word} rate of kind 1, rate1", positive(truth["rate1"], "rate1"), 20),
        around("rate2", f"{word} rate of kind 2, rate2", positive(truth["rate2"], "rate2"), 20),
        Slider("p", f"{word} share of kind 1, p", fraction(truth["p"], "p"), 0.02, 0.98, 0.01),
        shape_slider(1),
        shape_slider(2),
    ]
    return ControlSet("truth", controls, build)


def censoring_controls(data: ml.LifeData) -> ControlSet:
    """`v.data`: the data had the test stopped at `time`, which cannot pass the record's end."""
    require_data(data)
    end = float(data.time.max())
    low = significant(data.time[data.failed].min(initial=end / 30), 1)
    label = "Stop the test at time T" + (f" ({data.unit})" if data.unit else "")
    slider = Slider("time", label, end, low, end, log=end > 300 * low)
    return ControlSet("data", [slider], lambda v: data.censor(v.time))


def prior_controls(prior: ml.Prior | None, typical: ml.Prior | None = None) -> ControlSet:
    """`v.prior`, from the dropdown `prior_kind` and, for "sliders", a mean and a weight each.

    The sliders are `rate1_mean`, `rate1_weight`, and likewise for `rate2` and `p`. Where `prior`
    gives them no proper distribution to start at, `typical` does.
    """
    given = ml.Prior() if prior is None else prior
    require_prior(given)
    fixed = dict(STOCK_PRIORS)
    labels = {"sliders": "Set by the sliders below"} | STOCK_LABELS
    fallback = ml.Prior(rate1=ml.Gamma(1, 1), rate2=ml.Gamma(1, 1), p=ml.Beta(1, 1))
    starts: dict[str, Any] = {
        name: next(
            part
            for source in (given, typical, fallback)
            if isinstance(part := getattr(source, name, None), ml.Gamma | ml.Beta) and part.proper
        )
        for name in ("rate1", "rate2", "p")
    }
    kind = next((key for key, other in fixed.items() if other == given), "given")
    if replace(given, **starts) == given:
        kind = "sliders"
    elif kind == "given":
        fixed[kind], labels[kind] = given, "As given to the lab"
    parts = [_belief_controls(name, start) for name, start in starts.items()]

    def build(v: Settings) -> ml.Prior:
        if v.prior_kind in fixed:
            return fixed[v.prior_kind]
        return replace(given, **{part.name: part.build(v) for part in parts})

    sliders = [slider for part in parts for slider in part.controls]
    return ControlSet("prior", [Choice("prior_kind", "Prior", labels, kind), *sliders], build)


def _belief_controls(name: str, start: Any) -> ControlSet:
    """A Gamma or Beta prior as its mean and the number of observations that it is worth."""

    def when(v: Settings) -> bool:
        return v.prior_kind == "sliders"

    def build(v: Settings) -> Any:
        m, w = getattr(v, f"{name}_mean"), getattr(v, f"{name}_weight")
        if (m, w) == (mean, weight):
            return start
        if name == "p":
            return ml.Beta(significant(m * w), significant((1 - m) * w))
        return ml.Gamma(w, significant(w / m))

    mean, weight = significant(start.mean()), start.a + start.b if name == "p" else start.shape
    label = f"Prior mean of {name}"
    if name == "p":
        guess, worth = Slider("p_mean", label, mean, 0.02, 0.98, 0.01, when=when), "units"
    else:
        guess, worth = around(f"{name}_mean", label, mean, 20, when=when), "failures"
    label = f"Weight of that belief, in {worth}"
    least = 1 if name == "p" else 0.1
    firmness = Slider(f"{name}_weight", label, weight, least, 500, log=True, when=when)
    return ControlSet(name, [guess, firmness], build)


def loss_controls(loss: Loss | None = None) -> ControlSet:
    """`v.loss`, from the dropdown `loss_kind` and the slider `q` or `h`."""
    given = ml.SquaredError() if loss is None else loss
    require(given, Loss, "The loss", "ml.Linex(0.5)")
    kinds: dict[str, tuple[Any, str]] = {
        "squared": (ml.SquaredError, "Squared error"),
        "linex": (ml.Linex, "LINEX"),
        "entropy": (ml.GeneralEntropy, "General entropy"),
        "weighted": (ml.WeightedSquaredError, "Weighted squared error"),
        "quadratic": (ml.Quadratic, "Quadratic"),
    }
    start = next(key for key, (made, _) in kinds.items() if isinstance(given, made))

    def asymmetry(name: str, kind: str, low: float, high: float) -> Slider:
        label = f"Asymmetry {name} (above 0: overestimates cost more)"
        value = getattr(given, name, 1.0)
        # q has the inverse of its parameter's unit, so the slider takes its scale from the start.
        unit = 1.0 if 0.1 <= abs(value) <= high else 10.0 ** math.floor(math.log10(abs(value)))
        return Slider(
            name,
            label,
            value,
            low * unit,
            high * unit,
            0.5 * unit,
            skip=[0],
            when=lambda v: v.loss_kind == kind,
        )

    def build(v: Settings) -> Loss:
        arguments = {"linex": [v.q], "entropy": [v.h]}.get(v.loss_kind, [])
        return kinds[v.loss_kind][0](*arguments)

    labels = {key: label for key, (_, label) in kinds.items()}
    controls = [
        Choice("loss_kind", "Loss: what an error costs", labels, start),
        asymmetry("q", "linex", -20, 20),
        asymmetry("h", "entropy", -5, 10),
    ]
    return ControlSet("loss", controls, build)


def level_control(level: float = 0.95) -> Slider:
    """The slider `level`, for intervals."""
    return Slider("level", "Probability inside the interval", level, 0.5, 0.99, 0.01)


_SCHEMES: dict[str, tuple[Any, str, tuple[str, ...]]] = {
    "complete": (ml.Complete, "Complete: wait for every failure", ("n",)),
    "type1": (ml.TypeI, "Type-I: stop at time T", ("n", "time")),
    "type2": (ml.TypeII, "Type-II: stop at failure r", ("n", "failures")),
    "hybrid1": (ml.HybridI, "Hybrid I: the earlier of T and r", ("n", "failures", "time")),
    "hybrid2": (ml.HybridII, "Hybrid II: the later of T and r", ("n", "failures", "time")),
    "progressive": (
        ml.Progressive,
        "Progressive: withdraw as you go",
        ("n", "failures", "withdraw", "group_size"),
    ),
}


def scheme_controls(
    scheme: Any, kinds: Sequence[str] = tuple(_SCHEMES), *, most: int = 500, time: float = 1.0
) -> ControlSet:
    """`v.scheme`, from `scheme_kind`, `n`, `failures`, `time`, `withdraw` and `group_size`.

    The dropdown offers `kinds` and the given scheme's own; only the controls that those need are
    made. `most` is the largest n, and `time` is where T starts if the given scheme has none.
    """
    start = next((key for key, (made, *_) in _SCHEMES.items() if type(scheme) is made), None)
    if start is None:
        raise ml.MixlearnError(f"The scheme must be like ml.TypeI(n=60, time=2), not {scheme!r}.")
    offered = {key: row for key, row in _SCHEMES.items() if key in kinds or key == start}
    removals = list(getattr(scheme, "removals", ()))
    n = len(removals) + sum(removals) or scheme.n
    failures = len(removals) or getattr(scheme, "failures", max(1, 2 * n // 3))
    patterns = {"first": "At the first failure", "even": "Evenly", "last": "At the last failure"}
    pattern = next((key for key in patterns if _removals(n, failures, key) == removals), "given")
    if removals and pattern == "given":
        patterns[pattern] = "As given (evenly for another n or r)"

    def kind(v: Settings) -> str:
        return getattr(v, "scheme_kind", start)

    def when(name: str) -> Any:
        return lambda v: name in offered[kind(v)][2]

    def build(v: Settings) -> Any:
        made, _, fields = offered[kind(v)]
        if made is not ml.Progressive:
            return made(**{field: getattr(v, field) for field in fields})
        as_given = (v.withdraw, v.n, v.failures) == ("given", n, failures)
        plan = removals if as_given else _removals(v.n, v.failures, v.withdraw)
        return made(plan, group_size=v.group_size)

    units = "Units (or groups) on test, n" if "progressive" in offered else "Units on test, n"
    controls = [
        Slider("n", units, n, 2, most, 1, log=True),
        Slider("failures", "Failures to wait for, r", failures, 1, lambda v: v.n, 1),
        around("time", "Time limit, T", getattr(scheme, "time", time), 10),
        Choice("withdraw", "When to withdraw", patterns, pattern if removals else "even"),
        Slider("group_size", "Units in a group", getattr(scheme, "group_size", 1), 1, 6, 1),
    ]
    for control in controls:
        control.when = when(control.name)
    controls = [c for c in controls if any(c.name in row[2] for row in offered.values())]
    if len(offered) > 1:
        labels = {key: label for key, (_, label, _) in offered.items()}
        controls.insert(0, Choice("scheme_kind", "Censoring scheme", labels, start))
    return ControlSet("scheme", controls, build)


def _removals(groups: int, failures: int, pattern: str) -> list[int]:
    """How many groups to withdraw at each failure."""
    spare, none = groups - failures, [0] * (failures - 1)
    even = [spare * (j + 1) // failures - spare * j // failures for j in range(failures)]
    return {"first": [spare, *none], "last": [*none, spare]}.get(pattern, even)
