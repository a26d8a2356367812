"""What lesson 1 says about its pumps and its labs."""

import numpy as np
import pytest

import mixlearn as ml
from tests.labs.helpers import words
from tests.notebooks.cells import figures, run, says

MODEL = ml.Mixture(ml.Weibull(shape=2), ml.Gompertz(shape=1))
TRUTH = {"rate1": 4, "rate2": 0.1, "p": 0.4}
AGES = np.linspace(0.01, 4, 400)


@pytest.fixture(scope="module")
def lesson():
    return run(1)


def batch(model=MODEL, **changes):
    return model.at(**TRUTH | changes)


def test_the_mean_lies_in_the_valley():
    life = batch()
    early, late = life.modes()
    assert early < life.mean() < late
    assert life.pdf(life.mean()) < life.pdf([early, late]).min()
    assert [life.mean(), life.median()] == pytest.approx([1.386, 1.07], abs=0.005)


def test_p_moves_the_median_most():
    few, many = batch(p=0.3), batch(p=0.6)
    centres = [few.median(), many.median(), few.mean(), many.mean()]
    assert centres == pytest.approx([1.47, 0.61, 1.54, 1.07], abs=0.005)
    assert few.modes() == pytest.approx(many.modes(), abs=0.01)


def test_the_lab_loses_a_mode_and_then_the_mean():
    lab = ml.labs.mixture(MODEL, TRUTH, rate1=1.5)
    assert "0.6113 and 2.271" in words(lab)
    lab.set(rate1=1.2)
    assert "0.6958 " in words(lab)
    assert "0.6958 and" not in words(lab)
    lab.set(rate1=4, family2="lomax", rate2=1.1)
    assert "infinite" not in words(lab)
    lab.set(rate2=1)
    assert words(lab).count("infinite") == 2
    assert batch(ml.Mixture(MODEL.first, ml.Lomax(shape=1)), rate2=1).median() < 1


def test_the_hazard_dips_only_with_bad_seals():
    assert batch().hazard([0.45, 1]) == pytest.approx([0.98, 0.38], abs=0.005)
    assert (np.diff(batch(rate1=0.5).hazard(AGES[AGES < 3.5])) > 0).all()


def test_burn_in_can_be_too_short_or_too_long():
    def lasts(age, more):
        return batch().reliability(age + more) / batch().reliability(age)

    assert lasts(1, 0.5) > lasts(0, 0.5) > lasts(2.5, 0.5)
    assert lasts(0.5, 0.25) < lasts(0, 0.25) == pytest.approx(0.9, abs=0.01)


def test_a_hundred_pumps_fail_in_two_waves(lesson):
    assert "40 crooked and 60 sound" in says(lesson.lab("ageing"), age=0)
    early, lull, late = np.histogram(lesson.shipment.life, [0, 0.5, 1, 1.5, 2])[0][[0, 2, 3]]
    assert lull < min(early, late) / 2


def test_the_strip_shrinks_and_yet_takes_more_of_those_left(lesson):
    lab = lesson.lab("strip")
    assert "11% of kind 1, and 11% of those" in says(lab)
    assert f"1% of kind 1, and {1 - np.exp(-4 * 0.21):.0%} of those" in says(lab, age=1)


def test_a_shape_of_one_does_not_wear(lesson):
    lab = lesson.lab("wear")
    assert figures(lab, shape=0.5)[0] < figures(lab, shape=1)[0] == 1


def test_the_best_age_is_close_to_a_thousand_hours(lesson):
    lab = lesson.lab("used")
    assert figures(lab, age=1) == [0.83, 0.71]
    lasts = batch().reliability(AGES + 0.5) / batch().reliability(AGES)
    assert AGES[lasts.argmax()] == pytest.approx(1, abs=0.1)
