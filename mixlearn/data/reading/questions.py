"""Refuses a table in which the values of an unused column probably change what the rows mean."""

import numpy as np

from mixlearn.data.reading import patterns, tables, words
from mixlearn.data.reading.cells import Column
from mixlearn.data.reading.options import NONE, PREVIOUS
from mixlearn.data.reading.patterns import values
from mixlearn.data.reading.refusal import ReadError
from mixlearn.data.reading.unused import Unused, names
from mixlearn.numerics.arrays import Array

_EARLIER = {
    "after": "last seen working, so that failures lie between inspections",
    "entry": "first seen, so that units which failed earlier are missing",
}
_LONGEST_TABLE = 60
_FEW = 3
"""So few rows can fit a pattern by chance. They get a caution, and are read."""


def ask(unused: Unused) -> None:
    roles, options = unused.roles, unused.options
    if options.time is None and (found := [c for c in unused.columns if _is_life(unused, c)]):
        problem = f"The {names(found, 'or')} looks more like a life than {roles.time.name} does."
        raise ReadError(problem, "time", roles.labels(*found, roles.time))
    for role, test, problem in (
        ("at_risk", _is_at_risk, "looks like the number of units at risk"),
        ("count", _is_counts, "looks like a number of units in each row"),
        ("removed", _is_removals, "looks like a number of units taken off test"),
        ("status", _is_status, "sets apart the units at the last time, as a status does"),
    ):
        if unused.is_open(role) and (found := [c for c in unused.columns if test(unused, c)]):
            raise ReadError(f"The {names(found, 'or')} {problem}.", role, roles.choices(*found))
    for column in unused.columns:
        below = patterns.is_below(values(column), unused.time) and len(column.cells) > 1
        if below and unused.is_open("start") and patterns.is_day_numbers(column, roles.time):
            raise ReadError(
                f"The {names([column, roles.time])} look like a spreadsheet's day numbers. If so, "
                "a life is their difference.",
                "start",
                roles.choices(column),
            )
        if (uses := unused.earlier_uses(column)) and _is_earlier_age(unused, column):
            others = [*uses[1:], *filter(unused.is_open, ["start"] * ("entry" in uses))]
            raise ReadError(
                f"The {column.name} is never above the time. It may be the age at which each "
                f"unit was {', or '.join(_EARLIER[use] for use in uses)}.",
                uses[0],
                roles.choices(column),
                instead=dict.fromkeys(others, roles.labels(column)),
            )
    failures = unused.time[unused.failed]
    exact = unused.is_open("after") and not (roles.is_table or options.rounded)
    shared = unused.count[unused.failed].sum() > len(np.unique(failures))
    if exact and shared and words.says(roles.time.heading, words.INSPECTION):
        raise ReadError(
            f"The {roles.time.name} seems to hold inspections, so the failures may have happened "
            "at any time since the inspection before.",
            "after",
            [PREVIOUS, NONE],
        )


