"""What "Checking published results" says about its labs and figures."""

import pytest

import mixlearn as ml
from tests.labs.helpers import drawn, limits, words
from tests.notebooks.cells import run
from tests.papers.helpers import part

CHEN, GOMPERTZ = "inverse-chen-rayleigh", "weibull-gompertz"


def first_table(quantity, replications, seed=1):
    cells = ml.papers.compare(GOMPERTZ, 1, replications=replications, rng=seed, progress=False)
    return cells[cells.quantity == quantity]


@pytest.fixture(scope="module")
def lesson():
    return run(14)


def test_honest_studies_close_in_just_above_the_truth(lesson):
    lab = lesson.lab(0)
    lab.set(replications=1000)
    averages, _ = drawn(lab, 0, "an honest study")
    assert ((averages > 0.2) & (averages < 0.215)).all()


def test_sixteen_false_alarms(lesson):
    lab = lesson.lab(1)
    assert "16 on average" in words(lab)
    lab.set(limit=4)
    assert "0 here, and 0.022" in words(lab)


def test_eleven_printed_pairs_are_impossible(lesson):
    lab = lesson.lab(2)
    assert "11 of the 60" in words(lab)
    assert (0.0971, 0.01038) in zip(*drawn(lab, 0, "impossible"), strict=True)
    lab.set(source="recomputed")
    assert "0 of the 60" in words(lab)


@pytest.mark.parametrize("source", ["printed", "recomputed"])
def test_all_sixty_pairs_are_in_sight(lesson, source):
    lab = lesson.lab(2)
    lab.set(source=source)
    for (low, high), values in zip(limits(lab), drawn(lab, 0, "possible"), strict=True):
        assert low < values.min() < values.max() < high


def test_the_printed_fit_is_far_from_the_best(lesson):
    assert "ln L -74.6" in lesson.printed
    assert "ln L -62.8" in lesson.printed


def test_the_opening_figure_is_nearly_fifty_standard_errors_away(lesson):
    row = lesson.table1.query("quantity == 'average' and n == 60").iloc[0]
    assert (row.printed, round(row.recomputed, 2)) == (0.0971, 0.21)
    assert row.se * 2**0.5 == pytest.approx(0.0023, abs=1e-4)
    assert 45 < (row.recomputed - row.printed) / (row.se * 2**0.5) < 50


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_our_averages_settle_and_the_printed_ones_do_not(seed):
    cells = first_table("average", 200, seed)
    assert cells.recomputed.tail(10).between(0.19, 0.23).all()
    assert cells.printed.between(0.06, 0.13).all()
    assert (cells.verdict == "differs").sum() >= 57


def test_fewer_replications_make_more_figures_agree():
    few, many = ((first_table("mse", size).verdict == "agrees").sum() for size in (20, 200))
    assert few > many + 10


def test_the_slips_in_the_inverse_chen_table():
    rows = [{"T": 3, "R": 25}, {"T": 6, "R": 20}, {"T": 3, "R": 28}]
    slips = [part(CHEN, 2, 200, n=30, **row).query("verdict == 'differs'") for row in rows]
    assert [cells.as_printed.item() for cells in slips] == ["0.11334", "0.14148", "0.01016"]
    assert [round(cells.recomputed.item()) for cells in slips[:2]] == [1, 1]


def test_no_future_sample_fits_all_three_bounds():
    lab = ml.labs.papers(CHEN, 12, quantity="upper")
    assert "m = 10 is assumed" in words(lab)
    lab.set(m=400)
    assert "3 are unspecified (0 of those would agree" in words(lab)
    cells = ml.papers.compare(CHEN, 12, assume={"m": 400}).query("quantity == 'upper'")
    assert (cells.recomputed > cells.printed).tolist() == [True, True, False]


def test_the_mse_falls_with_n_and_with_time(lesson):
    mse = lesson.rows.pivot(index="n", columns="T", values="recomputed")
    assert (mse.diff().iloc[1:] < 0).all(axis=None)
    assert (mse[3] < mse[2]).all()
