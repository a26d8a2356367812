"""What lesson 10 says of its labs and numbers."""

import re

import numpy as np
import pytest

import mixlearn as ml
from mixlearn.labs.catalogue._survivors import with_survivors
from tests.labs.helpers import drawn, words
from tests.notebooks.cells import run

MODEL = ml.Mixture(ml.Weibull(shape=1.5), ml.Lomax(shape=1.2))
DATA, VAGUE = ml.datasets.load("carbon_fibre"), ml.Prior.vague()

pytestmark = pytest.mark.filterwarnings("ignore:The effective sample size is only")


def samples(data=DATA, prior=VAGUE, method="importance", draws=1000, seeds=6):
    """The lab's first samples."""
    options = {"method": method, "draws": draws}
    return [ml.posterior(MODEL, data, prior, **options, rng=seed + 1) for seed in range(seeds)]


def size(**options):
    return np.median([post.effective_size for post in samples(**options)])


def test_the_simple_sampler_is_unsteady_and_too_high():
    ratios = [post.estimate("rate2") / 0.198702 for post in samples()]
    assert np.median(ratios) > 1.2
    assert max(ratios) > 1.5 * min(ratios)


def test_survivors_collapse_the_weights_and_more_draws_hardly_help():
    assert size(data=with_survivors(DATA, 0)) == pytest.approx(1000)
    assert size(data=with_survivors(DATA, 25)) < 20
    assert 1.5 < size() < 3.5
    assert 5 < size(draws=100_000) < 20


def test_the_cures():
    assert size(method="adaptive", data=with_survivors(DATA, 100), seeds=1) > 700
    (adaptive,), grid = samples(method="adaptive", seeds=1), ml.posterior(MODEL, DATA, VAGUE)
    for name in MODEL.parameters:
        assert adaptive.estimate(name) == pytest.approx(grid.estimate(name), rel=0.04)
    assert grid.method == "grid"


def test_a_firm_prior_rescues_the_sampler():
    firm = ml.Gamma(100, 100 / 0.2)
    assert 30 < size(prior=ml.Prior(rate1=firm, rate2=firm, p=ml.Beta(1, 1))) < 100


@pytest.fixture(scope="module")
def lesson():
    return run(10)


def test_the_rig_gives_the_staged_data(lesson):
    lab, left = lesson.lab(0), []
    for failures in range(1, 17):
        lab.set(failures=failures)
        left.append(int(re.search(r"(\d+) leave unbroken", words(lab))[1]))
    assert left == lesson.leaving.tolist()
    assert drawn(lab, 0, "one breaks, two leave")[0].tolist() == DATA.time[DATA.failed].tolist()


def test_a_thousand_draws_are_worth_one_where_one_in_a_million_counts(lesson):
    lab = lesson.lab(1)
    assert "Sampled mean 0.378, exact 0.381" in words(lab)
    lab.set(D=100)
    assert "Effective size 1." in words(lab)
    assert "16 failures: 847,536 draws are worth one" in lesson.printed


def test_the_model_is_right_only_where_the_curves_cross(lesson):
    lab = lesson.lab(3)
    assert "In fact" not in words(lab)
    for stress, said, seen in [(1, 90, 97), (2, 79, 80), (5, 52, 0)]:
        lab.set(stress=stress, reveal=True)
        assert f"{said}% bear {stress} GPa. In fact {seen}% did" in words(lab)


def test_only_random_withdrawals_are_fair(lesson):
    lab = lesson.lab(4)
    assert "84% bear 2 GPa. In fact 80%" in words(lab)
    shares = []
    for seed in range(1, 41):
        lab.set(rule="At random", seed=seed)
        shares.append(int(re.search(r"(\d+)% bear", words(lab))[1]))
    assert np.mean(shares) == pytest.approx(80, abs=1)
    events = lesson.run_test(lambda left: 0)
    assert sum(lesson.groups[group].min() < 2 for _, _, out in events for group in out) == 3


def test_the_odds_against_the_papers_withdrawals(lesson):
    choices = []
    list(lesson.run_test(lambda left: choices.append(left) or 0))
    assert ml.exercises.check("10.5", np.prod(choices)).status == "right"
