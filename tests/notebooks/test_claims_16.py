"""What "The hidden kinds" says about its drives and its labs."""

import re

import numpy as np
import pytest
import sympy as sp

import mixlearn as ml
from mixlearn.exercises.lesson16 import in_order
from tests.labs.helpers import words
from tests.notebooks.cells import run


@pytest.fixture(scope="module")
def lesson():
    return run(16)


def test_no_cut_is_the_true_division(lesson):
    data = lesson.diagnosed
    assert data.time[data.component == 2].min() < data.time[data.component == 1].max()
    assert (data.survivors, lesson.times.size) == (6, 60)
    assert (np.diff(lesson.times) >= 0).all()


def test_em_never_falls_and_meets_newton(lesson):
    assert (np.diff(lesson.heights) > 0).all()
    summit = [lesson.fit.estimate(name) for name in lesson.model.parameters]
    assert lesson.em([0.4, 0.3, 0.5], 200)[-1] == pytest.approx(summit, rel=1e-6)


def test_the_conditional_is_a_gamma(lesson):
    rate, a, b = lesson.rate1, lesson.a, lesson.b
    kernel = rate ** (a + lesson.r1 - 1) * sp.exp(-(b + lesson.G1) * rate)
    assert not sp.simplify(lesson.joint / kernel).has(rate)


def test_the_chain_is_the_posterior(lesson):
    for name, draws in zip(lesson.model.parameters, lesson.chain[100:].T, strict=True):
        marginal, levels = lesson.exact.marginal(name), [0.025, 0.25, 0.5, 0.75, 0.975]
        assert marginal.cdf(np.quantile(draws, levels)) == pytest.approx(levels, abs=0.035)
        assert 0.025 < marginal.cdf(lesson.truth[name]) < 0.975
    assert lesson.exact.method == "grid"
    assert lesson.exact.interval("p") == pytest.approx((1 / 4, 2 / 3), abs=0.025)
    assert np.corrcoef(lesson.chain[1:, 2], lesson.chain[:-1, 2])[0, 1] > 0.5


def test_the_full_labs_tasks(lesson):
    lab = lesson.lab(3)
    for labels, steps, there in [(False, 15, False), (False, 20, True), (True, 2, True)]:
        lab.set(labels=labels, steps=steps)
        assert ("has reached" in words(lab)) == there
    lab.set(labels=False, steps=100, rate1=0.1, rate2=1)
    assert re.search(r"0.1982 +1.884 +0.529 +-98.090.*1.884 +0.1982 +0.471 +-98.090", words(lab))
    lab.set(rate1=0.3, rate2=0.3)
    assert re.search(r"100 steps +([\d.]+) +\1 +0.5 ", words(lab))
    told = ml.posterior(lesson.model, lesson.diagnosed, lesson.prior)
    assert all(told.risk(name) < lesson.exact.risk(name) for name in lesson.model.parameters)


def test_label_switching(lesson):
    def read(**values):
        lab.set(**values)
        found = re.search(r"Swaps: (\d+).*is ([\d.]+) and rate2 is (\d\.\d+)", words(lab))
        return np.array(found.groups(), dtype=float)

    lab = lesson.lab(4)
    swaps, first, second = read(drives=10)
    assert swaps > 20
    assert first == pytest.approx(second, rel=0.25)
    swaps, first, second = read(ordered=True)
    assert swaps == 0
    assert first > 4 * second
    assert read(drives=60, ordered=False)[0] == 0
    few = lesson.shuffled[:10]
    exact = ml.posterior(
        lesson.model, ml.LifeData(lesson.times[few], lesson.failed[few]), lesson.even
    )
    ordered = np.mean([in_order(*draw) for draw in lesson.chains[10]], axis=0)
    assert ordered == pytest.approx([exact.estimate(n) for n in lesson.model.parameters], rel=0.12)


def test_three_kinds(lesson):
    rates, shares = np.mean(lesson.kept[200:], axis=0)
    assert rates == pytest.approx([10, 1, 0.1], rel=0.1)
    assert shares == pytest.approx([0.2, 0.3, 0.5], abs=0.02)


def test_the_exercises_follow_from_the_lesson(lesson):
    assert ml.exercises.check("16.1", lesson.chance(1, 0, 2, 0.2, 0.4)).status == "right"
    (peak,) = sp.solve(
        sp.expand_log(sp.log(lesson.joint), force=True).diff(lesson.rate1), lesson.rate1
    )
    assert ml.exercises.check("16.2", peak).status == "right"
    first, second, _ = lesson.em([0.3, 0.3, 0.5], 100)[-1]
    assert first == second == pytest.approx(lesson.failed.sum() / lesson.times.sum())
