"""What lesson 15 says about one population, a cure fraction, inspections and late entry."""

import re

import numpy as np
import pytest

import mixlearn as ml
from tests.labs.helpers import limits, words
from tests.notebooks import cells


@pytest.fixture(scope="module")
def lesson():
    return cells.run(15)


def numbers(lab, after):
    return [float(one) for one in re.findall(r"\d+\.?\d*", words(lab).partition(after)[2])]


def test_two_stories_fit_alike_at_first_and_forecast_far_apart(lesson):
    early = lesson.boards.censor(2)
    one, cure = (ml.mle(model, early).loglik for model in (lesson.alike, lesson.few_flawed))
    assert 0 < cure - one < 2
    lab = lesson.lab(0)
    start, (many, few) = limits(lab, "xy"), numbers(lab, "month 36:")
    assert many > 5 * few
    lab.set(months=12)
    assert limits(lab, "xy") == start


def test_the_boards_verdict_and_spares(lesson):
    table = ml.diagnostics.compare(lesson.boards.without_labels()).table().set_index("model")
    assert table.index[table["chosen"]].tolist() == ["cure"]
    assert 0 < table["loglik"]["mixture"] - table["loglik"]["cure"] < 0.2
    assert "no unique MLE" in table["reason"]["competing"]
    one, cure = (np.array(ends, int) for ends in re.findall(r"\((\d+), (\d+)\)", lesson.printed))
    assert cure[1] < 8 < one[0]


def test_the_shortcut_invents_wear_out(lesson):
    lab = lesson.lab(2)
    lab.set(looks=2)
    intervals, shortcut = numbers(lab, "The shape is")
    assert abs(intervals - 1) < 0.1
    assert shortcut > 2.5
    yearly = ml.simulate(ml.Weibull(), {"rate": 0.25, "shape": 1}, lesson.yearly, rng=1)
    assert (yearly.after[1], yearly.time[1], yearly.count[1]) == (1, 2, 71)


def test_ignoring_entry_flatters_the_fleet(lesson):
    lab = lesson.lab(3)
    lab.set(oldest=6)
    used, ignored, truth = numbers(lab, "The median life is")
    assert used == pytest.approx(truth, rel=0.05)
    assert ignored > 1.5 * truth


def test_a_short_test_cannot_see_the_wear_out():
    lab = ml.labs.two_kinds(time=2)
    assert "among 138 survivors" in words(lab)
    assert numbers(lab, "▸ cure fraction")[1] < 1
    assert numbers(lab, "truth")[-1] > 137


def test_a_mixture_can_mimic_competing_risks():
    lab = ml.labs.two_kinds(world="competing")
    assert "only 1.4 behind" in words(lab)
    blind = numbers(lab, "Its AIC is")[0]
    lab.set(labelled=True)
    assert "so choose between the two" in words(lab)
    assert numbers(lab, "Its AIC is")[0] > 2 * blind


def test_chance_clusters_win_three_samples_of_eight():
    lab, verdicts = ml.labs.two_kinds(world="one"), []
    for seed in range(1, 9):
        lab.set(seed=seed)
        verdicts.append(words(lab))
    assert sum("best model, a mixture" in text for text in verdicts) == 2
    assert [seed for seed, text in enumerate(verdicts, 1) if "▸ one" not in text] == [2]
    assert "probably need two kinds. The best model is a mixture" in verdicts[1]


def test_the_fans_forecast_by_direct_integration(lesson):
    # The default prior of the rate is Gamma(0.5, 0.1) in units of the median failure time, 1.
    rate = np.linspace(1e-6, 0.4, 20_001)
    alive = np.exp(-rate)
    weight = rate**-0.5 * np.exp(-0.1 * rate) * (1 - alive) ** 15 * alive ** (6 + 170)
    expected = 85 * np.average(1 - alive**3, weights=weight)
    assert f"is {expected:.2f}" in repr(ml.exercises.solution("15.4"))
