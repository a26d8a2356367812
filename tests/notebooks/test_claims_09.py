"""What lesson 9 says of its lab and numbers. Nothing here depends on the digits of a rounding."""

import math

import numpy as np
import pytest

import mixlearn as ml
from mixlearn.labs.catalogue._survivors import with_survivors
from tests.labs.helpers import drawn, words
from tests.notebooks.cells import run

MODEL = ml.Mixture(ml.InverseChen(shape=1.2), ml.InverseCompoundRayleigh(shape=2.5))
DATA, PRIOR = ml.datasets.load("hybrid_example"), ml.Prior.vague()


def at_risk(survivors):
    data = with_survivors(DATA, survivors)
    return ml.papers.series.estimate(MODEL, data, PRIOR, "rate1", digits=50).digits_lost


def predicted(s, m, survivors=3):
    data = with_survivors(DATA, survivors)
    return ml.papers.series.survival(MODEL, data, PRIOR, s=s, m=m, time=2)


@pytest.fixture(scope="module")
def lesson():
    return run(9)


def test_the_long_sum_leaves_the_line_at_about_thirteen_survivors(lesson):
    lab = lesson.lab(0)
    lab.set(w=24)
    w, sums = drawn(lab, 1, "size of the sum")
    assert sums[w <= 11] == pytest.approx(0.1 ** w[w <= 11], rel=0.1, abs=0)
    assert (sums[w >= 17] > 10 * 0.1 ** w[w >= 17]).all()


@pytest.mark.parametrize("F", [0.1, 0.6, 0.9])
def test_the_rule_is_a_little_gloomy(lesson, F):
    lab = lesson.lab(1)
    lab.set(F=F)
    (_, measured), (_, rule) = (drawn(lab, 0, label) for label in ("measured", "the rule"))
    assert -0.5 < np.median((measured - rule)[rule > 0]) < 1.5


@pytest.mark.parametrize("F", [0.25, 0.5, 0.75])
def test_quarters_stay_exact_for_long(lesson, F):
    assert all(lesson.terms_of(w, F).sum() == (1 - F) ** w for w in range(1, 21))


def test_a_student_who_tries_three_quarters_is_told_why_it_lasted():
    assert "exact in binary" in ml.exercises.check("9.2", 27).message


def test_the_right_hand_end_dissolves_near_forty_units(lesson):
    lab = lesson.lab(3)
    for m, spoilt in [(30, False), (42, True)]:
        lab.set(m=m)
        (F, long), (_, right) = (drawn(lab, 0, one) for one in ("multiplied out", "positive sum"))
        assert abs(long - right)[F < 0.6].max() < 0.01
        assert (abs(long - right).max() > 0.01) == spoilt


def test_nearly_a_digit_for_each_survivor():
    assert round(at_risk(3)) == 3
    assert 7 < at_risk(8) < 8
    assert at_risk(17) < 15 < at_risk(18) < 16 < at_risk(19)
    assert 23 < at_risk(30) < 24


def test_more_digits_cure_it():
    lab = ml.labs.series(MODEL, DATA, PRIOR, survivors=30, digits=28)
    assert "agree to all" not in words(lab)
    lab.set(digits=32)
    assert "agree to all 8 digits" in words(lab)
    lab.set(digits=16)
    assert "agree to all" not in words(lab)


def test_the_predictive_sum():
    assert round(predicted(10, 20).digits_lost) == 15
    assert predicted(15, 30).digits_lost > 17
    assert predicted(10, 20, survivors=12).digits_lost > 17
    assert abs(predicted(20, 40).value) > 10
    post = ml.posterior(MODEL, DATA, PRIOR)
    assert round(post.predict(s=20, m=40).survival(2), 2) == 0.24
    assert predicted(10, 20).value == pytest.approx(post.predict(s=10, m=20).survival(2), rel=0.01)


def test_exact_addition_is_no_cure():
    assert abs(math.fsum(math.comb(18, k) * (-0.9) ** k for k in range(19))) > 100 * 0.1**18
