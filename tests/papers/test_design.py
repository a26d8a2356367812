import pytest

import mixlearn as ml
from mixlearn.papers.design import PAPERS, load
from tests.papers.helpers import printed

FIGURES = {
    "weibull-gompertz": [120] * 3 + [192] * 2 + [27] * 2 + [36] * 2,
    "shifted-gompertz": [42] + [108] * 6 + [60] * 2 + [74],
    "inverse-chen-rayleigh": [132] + [352] * 6 + [27, 24, 27, 9, 9],
    "weibull-lomax": [72] + [120] * 6 + [36] * 2,
}


def test_every_figure_is_held_or_marked_as_garbled():
    tables = ml.papers.tables()
    assert (tables.figures + tables.garbled).groupby(tables.paper).agg(list).to_dict() == FIGURES
    garbled = tables[tables.garbled > 0][["paper", "table", "garbled"]]
    assert garbled.to_numpy().tolist() == [
        ["weibull-lomax", 4, 1],
        ["weibull-lomax", 9, 2],
        ["weibull-lomax", 10, 1],
    ]


@pytest.mark.parametrize("paper", PAPERS)
def test_no_two_figures_share_a_place(paper):
    for number in load(paper).tables:
        places = [(*cell.labels.values(), cell.quantity) for cell in printed(paper, number)]
        assert len(set(places)) == len(places)


def test_trailing_zeros_count_as_digits():
    (cell,) = printed("inverse-chen-rayleigh", 9, parameter="p", estimator="LINEX q=-1")
    assert (cell.text, cell.last_digit) == ("0.41940", 1e-5)
    assert cell.setting.loss == ml.Linex(-1)


@pytest.mark.parametrize(
    ("k", "m", "name", "removals"),
    [
        (2, 30, "I", [20] + [0] * 29),
        (2, 40, "II", [0] * 39 + [10]),
        (4, 45, "III", [15] + [0] * 43 + [15]),
        (4, 55, "III", [10] + [0] * 53 + [10]),
    ],
)
def test_the_progressive_schemes_are_those_of_table_1(k, m, name, removals):
    cell = printed("weibull-lomax", 3, k=k, m=m, scheme=name)[0]
    assert cell.setting.scheme == ml.Progressive(removals, group_size=k)


@pytest.mark.parametrize(
    ("rate1", "stated"), [(3, (6, 2, 10, 2)), (0.5, (1, 2, 3, 2)), (4, (8, 2, 4, 2))]
)
def test_the_shifted_gompertz_priors_are_the_stated_ones(rate1, stated):
    cell = printed("shifted-gompertz", 2, rate1=rate1, prior="informative")[0]
    rates = {"rate1": ml.Gamma(*stated[:2]), "rate2": ml.Gamma(*stated[2:])}
    assert cell.setting.prior == ml.Prior(**rates, p=ml.Beta(1, 1))


def test_an_assumption_touches_only_its_rows():
    cells = printed("shifted-gompertz", 8)
    sure = {(cell.labels["n"], cell.labels["prior"]) for cell in cells if not cell.assumed}
    assert sure == {(60, "flat"), (100, "flat")}
