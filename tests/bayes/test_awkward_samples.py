"""Kinds of sample that users of other reliability tools have reported trouble with."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import mixlearn as ml
from tests.samples import TWO_EXPONENTIALS, TWO_WEIBULLS, sample


def test_heavy_ties_get_a_plain_reason_and_still_a_posterior():
    data = sample("3, 6 x4, 7 x3, 24 x6, 24+ x40")
    with pytest.raises(ml.MixlearnError, match=r"no (unique )?MLE.*proper prior"):
        ml.mle(TWO_WEIBULLS, data)
    assert ml.posterior(TWO_WEIBULLS, data).estimate("p") == pytest.approx(8 / 54, abs=0.03)


def test_counted_and_expanded_rows_give_one_fit_with_the_shorter_lived_kind_first():
    counted = sample("35 x9, 4 x10, 5 x12, 6 x8, 25 x9, 30 x12")
    expanded = ml.LifeData(np.repeat(counted.time, counted.count), [True] * counted.units)
    fit = ml.mle(TWO_WEIBULLS, counted)
    assert fit.table().equals(ml.mle(TWO_WEIBULLS, expanded).table())
    assert fit.estimate("p") == pytest.approx(0.5, abs=1e-3)
    assert fit.distribution.first.median() == pytest.approx(5, abs=0.3)
    post = ml.posterior(TWO_WEIBULLS, counted)
    assert post.interval("rate1")[0] > post.interval("rate2")[1]
    assert "shorter median" in repr(post)


@pytest.mark.parametrize("model", [TWO_WEIBULLS, TWO_EXPONENTIALS])
def test_mostly_survivors_say_that_p_is_barely_identified(model):
    data = sample("2a, 5a, 9a, 11b, 12b, 14+ x45")
    assert "p is barely identified" in repr(ml.mle(model, data))
    assert "p is barely identified" in " ".join(ml.posterior(model, data).notes)


def test_the_best_optimum_is_found():
    data = sample("0.2a, 0.5a, 1a, 3a, 8a, 30a, 700b, 900b, 1000+ x3000")

    def cost(point):
        scales, shapes, p = np.exp(point[:2]), np.exp(point[2:4]), expit(point[4])
        total = 3000 * np.log([p, 1 - p] @ np.exp(-((1000 / scales) ** shapes)) + 1e-300)
        for share, scale, shape, group in zip(
            [p, 1 - p], scales, shapes, data.groups, strict=False
        ):
            ratio = group.time / scale
            total += np.sum(
                np.log(share * shape / scale) + (shape - 1) * np.log(ratio) - ratio**shape
            )
        return -total

    starts = [[1, 9, 0, 1, -6], [20, 6.7, -1, 2, 7]]
    best, other = (-minimize(cost, start, method="BFGS").fun for start in starts)
    assert best > other + 1
    assert ml.mle(TWO_WEIBULLS, data).loglik == pytest.approx(best, abs=1e-6)


def test_the_time_unit_leaves_p_alone_or_is_named():
    hours = sample("120a, 340a, 560b, 810a, 990b, 1300b, 1500+ x2")
    model = ml.Mixture(ml.Weibull(), ml.Gompertz())
    for infer in (ml.mle, ml.posterior):
        shares = [infer(model, hours.rescale(factor)).estimate("p") for factor in (1, 1e-3, 3600)]
        assert shares == pytest.approx([shares[0]] * 3, rel=1e-7)
        with pytest.raises(ml.MixlearnError, match="time unit"):
            infer(ml.Mixture(ml.Weibull(), ml.Gompertz(shape=1)), hours)
    assert "time unit" in repr(ml.mle(ml.Mixture(ml.Weibull(), ml.Gompertz(1)), hours.rescale(0.1)))


def test_a_lone_failure_has_no_finite_mle_for_its_shape():
    with pytest.raises(ml.MixlearnError, match=r"no finite MLE for kind 2 \(b\)"):
        ml.mle(TWO_WEIBULLS, sample("5a, 9a, 14a, 400+, 650+, 900b"))


@pytest.mark.parametrize(("text", "kind"), [("500+ x6", 1), ("5a, 9a, 14a, 20+ x5", 2)])
@pytest.mark.parametrize("model", [TWO_WEIBULLS, TWO_EXPONENTIALS])
def test_a_kind_without_failures_is_named_and_needs_a_proper_prior(model, text, kind):
    data, complaint = sample(text), f"no failures of kind {kind}"
    with pytest.raises(ml.MixlearnError, match=complaint):
        ml.mle(model, data)
    with pytest.raises(ml.MixlearnError, match=complaint):
        ml.posterior(model, data, ml.Prior.vague())
    post = ml.posterior(model, data)
    assert 0.4 < post.estimate("p") < 0.8
    assert complaint in " ".join(post.notes)


def test_reliability_far_beyond_the_data_stays_a_probability():
    data = sample("15a, 40a, 60b, 70+ x1500")
    for low, high in (
        ml.mle(TWO_EXPONENTIALS, data).reliability_interval(700),
        ml.posterior(TWO_EXPONENTIALS, data).reliability(700).interval(),
    ):
        assert 0.8 < low < high < 1


def test_a_test_with_no_failure_speaks_of_no_last_failure():
    model = ml.Mixture(ml.Weibull(shape=2), ml.Exponential())
    notes = " ".join(ml.posterior(model, ml.LifeData([0.1], [False], count=[29])).notes)
    assert "no unit has failed" in notes
    assert "last failure" not in notes
