"""An exercise whose answer is a Python function."""

import copy
import inspect
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixlearn.exercises.kinds.base import Exercise, Unanswered, Unreadable, as_numbers
from mixlearn.exercises.reply import quoted
from mixlearn.exercises.slips import close, pattern

_OWN_ARGUMENTS = (
    "A SymPy symbol from elsewhere in the notebook does not get the values that your function is "
    "called with. Write it with the function's own arguments."
)


@dataclass(frozen=True, kw_only=True)
class Function(Exercise):
    """A Python function, tried on each tuple of arguments in `inputs`.

    The source of `answer` is shown at the end of the solution.

    Examples
    --------
    >>> import mixlearn as ml
    >>> double = ml.exercises.Function(answer=lambda x: 2 * x, inputs=[(1,), (3,)], solution="")
    >>> double.judge(lambda x: x + x)[0]
    'right'
    """

    inputs: Sequence[tuple[Any, ...]]
    tolerance: float = 1e-6

    def wanted(self) -> str:
        return "what the function should give back"

    def resolve(self, declared: Any) -> Any:
        return declared

    def read(self, answer: Callable[..., Any]) -> list[np.ndarray]:
        if not callable(answer):
            raise Unreadable("Pass the function itself: its name, with no brackets after it.")
        results = []
        for arguments in self.inputs:
            try:
                # Copies, so that a function which alters an array cannot spoil the next attempt.
                with np.errstate(all="ignore"):
                    result = answer(*map(_own_copy, arguments))
            except (Exception, SystemExit) as error:
                if "ellipsis" in str(error):
                    raise Unanswered from None
                raise Unreadable(
                    f"Called with {self._call(arguments)}, your function stopped with "
                    f"{quoted(f'{type(error).__name__}: {error}')}. Try that call in a new cell."
                ) from None
            if result is ... or (result is None and _is_empty(answer)):
                raise Unanswered
            if result is None:
                raise Unreadable("Your function gives nothing back. Does it end in `return`?")
            results.append(as_numbers(result, "The result should be", _OWN_ARGUMENTS))
        return results

    def same(self, given: list[np.ndarray], expected: list[np.ndarray]) -> bool:
        return all(close(*pair, self.tolerance) for pair in zip(given, expected, strict=True))

    def diagnose(self, given: list[np.ndarray]) -> str:
        cases = zip(self.inputs, given, self.right, strict=True)
        arguments, mine, theirs = next(c for c in cases if not close(*c[1:], self.tolerance))
        flat = [np.concatenate([r.ravel() for r in results]) for results in (given, self.right)]
        return (
            f"For {self._call(arguments)} your function gives {_shown(mine)}, "
            f"where {_shown(theirs)} is right. {pattern(flat[0], flat[1], self.tolerance)}"
        ).strip()

    def _call(self, arguments: tuple[Any, ...]) -> str:
        """The arguments, by the names that the question gives them."""
        with np.printoptions(precision=4, threshold=8, legacy="1.25"):
            values = list(map(repr, arguments))
        # Homework has no function to take the names from.
        names = inspect.signature(self.answer).parameters if inspect.isfunction(self.answer) else ()
        if len(names) == len(values):
            values = [f"{name}={value}" for name, value in zip(names, values, strict=True)]
        return quoted(", ".join(values), 240)

    def worked(self) -> str:
        source = textwrap.dedent(inspect.getsource(self.answer))
        return f"{self.solution}\n```python\n{source}```"


def _own_copy(argument: Any) -> Any:
    return copy.deepcopy(argument) if isinstance(argument, list | dict | np.ndarray) else argument


def _is_empty(function: Callable[..., Any]) -> bool:
    """Whether the body is only `...` or `pass`, perhaps under a docstring."""

    def empty() -> None: ...

    code = getattr(function, "__code__", None)
    return code is not None and len(code.co_code) <= len(empty.__code__.co_code) + 2


def _shown(values: np.ndarray) -> str:
    digits: Any = {"float": "{:.7g}".format}
    return quoted(np.array2string(values, formatter=digits, threshold=8, separator=", "))
