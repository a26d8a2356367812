"""Printed figures beside recomputed ones, and the papers' conclusions put to both."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from mixlearn.errors import generator, whole
from mixlearn.papers import claims, examples, simulations, verdicts
from mixlearn.papers.claims import Result
from mixlearn.papers.design import GARBLED, PAPERS, Cell, load
from mixlearn.studies.progress import progress_bar

_BAR = "{l_bar}{bar}| {elapsed}<{remaining}"
_WIDE = 2
"""A range that reaches this factor beyond our figure makes a weak check."""


def compare(
    paper: str,
    table: int,
    *,
    replications: int | None = None,
    assume: Mapping[str, float] | None = None,
    rng: Any = 1,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Recompute one table of a paper. Each printed figure gets a row, with a verdict.

    A figure `agrees` if it lies from `low` to `high`, a range that allows for a unit in the last
    printed place and for four standard errors of the two studies together. Otherwise it `differs`,
    unless the paper omits a setting: then it is `unspecified`, and its `note` says what was
    assumed. `gap` is the distance from ours as a multiple of the farthest that agrees. A figure
    that the transcription garbled has no row, and is named in `attrs["notes"]`.

    Parameters
    ----------
    paper, table
        As listed by `tables()`.
    replications
        Of our study; by default the paper's 1000. Fewer are quicker, and widen the ranges.
    assume
        Other values for the settings that the paper omits, such as `{"T": 2}`.
    rng, executor, progress
        As for `study`. A study is kept for the other tables that use it.

    Examples
    --------
    >>> import mixlearn as ml
    >>> cells = ml.papers.compare("inverse-chen-rayleigh", table=8).query("verdict == 'differs'")
    >>> cells[["parameter", "estimator", "printed", "recomputed"]].round(5)
       parameter  estimator  printed  recomputed
    0      rate1        MLE  0.41122     2.28381
    7      rate1  GE h=-0.5  2.15529     2.12529
    9      rate2        MLE  2.28381     3.16358
    18         p        MLE  3.16358     0.41122
    """
    source = load(paper)
    chosen = source.table(table)
    cells = frame(_results(paper, table, replications, assume, _seed(rng), executor, progress))
    garbled = [
        f"The transcription has garbled the {cell.quantity} of {describe(cell.labels)}."
        for cell in chosen.cells({})
        if cell.garbled
    ]
    cells.attrs.update(
        citation=source.citation, title=chosen.title, notes=[*chosen.notes, *garbled]
    )
    return cells


