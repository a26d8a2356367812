"""Exercises on planning a test."""

import math
from typing import Any

import numpy as np
import sympy as sp

from mixlearn.exercises.kinds import Formula, Function, Number

K, V, m, c = sp.symbols("K V m c", positive=True)
_A, _B, _STAKES = 16, 4, 10_000_000
_WORTH = _A + _B
_VARIANCE = _A * _B / (_WORTH**2 * (_WORTH + 1))
_N, _TIME = np.array([10, 40, 40, 80, 80]), np.array([2, 4, 9, 6, 12])


def best_plan(n: np.ndarray, time: np.ndarray, risk: np.ndarray) -> tuple[float, float]:
    total = 500 * n + 3000 * time + 10_000_000 * risk
    return n[total.argmin()], time[total.argmin()]


def _least(cost: np.ndarray) -> tuple[float, float]:
    return _N[cost.argmin()], _TIME[cost.argmin()]


class _AtLeastZero(Formula):
    """A number of pumps: a careful answer may cut it off at zero."""

    def read(self, answer: Any) -> sp.Expr:
        formula = super().read(answer)
        if isinstance(formula, sp.Max) and len(formula.args) == 2 and 0 in formula.args:
            return sum(formula.args)
        return formula


EXERCISES = {
    "17.1": Number(
        answer=3 * _WORTH,
        hint="The typical error is the square root of the risk, and a test leaves the share "
        "$m/(m + n)$ of the risk.",
        solution="Half the error is a quarter of the risk. The prior is worth $m = 20$ pumps, and "
        "$20/(20 + n) = 1/4$ gives {answer}. Halving the error again would take 300 in all.",
        mistakes=[
            (_WORTH, "That halves the risk. The typical error is its square root."),
            (4 * _WORTH, "That is $m + n$. The prior already supplies $m$ of those."),
            (39, "That is for the lesson's prior. This one is worth more pumps."),
        ],
    ),
    "17.2": _AtLeastZero(
        answer=sp.sqrt(K * V * m / c) - m,
        hint="Set the slope in $n$ to zero, and solve for $m + n$ first. Of the two roots, only "
        "one can be positive.",
        solution="The slope is $c - KVm/(m + n)^2$, so the best $n$ is "
        "`sp.sqrt(K * V * m / c) - m`. With the lesson's figures it is 50. Four times the stakes "
        "call for only about twice the pumps, and a negative answer means no test.",
        mistakes=[
            (sp.sqrt(K * V * m / c), "That is $m + n$. The prior already supplies $m$ of those."),
            (-sp.sqrt(K * V * m / c) - m, "That root is always negative. Take the other."),
            (K * V * m / c - m, "The slope of $1/(m + n)$ has a square in it."),
        ],
    ),
    "17.3": Number(
        answer=_STAKES * _VARIANCE,
        hint="What do errors cost you on average without the consultant, and what with? The "
        "lesson's `risk` at $n = 0$ is the prior's variance.",
        solution="Without her, errors cost $KV$ on average, with $V = 0.00762$. With her they cost "
        "nothing. So she is worth up to €76,190, the **expected value of perfect information**. "
        "No test can be worth more, which makes it a quick first check on any plan.",
        mistakes=[
            (_VARIANCE, "That is the prior's variance. Now put a price on it."),
            (
                _STAKES * math.sqrt(_VARIANCE),
                "That prices the standard deviation. The cost goes with the squared error.",
            ),
            (_STAKES * 9 * 4 / (13**2 * 14), "That is for the lesson's prior, Beta(9, 4)."),
            (
                _STAKES * _A * _B / _WORTH**3,
                "That is the variance of a share among $a + b$ pumps. A Beta's has $a + b + 1$.",
            ),
        ],
    ),
    "17.4": Function(
        answer=best_plan,
        inputs=[
            (_N, _TIME, np.array([0.011, 0.007, 0.004, 0.0036, 0.002])),
            (_N, _TIME, np.array([0.005, 0.002, 0.0012, 0.001, 0.0005])),
        ],
        hint="Work out every plan's total cost in one line. `.argmin()` gives the place of the "
        "smallest, and you need `n` and `time` at that place.",
        solution="On the lesson's `plans` it gives 40 pumps for 9 months. That table has no row "
        "for 50 pumps, and the bottom is so flat that it hardly matters.",
        mistakes=[
            (
                lambda n, time, risk: _least(risk),
                "The least risk always goes with the largest test. Add what the test costs.",
            ),
            (
                lambda n, time, risk: _least(500 * n + 3000 * time + risk),
                "That is the cheapest test. To put the risk in euros, multiply it by 10,000,000.",
            ),
            (
                lambda n, time, risk: (500 * n + 3000 * time + _STAKES * risk).min(),
                "That is the best plan's cost. Return its `n` and its `time`.",
            ),
        ],
    ),
}
