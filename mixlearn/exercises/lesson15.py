"""Exercises of lesson 15: is it a mixture?"""

import sympy as sp

import mixlearn as ml
from mixlearn.exercises.kinds import Choice, Formula, Function, Number

p, R1 = sp.symbols("p R_1", positive=True)
_FANS = ml.LifeData([1, 2, 2], [1, 1, 0], count=[9, 6, 85], after=[0, 1, None])


def factor(seen: float, passed: float, found: float) -> float:
    return (passed - found) / seen


def _forecast(age: float) -> float:
    return ml.posterior(ml.Exponential(), _FANS).predict_survivors(age).mean()


EXERCISES = {
    "15.1": Formula(
        answer=p * R1 / (p * R1 + 1 - p),
        hint="Of all new boards, what share is flawed and still works? What share still works?",
        solution="The share `p * R1` is flawed and still works, out of `p * R1 + 1 - p` that work. "
        "Their ratio falls to 0 with age, which is why running boards for a while before they are "
        "shipped, a burn-in, pays under a cure fraction.",
        mistakes=[
            (p, "That is so for a new board. Having survived is evidence of being sound."),
            (p * R1, "That is a share of all boards. Yours is known to be among those that work."),
            ((1 - p) / (p * R1 + 1 - p), "That is the chance that it is sound."),
        ],
    ),
    "15.2": Function(
        answer=factor,
        inputs=[(0.9, 0.7, 0.6), (0.5, 0.45, 0.2), (1.0, 1.0, 0.8)],
        hint="Take the two rules one at a time: first the interval, then the late entry.",
        solution="It failed between the inspections with probability `passed - found`. It is on "
        "record only because it lasted until entry, so divide by `seen`.",
        mistakes=[
            (
                lambda seen, passed, found: passed - found,
                "That is right for a unit watched from new. This one was known to work at entry.",
            ),
            (
                lambda seen, passed, found: (found - passed) / seen,
                "Reliability falls with age, so that is negative.",
            ),
            (
                lambda seen, passed, found: (passed - found) / passed,
                "That assumes that it reached the first inspection. Only its entry was certain.",
            ),
            (
                lambda seen, passed, found: (passed - found) * seen,
                "To condition on an event, divide by its probability.",
            ),
        ],
    ),
    "15.3": Choice(
        answer="competing risks",
        also={"competing risks": ["competing"]},
        hint="Could a tyre that wore out have been punctured instead?",
        solution="Every tyre is open to both ends, and meets whichever comes first. Two models "
        "within 4 in AIC are for your knowledge of the product to choose between.",
        mistakes=[
            (
                "mixture",
                "Its AIC is lower, but by too little to decide. In a mixture some tyres could "
                "never be punctured, and the rest could never wear out.",
            ),
        ],
    ),
    "15.4": Number(
        answer=lambda: _forecast(5),
        figures=3,
        tolerance=0.01,
        hint="Make the posterior with `ml.posterior(ml.Exponential(), fans)`. Its "
        "`predict_survivors` takes an age, and the result has a `mean()`.",
        solution="`ml.posterior(ml.Exponential(), fans).predict_survivors(5).mean()` is {answer}. "
        "Its `interval()` says how many spares would be safe.",
        mistakes=[
            (
                lambda: _forecast(3),
                "That is by age 3. Give the age that they reach, not the years to go.",
            ),
            (
                lambda: _forecast(7),
                "That is five more years. The question asks about the age of 5.",
            ),
        ],
    ),
}
