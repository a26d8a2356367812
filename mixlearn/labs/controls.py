"""The controls that a lab declares, and the settings that its update reads from them."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeAlias

import ipywidgets as widgets
import numpy as np

from mixlearn.display import significant
from mixlearn.errors import MixlearnError, real
from mixlearn.labs.rest import LateEchoSlider

Condition: TypeAlias = Callable[["Settings"], object] | None
Bound: TypeAlias = float | Callable[["Settings"], float]

_DECADE = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
_NONE = object()
"""Stands for an option whose value is None, which a dropdown would show as a blank."""


class Control:
    """Any widget with a `value`, such as a FileUpload, as a lab's control.

    `name` is the attribute of the settings and the keyword of the starting value. The control is
    in sight only while `when(settings)` holds. `widget` may be a function that makes it when it is
    first needed: one that no lab takes would never be closed.
    """

    def __init__(self, name: str, label: str, widget: Any, *, when: Condition = None) -> None:
        self.name, self.label, self.when = name, label, when
        self._make = widget if callable(widget) else lambda: widget

    @cached_property
    def widget(self) -> Any:
        widget = self._make()
        # MathJax would read a true dollar sign, say in the data's unit, as the start of a formula.
        widget.description = self.label.replace("$", "\N{FULLWIDTH DOLLAR SIGN}")
        return widget.add_class(f"mixlearn-control-{self.name}")

    @property
    def element(self) -> Any:
        """What stands on the page."""
        return self.widget

    def watch(self, moved: Callable[[], None], complain: Callable[[str], None]) -> None:
        """Call `moved` after each change, or `complain` with the reason that one was refused."""
        self.widget.observe(lambda _: moved(), "value")

    def moved_selector(self) -> str:
        """A CSS selector that matches once the browser shows another value than this, if any."""
        return ""

    @property
    def value(self) -> Any:
        return None if self.widget.value is _NONE else self.widget.value

    @property
    def options(self) -> list[tuple[str, Any]]:
        """The labels and values on offer, for a widget that lists both."""
        return [(label, None if one is _NONE else one) for label, one in self.widget.options]

    def set(self, value: Any) -> None:
        self.widget.value = value

    def extremes(self) -> Sequence[Any]:
        """The values most likely to break a lab."""
        return ()

    def follow(self, settings: "Settings") -> None:
        """Adapt to the controls before this one."""
        self.widget.layout.display = None if self.when is None or self.when(settings) else "none"


class Toggle(Control):
    """A tick box."""

    def __init__(
        self, name: str, label: str, value: bool = False, *, when: Condition = None
    ) -> None:
        box = partial(widgets.Checkbox, value=value, indent=False)
        super().__init__(name, label, box, when=when)

    def set(self, value: Any) -> None:
        if not isinstance(value, bool | np.bool_):
            raise MixlearnError(f"{self.name} must be True or False, not {value!r}.")
        self.widget.value = bool(value)

    def extremes(self) -> Sequence[bool]:
        return True, False


class Choice(Control):
    """A dropdown. `options` maps each value to its label, or lists the values.

    Listed values label themselves, unless `labels` does.
    """

    def __init__(
        self,
        name: str,
        label: str,
        options: Mapping[Any, str] | Sequence[Any],
        value: Any = None,
        *,
        labels: Iterable[object] | None = None,
        when: Condition = None,
    ) -> None:
        self._values = list(options)
        labels = labels or (options.values() if isinstance(options, Mapping) else options)
        held = (_NONE if value is None else value for value in self._values)
        pairs = list(zip(map(str, labels), held, strict=True))
        self.name = name
        at = 0 if value is None else self._index(value)
        super().__init__(name, label, partial(widgets.Dropdown, options=pairs, index=at), when=when)

    def set(self, value: Any) -> None:
        self.widget.index = self._index(value)

    def _index(self, value: Any) -> int:
        if value not in self._values:
            choices = ", ".join(map(repr, self._values))
            raise MixlearnError(f"{self.name} must be one of {choices}, not {value!r}.")
        return self._values.index(value)

    def extremes(self) -> Sequence[Any]:
        return self._values


class Slider(Control):
    """A slider that stops at round numbers, and at exactly a value that is given or typed.

    It gives ints if `step` is an int. `log` spreads the stops evenly in the logarithm, `skip`
    leaves some out, and either end may depend on earlier controls: `high=lambda v: v.m`.
    """

    _only: Sequence[float] = ()

    def __init__(
        self,
        name: str,
        label: str,
        value: float,
        low: Bound,
        high: Bound,
        step: float | None = None,
        *,
        log: bool = False,
        skip: Sequence[float] = (),
        when: Condition = None,
    ) -> None:
        self._bounds, self._step, self._log, self._skip = (low, high), step, log, skip
        self._whole = isinstance(step, int)
        self.default = self._exact = value
        self._ends: tuple[float, float] | None = None
        self._laying = False
        slider = partial(LateEchoSlider, options=[(_short(value), value)])
        super().__init__(name, label, slider, when=when)

    @cached_property
    def element(self) -> Any:
        """The slider, and a box to type in. They share a layout, and so are hidden together."""
        label, layout = f"Type a value: {self.widget.description}", self.widget.layout
        self._entry = widgets.Text(description=label, continuous_update=False, layout=layout)
        return widgets.Box([self.widget, self._entry], layout=layout).add_class("mixlearn-slider")

    def watch(self, moved: Callable[[], None], complain: Callable[[str], None]) -> None:
        def typed(change: Any) -> None:
            if not change.new:
                return
            self._entry.value = ""
            try:
                self.set(self._read(change.new))
            except MixlearnError as refusal:
                complain(f"{refusal} It stays at {_short(self.value)}.")

        # Laying new stops passes through values that nobody chose.
        self.widget.observe(lambda _: None if self._laying else moved(), "value")
        self._entry.observe(typed, "value")

    def _read(self, text: str) -> float:
        """A comma marks thousands in a whole number, as on the slider, and is otherwise refused."""
        plain = text.strip().replace("−", "-")
        if self._whole and re.fullmatch(r"-?\d{1,3}(,\d{3})+", plain):
            plain = plain.replace(",", "")
        try:
            return float(plain)
        except ValueError:
            raise MixlearnError(
                f"{self.name} must be a plain number, such as 15 or 2.5, not {text[:40]!r}."
            ) from None

    def moved_selector(self) -> str:
        if self.widget.layout.display is not None:
            return ""
        handle = f'.noUi-handle:not([aria-valuenow="{self.widget.index}.0"])'
        return f".mixlearn-control-{self.name} {handle}"

    def set(self, value: Any) -> None:
        number = real(value, self.name)
        low, high = self.extremes()
        if not low <= number <= high or (self._whole and number % 1):
            kind = "a whole number" if self._whole else "a number"
            raise MixlearnError(
                f"{self.name} must be {kind} from {low:g} to {high:g}, not {number:g}."
            )
        if number in self._skip:
            raise MixlearnError(f"{self.name} cannot be {number:g}.")
        if number not in self.stops:
            self._exact = number
            self._lay_stops(low, high, shun=number)
        self.widget.index = self.stops.index(number)

    @property
    def stops(self) -> list[float]:
        return [stop for _, stop in self.widget.options]

    def extremes(self) -> Sequence[float]:
        return self.stops[0], self.stops[-1]

    def follow(self, settings: "Settings") -> None:
        super().follow(settings)
        # A fixed end gives way to a default beyond it; one that follows another control does not.
        low, high = (
            bound(settings) if callable(bound) else widest(bound, self.default)
            for bound, widest in zip(self._bounds, (min, max), strict=True)
        )
        if (low, high) != self._ends:
            self._ends = low, high
            self._lay_stops(low, high)

    def _lay_stops(self, low: float, high: float, shun: float | None = None) -> None:
        """The handle goes to the nearest stop but `shun`, so that going there will be a move."""
        if self._log:
            decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
            grid = [digits * 10.0**decade for decade in decades for digits in _DECADE]
        else:
            step = self._step or _round_step(high - low)
            grid = [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
        kept = {
            low,
            high,
            self.default,
            self._exact,
            *(self._only or (significant(x, 12) for x in grid)),
        }
        number = round if self._whole else float
        stops = sorted({number(x) for x in kept if low <= x <= high and x not in self._skip})
        nearest = min(stops, key=lambda stop: (stop == shun, abs(stop - self.value)))
        self._laying = True
        try:
            # Sent new stops and a new position together, the browser keeps the old range.
            self.widget.index = kept_place = min(self.widget.index, len(stops) - 1)
            with self.widget.hold_sync():
                self.widget.options = [(_short(stop), stop) for stop in stops]
                self.widget.index = kept_place
            self.widget.index = stops.index(nearest)
        finally:
            self._laying = False


class Stops(Slider):
    """A slider with only these stops, which starts at the last."""

    def __init__(self, name: str, label: str, stops: Sequence[float]) -> None:
        self._only = stops
        super().__init__(name, label, stops[-1], stops[0], stops[-1])


def around(name: str, label: str, value: float, factor: float, **options: Any) -> Slider:
    """A log slider from about `value / factor` to about `value * factor`, for any time unit."""
    low, high = (significant(end, 1) for end in (value / factor, value * factor))
    return Slider(name, label, value, low, high, log=True, **options)


def _short(number: float) -> str:
    return f"{number:.5g}".replace("-", "−") if isinstance(number, float) else f"{number:,}"


def _round_step(span: float) -> float:
    """1, 2 or 5 times a power of ten, dividing the span into at most 100 steps."""
    power = 10.0 ** math.floor(math.log10(span / 100)) if span else 1.0
    return next(power * digit for digit in (1, 2, 5, 10) if span <= 100 * power * digit)


@dataclass(frozen=True)
class ControlSet:
    """Controls that together make one object, which the settings offer under `name`."""

    name: str
    controls: Sequence[Control]
    build: Callable[["Settings"], Any]


Controls: TypeAlias = Sequence[Control | ControlSet]


def flatten(controls: Controls) -> Iterator[Control]:
    for item in controls:
        yield from item.controls if isinstance(item, ControlSet) else [item]


class Settings:
    """The value of each control and the object of each control set, as attributes."""

    def __init__(self, values: Mapping[str, Any], sets: Mapping[str, ControlSet]) -> None:
        vars(self).update(values, _sets=sets)

    def __getattr__(self, name: str) -> Any:
        if name not in self._sets:
            raise AttributeError(f"The lab has no control named {name!r}.")
        vars(self)[name] = built = self._sets[name].build(self)
        return built

    def pick(self, *names: str) -> dict[str, Any]:
        """Some of the settings as keywords: `view.code(CODE, **v.pick("model", "s"))`."""
        return {name: getattr(self, name) for name in names}
