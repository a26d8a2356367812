"""The labs that run studies: on other models, and while their work is under way."""

import asyncio

import pytest

import mixlearn as ml
from tests.labs.helpers import limits, reproduced, words
from tests.studies.designs import FIBRES


@pytest.mark.parametrize("name", ["mse", "coverage"])
def test_another_model_in_hours_with_a_prior(name):
    model = ml.Mixture(ml.Weibull(shape=3), ml.Exponential())
    truth = {"rate1": 1e-9, "rate2": 2e-3, "p": 0.5}
    scheme, prior = ml.HybridI(40, 30, 1500), ml.Prior(p=ml.Beta(3, 3))
    lab = ml.labs.ALL[name](model, truth, scheme, prior, replications=100, parameter="p")
    assert lab.refusal is None
    assert ("given prior" if name == "mse" else "of 100 intervals") in words(lab)
    assert any(reproduced(lab))


def test_a_progressive_test_has_no_time_limit_to_plot_against():
    lab = ml.labs.mse(*FIBRES, ml.Progressive([0] * 14 + [5]), against="time")
    assert "20 of 20" in words(lab)
    assert "has no time limit" in words(lab)


def test_a_model_needs_its_truth():
    with pytest.raises(ml.MixlearnError, match="Give the truth too"):
        ml.labs.coverage(FIBRES[0])


def test_refines_can_be_cancelled_and_carries_on():
    async def drive():
        lab = ml.labs.coverage(interval="wald")
        lab.set(n=50)
        assert "of 40 intervals" in words(lab)
        lab.cancel()
        await lab._task
        assert "of 40 intervals" in words(lab)
        assert "Stopped with 4%" in words(lab)
        lab.set()
        await lab._task
        return words(lab)

    assert asyncio.run(drive()) == words(ml.labs.coverage(interval="wald", n=50))


@pytest.mark.parametrize("short", [{"time": 1}, {"scheme_kind": "type2", "failures": 20}])
def test_a_short_test_has_a_rougher_first_picture(short):
    async def drive():
        lab = ml.labs.coverage(replications=100)
        lab.set(**short)
        assert "of 8 intervals" in words(lab)
        await lab._task
        return words(lab)

    assert "of 100 intervals" in asyncio.run(drive())


def test_a_table_shows_its_printed_figures_before_any_study_has_run():
    async def drive():
        lab = ml.labs.papers(replications=20)
        lab.set(seed=1234)
        assert "Recomputing 60 of 60 figures" in words(lab)
        await lab._task
        return words(lab)

    assert "Of 60 figures" in asyncio.run(drive())


def test_the_mse_labs_axes_hold_as_the_priors_grow_firm():
    lab = ml.labs.mse(replications=20)
    start = limits(lab)
    lab.set(weight=200)
    assert limits(lab) == start
