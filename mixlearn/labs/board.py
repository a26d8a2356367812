"""A lab's controls, which are set together and follow one another."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from mixlearn.errors import MixlearnError, whole
from mixlearn.labs.controls import Controls, ControlSet, Settings, flatten


class Board:
    """A `simulated` lab has a `seed` among its values."""

    def __init__(self, items: Controls, simulated: bool) -> None:
        self.controls = {control.name: control for control in flatten(items)}
        self._sets = {item.name: item for item in items if isinstance(item, ControlSet)}
        names = [control.name for control in flatten(items)] + list(self._sets)
        if len(set(names)) < len(names):
            raise TypeError(f"Two controls share a name: {sorted(names)}")
        self._seed = {"seed": 1} if simulated else {}
        self.adjusting = False
        """While this holds, a control that moves needs no redraw of its own."""
        self._follow({})

    @property
    def values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()} | self._seed

    def settings(self, changes: Mapping[str, Any] | None = None) -> Settings:
        return Settings({**self.values, **(changes or {})}, self._sets)

    def assign(self, values: Mapping[str, Any]) -> None:
        """Set all of the values or, if one is refused, none."""
        before = self.values
        if name := min(values.keys() - before.keys(), default=""):
            raise MixlearnError(
                f"This lab has no control named {name!r}. It has {', '.join(before)}."
            )
        seed = {name: whole(values.get(name, before[name]), name, 0) for name in self._seed}
        self.adjusting = True
        try:
            self._follow(values)
        except MixlearnError:
            if values:
                self._follow(before)
            raise
        finally:
            self.adjusting = False
        self._seed = seed

    def moves(self, values: Mapping[str, Any]) -> list[dict[str, Any]]:
        """The changes that each combination of these values, or lists of them, would make.

        One control may push another. A value that no combination can reach is refused.
        """
        here = self.values
        listed = {n: one if isinstance(one, list | tuple) else [one] for n, one in values.items()}
        choices = ([{}, *({name: value} for value in given)] for name, given in listed.items())
        moves: list[dict[str, Any]] = []
        reached: list[dict[str, Any]] = []
        refused = []
        for parts in product(*choices):
            try:
                self.assign({name: value for part in parts for name, value in part.items()})
            except MixlearnError as refusal:
                refused.append((parts, refusal))
                continue
            reached += parts
            moves.append({n: value for n, value in self.values.items() if value != here[n]})
            self.assign(here)
        for parts, why in refused:
            if any(part not in reached for part in parts):
                raise why
        return list(filter(None, moves))

    def _follow(self, values: Mapping[str, Any]) -> None:
        """Set controls in order, each once its range has followed those before it."""
        settings = self.settings()
        for name, control in self.controls.items():
            before = control.value
            control.follow(settings)
            if name in values:
                control.set(values[name])
            if control.value != before:
                settings = self.settings()
