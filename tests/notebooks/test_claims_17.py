"""What "Planning a test" says about its pumps and its labs."""

import re

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import mixlearn as ml
from mixlearn.exercises.lesson17 import EXERCISES, best_plan
from tests.labs.helpers import drawn, words
from tests.notebooks.cells import run


@pytest.fixture(scope="module")
def lesson():
    return run(17)


def test_the_formula_is_the_sum_over_all_tests(lesson):
    a, b, n, s = lesson.a, lesson.b, lesson.n, np.arange(21)
    direct = stats.betabinom(20, 9, 4).pmf(s) @ stats.beta(9 + s, 24 - s).var()
    assert lesson.risk_of(20) == pytest.approx(direct)
    assert sp.simplify(lesson.risk / lesson.risk.subs(n, 0)) == (a + b) / (a + b + n)


def test_the_price_of_a_whole_years_test(lesson):
    lab = lesson.lab(1)
    assert "50 pumps, at €92,000" in words(lab)
    pumps, total = drawn(lab, 0, "total")
    assert total[(pumps >= 35) & (pumps <= 70)].max() < 1.04 * total.min()
    assert round(1e7 * lesson.risk_of(0), -3) == 152_000
    lab.set(price=1000)
    assert "31 pumps" in words(lab)
    values = {"K": 1e7, "V": lesson.risk_of(0), "m": 13, "c": 500}
    formula = EXERCISES["17.2"].answer
    assert round(formula.subs({one: values[one.name] for one in formula.free_symbols})) == 50


def test_the_two_priors_say_much_the_same(lesson):
    belief = ml.posterior(lesson.model, ml.LifeData([1e-9], [False]), lesson.prior).reliability(12)
    assert round(belief.estimate(), 1) == 0.7
    assert round(belief.risk() ** 0.5, 2) == round(lesson.risk_of(0) ** 0.5, 2) == 0.12


def test_claimed_made_and_packaged_risks_agree(lesson):
    claimed, made = lesson.claimed, lesson.made
    assert abs(np.mean(claimed) - np.mean(made)) < stats.sem(made)
    assert stats.sem(made) > 5 * stats.sem(claimed)
    assert lesson.table.risk[2] == pytest.approx(np.mean(claimed), abs=2 * stats.sem(claimed))


def test_pumps_do_not_make_up_for_time(lesson):
    assert lesson.typical[1][200] > lesson.typical[12][20]
    columns = (lesson.plans[name].to_numpy() for name in ("n", "time", "risk"))
    assert best_plan(*columns) == (40, 9)


def test_the_full_labs_tasks(lesson):
    def read(**values):
        lab.reset()
        lab.set(**values)
        totals = re.findall(r"(?:no test|yours|best) +[\d,]+ +[\d.]+ +[\d,]+ +([\d,]+)", words(lab))
        best = re.search(r"best plan is (.*?)\. Yours", words(lab))[1]
        return best, *(int(total.replace(",", "")) for total in totals)

    lab = lesson.lab(3)
    lab.set(n=50, time=9)
    assert "Yours is as good" in words(lab)
    best, untested, full_year, least = read(n=50, time=12)
    assert (best, round(least, -3), round(full_year - least, -3)) == (
        "50 units until time 9",
        88e3,
        3e3,
    )
    assert read(seed=2)[0] == best
    assert read(time_cost=10_000)[0].endswith("time 2")
    assert int(read(time_cost=500)[0].split()[-1]) > 12
    best, nothing, *_ = read(stakes=10_000)
    assert (best, round(nothing, -3)) == ("not to test", 14_000)
    best, nothing, *_ = read(p_weight=200)
    assert best == "not to test"
    assert nothing < 0.45 * untested
