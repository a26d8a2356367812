"""Exercises on making a family from a formula."""

import sympy as sp

from mixlearn.exercises.kinds import Formula

x, t, rate, shape = sp.symbols("x t lambda beta", positive=True)

EXERCISES = {
    "12.1": Formula(
        answer=(1 / shape - 1) ** (1 / shape),
        hint=r"The hazard is lowest where its logarithm is. Differentiate "
        r"$(\beta - 1)\ln x + x^\beta$, set it to zero, and solve for $x^\beta$ first.",
        solution=r"The slope of $\ln h$ is $(\beta - 1 + \beta x^\beta)/x$, which is zero at "
        r"$x = (1/\beta - 1)^{1/\beta}$. For $\beta = 0.7$ that is 0.3. The rate only scales the "
        "hazard, so it does not move the bottom.",
        mistakes=[
            (1 / shape - 1, r"That is $x^\beta$ at the bottom. Now solve for $x$."),
            ((1 / shape - 1) ** shape, r"To undo a power $\beta$, raise to the power $1/\beta$."),
            (
                (1 - shape) ** (1 / shape),
                r"The slope of $x^\beta$ brings down a factor $\beta$, which you have lost.",
            ),
        ],
    ),
    "12.2": Formula(
        answer=sp.log(1 + x**shape),
        hint=r"Any power is an exponential: $A^{-\lambda} = e^{-\lambda \ln A}$.",
        solution=r"$g = -(\ln R)/\lambda = \ln(1 + x^\beta)$, which is free of $\lambda$. Raise "
        r"any fixed survival function to the power $\lambda$, and you have a conjugate family.",
        mistakes=[
            (1 + x**shape, r"That is $e^{g}$. Take its logarithm."),
            (rate * sp.log(1 + x**shape), r"That is $-\ln R$. Divide by $\lambda$."),
            (x**shape, "That is the Weibull's $g$. The two agree only for small $x$."),
        ],
    ),
    "12.3": Formula(
        answer=sp.exp(-rate * (sp.exp(shape * x) - 1)),
        hint="What is `proposal.subs(x, 0)`? A constant factor in $R$ leaves the hazard alone.",
        solution=r"It starts at $e^{-\lambda}$, as if some units were dead on arrival. Divide by "
        r"that to get $\exp(-\lambda(e^{\beta x} - 1))$, the reliability of the units that work "
        r"at time 0. That is the Gompertz family of lesson 1, with $\lambda\beta$ for its rate.",
        mistakes=[
            (sp.exp(-rate * sp.exp(shape * x)), "That is the proposal. Where does it start?"),
            (
                sp.exp(-rate * sp.exp(shape * x)) + 1 - sp.exp(-rate),
                "That starts at 1, but no longer falls to 0. Multiply, and do not add.",
            ),
            (
                sp.exp(-rate * (sp.exp(shape * x) - 1) / shape),
                r"That is a true survival function, but its hazard has been divided by $\beta$.",
            ),
            (
                sp.exp(1 - rate * sp.exp(shape * x)),
                r"That starts at 1 only if $\lambda = 1$. Divide by the value at time 0.",
            ),
        ],
    ),
    "12.4": Formula(
        answer=sp.exp(-rate * (x + shape * x**2 / 2)),
        hint="`sp.integrate(rate * (1 + shape * t), (t, 0, x))` is the integral.",
        solution=r"$R = \exp(-\lambda(x + \beta x^2/2))$, which is conjugate. To use it:"
        '\n```python\nLinear = ml.family("Linear", survival=answer, time=x, rate=rate, shape=shape)'
        "\nml.labs.mixture(ml.Mixture(Linear(shape=0.7), ml.Exponential()), truth)\n```",
        mistakes=[
            (
                sp.exp(-rate * (1 + shape * x) * x),
                "Hazard times time is right only for a constant hazard. Integrate it.",
            ),
            (sp.exp(-rate * (1 + shape * x)), "The exponent needs the integral of the hazard."),
            (rate * (x + shape * x**2 / 2), r"That is the integral. $R$ is $e$ to minus that."),
            (
                sp.exp(-rate * (t + shape * t**2 / 2)),
                "The form is right. Write it in `x`, the upper limit of the integral.",
            ),
        ],
    ),
}
