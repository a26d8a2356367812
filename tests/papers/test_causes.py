"""The evidence for each cause that docs/papers.md calls shown."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import mixlearn as ml
from mixlearn.papers import simulations
from mixlearn.papers.design import load
from mixlearn.papers.verdicts import verdict
from tests.papers import independent as plain
from tests.papers.helpers import printed


def rows(paper, table, *quantities):
    """The figures of each row that has all of these."""
    found = {}
    for cell in printed(paper, table):
        found.setdefault(tuple(cell.labels.values()), {})[cell.quantity] = cell
    return [[row[q] for q in quantities] for row in found.values() if row.keys() >= {*quantities}]


@pytest.mark.parametrize(("table", "impossible"), [(1, 11), (2, 2), (3, 2)])
def test_some_weibull_gompertz_mses_are_below_the_squared_bias(table, impossible):
    count = 0
    for average, mse in rows("weibull-gompertz", table, "average", "mse"):
        bias = abs(float(average.text) - average.setting[average.labels["parameter"]])
        count += float(mse.text) + mse.last_digit < max(bias - average.last_digit, 0) ** 2
    assert count == impossible


@pytest.mark.parametrize(
    ("paper", "table", "impossible"),
    [("weibull-gompertz", *pair) for pair in [(4, 13), (5, 2), (8, 2), (9, 1)]]
    + [("weibull-lomax", 9, 1)],
)
def test_some_lengths_are_not_the_difference_of_their_bounds(paper, table, impossible):
    count = 0
    for row in rows(paper, table, "lower", "upper", "length"):
        lower, upper, length = (float(cell.text) for cell in row)
        count += abs(upper - lower - length) > sum(cell.last_digit for cell in row)
    assert count == impossible


@pytest.mark.parametrize(("table", "a", "b"), [(6, 9, 15), (7, 8, 11)])
def test_the_weibull_gompertz_row_for_p_is_one_betas_under_other_headings(table, a, b):
    def entropy(h):
        return (special.beta(a - h, b) / special.beta(a, b)) ** (-1 / h)

    def linex(q):
        return -np.log(special.hyp1f1(a, a + b, -q)) / q

    expected = [*map(entropy, (-1, 1, -0.5, 0.5)), *map(linex, (-1, 1, -0.5, 0.5)), entropy(-1)]
    row = [float(cell.text) for cell in printed("weibull-gompertz", table, parameter="p")]
    assert row == pytest.approx(expected, abs=3e-5)


def test_many_shifted_gompertz_figures_for_p_are_those_of_one_sample():
    """Exactly 0.4·n failures of kind 1, and no survivors, give a Beta(0.4·n + 1, 0.6·n + 1)."""
    matches = []
    for table in range(2, 8):
        for cell in printed("shifted-gompertz", table, parameter="p"):
            n = cell.labels["n"]
            mean, weighted, quadratic = ((0.4 * n + 1 - k) / (n + 2 - k) for k in range(3))
            estimate, risk = {
                "SE": (mean, mean * (1 - mean) / (n + 3)),
                "WSE": (weighted, mean - weighted),
                "Q": (quadratic, 1 - quadratic / weighted),
            }[cell.labels["estimator"]]
            value = risk if cell.quantity == "risk" else estimate
            matches.append(abs(float(cell.text) - value) <= cell.last_digit)
    assert (sum(matches), len(matches)) == (82, 216)


def test_the_printed_true_reliability_belongs_to_another_shape():
    model = ml.Mixture(ml.ShiftedGompertz(shape=0.5), ml.ShiftedGompertz(shape=1))
    assert round(model.at(rate1=4, rate2=2, p=0.4).reliability(0.3), 6) == 0.603183


@pytest.mark.parametrize(
    ("table", "prior"), [(11, (0.5, 0.5, 0.3, 0.2, 2, 2)), (12, (0,) * 4 + (1, 1))]
)
@pytest.mark.parametrize("as_printed", [False, True])
def test_no_future_sample_gives_the_inverse_chen_predictions(table, prior, as_printed):
    """Every bound falls as m grows. At m = 1000, Y1's is still too high and Y10's is too low.

    Equation (18) as printed lacks the factors of the two densities that depend on y alone.
    """
    pair = plain.inverse_chen(1.2), plain.inverse_rayleigh(2.5)
    sample = plain.sample_of(ml.datasets.load("hybrid_example"))
    post = plain.Posterior(pair, sample, prior, (2, 3), points=24, reach=1.6)
    (rate1, rate2, p), m = post.at.values(), 1000

    def upper(s):
        if not as_printed:
            return post.prediction(s, m)[1]
        times, mass = np.geomspace(0.02, 2, 120), []
        for y in times:
            kinds = p * rate1 * (1 - pair[0](y, rate1)) + 2 * (1 - p) * rate2 * (
                1 - pair[1](y, rate2)
            )
            lasting = post.reliability(y)
            mass.append(y * post.mean((1 - lasting) ** (s - 1) * lasting ** (m - s) * kinds))
        return np.interp(0.975, np.cumsum(mass) / np.sum(mass), times)

    first, _, tenth = (float(row[0].text) for row in rows("inverse-chen-rayleigh", table, "upper"))
    assert upper(1) > 1.3 * first
    assert upper(10) < 0.9 * tenth


@pytest.mark.parametrize("table", range(3, 9))
def test_the_weibull_lomax_study_is_that_of_uncensored_samples(table):
    """With m units and no survivors, every legible figure agrees."""
    cells = printed("weibull-lomax", table)
    verdicts = []
    for plan, group in simulations.plans(load("weibull-lomax"), cells, {}).items():
        uncensored = replace(plan, scheme=ml.Complete(len(plan.scheme.removals)))
        list(uncensored.run(1000, 1, None))
        outcomes = uncensored.kept(1000, 1)
        verdicts += [verdict(c, simulations.recompute(c, outcomes, 1000)) for c in group]
    assert (set(verdicts), len(verdicts)) == ({"agrees"}, len(cells))
