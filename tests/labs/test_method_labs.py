"""The `system`, `series` and `importance` labs, on a user's own problem."""

import pytest

import mixlearn as ml
from mixlearn.labs.catalogue._survivors import with_survivors
from tests.labs.helpers import reproduced, words

FIBRES, AIR = map(ml.datasets.load, ("carbon_fibre", "air_conditioning"))
SECONDS = AIR.rescale(86400, "seconds")
IN_DAYS = ml.Mixture(ml.Weibull(1.2898), ml.Gompertz(1))
IN_SECONDS = ml.Mixture(ml.Weibull(1.2898), ml.Gompertz(1 / 86400))


@pytest.mark.parametrize("total", [0, 1, 7, 100])
def test_survivors_change_and_failures_stay(total):
    data = with_survivors(FIBRES, total)
    assert data.survivors == total
    assert with_survivors(data, 0) == with_survivors(FIBRES, 0)
    assert set(data.groups.survivors.time) <= set(FIBRES.groups.survivors.time)


def test_survivors_keep_their_proportions_or_leave_at_the_last_failure():
    doubled = with_survivors(FIBRES, 100).groups.survivors
    assert doubled.weight.tolist() == (2 * FIBRES.groups.survivors.weight).tolist()
    assert with_survivors(with_survivors(AIR, 0), 5).groups.survivors.time.tolist() == [2.917]


def test_importance_in_another_unit():
    assert reproduced(ml.labs.importance(IN_SECONDS, SECONDS, method="adaptive")) == [True] * 7


def test_a_sum_of_positive_terms_loses_nothing():
    lab = ml.labs.series(IN_SECONDS, SECONDS, quantity="p", survivors=40)
    assert "agree to all 8 digits" in words(lab)


def test_system_with_a_heavy_tail_in_another_unit():
    model = ml.Mixture(ml.Weibull(2), ml.Lomax(0.001))
    truth = {"rate1": 1e-6, "rate2": 0.8, "p": 0.5}
    lab = ml.labs.system(model, truth, m=2, s=2, replications=20)
    assert lab.picture
    assert reproduced(lab)[:2] == [True, True]


@pytest.mark.parametrize(
    ("name", "arguments", "reason"),
    [
        ("series", (None, FIBRES), "one stopping time"),
        ("importance", (ml.Mixture(ml.Weibull(), ml.Lomax(1)), FIBRES), "shapes must be known"),
    ],
)
def test_what_a_lab_cannot_do_it_explains(name, arguments, reason):
    assert reason in ml.labs.ALL[name](*arguments).refusal


@pytest.mark.parametrize("name", ["importance", "surface"])
def test_a_lab_on_the_fibres_says_that_their_withdrawals_were_not_random(name):
    assert "not random" in words(ml.labs.ALL[name]())
    assert "not random" not in words(ml.labs.ALL[name](IN_DAYS, AIR))


def test_the_importance_lab_says_why_it_drew_more_than_was_asked():
    said = words(ml.labs.importance(method="adaptive", survivors=0))
    assert "1,024 draws" in said
    assert "power of two" in said
