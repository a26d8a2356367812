"""The tour's exercise."""

from functools import cache

import mixlearn as ml
from mixlearn.exercises.kinds import Number


@cache
def _interval(s: int, m: int, level: float) -> tuple[float, float]:
    model = ml.Mixture(ml.Weibull(shape=1.2898), ml.Gompertz(shape=1))
    prior = ml.Prior(rate1=ml.Gamma(1, 5), rate2=ml.Gamma(1, 5), p=ml.Beta(2, 2))
    post = ml.posterior(model, ml.datasets.load("air_conditioning"), prior)
    return post.predict(s=s, m=m).interval(level)


EXERCISES = {
    "0.1": Number(
        answer=lambda: _interval(1, 20, 0.90)[1],
        tolerance=0.01,
        hint="The first failure is `s=1`. `interval` takes the probability, and returns both ends.",
        solution="`post.predict(s=1, m=20).interval(0.90)[1]` is {answer} days. With probability "
        "0.95, one of the twenty has failed by then.",
        mistakes=[
            (
                lambda: _interval(1, 20, 0.90),
                "That is the right interval. The question asks for its upper end alone.",
            ),
            (lambda: _interval(1, 20, 0.90)[0], "That is the lower end. Take the other one."),
            (lambda: _interval(1, 20, 0.95)[1], "That is the 95% interval. Ask for 0.90."),
            (lambda: _interval(20, 20, 0.90)[1], "That is the last failure. The first is `s=1`."),
            (lambda: _interval(1, 8, 0.90)[1], "That is for 8 units. There are now `m=20`."),
        ],
    )
}
