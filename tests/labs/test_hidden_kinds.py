"""EM and the Gibbs sampler of the `hidden_kinds` lab, on problems other than its own."""

import asyncio

import numpy as np
import pytest

import mixlearn as ml
from mixlearn.labs.catalogue._augmentation import walk
from tests.labs.helpers import limits, panels, reproduced, words

FIBRES = ml.Mixture(ml.Weibull(shape=1.5), ml.Lomax(shape=1.2)), ml.datasets.load("carbon_fibre")
AIR = ml.Mixture(ml.Weibull(1.2898), ml.Gompertz(1)), ml.datasets.load("air_conditioning")
PRIOR = ml.Prior(rate1=ml.Gamma(2, 10), rate2=ml.Gamma(2, 10), p=ml.Beta(2, 2))


@pytest.mark.parametrize(("model", "data"), [FIBRES, AIR])
def test_em_climbs_to_the_maximum(model, data):
    path, fit = walk(model, data, None, [0.1, 0.2, 0.5], 3000, None), ml.mle(model, data)
    heights = ml.log_likelihood(model, data, dict(zip(model.parameters, path.T, strict=True)))
    assert np.diff(heights).min() > -1e-10
    assert path[-1] == pytest.approx([fit.estimate(name) for name in model.parameters], rel=1e-4)


@pytest.mark.parametrize(("model", "data"), [FIBRES, (AIR[0], AIR[1].without_labels())])
def test_the_chain_has_the_posteriors_means(model, data):
    chain = walk(model, data, PRIOR, [0.1, 0.2, 0.5], 10_000, np.random.default_rng(1))[1:]
    post, batches = ml.posterior(model, data, PRIOR), chain.reshape(20, -1, 3).mean(axis=1)
    errors = batches.mean(axis=0) - [post.estimate(name) for name in model.parameters]
    assert (abs(errors) < 4 * batches.std(axis=0, ddof=1) / 20**0.5).all()


def test_the_code_runs_the_same_chain():
    assert all(reproduced(ml.labs.hidden_kinds(*AIR, algorithm="gibbs", steps=50, labels=True)))


def test_it_says_when_the_accurate_posterior_names_the_kinds_by_convention():
    even = ml.Prior(rate1=ml.Gamma(1, 1), rate2=ml.Gamma(1, 1), p=ml.Beta(1, 1))
    assert "shorter median life" in words(ml.labs.hidden_kinds(prior=even, algorithm="gibbs"))


def test_a_new_prior_shows_the_chain_before_the_accurate_posterior():
    async def student():
        lab = ml.labs.hidden_kinds()
        axes, marks = limits(lab)[:2], [len(panel.marks) for panel in panels(lab)]
        lab.set(p_mean=0.3)
        assert "being worked out" in words(lab)
        assert limits(lab)[:2] == axes
        # Neither the old contour nor the old density of p stays on.
        assert [len(panel.marks) for panel in panels(lab)] == [marks[0] - 1, marks[1], marks[2] - 1]
        await lab._task
        return words(lab)

    assert asyncio.run(student()) == words(ml.labs.hidden_kinds(p_mean=0.3))


def test_refusals():
    with pytest.raises(ml.MixlearnError, match="conjugate"):
        ml.labs.hidden_kinds(ml.Mixture(ml.Weibull(), ml.Exponential()), AIR[1])
    lab = ml.labs.hidden_kinds(*AIR, ml.Prior.vague(), algorithm="gibbs", labels=True)
    assert "proper one" in lab.refusal