def _is_life(unused: Unused, column: Column) -> bool:
    """Whether a column is a better life than one whose heading leaves room, such as 'age'."""
    heading, time, failed = unused.roles.time.heading, unused.time, unused.failed
    rival = values(column)
    varied = len(column.cells) >= min(3 + len(time) // 4, 12) and not patterns.is_identifier(column)
    if unused.roles.after or not (varied and (rival >= 0).all()):
        return False
    plain = words.role(heading) == ("time", True)
    if not plain and patterns.is_tied_below(time, rival):
        return True
    personal = "age" in words.tokens(heading) and set(words.tokens(heading)) <= words.PERSONAL
    if ((plain or words.unit(heading)) and not personal) or _is_counts(unused, column):
        return False

    def spread(times: Array) -> float:
        return float(np.std(np.log(times[times > 0]))) if times.any() else 0

    def lead(times: Array) -> float:
        """The chance that a survivor's value is above a failure's."""
        return float(np.searchsorted(np.sort(times[failed]), times[~failed]).mean() / failed.sum())

    # People's ages differ by tens of per cent, and lives by factors.
    human = np.median(time) >= 15 and time.max() <= 110 and spread(time) < 0.4
    if human and spread(rival) > 1.5 * spread(time):
        return True
    return min(failed.sum(), (~failed).sum()) >= 3 and lead(rival) > 0.8 and lead(time) < 0.6


def _is_table(unused: Unused) -> bool:
    """Whether the rows could be those of a table of counts: a row for each time, in order."""
    return unused.is_bare and len(unused.time) > 2 and bool((np.diff(unused.time) > 0).all())


def _is_at_risk(unused: Unused, column: Column) -> bool:
    if not (_is_table(unused) and patterns.is_whole(column)):
        return False
    if count := unused.roles.count:
        failures = words.says(count.heading, words.NUMBER_FAILED) or not unused.count.all()
        if failures and (values(column) > unused.count).all() and not unused.is_grouping(column):
            return True
    return len(unused.time) > _FEW and any(
        patterns.is_whole(other)
        and np.nansum(values(other))
        and tables.runs_down(values(column), values(other), unused.time)
        for other in ([count] if count else unused.columns)
        if other is not column and len(other.cells) > 1
    )


def _is_small_counts(unused: Unused, column: Column) -> bool:
    """Whole numbers that reach down to a few. Levels coded 1, 2, 3 leave no gaps; counts do."""
    if not unused.may_count(column):
        return False
    numbers = np.nan_to_num(values(column))
    return bool(numbers.min() <= 10 and np.ptp(numbers) > len(np.unique(numbers)))


def _is_counts(unused: Unused, column: Column) -> bool:
    if not unused.may_count(column) or patterns.missing(column).any():
        return False
    numbers, failed, after = values(column), unused.failed, unused.roles.after
    varied = len(column.spellings) > 2
    if _is_table(unused) and patterns.is_evenly_spaced(unused.time) and varied:
        return not patterns.is_distinct(numbers) or bool(np.median(numbers) < 100)
    if not _is_small_counts(unused, column):
        return False
    if after and patterns.is_distinct(unused.time[failed]):  # A row for each interval.
        return patterns.is_on_schedule(values(after), unused.time)
    in_order = _is_table(unused) and len(numbers) <= _LONGEST_TABLE and varied
    if in_order and any(_is_small_counts(unused, c) for c in unused.columns if c is not column):
        return bool((numbers == 0).mean() < 0.5)
    if not failed.any() or not numbers.all() or (failed.sum() <= _FEW and numbers.max() < 30):
        return False
    batches = (
        numbers[failed].min() <= 2 and numbers[~failed].max(initial=0) >= 3 * numbers[failed].max()
    )
    return bool(batches or (numbers[failed] == 1).mean() >= 0.6)


def _is_removals(unused: Unused, column: Column) -> bool:
    if not (unused.is_bare and unused.has_distinct_times and unused.may_count(column)):
        return False
    if words.says(column.heading, words.NUMBER_REMOVED):
        return True
    if not _is_table(unused):
        return False
    # Whatever is left is taken off at the end.
    numbers = np.nan_to_num(values(column))
    last = numbers[-1] == numbers.max() > 2 and not patterns.is_tied_below(numbers, unused.time)
    if unused.roles.count:
        return _is_small_counts(unused, column) and (last or unused.options.count is not None)
    return last and (numbers == 0).mean() >= 0.3


def _is_status(unused: Unused, column: Column) -> bool:
    if not unused.may_be_status(column):
        return False
    level, last = patterns.levels(column), unused.time == unused.time.max()
    alike = level == level[last][0]
    several = last.sum() > 1 or (unused.count[last].sum() > 1 and len(column.cells) <= 3)
    return bool(several and alike[last].all() and last[alike].mean() >= 0.5)


def _is_earlier_age(unused: Unused, column: Column) -> bool:
    ages, time = values(column), unused.time
    survivors = ~unused.failed & (time > 1)
    return bool(
        patterns.is_tied_below(ages, time)
        or (patterns.is_on_schedule(ages, time) and ((ages == 0) | (ages == time)).any())
        or (survivors.any() and (ages == time)[survivors].all())
        or words.says(column.heading, words.ENTRY)
        or (words.says(column.heading, words.START) and unused.is_near(column))
        or (words.says(column.heading, words.INSPECTION) and unused.is_near(column))
    )
