"""Exercises on the shifted Gompertz, unknown shapes and reliability."""

from functools import cache

import numpy as np
import sympy as sp
from scipy import special

import mixlearn as ml
from mixlearn.bayes.marginal import Marginal
from mixlearn.exercises.kinds import Choice, Formula, Function, Number

rate, t = sp.symbols("lambda t", positive=True)
_RATES = np.array([1.0, 2.0, 3.0, 4.0, 5.0])
# Zero at both ends, as in the lesson, so that the trapezoid rule gives the same as a sum.
_H = np.array([[0, 1, 4, 2, 0], [0, 0.5, 0.3, 0.1, 0], [0, 1, 5, 9, 0]])


def life(u: np.ndarray, rate: float, shape: float) -> np.ndarray:
    y = special.lambertw(u * shape * np.exp(shape)).real
    return -np.log(1 - y / shape) / rate


def posterior_mean(rates: np.ndarray, H: np.ndarray, weights: np.ndarray) -> float:
    means = (H * rates).sum(axis=1) / H.sum(axis=1)
    return (weights * means).sum()


@cache
def _belief() -> Marginal:
    """The lesson's posterior of R(0.5), with the shapes estimated."""
    model = ml.Mixture(ml.ShiftedGompertz(shape=1), ml.ShiftedGompertz(shape=6))
    truth = {"rate1": 3, "rate2": 1.5, "p": 0.4}
    data = ml.simulate(model, truth, ml.TypeI(n=40, time=1.5), rng=1)
    rates, shapes = ml.Gamma(2, 1), ml.Gamma(1, 0.2)
    prior = ml.Prior(rate1=rates, rate2=rates, p=ml.Beta(1, 1), shape1=shapes, shape2=shapes)
    free = ml.Mixture(ml.ShiftedGompertz(), ml.ShiftedGompertz())
    return ml.posterior(free, data, prior).reliability(0.5)


EXERCISES = {
    "11.1": Function(
        answer=life,
        inputs=[(0.3, 3.0, 2.0), (np.array([0.1, 0.5, 0.9]), 1.5, 6.0)],
        hint=r"Take two lines. Find $y = W(u\beta e^\beta)$, and then solve "
        r"$y = \beta(1 - e^{-\lambda x})$ for $x$. Use `np.exp` and `np.log`.",
        solution="`life(0.5, 1.5, 6)` is a median, and `life(np.random.rand(1000), 1.5, 6)` "
        "is a thousand lives.",
        mistakes=[
            (
                lambda u, rate, shape: life(1 - u, rate, shape),
                "That solves $R(x) = u$. It would simulate the same lives, but the quantile "
                "function solves $F(x) = u$.",
            ),
            (
                lambda u, rate, shape: life(u * np.exp(-shape), rate, shape),
                r"The argument of $W$ has lost its factor $e^\beta$.",
            ),
            (
                lambda u, rate, shape: life(u, 1 / rate, shape),
                "Divide by the rate: a higher rate means a shorter life.",
            ),
            (
                lambda u, rate, shape: special.lambertw(u * shape * np.exp(shape)).real,
                "That is $y$. Now turn it back into a time.",
            ),
        ],
    ),
    "11.2": Function(
        answer=posterior_mean,
        inputs=[
            (_RATES, _H, np.array([0.2, 0.7, 0.1])),
            (_RATES / 2, _H[1:], np.array([0.4, 0.6])),
        ],
        hint="The mean within a term is the sum of rate times $H$ along its row, over the sum of "
        "$H$ along that row. `.sum(axis=1)` sums each row. Then weight the terms.",
        solution=r"Swap `rates` for `1 / rates` or `np.exp(-q * rates)`, and the same two lines "
        "give the averages that the other losses need.",
        mistakes=[
            (
                lambda rates, H, weights: weights @ H @ rates,
                "A row of `H` is not yet a density. Divide each row by its own sum.",
            ),
            (
                lambda rates, H, weights: weights @ H @ rates / (weights @ H).sum(),
                "That counts each row's total twice, for it is already in the weight. Divide each "
                "row by its own sum before you apply the weights.",
            ),
            (
                lambda rates, H, weights: np.mean(H @ rates / H.sum(axis=1)),
                "The terms are not equally likely. Use their weights.",
            ),
            (
                lambda rates, H, weights: H @ rates / H.sum(axis=1),
                "Those are the means within each term. Now combine them, with their weights.",
            ),
        ],
    ),
    "11.3": Formula(
        answer=sp.log(2) * sp.exp(rate * t),
        hint=r"Half have failed at the median. Solve $\exp(-\beta e^{-\lambda t}) = 1/2$.",
        solution=r"Logarithms give $\beta e^{-\lambda t} = \ln 2$, so $\beta = e^{\lambda t}\ln 2$."
        " To keep the median in place, the shape must grow exponentially with the rate. That is "
        "why the cloud of draws curves upwards.",
        mistakes=[
            (
                sp.log(2) * sp.exp(-rate * t),
                r"Dividing by $e^{-\lambda t}$ changes the sign of the exponent.",
            ),
            (sp.exp(rate * t) / 2, r"Take the logarithm of both sides: $1/2$ becomes $-\ln 2$."),
            (
                sp.exp(rate * t) * sp.log(2 * (1 - sp.exp(-rate * t))),
                "That is the exact ridge, well done. The question asks for the simpler one, "
                "without the first factor of $F$.",
            ),
        ],
    ),
    "11.4": Number(
        answer=lambda: _belief().quantile(0.05),
        figures=3,
        hint="How much of the posterior may lie below the figure?",
        solution="`belief.quantile(0.05)` is {answer}. It is a one-sided bound: all of the 5% "
        "that we may be wrong is spent on the side that matters.",
        mistakes=[
            (
                lambda: _belief().quantile(0.025),
                "That is the lower end of the two-sided interval, which leaves only 2.5% below.",
            ),
            (
                lambda: _belief().quantile(0.95),
                "The truth is *below* that with probability 95%. Try the other tail.",
            ),
            (lambda: _belief().estimate(), "The truth is below the mean about half the time."),
        ],
    ),
    "11.5": Choice(
        answer="shorter, and misses",
        also={"shorter, and misses": ["shorter, and misses the truth"]},
        hint="Go back to the picture of the ridge. Which rates go with a shape of 20? What does a "
        "high rate do to the late survivors?",
        solution="A shape of 20 forces a high rate, which kills the late survivors quickly. Her "
        "interval is a quarter as long as it should be, and lies wholly below the true 0.045. More "
        "seals only shrink it around the wrong value. An interval allows for the doubts that you "
        "put in the model, and for no others.",
        mistakes=[
            (
                "longer, and holds the truth",
                "That is the price of *estimating* a shape. The posterior does not know that the "
                "handbook is wrong.",
            ),
            (
                "longer, and misses",
                "A wrong assumption need not show as doubt. Which way does it push $R(3)$, and "
                "how much room is there on that side?",
            ),
            (
                "shorter, and holds the truth",
                "At time 0.5 it does hold the truth, since the data keep the curve in place. What "
                "keeps it in place at time 3?",
            ),
        ],
    ),
}
