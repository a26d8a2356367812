"""What lesson 8 says of its labs and numbers."""

import re

import numpy as np
import pytest
from scipy.stats import kstest

import mixlearn as ml
from tests.labs.helpers import words
from tests.notebooks.cells import figures, run, says

MODEL = ml.Mixture(ml.Weibull(shape=2), ml.Gompertz(shape=1))
TRUTH = {"rate1": 0.2, "rate2": 0.1, "p": 0.7}
TEST = ml.TypeI(n=20, time=2.5)
PRIOR = ml.Prior(rate1=ml.Gamma(1, 5), rate2=ml.Gamma(1, 10), p=ml.Beta(1, 1))


@pytest.fixture(scope="module")
def lesson():
    return run(8)


def table(**settings):
    """Coverage and median length, for the plug-in and the Bayesian interval."""
    text = words(ml.labs.system(MODEL, TRUTH, TEST, PRIOR, **settings))
    rows = (
        re.search(rf"{name} +(\S+) ± \S+ +\d+% +(\S+)", text) for name in ("plug-in", "Bayesian")
    )
    return [tuple(map(float, row.groups())) for row in rows]


@pytest.mark.parametrize("s", [1, 2, 3])
def test_with_three_units_the_shortcut_does_little_harm(s):
    (plug_in, _), (bayesian, _) = table(m=3, s=s)
    assert 0.935 < plug_in < 0.96
    assert 0.95 < bayesian < 0.975


def test_a_large_system_needs_a_large_test():
    (plug_in, short), (bayesian, long) = table(m=20, s=10)
    assert (round(plug_in, 1), bayesian > 0.95, long > short) == (0.9, True, True)
    low, high = MODEL.at(**TRUTH).predict(s=10, m=20).interval()
    for coverage, length in table(m=20, s=10, n=100):
        assert coverage == pytest.approx(0.95, abs=0.015)
        assert length == pytest.approx(high - low, rel=0.12)


def test_a_firm_wrong_prior_loses_to_the_plug_in():
    (plug_in, _), (bayesian, _) = table(m=20, s=10, rate1_mean=0.05, rate1_weight=100)
    assert bayesian < plug_in - 0.2


def test_the_station():
    post = ml.posterior(MODEL, ml.simulate(MODEL, TRUTH, TEST, rng=1), PRIOR)
    assert post.predict(s=2, m=3).interval() == pytest.approx((0.65, 3.7), rel=0.015)
    rate1, rate2, p = post.draws(20_000, rng=1).to_numpy().T
    unit = p * np.exp(-rate1 * 3**2) + (1 - p) * np.exp(-rate2 * (np.exp(3) - 1))
    right = post.predict(s=2, m=3).survival(3.0)
    averaged_last, averaged_first = (np.mean(3 * r**2 - 2 * r**3) for r in (unit, unit.mean()))
    assert 3 * abs(averaged_last - right) < abs(averaged_first - right)


def test_the_airline():
    model = ml.Mixture(ml.Weibull(shape=1.2898), ml.Gompertz(shape=1))
    data = ml.datasets.load("air_conditioning")
    prior = ml.Prior(rate1=ml.Gamma(1, 5), rate2=ml.Gamma(1, 5), p=ml.Beta(2, 2))
    sources = ml.posterior(model, data, prior), ml.mle(model, data).distribution
    bayesian, plug_in = (np.ptp(source.predict(s=10, m=40).interval()) for source in sources)
    assert bayesian / plug_in == pytest.approx(4 / 3, abs=0.05)
    assert all(source.predict(s=40, m=40).median() > 9 for source in sources)


def test_the_simulated_stations_follow_the_formula(lesson):
    stops = np.sort(lesson.trios, axis=1)[:, 1]
    assert kstest(stops, lambda v: 1 - lesson.true_life.survival(v)).pvalue > 0.05
    assert f"after {1000 * stops[-1]:,.0f} hours" in says(lesson.lab("build"), stations=200)
    assert np.histogram(stops, np.linspace(0, 6, 31))[0].max() <= 36


def test_a_majority_crosses_at_a_half_and_narrows(lesson):
    assert lesson.true_life.survival(lesson.pump.median()) == pytest.approx(0.5)
    lab = lesson.lab("systems")
    assert np.ptp(figures(lab, m=41)) < np.ptp(figures(lab)) / 3


def test_the_opinions_close_in_on_the_prediction(lesson):
    lab = lesson.lab("opinions")
    assert figures(lab, draws=60)[0] < figures(lab)[0] / 4


def test_in_the_sketch_only_the_ratio_matters(lesson):
    lab = lesson.lab("sketch")
    assert "covers 58%" in says(lab, m=100)
    assert says(lab, m=100, n=400) == says(lab, m=5, n=20)


def test_the_survivors_fail_within_the_band_whether_or_not_the_shape_is_known(lesson):
    assert "By day 6: 7 failed" in says(lesson.lab("happened"), day=6)
    days = lesson.later_days
    counts = np.searchsorted(lesson.all_lives, days, side="right") - 17
    free = ml.Mixture(ml.Weibull(), ml.Gompertz(shape=1))
    blind = ml.posterior(free, lesson.air, lesson.air_prior)
    known, estimated = (
        lesson.forecast[1:, 1:],
        [blind.predict_survivors(d).interval() for d in days],
    )
    for low, high in (known.T, np.transpose(estimated)):
        assert ((low <= counts) & (counts <= high)).all()
    assert np.diff(estimated).sum() > np.diff(known).sum()
