"""Controls that take in a user's file, ask the reader's questions, and hand files back."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

import mixlearn as ml
from mixlearn.data.reading import ReadError
from mixlearn.data.reading.options import LISTS, Options
from mixlearn.data.reading.reader import Reading, reading
from mixlearn.data.reading.refusal import remedies
from mixlearn.labs.controls import Condition, Control, ControlSet, Settings, Toggle
from mixlearn.labs.file_picker import FilePicker

_QUESTIONS = {
    "time": "Which column holds the times?",
    "status": "Which column tells failures from survivors?",
    "component": "Which column holds the failure modes?",
    "count": "Which column holds the numbers of units?",
    "after": "When were failed units last seen working?",
    "entry": "Which column holds the ages at entry?",
    "removed": "Which column holds the numbers removed?",
    "at_risk": "Which column holds the numbers at risk?",
    "start": "When were the units new? (A column or a date)",
    "end": "On which date does the record end?",
    "group": "Which group is to be fitted?",
    "skip": "Which columns have no bearing?",
    "left_censored": "Which values mean a failure before the time?",
    "failed": "Which values mean a failure? (Ctrl-click for several)",
    "kind1": "Which modes make up kind 1? (Ctrl-click for several)",
    "survivor_labels": "What of the modes written on survivors?",
    "sheet": "Which sheet holds the test?",
    "decimal": "Which is the decimal mark?",
    "date_order": "Does the day (dmy) or month (mdy) come first?",
    "encoding": "Which text encoding is it?",
}
_COLUMNS = {
    "time": "times",
    "status": "status",
    "component": "modes",
    "count": "counts",
    "after": "ages last seen working",
    "entry": "ages at entry",
    "removed": "numbers removed",
    "at_risk": "numbers at risk",
    "start": "starts",
}
_ROUNDED = "Failure times are rounded to"
_DATES = ("start", "end")
_MOST_CHOICES = 200


class Typed(Control):
    """A box for a word or a number, which counts once Enter is pressed or the box is left."""

    def __init__(self, name: str, label: str, placeholder: str, *, when: Condition) -> None:
        box = widgets.Text(placeholder=placeholder, continuous_update=False)
        super().__init__(name, label, box, when=when)

    def set(self, value: Any) -> None:
        self.widget.value = "" if value is None else str(value)

    def number(self) -> float | None:
        text = self.value.strip()
        try:
            return float(text) if text else None
        except ValueError:
            raise ml.MixlearnError(
                f"{self.label}: write a plain number, such as 1500 or 2.5, not {text!r}."
            ) from None


class _Answer(Control):
    """The reply to one of the reader's questions. It is in sight only while that is asked."""

    def __init__(self, option: str, when: Condition) -> None:
        if option in _DATES:
            widget = widgets.Combobox(placeholder="2024-01-31", continuous_update=False)
        else:
            widget = widgets.SelectMultiple(rows=3) if option in LISTS else widgets.Dropdown()
        super().__init__(option, _QUESTIONS[option], widget)
        self._asked = False
        self.when = lambda v: self._asked and (when is None or when(v))

    def is_among(self, choices: Sequence[str]) -> bool:
        """Whether there is a reply, and it answers the question that has these choices."""
        chosen = {self.value} if isinstance(self.value, str) else set(self.value or ())
        return bool(self.value) and (self.name in _DATES or chosen <= set(choices))

    def offer(self, choices: Sequence[str] | None) -> None:
        """None withdraws the question."""
        self._asked = choices is not None
        options = tuple(dict.fromkeys(choices or ()))[:_MOST_CHOICES]
        if options != tuple(self.widget.options):
            kept = self.value if self._asked and self.is_among(options) else None
            with self.widget.hold_sync():
                self.widget.options = options
                self.set(kept)  # A dropdown would choose the first by itself.

    def set(self, value: Any) -> None:
        if self.name in _DATES:
            self.widget.value = "" if value is None else str(value)
            return
        chosen = [value] if isinstance(value, str) else list(value or ())
        for choice in chosen:
            if choice not in self.widget.options:
                asked = ", ".join(map(repr, self.widget.options)) or "nothing about this file"
                raise ml.MixlearnError(f"{self.name} cannot be {choice!r}: it offers {asked}.")
        self.widget.value = tuple(chosen) if self.name in LISTS else next(iter(chosen), None)


def _in_lab_terms(doubt: ReadError) -> str:
    if doubt.option is None:
        return doubt.problem
    if doubt.option == "rounded":
        return f"{doubt.problem} Give the step under “{_ROUNDED}” in step 1."
    question = _QUESTIONS[doubt.option].partition(" (Ctrl")[0]
    return f"{doubt.problem} Answer the question “{question}” in step 1."


def _asked(outcome: Reading | ReadError) -> dict[str, list[str]]:
    """The choices for each question. An empty one takes back a reply that is not required."""
    asked: dict[str, list[str]] = {}
    refused = isinstance(outcome, ReadError)
    for doubt in [outcome] if isinstance(outcome, ReadError) else outcome.doubts + outcome.advice:
        for option, choices in remedies(doubt).items():
            required = refused and option == doubt.option
            # A caution's less likely remedies are left to the boxes that name the columns.
            if refused or option in (doubt.option, "skip", "group") or doubt.option == "rounded":
                blank = [] if required or option in LISTS + _DATES else [""]
                asked.setdefault(option, blank).extend(choices)
    return asked


