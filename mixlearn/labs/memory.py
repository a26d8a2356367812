"""The frames that a lab has drawn, and the one that it expects to be asked for next."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mixlearn.labs.controls import Control, Slider
from mixlearn.labs.view import Frame, View

MOST = 64
Values = Mapping[str, Any]


class Kept(NamedTuple):
    """A frame that is not `finished` is the first, rough one of some long work."""

    view: View
    frame: Frame
    finished: bool


class Memory:
    """The latest frames, by the values of the controls."""

    def __init__(self) -> None:
        self._frames: dict[tuple[Any, ...], Kept] = {}

    def find(self, values: Values) -> Kept | None:
        return self._frames.get(tuple(values.values()))

    def keep(self, values: Values, kept: Kept) -> None:
        self._frames[tuple(values.values())] = kept
        if len(self._frames) > MOST:
            del self._frames[next(iter(self._frames))]

    def clear(self) -> None:
        self._frames.clear()


def next_step(controls: Mapping[str, Control], before: Values) -> dict[str, float]:
    """One stop further the same way, for the first slider that has moved, if it has one."""
    for name, control in controls.items():
        if isinstance(control, Slider) and control.value != before[name]:
            place = control.widget.index + (1 if control.value > before[name] else -1)
            return {name: control.stops[place]} if 0 <= place < len(control.stops) else {}
    return {}
