"""How a study displays: its main figures, then everything that should temper them."""

from collections.abc import Iterator
from dataclasses import dataclass

from mixlearn.display import counted, html_table, html_text, text_table
from mixlearn.studies.summaries import Row

_ACCURACY = ("estimator", "truth", "average", "bias", "variance", "mse", "risk", "used")
_COVERAGE = ("interval", "prior", "coverage", "low", "high", "length", "used")
_WITH_ERROR = ("average", "mse", "coverage", "length")
_ERRORS = "A figure after ± is a Monte Carlo standard error."


def with_error(row: Row, name: str) -> str:
    value, error = row[name], row[f"{name}_se"]
    if value is None:
        return "—"
    return f"{value:.3g}" + ("" if error is None else f" ± {error:.2g}")


def _entry(row: Row, name: str) -> object:
    if name in _WITH_ERROR:
        return with_error(row, name) + (" (!)" if name == "mse" and row["warning"] else "")
    value = row[name]
    return (
        "—" if value is None else f"{value:.3g}" if name in ("bias", "variance", "risk") else value
    )


def _leading(row: Row) -> list[str]:
    """A sweep's settings, then the parameter."""
    names = list(row)
    return names[: names.index("parameter") + 1]


def _place(row: Row) -> str:
    return ", ".join(f"{name} = {row[name]}" for name in _leading(row)[:-1])


def refusal_notes(refusals: list[Row]) -> list[str]:
    """One sentence for each reason, since a refused fit takes all its estimates with it."""
    results: dict[tuple[str, int, str], dict[str, None]] = {}
    for row in refusals:
        results.setdefault((_place(row), row["count"], row["reason"]), {})[row["result"]] = None
    notes = []
    for (place, count, reason), (first, *others) in results.items():
        result = f"{first} and {counted(len(others), 'other result')}" if others else first
        which = "; ".join(filter(None, [place, result]))
        notes.append(f"{counted(count, 'replication')} left out ({which}). {reason}")
    return notes


def warning_notes(accuracy: list[Row]) -> list[str]:
    return [
        ", ".join(filter(None, [_place(row), row["parameter"], row["estimator"]]))
        + f": {row['warning']}."
        for row in accuracy
        if row["warning"]
    ]


@dataclass(frozen=True)
class Report:
    title: str
    accuracy: list[Row]
    coverage: list[Row]
    refusals: list[Row]
    cautions: list[tuple[str, int]]

    def _tables(self) -> Iterator[tuple[list[str], list[list[object]]]]:
        for rows, names in ((self.accuracy, _ACCURACY), (self.coverage, _COVERAGE)):
            if rows:
                header = _leading(rows[0]) + [
                    name for name in names if any(row[name] not in (None, "") for row in rows)
                ]
                yield header, [[_entry(row, name) for name in header] for row in rows]

    def _notes(self) -> list[str]:
        warnings = [f"(!) {note}" for note in warning_notes(self.accuracy)]
        cautions = [f"In {counted(count, 'fit')}: {text}" for text, count in self.cautions]
        return [_ERRORS, *warnings, *refusal_notes(self.refusals), *cautions]

    def text(self) -> str:
        tables = "\n\n".join(text_table(*table) for table in self._tables())
        return "\n".join([self.title, tables, *self._notes()])

    def html(self) -> str:
        tables = "".join(html_table(*table) for table in self._tables())
        notes = "<br>".join(map(html_text, self._notes()))
        return f"<p><b>{html_text(self.title)}</b></p>{tables}<p><small>{notes}</small></p>"
