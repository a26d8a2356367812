"""Exercises on EM, the Gibbs sampler and label switching."""

import math

import sympy as sp

from mixlearn.exercises.kinds import Choice, Formula, Function, Number

a, b, r1, G1 = sp.symbols("a b r_1 G_1", positive=True)


def _share(first: float, second: float) -> float:
    return first / (first + second)


def in_order(rate1: float, rate2: float, p: float) -> tuple[float, float, float]:
    if rate1 >= rate2:
        return rate1, rate2, p
    return rate2, rate1, 1 - p


def _slower_first(rate1: float, rate2: float, p: float) -> tuple[float, float, float]:
    faster, slower, share = in_order(rate1, rate2, p)
    return slower, faster, 1 - share


EXERCISES = {
    "16.1": Number(
        answer=_share(0.4 * math.exp(-2), 0.6 * math.exp(-0.2)),
        hint="A survivor has $d = 0$. The lesson's `chance` takes `t`, `d` and the parameters.",
        solution=r"As kind 1 its likelihood is $0.4\,e^{-2}$, and as kind 2 it is $0.6\,e^{-0.2}$. "
        "The first over their sum is {answer}, which is `chance(1, 0, 2, 0.2, 0.4)`. A year's "
        "survival has cut the suspicion from four in ten to one.",
        mistakes=[
            (
                _share(0.4 * 2 * math.exp(-2), 0.6 * 0.2 * math.exp(-0.2)),
                "That is for a drive that *failed* at one year. A survivor has $d = 0$.",
            ),
            (
                _share(0.6 * math.exp(-0.2), 0.4 * math.exp(-2)),
                "That is kind 2's responsibility.",
            ),
            (_share(math.exp(-2), math.exp(-0.2)), "The kinds are not equally common. Use $p$."),
            (0.4 * math.exp(-2), "That is its likelihood as kind 1. Divide by the total for both."),
            (0.4, "That is the chance for a new drive. This one has lasted a year."),
        ],
    ),
    "16.2": Formula(
        answer=(a + r1 - 1) / (b + G1),
        hint=r"The prior adds $(a - 1)\ln\lambda_1 - b\lambda_1$. Differentiate, and use "
        "`sp.solve` as the lesson did.",
        solution=r"The slope is $(a - 1 + r_1)/\lambda_1 - (b + G_1)$, which is zero at "
        "`(a + r1 - 1) / (b + G1)`. That is the peak of the very Gamma from which Gibbs draws. "
        "EM goes to the top of it, where Gibbs takes a random point.",
        mistakes=[
            (
                (a + r1) / (b + G1),
                r"That is the Gamma's mean, and an M step wants its peak. The prior's power of "
                r"$\lambda_1$ is $a - 1$.",
            ),
            (r1 / G1, "That is the step with no prior."),
            ((a - 1) / b, "That is the prior's own peak. Add `log_complete` before you solve."),
        ],
    ),
    "16.3": Function(
        answer=in_order,
        inputs=[(2.0, 0.2, 0.4), (0.3, 1.5, 0.7), (0.1, 0.4, 0.2)],
        hint="If the rates are in the wrong order, exchange them. What share has the new kind 1?",
        solution="Everything that belongs to a kind must move with it, and that includes its "
        "share. Sorting each column of a chain by itself would make up populations that the "
        "chain never visited.",
        mistakes=[
            (
                lambda rate1, rate2, p: (max(rate1, rate2), min(rate1, rate2), p),
                "The rates are right, but the share belongs to a kind too.",
            ),
            (
                lambda rate1, rate2, p: (rate2, rate1, 1 - p),
                "That exchanges the kinds every time. Leave a draw alone if it is in order.",
            ),
            (
                _slower_first,
                "That calls the slower kind 1. The faster kind has the higher rate.",
            ),
        ],
    ),
    "16.4": Choice(
        answer="still equal",
        also={
            "still equal": ["equal", "the same", "still the same", "stuck"],
            "at the maximum": ["maximum"],
        },
        hint="With equal rates, what is kind 1's responsibility for each drive?",
        solution="Every drive is shared half and half, so both kinds get the same totals, and the "
        "same rate again. EM is stuck at the best *single* population. Its log-likelihood has "
        "stopped rising, yet this is no maximum: the smallest nudge would set it climbing. "
        "Gibbs escapes at once, because its coins supply the nudge.",
        mistakes=[
            ("at the maximum", "EM needs some edge to sharpen. Which kind has one here?"),
            ("swapped", "To be swapped they must first differ. What would make them?"),
        ],
    ),
}
