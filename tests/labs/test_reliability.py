"""The `reliability` lab."""

import mixlearn as ml
from tests.labs.helpers import reproduced, words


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
