"""What every kind of exercise shares: judging an answer against the right one and the mistakes."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from mixlearn.exercises.notation import variable
from mixlearn.exercises.reply import Reply, Status, quoted


class Unanswered(Exception):
    """The answer is still the placeholder."""


class Unreadable(Exception):
    """The answer is not the sort of thing asked for. The message says what is."""


@dataclass(frozen=True, kw_only=True)
class Exercise(ABC):
    """An answer, a hint, a worked solution, and the usual mistakes, each with its reply."""

    answer: Any
    hint: str = ""
    solution: str
    mistakes: Sequence[tuple[Any, str]] = ()

    def check(self, number: str, answer: object) -> Reply:
        status, message = self.judge(answer)
        if status == "right":
            return Reply(number, status, message, solution="" if message else self.worked())
        return Reply(number, status, message, self.hint, self.worked())

    def judge(self, answer: object) -> tuple[Status, str]:
        try:
            if answer is ...:
                raise Unanswered
            with blaming(answer):
                return self.verdict(answer)
        except Unanswered:
            return "unanswered", f"Replace `...` with {self.wanted()} and run the cell again."
        except Unreadable as problem:
            message = str(problem)
        # A fault in the exercise itself rises here, and is not blamed on the student.
        for declared in (self.answer, *(mistake for mistake, _ in self.mistakes)):
            self.read(self.resolve(declared))
        return "wrong", message

    def verdict(self, answer: Any) -> tuple[Status, str]:
        """May raise `Unanswered` or `Unreadable`."""
        return self.compare(self.read(answer))

    def compare(self, given: Any) -> tuple[Status, str]:
        """The verdict on an answer that has been read."""
        if self.same(given, self.right):
            return "right", self.praise()
        for mistake, reply in self.mistakes:
            if self.same(given, self.read(self.resolve(mistake))):
                return "wrong", reply
        return "wrong", self.diagnose(given)

    @cached_property
    def right(self) -> Any:
        return self.read(self.resolve(self.answer))

    def resolve(self, declared: Any) -> Any:
        """A lesson may declare an answer as a function, to put off computing it."""
        return declared() if inspect.isfunction(declared) else declared

    def worked(self) -> str:
        return self.solution

    def praise(self) -> str:
        return ""

    @abstractmethod
    def wanted(self) -> str:
        """What to put in place of the dots."""

    @abstractmethod
    def read(self, answer: Any) -> Any:
        """The answer in the form that `same` compares."""

    @abstractmethod
    def same(self, given: Any, expected: Any) -> bool: ...

    @abstractmethod
    def diagnose(self, given: Any) -> str:
        """A reply to a wrong answer that is none of the usual mistakes."""


@contextmanager
def blaming(answer: object) -> Iterator[None]:
    """An answer can be any object, on which SymPy and NumPy may raise errors of any class."""
    try:
        yield
    except (Unanswered, Unreadable):
        raise
    except Exception as error:
        advice = "Show it in a cell of its own, and see whether it is what the question asks for."
        if isinstance(answer, sp.Basic) and answer.has(sp.Integral, sp.Limit, sp.Sum, sp.Product):
            advice = "Work out its integral, limit or sum first, with `.doit()`."
        raise Unreadable(f"Your answer could not be evaluated. {advice}") from error


def described(value: object) -> str:
    """What a student gave in place of a number or a formula, and what to do about it."""
    if isinstance(value, str):
        return f"the text {quoted(value)}. Write it without quotation marks."
    if isinstance(value, sp.Lambda | sp.FunctionClass) or inspect.isroutine(value):
        return "a function. Call it: put brackets after it, with any arguments inside."
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        return f"{quoted(str(value), 60)}, which has no real value as it stands."
    if isinstance(value, list | tuple | set | dict | bool | None):
        return f"{quoted(repr(value), 60)}."
    return f"of the type {quoted(type(value).__name__)}. Take the part that is asked for."


def unwrapped(answer: Any) -> Any:
    """The one solution inside what `solve` or `solveset` gives, or the right side of `x = ...`."""
    holders = (dict, list, tuple, set, sp.FiniteSet, sp.Tuple, sp.MatrixBase)
    if isinstance(answer, holders) and len(answer) == 1:
        return unwrapped(*(answer.values() if isinstance(answer, dict) else answer))
    named = isinstance(answer, sp.Eq) and isinstance(answer.lhs, sp.Symbol | AppliedUndef)
    return answer.rhs if named and not answer.rhs.has(answer.lhs) else answer


def as_numbers(value: Any, subject: str, remedy: str) -> np.ndarray:
    if isinstance(value, tuple | list) and any(part is ... for part in value):
        raise Unanswered
    if value is sp.true or value is sp.false:
        value = bool(value)
    try:
        if not isinstance(value, sp.Lambda) and np.asarray(value).dtype.kind in "biufO":
            return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    parts = value if isinstance(value, tuple | list) else [value]
    formulas = (part for part in parts if isinstance(part, sp.Basic | sp.MatrixBase))
    if symbols := {variable(str(s)) for formula in formulas for s in formula.free_symbols}:
        raise Unreadable(
            f"{subject} numeric, but yours still holds {', '.join(map(quoted, sorted(symbols)))}. "
            f"{remedy}"
        )
    if isinstance(value, complex) or getattr(getattr(value, "dtype", None), "kind", "") == "c":
        raise Unreadable(f"{subject} real, not complex. If the imaginary part is 0, take `.real`.")
    raise Unreadable(f"{subject} numeric, but yours is {described(value)}")
