"""What the tour says about the air conditioning."""

import numpy as np
import pytest

import mixlearn as ml
from tests.labs.helpers import drawn
from tests.notebooks.cells import run, says


@pytest.fixture(scope="module")
def tour():
    return run(0)


def length(interval):
    low, high = interval
    return high - low


def test_the_share_is_a_little_over_a_half(tour):
    assert 0.5 < tour.post.estimate("p") < 0.6


def test_a_shorter_test_widens_every_interval(tour):
    short = ml.posterior(tour.model, tour.data.censor(1), tour.prior)
    for name in tour.model.parameters:
        assert length(short.interval(name, 0.95)) > length(tour.post.interval(name, 0.95))
    assert tour.data.censor(0.1).failures == 0


def test_the_record_is_watched(tour):
    assert "Failed: 17. Still running: 12." in says(tour.lab("watch"), day=3)


def test_many_shares_follow_the_test(tour):
    lab, time = tour.lab("blend"), tour.data.time
    working = 1 - np.cumsum(tour.data.count * tour.data.failed) / 29

    def gap(p):
        lab.set(p=p)
        return np.abs(np.interp(time, *drawn(lab, 0, "mixture")) - working).max()

    assert round(working[-1], 2) == 0.41
    assert max(gap(0.5), gap(0.65), gap(0.8)) < 0.1 < gap(0.1) / 2


def test_the_predictions(tour):
    first, fourth, last = (tour.post.predict(s=s, m=8) for s in (1, 4, 8))
    assert fourth.interval(0.95) == pytest.approx((1, 5.3), abs=0.05)
    assert round(length(last.interval(0.95)) / length(first.interval(0.95))) == 9
    assert last.quantile(0.5) > 3


def test_the_plug_in_interval_is_the_shorter(tour):
    fit = ml.mle(tour.model, tour.data).distribution
    for s in (1, 4, 8):
        plug_in, bayesian = (one.predict(s=s, m=8).interval(0.95) for one in (fit, tour.post))
        assert length(plug_in) < length(bayesian)
