"""Exercises of lesson 13: your own data."""

import math

import sympy as sp

import mixlearn as ml
from mixlearn.exercises.kinds import Choice, Formula, Function, Number

rate, shape = sp.symbols("lambda beta", positive=True)

_B10 = sp.log(sp.Rational(10, 9))
_VALVES = b"cycles,censor,quantity\n800,0,2\n1500,0,3\n1500,1,4\n2100,0,1\n2500,1,9\n"


def spares(fleet: float, now: float, later: float) -> float:
    return fleet * (1 - later / now)


EXERCISES = {
    "13.1": Number(
        answer=lambda: ml.read(_VALVES, failed="0").failures,
        hint="Call `ml.read(valves)` and read its message. It names the option to add. The "
        "result has an attribute `failures`.",
        solution='A 1 marks a valve that was still working, so `ml.read(valves, failed="0")` has '
        "{answer} failures. Nothing in the file could have told `ml.read` so.",
        mistakes=[
            (
                lambda: ml.read(_VALVES, failed="1").failures,
                "Those are the survivors. `failed=` takes the value that marks a failure.",
            ),
            (3, "That counts rows. The `quantity` column says how many valves each row holds."),
        ],
    ),
    "13.2": Formula(
        answer=(_B10 / rate) ** (1 / shape),
        hint="At that age $R = 0.9$. Take the logarithm of both sides, with `sp.log`.",
        solution=r"$\lambda x^\beta = -\ln 0.9$, so B10 is `(-sp.log(0.9) / rate) ** (1 / shape)`. "
        r"That is the scale times $0.105^{1/\beta}$: about a tenth of the scale for a shape of 1, "
        "and about half of it for a shape of 3.",
        mistakes=[
            (rate ** (-1 / shape), "That is the scale, the age by which 63% have failed."),
            ((sp.log(10) / rate) ** (1 / shape), "By that age 90% have failed. Set $R = 0.9$."),
            (_B10 / rate, r"That is $x^\beta$ at that age. One step remains."),
            (
                (_B10 / rate) ** shape,
                r"To undo the power $\beta$, raise both sides to the power $1/\beta$.",
            ),
        ],
    ),
    "13.3": Function(
        answer=spares,
        inputs=[(200, 0.8, 0.6), (50, 0.95, 0.9), (1000, 0.4, 0.1)],
        hint="These pumps are known to have lasted until now. The chance that one lasts until the "
        "later age is a conditional probability.",
        solution="A pump that works now reaches the later age with probability `later / now`. The "
        "others need a spare.",
        mistakes=[
            (
                lambda fleet, now, later: fleet * (now - later),
                "That would be right for new pumps. Yours have survived so far: divide by `now`.",
            ),
            (
                lambda fleet, now, later: fleet * (1 - later),
                "That counts failures from new, including those that have already happened.",
            ),
            (
                lambda fleet, now, later: fleet * later / now,
                "That is the number expected to survive.",
            ),
            *(
                (
                    lambda *given, whole=whole: whole(spares(*given)),
                    "Leave out the rounding. An expected number is an average, and need not be "
                    "whole.",
                )
                for whole in (round, math.ceil)
            ),
        ],
    ),
    "13.4": Choice(
        answer="wider",
        hint="Without labels, who is to say whether a failure at 1,500 hours was a late seal or "
        "an early bearing? In the lab, the seals become kind 1, as they have the shorter life.",
        solution="The failures between 1,000 and 2,000 hours could be of either kind, so less is "
        "known about each. The interval grows by about a quarter. Opening failed units pays.",
        mistakes=[
            ("narrower", "Throwing information away should not make you surer. Try it in the lab."),
            (
                "the same",
                "It would be nearly so if the two kinds' lives did not overlap. Here they do.",
            ),
        ],
    ),
    "13.5": Choice(
        answer="competing risks",
        also={"competing risks": ["competing"]},
        hint="Could a unit that failed in one way have failed in the other, had it lasted longer?",
        solution="Every shock absorber has both parts, so each is open to both modes. A mixture "
        "may still describe the overall reliability, but its shares are not shares of "
        "sub-populations, and it cannot say what a better seal would gain.",
        mistakes=[
            (
                "mixture",
                "A passed check cannot show this. In a mixture a unit is open to one mode only. "
                "Is that true of these?",
            )
        ],
    ),
}
