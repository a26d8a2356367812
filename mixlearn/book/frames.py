"""A lab's frames, computed ahead. This runs in the lesson's own kernel.

A state is the start with some controls changed. A small lab gets every state. A large one gets each
control moved alone, the controls that such a move brings into sight, and the lesson's tasks.
"""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import ipywidgets as widgets

from mixlearn.errors import MixlearnError
from mixlearn.labs.controls import Control, Slider, Toggle
from mixlearn.labs.lab import Lab, figure_at, tab_titles

Changes = Mapping[str, Any]
Task = Mapping[str, Any]
"""For some controls, a list of values or "any"."""

SAMPLES = 4
_WHOLE_GRID, _WHOLE_GRID_SECONDS = 2500, 60
_MOST_STATES, _SECONDS = 900, 14
"""Beyond these a large lab's sliders get no further stops."""
_TASK_LEAD = 2
"""A task's slider is this many halvings finer than the others."""


class Sweep(NamedTuple):
    """A slider's way from one end to the other, with `changes` made to the other controls."""

    changes: Changes
    name: str
    stops: Sequence[Any]
    lead: int

    def at(self, halvings: int) -> Iterator[Changes]:
        last, pieces = len(self.stops) - 1, 2 ** (halvings + self.lead)
        for place in sorted({round(last * piece / pieces) for piece in range(pieces + 1)}):
            yield {**self.changes, self.name: self.stops[place]}


def record(model_id: str, tasks: Sequence[Task], draft: bool, path: str) -> None:
    """Write the frames of the widget with this id as JSON, if it is a lab."""
    lab = widgets.widget_serialization["from_json"](f"IPY_MODEL_{model_id}", None)
    if isinstance(lab, Lab):
        Path(path).write_text(json.dumps(frames(lab, tasks, draft)), encoding="utf-8")


def frames(lab: Lab, tasks: Sequence[Task] = (), draft: bool = False) -> dict[str, Any]:
    """What `assets/lab.js` plays. A `draft` has only the ends and the middle of each slider."""
    lab.close()  # Nobody is watching, so nothing need be sent.
    states = _States(lab, tasks)
    grid = states.whole_grid() if not draft else None
    if grid is not None:
        for changes in grid:
            states.visit(changes)
    else:
        began = process_time()
        sweeps = [*states.of_tasks(tasks, 0 if draft else _TASK_LEAD), *states.explore({}, set())]
        for halvings in (1,) if draft else range(1, 9):
            for sweep in sweeps:
                spent = len(states.found) > _MOST_STATES or process_time() > began + _SECONDS
                for changes in () if spent and halvings > 1 else sweep.at(halvings):
                    states.visit(changes)
    states.visit({}, again=True)
    titles = tab_titles(lab)
    return {
        "controls": [
            {"name": name, "kind": kind, "tab": titles.get(name, "")}
            for name, kind in states.kinds.items()
        ],
        "menus": list(map(json.loads, states.menus)),
        "states": list(states.found.values()),
        "whole": grid is not None,
    }


def _kind(control: Control) -> str:
    if isinstance(control, Slider | Toggle):
        return "slider" if isinstance(control, Slider) else "toggle"
    options = getattr(control.widget, "options", None)
    listed = options and all(isinstance(option, tuple) for option in options)
    return "choice" if listed and isinstance(control.widget.index, int) else "notebook"


