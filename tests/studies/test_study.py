"""A study's figures against exact values, and an independent recomputation of the papers."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mixlearn as ml
from tests.studies.designs import CHEN, FIBRE_PRIOR, FIBRES, PUMP_PRIOR, PUMPS


def row(frame, **wanted):
    (found,) = frame[(frame[list(wanted)] == pd.Series(wanted)).all(axis=1)].itertuples()
    return found


def test_a_complete_test_has_the_binomial_figures():
    n, p, a, b = 30, 0.7, 2, 6
    prior = ml.Prior(p=ml.Beta(a, b))
    options = {"parameters": "p", "intervals": "credible", "replications": 4000, "rng": 1}
    result = ml.study(*PUMPS, ml.Complete(n), prior=prior, **options)
    count = np.arange(n + 1)
    chance, post = stats.binom.pmf(count, n, p), stats.beta(a + count, b + n - count)
    found, squares = row(result.table(), estimator="squared error"), (post.mean() - p) ** 2
    assert found.average == pytest.approx(chance @ post.mean(), abs=3 * found.average_se)
    assert found.variance == pytest.approx(n * p * (1 - p) / 38**2, abs=3 * found.variance_se)
    assert found.mse == pytest.approx(chance @ squares, abs=3 * found.mse_se)
    assert found.risk == pytest.approx(chance @ post.var(), abs=3 * found.risk_se)
    assert found.bias == pytest.approx(found.average - p)
    assert found.mse == pytest.approx(found.bias**2 + found.variance)
    spread = math.sqrt(chance @ squares**2 - (chance @ squares) ** 2)
    assert found.mse_se == pytest.approx(spread / 4000**0.5, rel=0.1)
    low, high = post.interval(0.95)
    found = row(result.coverage(), interval="credible")
    assert found.coverage == pytest.approx(
        chance @ ((low < p) & (p < high)), abs=3 * found.coverage_se
    )
    assert found.length == pytest.approx(chance @ (high - low), abs=3 * found.length_se)
    each = result.intervals()
    assert found.median_length == (each.high - each.low).median()


@pytest.mark.parametrize(
    ("design", "scheme", "prior", "replications", "average", "mse"),
    [
        (PUMPS, ml.TypeI(60, 2), PUMP_PRIOR, 1000, 0.207, 0.0027),
        (
            CHEN,
            ml.HybridI(20, 12, 3),
            ml.Prior(rate1=ml.Gamma(0.5, 0.5), rate2=ml.Gamma(0.3, 0.2), p=ml.Beta(2, 2)),
            1000,
            1.123,
            0.188,
        ),
        (
            FIBRES,
            ml.Progressive([*[0] * 29, 20], 2),
            FIBRE_PRIOR,
            100,
            1.435,
            0.244,
        ),
    ],
    ids=["Weibull-Gompertz", "inverse Chen", "Weibull-Lomax"],
)
def test_independent_recomputations(design, scheme, prior, replications, average, mse):
    """The references are Monte Carlo figures too, hence four standard errors."""
    options = {"mle": False, "replications": replications, "rng": 1, "progress": False}
    found = row(ml.study(*design, scheme, prior=prior, **options).table(), parameter="rate1")
    assert found.average == pytest.approx(average, abs=4 * found.average_se)
    assert found.mse == pytest.approx(mse, abs=4 * found.mse_se)


def test_prediction_coverage():
    orders = [(1, 8), (4, 8), (8, 8)]
    options = {
        "parameters": [],
        "predict": orders,
        "replications": 200,
        "rng": 1,
        "progress": False,
    }
    result = ml.study(*PUMPS, ml.TypeI(30, 3), prior=PUMP_PRIOR, **options)
    table = result.coverage().set_index("interval")
    assert list(table.coverage["prediction"]) == pytest.approx([0.94, 0.95, 0.96], abs=0.015)
    assert (table.coverage["plug-in"].to_numpy() < table.coverage["prediction"].to_numpy()).all()
    first = row(result.intervals(), parameter="Y4 of 8", interval="prediction", replication=0)
    fourth = np.sort(PUMPS[0].at(**PUMPS[1]).sample(160_000, rng=1).reshape(-1, 8))[:, 3]
    assert first.covered == pytest.approx(
        np.mean((first.low < fourth) & (fourth < first.high)), abs=0.006
    )


def test_refusals_are_counted_and_shown():
    result = ml.study(*PUMPS, ml.TypeI(20, 2), prior=ml.Prior.vague(), rng=1)
    life = PUMPS[0].at(**PUMPS[1])
    chance = (1 - 0.3 * life.second.cdf(2)) ** 20
    table = result.table()
    assert (table.used + table.refused == 1000).all()
    assert table.refused[0] == pytest.approx(1000 * chance, abs=3 * (1000 * chance) ** 0.5)
    assert set(result.refusals()["count"]) == {table.refused[0]}
    for shown in (repr(result), result._repr_html_()):
        assert f"{table.refused[0]} replications left out (squared error). There is no" in shown
    each = result.estimates()
    assert (each.estimate.isna() == (each.reason != "")).all()
    assert each.estimate[each.estimate.isna()].iloc[0] is pd.NA


def test_with_nothing_to_average_there_is_no_number():
    result = ml.study(*PUMPS, ml.TypeI(3, 1e-6), prior={}, intervals="wald", replications=5, rng=1)
    assert result.table().mse[0] is pd.NA
    assert result.coverage().coverage[0] is pd.NA
    assert "nan" not in repr(result).lower()
    assert result.intervals().covered.isna().all()


def test_warns_when_a_few_replications_carry_the_mse():
    result = ml.study(*PUMPS, ml.TypeI(15, 2.4), prior={}, rng=1)
    table, each = result.table().set_index("parameter"), result.estimates()
    squares = np.sort(
        (each.estimate[each.parameter == "rate1"].dropna().to_numpy(float) - 0.2) ** 2
    )
    assert (
        table.warning["rate1"]
        == f"10 replications carry {squares[-10:].sum() / squares.sum():.0%} of the MSE"
    )
    assert table.warning["p"] == ""
    assert table.warning["rate1"] in repr(result)


def test_unknown_shapes_hpd_and_reliability_go_through_the_posterior():
    model = ml.Mixture(ml.Weibull(), ml.Exponential())
    truth = {"rate1": 1.0, "shape1": 3.0, "rate2": 0.5, "p": 0.5}
    options = {"parameters": "shape1", "reliability": 1, "intervals": ["hpd", "confidence"]}
    result = ml.study(
        model, truth, ml.TypeI(40, 2), **options, replications=2, rng=1, progress=False
    )
    post, fit = ml.posterior(model, result.data(1)), ml.mle(model, result.data(1))
    found = row(result.intervals(), parameter="shape1", interval="hpd", replication=1)
    assert (found.low, found.high) == post.interval("shape1", kind="hpd")
    found = row(result.intervals(), parameter="R(1)", interval="confidence", replication=1)
    assert (found.low, found.high) == fit.reliability_interval(1)
    assert row(result.table(), parameter="R(1)", estimator="MLE").truth == model.at(
        **truth
    ).reliability(1)


def test_a_samplers_warning_becomes_a_note():
    options = {"method": "importance", "draws": 100, "mle": False, "replications": 3, "rng": 1}
    result = ml.study(*FIBRES, ml.Progressive([*[0] * 29, 20], 2), **options, progress=False)
    assert "In 3 fits: The effective sample size is only" in repr(result)


def test_a_priors_name_stays_text():
    result = ml.study(*PUMPS, ml.Complete(10), prior={"<b>$x$": None}, replications=5, rng=1)
    assert "<b>$x$" not in result._repr_html_()
    assert "<b>$x$, squared error" in set(result.table().estimator)


def test_a_sweep_is_the_studies_one_would_run():
    options = {"mle": False, "replications": 30, "rng": 2}
    result = ml.study(*PUMPS, ml.TypeI(20, 2), **options)
    priors = {w: ml.Prior(p=ml.Beta(w, w)) for w in (1, 9)}
    sweep = result.sweep(n=[10, 40], time=[3], p=[0.5], weight=priors)
    table = sweep.table()
    assert list(table.columns[:5]) == ["n", "time", "p", "weight", "parameter"]
    alone = ml.study(PUMPS[0], PUMPS[1] | {"p": 0.5}, ml.TypeI(40, 3), prior=priors[9], **options)
    assert list(table.mse[-3:]) == list(alone.table().mse)
    assert "at each n and time and p and weight" in repr(sweep)
    withdrawing = ml.study(*PUMPS, ml.Progressive([1] * 9), prior={}, replications=5, rng=1)
    assert withdrawing.sweep(removals=[[0] * 8, [1] * 9]).table().removals[0] == [0] * 8
    by_scheme = result.sweep(plan={"same": ml.TypeI(20, 2), "all": ml.Complete(20)})
    assert list(by_scheme.table().mse[:3]) == list(result.table().mse)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prior": {}, "mle": False}, "nothing to study"),
        ({"prior": [ml.Prior()]}, "prior must be like"),
        ({"losses": ["squared"]}, "Each loss"),
        ({"mle": "yes"}, "True or False"),
        ({"parameters": ["shape1"]}, "shape1 is fixed"),
        ({"reliability": [-1]}, "greater than 0"),
        ({"intervals": ["wald"], "mle": False}, "needs mle=True"),
        ({"intervals": ["bootstrap"]}, "must be one of"),
        ({"predict": (4, 8)}, "lists pairs"),
        ({"predict": [(9, 8)]}, "no failure 9 among 8"),
        ({"level": 95}, "between 0 and 1"),
        ({"replications": 1}, "at least 2"),
        ({"rng": "a"}, "rng must be"),
        ({"executor": 2}, "executor must be like"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(ml.MixlearnError, match=words):
        ml.study(*PUMPS, ml.TypeI(20, 2), **options)


def test_bad_questions():
    result = ml.study(*PUMPS, ml.TypeII(20, 15), mle=False, replications=5, rng=1)
    for ask, words in [
        (result.coverage, "made no intervals"),
        (result.intervals, "none of those"),
        (lambda: result.data(5), "numbered 0 to 4"),
        (result.sweep, "Give a setting"),
        (lambda: result.sweep(time=[1]), "no setting 'time'"),
        (lambda: result.sweep(n=[10]), "cannot wait for 15"),
        (lambda: result.sweep(p=[2]), "between 0 and 1"),
        (lambda: result.sweep(prior={1: ml.Prior()}), "another name"),
    ]:
        with pytest.raises(ml.MixlearnError, match=words):
            ask()