class Upload(FilePicker):
    """The file on show: the one uploaded or, until there is one, the `source` given."""

    def __init__(self, source: Any, mission: Typed, when: Condition) -> None:
        super().__init__("upload", ".csv,.tsv,.txt,.xlsx", when=when)
        self._mission = mission
        self._given = source.read() if hasattr(source, "read") else source
        if hasattr(source, "read") and isinstance(self._given, str):
            self._given = self._given.encode()
        self._source: Any = None
        self._readings: dict[object, Reading | ReadError] = {}
        self._answers = {option: _Answer(option, when) for option in _QUESTIONS}

        def correcting(v: Settings) -> object:
            return v.correct and (when is None or when(v))

        self._rounded = Typed("rounded", _ROUNDED, "a step, or empty if exact", when=when)
        self._correct = Toggle("correct", "Name the columns myself", when=when)
        self._columns = {
            option: Typed(
                f"{option}_column", f"Column of {what}", "heading, letter or none", when=correcting
            )
            for option, what in _COLUMNS.items()
        }
        self._columns["time"].widget.placeholder = "heading or letter"

    @property
    def title(self) -> str:
        if self.file:
            return self.file.name
        return Path(self._given).name if isinstance(self._given, str | Path) else ""

    def controls(self) -> ControlSet:
        """`v.data`, from the file, the answers, and the tick box `ignore_labels`."""
        unlabelled = Toggle("ignore_labels", "Ignore the failure modes", when=self.when)

        def build(v: Settings) -> ml.LifeData:
            data = self._read()
            if isinstance(data, ReadError):
                raise ml.MixlearnError(_in_lab_terms(data))
            return data.without_labels() if v.ignore_labels else data

        typed = [self._correct, *self._columns.values()]
        return ControlSet(
            "data", [self, *self._answers.values(), self._rounded, unlabelled, *typed], build
        )

    def follow(self, settings: Settings) -> None:
        super().follow(settings)
        self._read()

    def set(self, value: Any) -> None:
        super().set(value)
        self._read()

    def _read(self) -> ml.LifeData | ReadError:
        """Read, answering each question in turn, and offer just the questions that came up."""
        source = self.file or self._given
        if source is not self._source:
            # What was said of one file must never be assumed of the next.
            if self._source is not None:
                self._mission.set(None)
            self._source, self._readings = source, {}
            self._correct.set(False)
            for control in (*self._answers.values(), *self._columns.values(), self._rounded):
                control.set(None)
        options = {
            option: box.value.strip()
            for option, box in self._columns.items()
            if self._correct.value and box.value.strip()
        }
        if step := self._rounded.value.strip():
            options["rounded"] = step
        waiting = dict(self._answers)
        while True:
            outcome = self._attempt(options)
            asked = {name: choices for name, choices in _asked(outcome).items() if name in waiting}
            replied = [name for name in asked if waiting[name].is_among(asked[name])]
            if not replied:
                break
            answer = waiting.pop(replied[0])
            answer.offer(asked[answer.name])
            options[answer.name] = answer.value
        for name, answer in waiting.items():
            answer.offer(asked.get(name))
        return outcome if isinstance(outcome, ReadError) else outcome.worded(_in_lab_terms)

    def _attempt(self, options: Mapping[str, Any]) -> Reading | ReadError:
        if self.file and self.file.content is None:
            return ReadError(self.file.absence())
        key = tuple(options.items())
        if key not in self._readings:
            try:
                self._readings[key] = self._reading(Options.checked(**options))
            except ReadError as refusal:
                self._readings[key] = refusal
            except ml.MixlearnError as refusal:
                self._readings[key] = ReadError(str(refusal))
        return self._readings[key]

    def _reading(self, options: Options) -> Reading:
        if isinstance(data := self._source, ml.LifeData):
            return Reading(data.rounded(options.rounded) if options.rounded else data, [], [])
        return reading(self.file.content if self.file else self._given, options)


class Downloads(Control):
    """Links that carry their files within them, so that nothing is written on the server."""

    def __init__(self, when: Condition) -> None:
        self._links = widgets.HTML()
        super().__init__("downloads", "Downloads", widgets.Box([self._links]), when=when)

    @property
    def value(self) -> None:
        return None

    def set(self, value: Any) -> None:
        """There is nothing to set."""

    def follow(self, settings: Settings) -> None:
        super().follow(settings)
        self._links.value = ""  # The files were those of the settings before.

    def offer(self, files: Mapping[str, tuple[str, bytes]]) -> None:
        """`files` maps the words of each link to a file's name and content."""
        self._links.value = "".join(
            f'<a class="mixlearn-download" download="{escape(name)}" '
            f'href="data:application/octet-stream;base64,{b64encode(content).decode()}">{words}</a>'
            for words, (name, content) in files.items()
        )
