"""An exercise whose answer is a number, or a few."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from mixlearn.exercises import slips
from mixlearn.exercises.kinds.base import Exercise, Unanswered, as_numbers, unwrapped
from mixlearn.exercises.reply import Status

NO_CLUE = "That is not it. Look over your working, or open the hint."
_TOLERANCE = 0.005
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_TYPED = re.compile(rf"\s*({_DECIMAL})\s*(?:(%)|/\s*([1-9]\d*))?\s*")
_THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?\s*")
_LONG_COUNT = 1000
"""From here on, a count may be rounded like any other number."""


class Rule(NamedTuple):
    """The verdict on an answer whose numbers all lie between `low` and `high`."""

    low: np.ndarray
    high: np.ndarray
    status: Status
    message: str


@dataclass(frozen=True, kw_only=True)
class Number(Exercise):
    """A number, or a few in order, to within a relative `tolerance`.

    The answer rounded to `figures` significant figures or more is right too, unless `figures` is
    None or the tolerance has been tightened. An `int` is a count, and must be exact.
    "{answer}" in the solution stands for the right value.

    Examples
    --------
    >>> import mixlearn as ml
    >>> ml.exercises.Number(answer=0.25, solution="Halve a half.").check("A", 4)
    ✗ Exercise A: not yet. That is the reciprocal of the answer.
    """

    tolerance: float = _TOLERANCE
    figures: int | None = 2

    def wanted(self) -> str:
        return "a number" if self.right.size == 1 else f"{self.right.size} numbers in brackets"

    def read(self, answer: Any) -> np.ndarray:
        if answer is None:
            raise Unanswered
        answer = unwrapped(answer)
        if isinstance(answer, str) and _THOUSANDS.fullmatch(answer):
            answer = answer.replace(",", "")
        if isinstance(answer, str) and (typed := _TYPED.fullmatch(answer)):
            answer = float(typed[1]) / (100 if typed[2] else float(typed[3] or 1))
        return as_numbers(answer, "The answer should be", "Put numbers in with `.subs`.").ravel()

    def same(self, given: np.ndarray, expected: np.ndarray) -> bool:
        return slips.close(given, expected, self.tolerance)

    def compare(self, given: np.ndarray) -> tuple[Status, str]:
        if given.size != self.right.size or np.isnan(given).any():
            return super().compare(given)
        return next(
            (rule.status, rule.message)
            for rule in self.rules
            if ((rule.low <= given) & (given <= rule.high)).all()
        )

    def diagnose(self, given: np.ndarray) -> str:
        if given.size != self.right.size:
            many = "one number" if given.size == 1 else f"{given.size} numbers"
            wanted = "a single number" if self.right.size == 1 else self.wanted()
            split = self.right.size == 1 < given.size and (given == given.round()).all()
            comma = " To Python, a comma inside a number makes two numbers." if split else ""
            return f"The question asks for {wanted}, and you gave {many}.{comma}"
        return slips.UNDEFINED

    @cached_property
    def rules(self) -> list[Rule]:
        """The first that fits decides. Being data, they give a web page the same replies."""
        return [
            Rule(np.minimum(*ends), np.maximum(*ends), status, message)
            for ends, status, message in self._ranges()
        ]

    def _ranges(self) -> Iterator[tuple[np.ndarray, Status, str]]:
        right, accepted = self.right, slips.around(self.right, self.tolerance)
        count = np.asarray(self.resolve(self.answer)).dtype.kind == "i"
        count = count and self.tolerance == _TOLERANCE
        if count:
            accepted = np.array([right - 1e-3, right + 1e-3])
        yield accepted, "right", self.praise()
        mistakes = [(self.read(self.resolve(mistake)), reply) for mistake, reply in self.mistakes]
        mistakes = [(wrong, reply) for wrong, reply in mistakes if wrong.size == right.size]
        for wrong, reply in mistakes:
            yield slips.around(wrong, self.tolerance), "wrong", reply
        if self.figures and not (count and np.abs(right).max() < _LONG_COUNT):
            yield from self._rounded(self.figures, accepted, mistakes)
        close = (
            f"Close, but not within {100 * self.tolerance:g}%. Keep more digits; "
            "if you did not round, look for a small slip."
        )
        if count:
            close = "Close, but the answer is an exact whole number. Count again."
        yield slips.around(right, min(10 * self.tolerance, 0.1)), "wrong", close
        yield accepted[:, ::-1], "wrong", "The numbers are right, but in the wrong order."
        for ends, reply in slips.plain(right, self.tolerance):
            yield ends, "wrong", reply
        endless = np.full(right.size, np.inf)
        if right.size == 1:
            yield np.array([right, endless]), "wrong", "That is too large."
            yield np.array([-endless, right]), "wrong", "That is too small."
        else:
            yield np.array([-endless, endless]), "wrong", NO_CLUE

    def _rounded(
        self, fewest: int, accepted: np.ndarray, mistakes: list[tuple[np.ndarray, str]]
    ) -> Iterator[tuple[np.ndarray, Status, str]]:
        """Roundings of the answer, and then of the mistakes. One that could be either is wrong."""
        more = "That is right as far as it goes. Give more significant figures."
        for figures in range(5, 0, -1):
            taken = {r for wrong, _ in mistakes for r in _roundings(wrong, figures)}
            enough = figures >= fewest and self.tolerance >= _TOLERANCE
            for rounding in _roundings(self.right, figures):
                ends = slips.around(np.array(rounding), 1e-9)
                if ((accepted[0] <= ends) & (ends <= accepted[1])).all():
                    continue
                if rounding in taken:
                    yield ends, "wrong", "That is too rough to judge. Give more figures."
                elif enough:
                    yield ends, "right", self.praise()
                elif figures > 1:
                    yield ends, "wrong", more
        for wrong, reply in mistakes:
            for rounding in _roundings(wrong, 2):
                if not self.same(np.array(rounding), wrong):
                    yield slips.around(np.array(rounding), 1e-9), "wrong", reply

    def worked(self) -> str:
        return self.solution.replace("{answer}", ", ".join(f"{v:.4g}" for v in self.right))


def _roundings(values: np.ndarray, figures: int) -> list[tuple[float, ...]]:
    """A tie may go either way: 0.525 is 0.52 or 0.53."""
    nudged = ([value * (1 - 1e-12), value * (1 + 1e-12)] for value in values)
    return list(product(*(sorted({float(f"{v:.{figures}g}") for v in pair}) for pair in nudged)))
