"""Recording an answer in a cell's output, which is all that a student on Binder can take away."""

import json
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any

from mixlearn import markup
from mixlearn.errors import MixlearnError
from mixlearn.exercises.kinds.base import Unanswered, Unreadable, blaming
from mixlearn.exercises.reply import quoted
from mixlearn.homework import forms

VERSION = 1
"""Of the stored formats: the sheet, the records in its outputs, and the key."""

MEDIA_TYPE = "application/vnd.mixlearn.answer+json"
_LONGEST_SHOWN = 600
# None is the green or the tick of a right answer.
_LOOKS = {
    "recorded": ("Question {}: recorded.", "86,180,233"),
    "unreadable": ("Question {}: not recorded.", "230,159,0"),
    "unanswered": ("Question {}: waiting for your answer.", "128,128,128"),
}


@dataclass(frozen=True)
class Record:
    """An answer's values, its text for display, and the digest of the cell that gave it."""

    sheet: str
    question: int
    values: forms.Values
    shown: str
    time: str
    cell: str

    def sealed(self) -> dict[str, Any]:
        """As text, since a browser rewrites JSON's numbers. The digest shows a careless edit."""
        text = json.dumps(asdict(self))
        return {"version": VERSION, "record": text, "digest": digest(text)}

    @classmethod
    def unsealed(cls, stored: Any) -> "Record | None":
        """None for anything that `sealed` did not write."""
        try:
            if stored["version"] != VERSION or stored["digest"] != digest(stored["record"]):
                return None
            record = cls(**json.loads(stored["record"]))
        except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
            return None
        texts = (record.sheet, record.shown, record.time, record.cell)
        sound = isinstance(record.question, int) and all(isinstance(text, str) for text in texts)
        return record if sound else None


@dataclass(frozen=True, repr=False)
class Receipt(markup.Typeset):
    """What the student sees: whether the answer was recorded, and never whether it is right."""

    question: int
    status: str
    message: str
    record: Record | None = None

    def __repr__(self) -> str:
        return f"{_LOOKS[self.status][0].format(self.question)} {self.message}"

    def _repr_markdown_(self) -> str:
        heading, colour = _LOOKS[self.status]
        style = (
            f"border-left:4px solid rgb({colour});background:rgba({colour},0.1);"
            "padding:0.5em 0.9em;max-width:750px;overflow-x:auto"
        )
        text = f"**{heading.format(self.question)}** {markup.portable(self.message)}"
        return markup.block(style, markup.tight(text))

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        bundle = super()._repr_mimebundle_(**options)
        return {**bundle, MEDIA_TYPE: self.record.sealed()} if self.record else bundle


class Sheet:
    """Records the answers in one student's notebook. `mixlearn assign` writes the call.

    Examples
    --------
    >>> import mixlearn as ml
    >>> sheet = ml.homework.Sheet("5f0c", version=1, forms={1: {"kind": "number", "size": 2}})
    >>> sheet.record(1, 0.25)
    Question 1: not recorded. The answer is 2 numbers in brackets, and you gave 1.
    """

    def __init__(self, identifier: str, *, version: int, forms: dict[int, forms.Form]) -> None:
        if version > VERSION:
            raise MixlearnError("This sheet was set with a later mixlearn. Upgrade yours.")
        self._identifier = identifier
        self._forms = forms

    def record(self, question: int, answer: object = ...) -> None:
        """Put the answer in the cell's output, if it has the right form."""
        from IPython.display import display

        if question not in self._forms:
            numbers = ", ".join(map(str, self._forms))
            raise MixlearnError(f"This sheet records questions {numbers}, and not {question!r}.")
        # Displayed, not returned: a line added below the call must not lose the record.
        display(receipt(self._identifier, question, self._forms[question], answer, _running_cell()))


def receipt(sheet: str, question: int, form: forms.Form, answer: object, cell: str) -> Receipt:
    try:
        with blaming(answer):
            values = forms.values_of(form, answer)
    except Unanswered:
        advice = f"Replace `...` with {forms.wanted(form)}. Then run the cell again."
        return Receipt(question, "unanswered", advice)
    except Unreadable as problem:
        return Receipt(question, "unreadable", str(problem))
    shown = str(answer)[:_LONGEST_SHOWN] if form["kind"] == "formula" else as_text(values)
    now = datetime.now(UTC).isoformat(timespec="microseconds")
    subject = "Your function gives" if form["kind"] == "function" else "Your answer is"
    trial = " on trial inputs" if form["kind"] == "function" else ""
    message = f"{subject} {quoted(shown)}{trial}. It will be marked after you hand it in."
    record = Record(sheet, question, values, shown, now, cell and digest(cell))
    return Receipt(question, "recorded", message, record)


def as_text(values: forms.Values) -> str:
    return values if isinstance(values, str) else ", ".join(f"{value:.6g}" for value in values)


def digest(text: str) -> str:
    """Blind to white space, which editors change on saving."""
    return sha256("".join(text.split()).encode(errors="replace")).hexdigest()[:16]


def _running_cell() -> str:
    from IPython import get_ipython

    history = getattr(get_ipython(), "history_manager", None)
    return str(history.input_hist_raw[-1]) if history else ""
