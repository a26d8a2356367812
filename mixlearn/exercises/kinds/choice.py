"""An exercise whose answer is one of a few phrases."""

from dataclasses import dataclass
from typing import Any

from mixlearn.exercises.kinds.base import Exercise, Unanswered
from mixlearn.exercises.reply import quoted


@dataclass(frozen=True, kw_only=True)
class Choice(Exercise):
    """One of a few phrases: the answer and the mistakes. The solution explains the right one."""

    def wanted(self) -> str:
        options = sorted([self.answer, *(mistake for mistake, _ in self.mistakes)])
        *others, last = (f'`"{option}"`' for option in options)
        return f"{', '.join(others)} or {last}"

    def read(self, answer: Any) -> str:
        if answer is None:
            raise Unanswered
        return " ".join(str(answer).casefold().split()).rstrip(".")

    def same(self, given: str, expected: str) -> bool:
        return given == expected

    def praise(self) -> str:
        return self.solution

    def diagnose(self, given: str) -> str:
        return f"{quoted(given)} is not one of the options. Choose {self.wanted()}."
