import pandas as pd
import pytest

import mixlearn as ml
from mixlearn import cli


def reproduce(folder, *words):
    return cli.main(["reproduce", *words, "--output", str(folder)])


def test_writes_every_table_and_the_conclusions(tmp_path, capsys):
    assert reproduce(tmp_path, "inverse-chen-rayleigh", "--replications", "10") == 0
    folder = tmp_path / "inverse-chen-rayleigh"
    assert len(list(folder.glob("table*.csv"))) == 12
    summary = pd.read_csv(folder / "summary.csv", index_col="table")
    assert summary.loc[8, ["agrees", "differs", "unspecified"]].tolist() == [23, 4, 0]
    assert summary.replications[1] == 10
    assert pd.read_csv(folder / "conclusions.csv").verdict.tolist()[-3:] == ["holds"] * 3
    assert "Table  8   23 agrees    4 differs" in capsys.readouterr().out


def test_one_table_keeps_its_printed_digits(tmp_path):
    assert reproduce(tmp_path, "shifted-gompertz", "--table", "1") == 0
    (path,) = tmp_path.rglob("*.csv")
    assert ",differs,2.40250," in path.read_text(encoding="utf-8")


def test_the_seed_and_the_size_reach_the_study(tmp_path):
    options = "--table", "1", "--replications", "10", "--seed", "7"
    assert reproduce(tmp_path, "weibull-gompertz", *options) == 0
    written = pd.read_csv(tmp_path / "weibull-gompertz" / "table01.csv")
    wanted = ml.papers.compare("weibull-gompertz", 1, replications=10, rng=7)
    assert written.recomputed.tolist() == pytest.approx(wanted.recomputed.tolist())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["gompertz"], "paper must be one of"),
        (["--table", "1"], "--table needs a paper"),
        (["weibull-lomax", "--table", "2", "--table", "11"], "from 2 to 10"),
        (["--replications", "1"], "--replications must be"),
        (["--jobs", "0"], "--jobs must be"),
        (["--seed", "-1"], "--seed must be"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(tmp_path, capsys, words, message):
    assert reproduce(tmp_path, *words) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())
