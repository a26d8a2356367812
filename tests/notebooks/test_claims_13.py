"""What lesson 13 says about the simulated pumps."""

from pathlib import Path

import numpy as np
import pytest

import mixlearn as ml
from mixlearn.diagnostics.reporting import findings
from tests.labs.helpers import words
from tests.notebooks import cells

FILE = Path(__file__).parents[2] / "notebooks" / "simulated_pumps.csv"
MODEL = ml.Mixture(ml.Weibull(), ml.Weibull())
TRUTH = {"p": 0.75, "scale1": 5000, "shape1": 3.5, "scale2": 700, "shape2": 1.5}
PUMPS = MODEL.at(rate1=5000**-3.5, shape1=3.5, rate2=700**-1.5, shape2=1.5, p=0.75)


@pytest.fixture(scope="module")
def lesson():
    return cells.run(13)


@pytest.fixture(scope="module")
def data(lesson):
    return lesson.data


@pytest.fixture(scope="module")
def report(lesson):
    return lesson.report


def test_the_small_labs(lesson):
    first, paper, beyond = map(lesson.lab, range(3))
    first.set(warranty=2000)
    assert "About 75%" in words(first)
    first.set(forget=True)
    assert "About 62%" in words(first)
    assert "straight line" in words(paper)
    assert lesson.true_pumps(0.25).reliability(2000) == PUMPS.reliability(2000)
    assert "0.01 (Weibull) or 0.71 (Exponential)" in words(beyond)


def test_the_file(data):
    assert FILE.read_text().startswith("SIMULATED")
    assert data.names == ("Bearing", "Seal")
    assert [group.units for group in data.groups] == [62, 30, 5, 53]


def test_the_report_finds_the_truth(report):
    rows = {
        row.quantity.key: row for row in findings(report).estimates + findings(report).forecasts
    }
    for key, value in TRUTH.items():
        assert all(low < value < high for _, low, high in (rows[key].mle, rows[key].posterior))
    assert np.round(rows["reliability"].posterior, 2).tolist() == [0.73, 0.66, 0.8]
    assert PUMPS.reliability([2000, 5000]).round(2).tolist() == [0.72, 0.28]
    assert report.check.p_value > 0.5
    assert report.comparison.model == MODEL


def test_the_true_pair_does_not_win(lesson):
    table = lesson.ranking.set_index(["first", "second"])
    assert table.index[0] == ("ShiftedGompertz", "Weibull")
    assert round(table["delta_aic"]["Weibull", "Weibull"], 1) == 4.5
    assert table["delta_aic"]["Exponential"].min() > 50
    assert table["p"].max() - table["p"].min() < 0.02


def test_both_models_pass_a_short_test(data):
    short = data.censor(2000)
    assert short.groups.first.units == 4
    posts = [
        ml.posterior(ml.Mixture(one, ml.Weibull()), short)
        for one in (ml.Weibull(), ml.Exponential())
    ]
    assert all(ml.diagnostics.predictive_check(post).p_value > 0.3 for post in posts)
    wide, narrow = (post.reliability(5000).interval(0.95) for post in posts)
    assert wide[0] < 0.01 < 0.6 < wide[1]
    assert 0.55 < narrow[0] < narrow[1] < 0.8


def test_exponential_bearings_fail_too_early(data):
    post = ml.posterior(ml.Mixture(ml.Exponential(), ml.Weibull()), data)
    check = ml.diagnostics.predictive_check(post)
    (low, high), seen = check.ranges()[:, 0], check.observed[0]
    assert check.p_value < 0.05
    assert (seen < low)[:3].all()
    assert (seen > high)[4:].any()


def test_the_lab(data):
    lab = ml.labs.own_data(data, step="estimates", prior_kind="share")
    for weight, median in ((10, 0.76), (150, 0.64)):
        lab.set(p_weight=weight)
        mle, _, _, _, found = words(lab).partition("share, p")[2].split()[:5]
        assert (round(float(mle), 2), round(float(found), 2)) == (0.78, median)
    lab.set(step="predict", at=2000)
    assert "Beyond the end" not in words(lab)
    lab.set(at=9000)
    assert "Beyond the end of the record at 6000" in words(lab)
    assert "By age 9000 h" in words(lab)
    assert "among the 53 units" in words(lab)


def test_without_labels_the_seals_life_is_less_sure(data, report):
    def width(report, key):
        return next(
            np.ptp(row.posterior) for row in findings(report).estimates if row.quantity.key == key
        )

    blind = ml.diagnostics.report(MODEL, data.without_labels())
    assert 1.19 < width(blind, "median1") / width(report, "median2") < 1.31
