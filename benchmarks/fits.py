"""Single fits: posteriors, prediction, maximum likelihood, and large data."""

from functools import partial

import numpy as np

import mixlearn as ml
from benchmarks import peers
from benchmarks.timing import Line, against, require, seconds, shown
from tests.reference.cases import problem
from tests.studies.designs import PUMPS


def means(model, data, prior=None):
    post = ml.posterior(model, data, prior)
    return [post.estimate(name) for name in model.parameters]


def _nutpie(*arguments):
    theirs = peers.nutpie_means(*arguments)
    require(np.allclose(theirs(), means(*arguments), rtol=0.1), "the posterior means differ")
    return theirs


def posteriors(options):
    for work, case, target in [
        ("air conditioning", "air conditioning, informative prior", "100×"),
        ("carbon fibres", "carbon fibre, informative prior", "10×"),
        ("five unknowns", "shifted Gompertz, shapes unknown", "2×"),
    ]:
        ours, theirs = (partial(function, *problem(case)) for function in (means, _nutpie))
        yield against(f"Posterior and its means, {work}", ours, "nutpie", theirs, target, "nutpie")


def prediction(options):
    """Each interval is of a new posterior, whose own cost is taken off."""
    for work, case in [
        ("air conditioning", "air conditioning, informative prior"),
        ("inverse Chen", "hybrid example, informative prior"),
        ("carbon fibres", "carbon fibre, informative prior"),
    ]:
        fit = partial(ml.posterior, *problem(case))
        alone, *times = seconds(
            fit, *(lambda s=s, fit=fit: fit().predict(s, 13).interval() for s in (1, 7, 13))
        )
        work = f"One interval, m = 13, the slowest of s = 1, 7, 13; {work}"
        yield Line(work, shown(max(times) - alone), target="20 ms")


def field_data(options):
    """Few failures among many survivors leave each kind's posterior a long, thin ridge."""
    model = ml.Mixture(ml.Weibull(), ml.Weibull())
    times, kinds = [120, 340, 560, 810, 900, 970, 1000], [1, 1, 1, 2, 2, 2, 0]

    def fit(survivors, labelled):
        data = ml.LifeData(times, np.array(kinds) > 0, kinds, [1] * 6 + [survivors])
        return ml.posterior(model, data if labelled else data.without_labels())

    def interval(s, m):
        return lambda post: post.predict(s, m).interval()

    for work, answer, labelled in [
        ("summary", repr, True),
        ("summary, without labels", repr, False),
        ("interval for the first failure of 10", interval(1, 10), True),
        ("interval for failure 50 of 100", interval(50, 100), True),
    ]:
        sides = (lambda n=n, f=answer, told=labelled: f(fit(n, told)) for n in (5000, 50))
        many, few = seconds(*sides, rounds=3)
        yield Line(
            f"Two Weibulls, 6 failures among 5,000 survivors; posterior and {work}",
            shown(many),
            f"50 survivors, {shown(few)}",
            f"{many / few:.2g}× as long",
            "1 s",
        )


def unlabelled_mle(options):
    model = ml.Mixture(ml.Weibull(), ml.Weibull())
    if options.armature:
        name, data = "the armature bars", ml.read(options.armature).without_labels()
    else:
        like = {"p": 0.26, "rate1": 70**-0.82, "shape1": 0.82, "rate2": 330**-4.8, "shape2": 4.8}
        name = "58 simulated units"
        data = ml.simulate(model, like, ml.TypeII(58, 45), rng=1).without_labels()

    def ours():
        return ml.mle(model, data).loglik

    def theirs():
        fit = peers.reliability_loglik(data)
        require(ours() > fit() - 1e-6, "the peer found a higher likelihood")
        return fit

    work = f"Two Weibulls without labels, {name}; ln L no lower"
    yield against(work, ours, "`reliability`", theirs, "10×", "reliability", rounds=3)


def _one_stop(units):
    return ml.simulate(*PUMPS, ml.TypeI(units, 2), rng=1)


def _staggered(survivors):
    """Units that joined the test at different times; about half of them survive."""
    story = ml.Complete(3 * survivors).run(*PUMPS, rng=1)
    watched = np.random.default_rng(2).uniform(0.1, 4, len(story.life))
    failed = story.life <= watched
    kept = (~failed).cumsum() <= survivors
    columns = np.minimum(story.life, watched), failed, story.kind * failed
    return ml.LifeData(*(column[kept] for column in columns))


def scale(options):
    for work, made, size, target in [
        ("units, one stopping time", _one_stop, 100_000, "1 s"),
        ("censoring times", _staggered, 5_000, "5 s"),
    ]:
        # A copy each time, since data keep their sorted groups.
        works = [
            lambda data=data: means(PUMPS[0], data.rescale(1))
            for data in (made(size), made(size // 10))
        ]
        whole, tenth = seconds(*works, rounds=3)
        yield Line(
            f"Posterior and its means, {size:,} {work}",
            shown(whole),
            f"a tenth as many, {shown(tenth)}",
            f"{whole / tenth:.2g}× as long",
            f"{target}, near linear",
        )
