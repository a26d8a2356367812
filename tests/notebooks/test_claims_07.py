"""What lesson 7 says of its studies and labs."""

import re

import numpy as np
import pytest

import mixlearn as ml
from tests.labs.helpers import limits, words
from tests.notebooks import cells
from tests.studies.designs import PUMPS

SCHEME = ml.TypeI(n=60, time=2.4)


@pytest.fixture(scope="module")
def lesson():
    return cells.run(7)


def test_the_dots_are_the_first_tests_of_the_study(lesson):
    found = lesson.result.estimates().estimate[:200].to_numpy(float)
    shown = cells.figures(lesson.lab("again"), tests=200)
    assert shown == pytest.approx([found[-1], found.mean()], abs=5e-4)
    assert found.max() < 0.7


def test_a_prior_need_only_be_not_too_wrong(lesson):
    lab = lesson.lab("bargain")
    assert cells.figures(lab, guess=0.5) == [0.0091, 0.0105]
    wins = [np.less(*cells.figures(lab, guess=guess)) for guess in (0.45, 0.5, 0.9, 0.95)]
    assert wins == [False, True, True, False]


def test_our_rule_wins_at_one_truth_and_loses_at_another(lesson):
    mle, mean, ours = lesson.result.table().mse
    assert 5 * ours < min(mle, mean)
    mle, _, ours = lesson.others.mse
    assert round(ours / mle) == 6


def test_more_time_beats_more_pumps(lesson):
    plans = lesson.plain.sweep(n=[60, 120], time=[2.4, 3.6], progress=False).table()
    now, longer, larger, _ = plans.mse
    assert now**0.5 == pytest.approx(0.09, abs=0.005)
    assert (round(now / larger), round(now / longer)) == (2, 6)


def test_one_test_makes_the_default_prior_look_worst(lesson):
    table, errors = lesson.small.table(), lesson.small_errors
    assert table.refused[0] == 47
    assert list(table.warning != "") == [True, True, False]
    assert table.mse[2] < table.mse[0] < table.mse[1]
    shown = cells.figures(lesson.lab("settle"), replications=1000)
    assert shown == pytest.approx(list(table.mse), abs=5e-4)
    assert np.nanargmax(errors[0]) == 79
    mle, default, fixed = errors[:, 79] + 0.2
    assert fixed < 2 < round(mle) == 11 < default
    wild = lesson.small.data(79)
    assert np.round(wild.time[wild.component == 1], 1).tolist() == [0, 0.2, 0.5]
    without = np.nanmean(np.delete(errors, 79, axis=1) ** 2, axis=1)
    assert without[1] < without[0]


@pytest.mark.parametrize("x", [1e-2, 1e-4])
def test_one_early_failure_makes_two_estimates_grow_without_bound(lesson, x):
    data = ml.LifeData([x, 1.2, 2, 2.4], [1, 1, 1, 0], [1, 2, 2, 0], [1, 2, 2, 10])
    default, fixed = (ml.posterior(lesson.model, data, prior) for prior in lesson.priors.values())
    assert ml.mle(lesson.model, data).estimate("rate1") == pytest.approx(1 / x**2)
    # The prior is Gamma(0.5, 0.1 x²), and the survivors all go to kind 2.
    assert default.estimate("rate1") == pytest.approx(1.5 / (1.1 * x**2), rel=1e-4)
    assert fixed.estimate("rate1") < 1


def test_the_mse_lab():
    lab = ml.labs.mse(*PUMPS, SCHEME, against=None)
    start, axes = lab.values, limits(lab)

    def figures(**values):
        lab._board.assign(start)
        lab.set(**values)
        assert limits(lab) == axes
        rows = re.findall(r"(MLE|right|wrong)(?: prior)? +\S+ +(\S+) +(\S+) +(\S+) ±", words(lab))
        return [{name: float(row[column]) for name, *row in rows} for column in range(3)]

    _, variance, mse = figures()
    assert max(mse, key=mse.get) == "wrong"
    small = figures(n=15)[2]
    assert max(small, key=small.get) == "MLE"
    assert round(figures(n=250)[0]["wrong"], 2) == 0.06
    _, firm_variance, firm = figures(weight=200)
    assert firm_variance["wrong"] < variance["wrong"] / 20
    assert round(firm["wrong"] / mse["wrong"]) == 2
    assert figures(time=4.3)[2]["right"] > figures(time=1.4)[2]["right"]


def test_the_coverage_lab():
    lab = ml.labs.coverage(*PUMPS, SCHEME, parameter="rate2", interval="wald")
    start = lab.values

    def counts(**values):
        lab._board.assign(start)
        lab.set(**values)
        found = re.search(r"([\d,]+) of 1,000 .*; (\d+) lie below it and (\d+)", words(lab))
        return [int(count.replace(",", "")) for count in found.groups()]

    held, below, above = counts()
    assert round(held / 10) == 82
    assert below > 10 * above
    assert round(counts(n=300)[0] / 10) == 87
    assert abs(counts(n=300, time=4)[0] - 950) < 14
    firm = {"interval": "credible", "prior_kind": "sliders", "rate2_weight": 20}
    assert counts(**firm)[0] == 1000
    assert round(counts(**firm, rate2_mean=0.2)[0] / 10) == 6


def test_the_intervals(lesson):
    wald, confidence, credible = lesson.checked.coverage().itertuples()
    assert [wald.coverage, confidence.coverage] == pytest.approx([0.82, 0.81], abs=0.005)
    assert (credible.coverage > 0.95, credible.length < wald.length) == (True, True)
    assert list(lesson.like_ours.coverage().coverage.round(2)[::2]) == [0.84, 0.93]
