"""An exercise whose answer is a number, or a few."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mixlearn.exercises.kinds.base import Exercise, Unanswered, as_numbers
from mixlearn.exercises.slips import close, pattern

NO_CLUE = "That is not it. Look over your working, or open the hint."


@dataclass(frozen=True, kw_only=True)
class Number(Exercise):
    """A number, or a few in order, to within a relative `tolerance`.

    "{answer}" in the solution stands for the right value.
    """

    tolerance: float = 0.005

    def wanted(self) -> str:
        return "a number" if self.right.size == 1 else f"{self.right.size} numbers in brackets"

    def read(self, answer: Any) -> np.ndarray:
        if answer is None:
            raise Unanswered
        return as_numbers(answer, "The answer is").ravel()

    def same(self, given: np.ndarray, expected: np.ndarray) -> bool:
        return close(given, expected, self.tolerance)

    def diagnose(self, given: np.ndarray) -> str:
        if given.size != self.right.size:
            return f"The answer is {self.wanted()}, and you gave {given.size}."
        if close(given, self.right, min(10 * self.tolerance, 0.1)):
            return (
                f"Close, but not within {100 * self.tolerance:g}%. Keep more digits; "
                "if you did not round, look for a small slip."
            )
        if close(given[::-1], self.right, self.tolerance):
            return "The numbers are right, but in the wrong order."
        direction = "large" if given[0] > self.right[0] else "small"
        fallback = f"{given[0]:.4g} is too {direction}." if given.size == 1 else NO_CLUE
        return pattern(given, self.right, self.tolerance) or fallback

    def worked(self) -> str:
        return self.solution.replace("{answer}", ", ".join(f"{v:.4g}" for v in self.right))
