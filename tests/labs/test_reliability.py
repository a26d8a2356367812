"""The reliability lab and its band."""

import pytest

import mixlearn as ml
from mixlearn.plots.mission import reliability_band
from tests.labs.helpers import reproduced, words


@pytest.mark.parametrize("scheme", [ml.TypeI(n=500, time=3), ml.Progressive([1] * 20)], ids=repr)
def test_the_drawn_band_is_the_engines_even_across_a_plateau(scheme):
    model = ml.Mixture(ml.ShiftedGompertz(1), ml.ShiftedGompertz(20))
    data = ml.simulate(model, {"rate1": 30, "rate2": 1.5, "p": 0.4}, scheme, rng=1)
    post = ml.posterior(model, data)
    times, low, _, high = (row[::4] for row in reliability_band(post, 0.9, 5.0))
    exact_low, _, exact_high = post.reliability_band(times, 0.9)
    assert low == pytest.approx(exact_low, abs=0.005)
    assert high == pytest.approx(exact_high, abs=0.005)


def test_the_analysis_does_not_change_the_data():
    lab = ml.labs.reliability()
    sample = words(lab).partition("estimate (")[0]
    informed = words(lab).partition("your analysis")[2].strip()
    lab.set(estimate1=True, shape2=12)
    assert words(lab).startswith(sample)
    assert words(lab).partition("true shapes known")[2].strip() == informed
    assert all(reproduced(lab))


def test_a_model_with_an_unknown_shape_in_hours():
    model = ml.Mixture(ml.Weibull(), ml.Exponential())
    lab = ml.labs.reliability(model, {"rate1": 1e-6, "rate2": 2e-4, "p": 0.5, "shape1": 2})
    assert lab.values["estimate1"]
    assert 100 < lab.values["mission"] < 1000
    assert "true shapes known" in words(lab)
    assert all(reproduced(lab))