class _States:
    def __init__(self, lab: Lab, tasks: Sequence[Task]) -> None:
        self._lab, self._start = lab, lab.values
        self.kinds = {name: _kind(control) for name, control in lab.controls.items()}
        # A box to type in becomes a list of the values that the tasks type.
        self._typed: dict[str, list[Any]] = {}
        for name, values in (pair for task in tasks for pair in task.items()):
            if self.kinds.get(name) == "notebook" and values != "any":
                self._typed.setdefault(name, [self._start[name]]).extend(values)
        self.kinds |= dict.fromkeys(self._typed, "choice")
        if "seed" in self._start and "seed" not in self.kinds:
            self.kinds["seed"] = "sample"
            asked = {
                seed for task in tasks if task.get("seed") != "any" for seed in task.get("seed", ())
            }
            self._seeds = sorted(
                {*range(self._start["seed"], self._start["seed"] + SAMPLES), *asked}
            )
        self.menus: dict[str, int] = {}
        self.found: dict[str, dict[str, Any]] = {}
        self.visit({})
        began = process_time()
        self.visit({}, again=True)
        self._seconds = process_time() - began

    def _options(self, name: str) -> list[tuple[str, Any]]:
        """The labels and values that a control offers now."""
        if name in self._typed:
            blank = getattr(self._lab.controls[name].widget, "placeholder", "")
            return [(str(value) or blank, value) for value in dict.fromkeys(self._typed[name])]
        match self.kinds[name]:
            case "sample":
                return [(str(seed), seed) for seed in self._seeds]
            case "toggle":
                return [("no", False), ("yes", True)]
            case "notebook":
                return [("", None)]
        return self._lab.controls[name].options

    def _values(self, name: str) -> list[Any]:
        return [value for _, value in self._options(name)]

    def _in_sight(self) -> list[str]:
        hidden = {n for n, c in self._lab.controls.items() if c.widget.layout.display == "none"}
        return [name for name in self.kinds if name not in hidden]

    def _setting(self, name: str, changes: Changes) -> tuple[int, int]:
        """The number of the control's menu of options, and its place in that menu."""
        kind, control = self.kinds[name], self._lab.controls.get(name)
        labels, values = zip(*self._options(name), strict=True)
        menu = {
            "label": control.label if control else "New sample",
            "options": labels,
            "numbers": values if kind == "slider" else [],
        }
        now = (
            changes.get(name, self._start[name]) if name in self._typed else self._lab.values[name]
        )
        place = 0 if kind == "notebook" else values.index(now)
        return self.menus.setdefault(json.dumps(menu), len(self.menus)), place

    def visit(self, changes: Changes, again: bool = False) -> bool:
        """Whether the lab has now been taken to that state. A control may refuse the value."""
        changes = {
            n: changes[n] for n in self.kinds if n in changes and changes[n] != self._start[n]
        }
        if repr(changes) in self.found and not again:
            return False
        try:
            figure = figure_at(self._lab, self._start, changes)
        except MixlearnError:
            return False
        in_sight = self._in_sight()
        self.found[repr(changes)] = {
            "changes": {name: repr(value) for name, value in changes.items()},
            "settings": [
                self._setting(name, changes) if name in in_sight else None for name in self.kinds
            ],
            "figure": figure,
            "words": self._lab.readout,
            "code": self._lab.code,
        }
        return True

    def whole_grid(self) -> list[Changes] | None:
        if len(self.kinds) > 4 or "notebook" in self.kinds.values():
            return None
        axes = [self._values(name) for name in self.kinds]
        size = math.prod(map(len, axes))
        if size > _WHOLE_GRID or size * self._seconds > _WHOLE_GRID_SECONDS:
            return None
        return [dict(zip(self.kinds, values, strict=True)) for values in product(*axes)]

    def explore(self, changes: Changes, seen: set[str]) -> list[Sweep]:
        """From the state last visited, try each option of the controls that are newly in sight."""
        if not changes:
            self.visit({}, again=True)
        in_sight = self._in_sight()
        new = {name: self._values(name) for name in in_sight if name not in seen}
        sweeps = []
        for name, values in new.items():
            if self.kinds[name] == "slider":
                sweeps.append(Sweep(changes, name, values, 0))
            elif self.kinds[name] != "notebook":
                for further in ({**changes, name: v} for v in values if v != self._start[name]):
                    if self.visit(further, again=True):
                        sweeps += self.explore(further, seen | set(in_sight))
        return sweeps

    def of_tasks(self, tasks: Sequence[Task], lead: int) -> Iterator[Sweep]:
        for task in tasks:
            if unknown := task.keys() - self.kinds.keys():
                raise MixlearnError(
                    f"A task names {min(unknown)!r}, which is no control of its lab."
                )
            listed = {n: [self._start[n], *values] for n, values in task.items() if values != "any"}
            for values in product(*listed.values()):
                changes = dict(zip(listed, values, strict=True))
                if not self.visit(changes, again=True):
                    if values == tuple(options[-1] for options in listed.values()):
                        raise MixlearnError(f"The lab refuses the settings of a task: {changes}.")
                    continue
                for name in task.keys() - listed.keys():
                    stops = self._values(name)
                    is_slider = self.kinds[name] == "slider"
                    yield Sweep(
                        changes, name, stops, lead if is_slider else len(stops).bit_length()
                    )