def conclusions(
    paper: str,
    *,
    replications: int | None = None,
    rng: Any = 1,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Test what a paper concludes from its tables. The options are those of `compare`.

    Each claim is a number of `comparisons` between two cells. `printed` and `recomputed` count
    those that go the claimed way. `clearly_for` and `clearly_against` count the recomputed ones
    that are beyond Monte Carlo error; the `verdict` is "holds" or "fails" if all of those go one
    way, "in part" if they go both ways, and "undecided" if there are none. `assumed` says whether
    a setting had to be assumed.

    >>> import mixlearn as ml
    >>> found = ml.papers.conclusions("inverse-chen-rayleigh", replications=10, progress=False)
    >>> found[["claim", "comparisons", "recomputed", "verdict"]].tail(1)
                                      claim  comparisons  recomputed verdict
    9  Prediction intervals lengthen with s            4           4   holds
    """
    source, seed = load(paper), _seed(rng)
    numbers = sorted({number for claim in source.conclusions for number in claim["tables"]})
    found = {n: _results(paper, n, replications, None, seed, executor, progress) for n in numbers}
    return pd.DataFrame(
        claims.judge(claim, [result for number in claim["tables"] for result in found[number]])
        for claim in source.conclusions
    )


def tables() -> pd.DataFrame:
    """Every table that `compare` knows, with its numbers of legible and of garbled figures.

    >>> import mixlearn as ml
    >>> len(ml.papers.tables())
    40
    """
    rows = []
    for paper in PAPERS:
        for number, table in load(paper).tables.items():
            garbled = [cell.garbled for cell in table.cells({})]
            counts = len(garbled) - sum(garbled), sum(garbled)
            rows.append((paper, number, table.title, table.simulated, *counts))
    return pd.DataFrame(
        rows, columns=["paper", "table", "title", "simulated", "figures", "garbled"]
    )


def stages(
    paper: str,
    table: int,
    replications: int | None,
    assume: Mapping[str, float] | None,
    seed: int,
    executor: Executor | None = None,
) -> Iterator[tuple[float, list[Result]]]:
    """The share of the work done, and every cell in the table's order, finished or `AWAITED`."""
    source = load(paper)
    chosen = source.table(table)
    assume = chosen.checked(assume)
    size = source.replications if replications is None else whole(replications, "replications", 2)
    cells, plans = _planned(paper, table, tuple(assume.items()))
    ours = {id(cell): examples.recompute(cell) for cell in cells if not cell.setting.simulated}

    def so_far() -> list[Result]:
        return [(cell, ours.get(id(cell), verdicts.AWAITED)) for cell in cells]

    if not all(plan.has_run(size, seed) for plan in plans):
        yield 0.0, so_far()
    for finished, (plan, group) in enumerate(plans.items()):
        for done in plan.run(size, seed, executor):
            yield (finished + done / size) / len(plans), so_far()
        for cell in group:
            ours[id(cell)] = simulations.recompute(cell, plan.kept(size, seed), source.replications)
    yield 1.0, so_far()


@lru_cache(8)
def _planned(
    paper: str, table: int, assume: tuple[tuple[str, float], ...]
) -> tuple[list[Cell], dict[simulations.Plan, list[Cell]]]:
    """A table's legible cells, and its studies. A lab asks for them at every move."""
    source = load(paper)
    cells = [cell for cell in source.table(table).cells(dict(assume)) if not cell.garbled]
    simulated = [cell for cell in cells if cell.setting.simulated]
    return cells, simulations.plans(source, simulated, dict(assume)) if simulated else {}


def _results(
    paper: str,
    table: int,
    replications: int | None,
    assume: Mapping[str, float] | None,
    seed: int,
    executor: Executor | None,
    progress: bool | None,
) -> list[Result]:
    with progress_bar(progress, 1, desc=f"{paper}, Table {table}", bar_format=_BAR) as show:
        for done, results in stages(paper, table, replications, assume, seed, executor):  # noqa: B007
            show(done)
    return results


def _seed(rng: Any) -> int:
    """A whole number passes through, so that `study` with the same one gives the same figures."""
    random = generator(rng)
    return int(rng if isinstance(rng, int | np.integer) else random.integers(2**63))


def frame(results: Sequence[Result]) -> pd.DataFrame:
    rows = [_row(cell, ours) for cell, ours in results]
    names = dict.fromkeys(name for row in rows for name in row)
    return pd.DataFrame({n: _column(n, [row.get(n, math.nan) for row in rows]) for n in names})


def _column(name: str, values: list[Any]) -> Any:
    """A number that does not exist is missing, never a NaN."""
    if any(isinstance(value, str) for value in values) or not any(map(math.isnan, values)):
        return values
    return pd.array(np.array(values), dtype="Int64" if name == "n" else "Float64")


def _row(cell: Cell, ours: verdicts.Recomputed) -> dict[str, Any]:
    low, high = verdicts.agreement(cell, ours)
    weak = "The range is wide, so this is a weak check." if ours.high > _WIDE * ours.value else ""
    labels = dict(cell.labels)
    if labels.get("n") in (GARBLED, ""):
        labels["n"] = cell.setting["n"] or math.nan
    return {
        **labels,
        "quantity": cell.quantity,
        "printed": float(cell.text),
        "recomputed": ours.value,
        "se": ours.se,
        "low": low,
        "high": high,
        "gap": verdicts.gap(cell, ours),
        "verdict": verdicts.verdict(cell, ours),
        "as_printed": cell.text,
        "note": " ".join(filter(None, [*cell.assumed, ours.note, weak])),
    }


def describe(labels: Mapping[str, Any]) -> str:
    """A cell's place, as in "n = 20, T = 2, rate1, vague, SE"."""
    return ", ".join(
        value if isinstance(value, str) else f"{name} = {value:g}"
        for name, value in labels.items()
        if value not in ("", GARBLED)
    )
