"""Exercises of lesson 1: two kinds of failure."""

import mixlearn as ml
from mixlearn.exercises.kinds import Choice, Formula, Function, Number
from mixlearn.symbolic.symbols import rate, shape, x

_LOMAX = (1 + shape * x) ** -rate


def _reliability(age: float) -> float:
    model = ml.Mixture(ml.Weibull(shape=2), ml.Gompertz(shape=1))
    return float(model.at(rate1=4, rate2=0.1, p=0.4).reliability(age))


def kind_1_given_failure(p: float, R1: float, R2: float, h1: float, h2: float) -> float:
    first, second = p * R1 * h1, (1 - p) * R2 * h2
    return first / (first + second)


EXERCISES = {
    "1.1": Formula(
        answer=rate * shape / (1 + shape * x),
        hint="Write the reliability with `rate`, `shape` and `x`. The density is minus its "
        "derivative, and the hazard is the density over the reliability.",
        solution="With `R_lomax = (1 + shape * x) ** -rate`, "
        "`sp.simplify(-R_lomax.diff(x) / R_lomax)` gives "
        r"$h(x) = \lambda\beta/(1 + \beta x)$. It falls with age, so there is no wear: the longer "
        "such a unit has lasted, the safer it is.",
        mistakes=[
            (-_LOMAX.diff(x), "That is the density. Divide it by the reliability."),
            (_LOMAX.diff(x) / _LOMAX, "A hazard is positive. The density is minus the slope of R."),
            (
                rate / (1 + shape * x),
                r"The chain rule gives one more factor: the derivative of $1 + \beta x$.",
            ),
            (
                -_LOMAX.diff(x) / (1 - _LOMAX),
                "You divided by the share that has failed. Divide by the share still working.",
            ),
        ],
    ),
    "1.2": Number(
        answer=lambda: 1 - _reliability(0.75) / _reliability(0.5),
        tolerance=0.01,
        hint="A sold pump has age 0.5. First find the probability that it reaches age 0.75, given "
        "that it has reached 0.5.",
        solution="`1 - batch.reliability(0.75) / batch.reliability(0.5)` is {answer}. Without "
        "burn-in it would be `1 - batch.reliability(0.25)`, about 0.1. So short a burn-in does "
        "harm: it hands the pumps over just when the hazard is near its peak.",
        mistakes=[
            (
                lambda: _reliability(0.5) - _reliability(0.75),
                "That is a fraction of all the pumps made. Only those that reach 0.5 are sold.",
            ),
            (
                lambda: _reliability(0.75) / _reliability(0.5),
                "That is the fraction that last. The question asks for those that fail.",
            ),
            (lambda: 1 - _reliability(0.25), "That is for new pumps. A sold pump has age 0.5."),
            (
                lambda: 1 - _reliability(0.75),
                "That includes the pumps that failed in the factory. Condition on reaching 0.5.",
            ),
        ],
    ),
    "1.3": Function(
        answer=kind_1_given_failure,
        inputs=[(0.4, 0.37, 0.94, 4.0, 0.16), (0.7, 0.45, 0.53, 0.8, 0.74), (0.1, 0.9, 0.2, 1, 3)],
        hint=r"Reason as for $\tau$, with the density in place of the reliability. "
        "Since $h = f/R$, you can get each density from what you are given.",
        solution="To fail at $x$ as kind 1, a pump must be of that kind, reach $x$, and fail then: "
        "$p R_1 h_1 = p f_1$. Divide by the total for both kinds.",
        mistakes=[
            (
                lambda p, R1, R2, h1, h2: p * R1 / (p * R1 + (1 - p) * R2),
                r"That is $\tau$, for a pump that is still working. Failing now is evidence too.",
            ),
            (
                lambda p, R1, R2, h1, h2: p * h1 / (p * h1 + (1 - p) * h2),
                "The pump first had to reach age $x$. Use the densities, $f = hR$.",
            ),
            (
                lambda p, R1, R2, h1, h2: R1 * h1 / (R1 * h1 + R2 * h2),
                "That treats the kinds as equally common. Weight them by $p$ and $1 - p$.",
            ),
            (
                lambda p, R1, R2, h1, h2: p * R1 * h1,
                "That is the part for kind 1. Divide by the total for both kinds.",
            ),
        ],
    ),
    "1.4": Choice(
        answer="rate2",
        also={
            "rate2": ["0.5", "the smaller rate", "the rate of kind 2"],
            "rate1": ["4", "the larger rate", "the rate of kind 1"],
        },
        hint=r"The hazard is $\tau h_1 + (1 - \tau) h_2$. Where does $\tau$ go?",
        solution=r"However rare the stronger kind is at first, it is all that remains, so $\tau$ "
        "goes to 0. The hazard starts at the weighted average, 3.65, and falls to 0.5.",
        mistakes=[
            ("rate1", "Kind 1 is the commoner at first. Is it still so among old units?"),
            (
                "their weighted average",
                "That is the hazard at age 0. The weights change as the weaker kind fails.",
            ),
            ("zero", "The density goes to zero, but the hazard stays between those of the kinds."),
        ],
    ),
}
