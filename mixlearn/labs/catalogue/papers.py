"""A table of one of the four papers, printed against recomputed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from time import monotonic
from typing import Any

from mixlearn.labs.controls import Choice, Controls, Settings, Slider
from mixlearn.labs.lab import Lab
from mixlearn.labs.view import View
from mixlearn.papers import comparison
from mixlearn.papers.claims import Result
from mixlearn.papers.design import PAPERS, QUANTITIES, Table, load
from mixlearn.papers.verdicts import AWAITED, VERDICTS, gap
from mixlearn.plots import style
from mixlearn.plots.comparison import gaps, name_groups, side_by_side

CODE = """
cells = ml.papers.compare(paper, table, replications=replications, assume=assume, rng=seed)
print(cells[cells.quantity == quantity].drop(columns="note").to_string())
"""
_FRAME_SECONDS = 0.1
_WORDS = {
    "mse": "MSE",
    "risk": "posterior risk",
    "lower": "lower bound",
    "upper": "upper bound",
    "reliability": "true reliability",
}
_TRUTH: style.Style = style.TRUTH | {"linewidth": 1, "zorder": 1}


class _Following(Choice):
    """A dropdown whose options, and first choice, depend on the controls before it."""

    def __init__(
        self, name: str, label: str, options: Callable[[Settings], tuple[Mapping[Any, str], Any]]
    ) -> None:
        super().__init__(name, label, [None])
        self._options = options
        self._labels: Mapping[Any, str] = {}

    def follow(self, settings: Settings) -> None:
        labels, first = self._options(settings)
        if labels != self._labels:
            self._labels, self._values = labels, list(labels)
            with self.widget.hold_sync():
                self.widget.options = [(text, key) for key, text in labels.items()]
                self.set(first)

    def extremes(self) -> Sequence[Any]:
        return self._values[0], self._values[-1]


def papers(paper: str = "weibull-gompertz", table: int | None = 1, **start: Any) -> Lab:
    """One table's printed figures against ours, with the range that chance and rounding allow.

    Keywords start the controls: `quantity`, `replications`, and `T` or `m` where the paper
    leaves it open.

    >>> import mixlearn as ml
    >>> "24 agree" in ml.labs.papers("inverse-chen-rayleigh", 9).readout
    True
    """

    def update(v: Settings, view: View) -> Iterator[float]:
        assume = v.pick(*(name for name in ("T", "m") if _leaves_open(v, name)))
        chosen = v.pick("paper", "table", "quantity", "replications", "seed")
        view.code(CODE, **chosen, assume=assume)
        shown, due = -1, 0.0
        for done, results in comparison.stages(v.paper, v.table, v.replications, assume, v.seed):
            wanted = [result for result in results if result[0].quantity == v.quantity]
            finished = sum(ours is not AWAITED for _, ours in wanted)
            if finished > shown and (done == 1 or monotonic() > due):
                _show(v, view, wanted)
                shown, due = finished, monotonic() + _FRAME_SECONDS
            yield done

    controls: Controls = [
        Choice("paper", "Paper", {key: load(key).name for key in PAPERS}),
        _Following("table", "Table", _tables),
        _Following("quantity", "Figures to show", _quantities),
        Slider("replications", "Our replications", 200, 20, 1000, 10, when=_simulated),
        Slider(
            "T", "Assumed stopping time, T", 3.0, 1, 6, 0.5, when=lambda v: _leaves_open(v, "T")
        ),
        Slider("m", "Assumed future units, m", 10, _largest_s, 400, 1, log=True, when=_needs_m),
    ]
    start = {"paper": paper} | ({} if table is None else {"table": table}) | start
    subject = "paper", "table", "quantity"
    return Lab(update, controls, start, simulated=True, traced=(), subject=subject, repeatable=True)


def _show(v: Settings, view: View, results: Sequence[Result]) -> None:
    cells = comparison.frame(results)
    word = _WORDS.get(v.quantity, v.quantity)
    above, below = view.panels("A;B", (3, 2))
    side_by_side(above, cells, log=_needs_m(v))
    gaps(below, cells)
    above.set_ylabel(word)
    below.set_xlabel("the table's cells, row by row")
    name_groups([above, below], cells)
    if v.quantity == "average":
        truths = [cell.setting.true_value for cell, _ in results]
        above.plot(cells.index + 1, truths, drawstyle="steps-mid", label="truth", **_TRUTH)
    view.caption(
        f"Table {v.table} of {load(v.paper).citation}. Below: each gap as a multiple of the "
        "largest that chance and rounding allow."
    )
    if awaited := sum(ours is AWAITED for _, ours in results):
        view.say(f"Recomputing {awaited} of {len(cells)} figures, which stay grey until then.")
        return
    agree, differ, unspecified = ((cells.verdict == verdict).sum() for verdict in VERDICTS)
    near = ((cells.verdict == "unspecified") & (cells.gap.abs() <= 1)).sum()
    view.say(
        f"Of {len(cells)} figures, {agree} agree, {differ} differ and {unspecified} are unspecified"
        + (f" ({near} of those would agree under the assumption)" if unspecified else "")
        + "."
    )
    worst = [results[row] for row in cells.gap.dropna().abs().nlargest(3).index]
    view.table(
        ["largest gaps", "printed", "recomputed", "gap"],
        [
            (comparison.describe(c.labels), c.text, f"{ours.value:.6g}", f"{gap(c, ours):,.1f}")
            for c, ours in worst
        ],
    )
    view.note(*(reason for cell, _ in results for reason in cell.assumed))
    view.note(*[ours.note for _, ours in results if math.isnan(ours.value)][:1])


def _table(v: Settings) -> Table:
    return load(v.paper).table(v.table)


def _tables(v: Settings) -> tuple[dict[int, str], int]:
    """A change of paper opens a table without simulation, which is there at once."""
    tables = load(v.paper).tables
    first = next(number for number, table in tables.items() if not table.simulated)
    return {number: f"{number}. {table.title}" for number, table in tables.items()}, first


def _quantities(v: Settings) -> tuple[dict[str, str], str]:
    names = [name for name in _table(v).rows[0] if name in QUANTITIES]
    return {name: _WORDS.get(name, name) for name in names}, names[0]


def _simulated(v: Settings) -> bool:
    return _table(v).simulated


def _leaves_open(v: Settings, name: str) -> bool:
    return any(one.name == name for one in _table(v).assumed)


def _needs_m(v: Settings) -> bool:
    return _leaves_open(v, "m")


def _largest_s(v: Settings) -> int:
    return max(int(row["s"]) for row in _table(v).rows) if _needs_m(v) else 1
