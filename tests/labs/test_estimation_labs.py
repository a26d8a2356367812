"""The labs `surface`, `learning` and `loss`, away from their defaults."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import mixlearn as ml
from mixlearn.plots import terms
from tests.labs.helpers import reproduced, words

AIR = ml.datasets.load("air_conditioning")
SECONDS = AIR.rescale(86_400, "seconds")
WEIBULLS = ml.Mixture(ml.Weibull(shape=1.3), ml.Weibull(shape=2))


def test_surface_in_another_unit_is_reproduced_by_its_code():
    lab = ml.labs.surface(WEIBULLS, SECONDS, guess=0.4, copies=2, vertical="rate2")
    assert all(reproduced(lab))


def test_loss_in_another_unit_is_reproduced_by_its_code():
    assert all(reproduced(ml.labs.loss(WEIBULLS, SECONDS, loss=ml.Quadratic(), parameter="rate2")))


def test_learning_names_only_the_factors_that_have_a_closed_form():
    model = ml.Mixture(ml.ShiftedGompertz(shape=0.5), ml.Exponential())
    lab = ml.labs.learning(model, {"rate1": 300, "rate2": 100, "p": 0.4}, one_term=True, k=1)
    assert "Term k = 1 is (no closed form) × Gamma(" in words(lab)
    assert all(reproduced(lab))


@pytest.mark.parametrize("name", WEIBULLS.parameters)
@pytest.mark.parametrize("n", [20, 400])
def test_the_layers_stack_up_to_the_marginal(name, n):
    data = ml.simulate(WEIBULLS, {"rate1": 0.5, "rate2": 0.3, "p": 0.6}, ml.TypeI(n, 1), rng=1)
    post, ax = ml.posterior(WEIBULLS, data), Figure().subplots()
    terms.layers(ax, post._terms, name)
    x, y = ax.collections[0].get_paths()[-1].vertices[:120].T
    assert y == pytest.approx(post.marginal(name).pdf(x), abs=1e-3 * y.max())


def test_a_distant_truth_stays_in_sight():
    ax = Figure().subplots()
    ml.plots.marginal(ax, ml.posterior(WEIBULLS, AIR), "rate1", truth=5)
    assert np.searchsorted(ax.get_xlim(), 5) == 1
