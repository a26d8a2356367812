"""What lesson 3 says about its explanations and its lab."""

import numpy as np
import pytest
from scipy.stats import binom

import mixlearn as ml
from tests.labs.helpers import drawn, words
from tests.notebooks.cells import figures, run, says

MODEL = ml.Mixture(ml.Weibull(shape=2), ml.Gompertz(shape=1))
TRUTH = {"rate1": 1, "rate2": 0.2, "p": 0.6}
MANY = {"rate1": 0.6, "rate2": 0.4, "p": 0.8}
FEW = {"rate1": 2.0, "rate2": 0.1, "p": 0.4}
WHOLE = ml.simulate(MODEL, TRUTH, ml.Complete(n=20), rng=12)


@pytest.fixture(scope="module")
def lesson():
    return run(3)


def scores(data, *explanations):
    return np.array([ml.log_likelihood(MODEL, data, values) for values in explanations])


def test_the_record():
    assert [group.units for group in WHOLE.censor(1).groups] == [7, 2, 0, 11]
    assert WHOLE.groups.first.units == 11


def test_only_the_longer_test_decides():
    many, few, rare, middle = scores(WHOLE.censor(1), MANY, FEW, FEW | {"p": 0.1}, TRUTH)
    assert np.exp([many - few, many - rare]) == pytest.approx([1.4, 290], rel=0.03)
    assert middle == pytest.approx(-17.5, abs=0.05)
    assert scores(WHOLE, MANY, FEW, TRUTH) == pytest.approx([-38.2, -39.2, -31.5], abs=0.05)


def test_the_best_p_depends_on_the_rates():
    p = np.linspace(0.01, 0.99, 99)
    many, few = scores(WHOLE.censor(1), MANY | {"p": p}, FEW | {"p": p})
    assert [p[many.argmax()], p[few.argmax()]] == pytest.approx([0.8, 0.4], abs=0.015)


def test_the_largest_term_and_the_number_of_terms():
    lab = ml.labs.expansion(MODEL, WHOLE, MANY, time=1, k=2)
    assert "12 terms. The largest is k = 2." in words(lab)
    lab.set(rate2=1)
    assert "The largest is k = 0." in words(lab)
    lab.set(**FEW)
    assert "The largest is k = 10." in words(lab)
    lab.set(time=0.1)
    assert "19 survivors give 20 terms" in words(lab)
    lab.set(time=WHOLE.time.max())
    assert "0 survivors give 1 term." in words(lab)


def test_the_rivals_are_drawn_on_our_data(lesson):
    shown, ours = (data.table().query("failed") for data in (lesson.twenty, lesson.data))
    assert shown.equals(ours)
    lab = lesson.lab("rivals")
    assert "about 9 of the 11" in says(lab)
    assert "about 1 of the 11" in says(lab, p=0.4)


def test_four_pumps_are_best_explained_by_a_rate_of_1_3(lesson):
    four = ml.LifeData([0.4, 0.6, 0.9, 1], [1, 1, 1, 0])
    assert round(ml.mle(ml.Weibull(shape=2), four).estimate("rate"), 1) == 1.3
    lab = lesson.lab("four_pumps")
    height = np.exp(ml.log_likelihood(ml.Weibull(shape=2), four, {"rate": 1.3}))
    assert figures(lab, rate=1.3)[-1] == round(height, 3)
    assert np.interp(1.3, *drawn(lab, 1, "likelihood")) == pytest.approx(height, rel=1e-3)


def test_the_simulated_splits_are_binomial_and_move_right(lesson):
    lab, k = lesson.lab("splits"), np.arange(12)
    assert figures(lab) == [0.6]
    lab.set(time=1)
    tau = lesson.batch.kind_probability(1, failed=False)
    assert drawn(lab, 0, "simulated")[1] == pytest.approx(binom.pmf(k, 11, 1 - tau), abs=0.015)
    assert tau < 0.5


def test_each_explanation_is_near_the_best_for_one_split(lesson):
    lab = lesson.lab("told")
    for k, values in {2: MANY, 10: FEW}.items():
        near = [values[name] for name in ("p", "rate1", "rate2")]
        assert figures(lab, k=k) == pytest.approx(near, rel=0.25)
    assert "survivors that were of kind 2: 7" in lesson.printed
