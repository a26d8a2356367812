"""The labs `surface`, `learning` and `loss`, away from their defaults."""

import pytest
import sympy

import mixlearn as ml
from tests.labs.helpers import panels, reproduced, words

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


@pytest.mark.parametrize("parameter", ["rate2", "p"])
@pytest.mark.parametrize(
    "loss", [ml.Linex(-10), ml.Linex(10), ml.Linex(-0.5), *map(ml.GeneralEntropy, (-1, 0.5, 4))]
)
def test_the_dear_side_of_a_loss_is_in_sight_and_the_higher(loss, parameter):
    panel = panels(ml.labs.loss(loss=loss, parameter=parameter))[0]
    curve = panel.marks[0]
    too_low, too_high = curve.y[[0, -1]]
    assert curve.x[0] == -curve.x[-1] > panel.get_xlim()[0]
    assert curve.y.max() < panel.get_ylim()[1]
    asymmetry = loss.q if isinstance(loss, ml.Linex) else loss.h
    assert (too_high - too_low) * asymmetry > 0


def test_a_loss_of_ones_own_joins_the_loss_lab():
    d, t = sympy.symbols("d t", positive=True)
    pinball = sympy.Piecewise((d - t, d > t), (9 * (t - d), True))
    lab = ml.labs.loss(loss=ml.loss("<b>dear", pinball, estimate=d, truth=t), parameter="p")
    assert "▸ &lt;b&gt;dear" in lab.readout
    assert "at its median, a report that is 0.2 too low costs 1.8." in words(lab)
    assert all(reproduced(lab))
    lab.set(loss_kind="squared")
    assert "<b>dear" in words(lab)


def test_the_loss_lab_names_one_populations_parameters_once():
    lab = ml.labs.loss(ml.Exponential(), ml.LifeData([1, 2, 3], [True, True, False]))
    assert [label for label, _ in lab.controls["parameter"].widget.options] == ["Rate"]
