"""What lesson 11 says about its seals and its lab."""

import re

import numpy as np
import pytest

import mixlearn as ml
from mixlearn.exercises.lesson11 import life, posterior_mean
from tests.labs.helpers import limits, words
from tests.notebooks.cells import run


@pytest.fixture(scope="module")
def lesson():
    return run(11)


def length(belief):
    low, high = belief.interval()
    return high - low


def test_two_far_apart_pairs_both_fit(lesson):
    lab = lesson.lab(0)
    for shape, rate, fits in [(1, 1.0, False), (4, 1.3, True), (12, 1.3, False), (12, 1.9, True)]:
        lab.set(shape=shape, rate=rate)
        assert ("a good fit" in words(lab)) == fits


def test_survivors_of_its_own_slow_kind_1_down(lesson):
    means = lesson.H1 @ lesson.rates / lesson.H1.sum(axis=1)
    assert (np.diff(means) > 0).all()
    assert (np.diff(lesson.weights) > 0).all()


def test_along_the_ridge_the_rate_doubles_and_the_median_stays(lesson):
    lab, read = lesson.lab(2), []
    for near in (2, 14):
        lab.set(near=near)
        read.append(re.search(r"about (\d\.\d), and the median life (\d\.\d)", words(lab)).groups())
    rate, median = np.divide(*np.array(read, dtype=float)[::-1])
    assert 1.8 < rate < 2.4
    assert 0.85 < median < 1.15


def test_along_the_ridge_the_curves_tilt_about_the_median(lesson):
    def curve(near):
        inside = lesson.draws[abs(np.log(lesson.draws.shape2 / near)) < 0.12]
        return [lesson.survival(t, inside.rate2, inside.shape2).median() for t in (0.5, 1.3, 2.5)]

    early, middle, late = np.subtract(curve(14), curve(2))
    assert min(early, -late) > max(0.1, 3 * abs(middle))


def test_a_shorter_test_is_seen_to_widen_the_posterior(lesson):
    lab = lesson.lab(4)
    start = limits(lab)
    lab.set(estimate1=True, estimate2=True, mission=1.5, time=0.5)
    assert limits(lab) == start


def test_tempering_ends_on_the_posterior(lesson):
    rate, shape = np.meshgrid(np.linspace(0.3, 4, 150), np.linspace(0.2, 45, 150))
    values = lesson.truth | {"shape1": 1, "rate2": rate, "shape2": shape}
    mass = np.exp(ml.log_likelihood(lesson.free_model, lesson.data, values))
    mass *= lesson.rate_prior.pdf(rate) * lesson.shape_prior.pdf(shape)
    exact = [np.average(one, weights=mass) for one in (rate, shape)]
    assert lesson.clouds[-1].mean(axis=1) == pytest.approx(exact, rel=0.08)
    ends = (post.interval("rate2") for post in (lesson.sampled, lesson.free))
    assert next(ends) == pytest.approx(next(ends), abs=0.02)


def test_the_readers_grid_agrees_with_the_package(lesson):
    assert [group.units for group in lesson.data.groups] == [lesson.r1, lesson.r2, 0, lesson.w]
    assert lesson.weights == pytest.approx(lesson.known.split().weight, rel=1e-4)
    assert lesson.weights[-1] > 0.5
    mean = posterior_mean(lesson.rates, lesson.H1, lesson.weights)
    assert mean == pytest.approx(lesson.known.estimate("rate1"), rel=1e-5)
    u = np.array([0.01, 0.5, 0.99])
    assert lesson.survival(life(u, 1.5, 6), 1.5, 6) == pytest.approx(1 - u)


def test_unknown_shapes_cost_the_rate_more_than_the_reliability(lesson):
    posts = lesson.free, lesson.known
    free, known = (length(post.marginal("rate2")) for post in posts)
    assert free / known == pytest.approx(2, abs=0.05)
    assert np.corrcoef(lesson.draws.rate2, np.log(lesson.draws.shape2))[0, 1] > 0.8
    for time, ratio in [(0.1, 1.45), (0.5, 1.04), (3, 1.2)]:
        free, known = (length(post.reliability(time)) for post in posts)
        assert free / known == pytest.approx(ratio, abs=0.015)


def test_what_to_promise(lesson):
    belief = lesson.belief
    assert np.round([belief.estimate(), *belief.interval()], 2).tolist() == [0.69, 0.56, 0.81]
    assert lesson.plausible.mean() == pytest.approx(belief.estimate(), abs=0.005)
    cautious = ml.Linex(20)
    assert round(cautious(0.6, 0.5) / cautious(0.4, 0.5)) == 4
    assert round(belief.estimate(cautious), 2) == 0.64
    assert ml.exercises.check("11.4", belief.quantile(0.05)).status == "right"


def test_a_short_test_costs_more_than_an_unknown_shape(lesson):
    short = ml.posterior(lesson.free_model, lesson.data.censor(0.5), lesson.prior)
    lengths = [length(post.reliability(1.5)) for post in (lesson.free, short)]
    assert np.round(lengths, 2).tolist() == [0.24, 0.58]
    assert short.data.groups[1].units == 0


def test_the_loss_matters_less_with_more_seals(lesson):
    many = ml.simulate(lesson.model, lesson.truth, ml.TypeI(n=500, time=1.5), rng=1)
    few, more = (
        [post.reliability(0.5).estimate(ml.Linex(q)) for q in (-20, 20)]
        for post in (lesson.known, ml.posterior(lesson.model, many, lesson.prior))
    )
    assert np.round(few, 2).tolist() == [0.72, 0.64]
    assert 0 < more[0] - more[1] < 0.01


def test_a_wrong_shape_misses_at_any_n(lesson):
    lab = lesson.lab(4)
    lab.set(shape2=20)
    assert "misses" not in words(lab)
    for n in (40, 500):
        lab.set(mission=3, n=n)
        assumed, informed = words(lab).split("true shapes known")
        assert "misses it" in assumed
        assert "holds it" in informed
