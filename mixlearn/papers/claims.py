"""The papers' conclusions, each as a list of comparisons between two cells."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any, TypeAlias

import numpy as np

from mixlearn.papers.design import Cell
from mixlearn.papers.verdicts import Recomputed, threshold

Result: TypeAlias = tuple[Cell, Recomputed]
Pair: TypeAlias = tuple[Result, Result]
"""The figure that is claimed to be smaller, then the larger."""

# By whether any comparison is clearly for the claim, and whether any is clearly against it.
_VERDICTS = {
    (True, False): "holds",
    (False, True): "fails",
    (True, True): "in part",
    (False, False): "undecided",
}


def judge(claim: Mapping[str, Any], results: Sequence[Result]) -> dict[str, Any]:
    """Count the comparisons that go the claimed way, in print and recomputed."""
    wanted = [
        (cell, ours)
        for cell, ours in results
        if cell.quantity == claim["quantity"] and not math.isnan(ours.value)
    ]
    pairs = list(_contrasts(claim, wanted) if "smaller" in claim else _trends(claim, wanted))
    signs = [_clear_sign(small, large) for (_, small), (_, large) in pairs]
    clearly_for, clearly_against = signs.count(1), signs.count(-1)
    return {
        "claim": claim["claim"],
        "comparisons": len(pairs),
        "printed": sum(float(small.text) < float(large.text) for (small, _), (large, _) in pairs),
        "recomputed": sum(small.value < large.value for (_, small), (_, large) in pairs),
        "clearly_for": clearly_for,
        "clearly_against": clearly_against,
        "verdict": _VERDICTS[clearly_for > 0, clearly_against > 0],
        "assumed": any(cell.assumed for pair in pairs for cell, _ in pair),
    }


def _label(result: Result, name: str) -> Any:
    cell = result[0]
    return cell.setting[name]


def _alike(results: Sequence[Result], apart_from: Sequence[str]) -> list[list[Result]]:
    """Groups of cells whose labels are equal but for the named ones."""
    groups = defaultdict(list)
    for result in results:
        names = [name for name in result[0].labels if name not in apart_from]
        groups[tuple((name, _label(result, name)) for name in names)].append(result)
    return list(groups.values())


def _contrasts(claim: Mapping[str, Any], results: Sequence[Result]) -> Iterator[Pair]:
    def side(group: Sequence[Result], name: str) -> list[Result]:
        rule = claim[name].items()
        return [one for one in group if all(_label(one, key) in values for key, values in rule)]

    for group in _alike(results, [*claim["smaller"], *claim["larger"]]):
        yield from product(side(group, "smaller"), side(group, "larger"))


def _trends(claim: Mapping[str, Any], results: Sequence[Result]) -> Iterator[Pair]:
    """Neighbouring steps. A label that changes with the step is matched first with first."""
    along = claim.get("falls_with") or claim["rises_with"]
    ranked = claim.get("matched_by_rank", along)
    for group in _alike(results, [along, ranked, *claim.get("ignoring", ())]):
        steps = defaultdict(list)
        for result in sorted(group, key=lambda one: (_label(one, along), _label(one, ranked))):
            steps[_label(result, along)].append(result)
        for before, after in pairwise(steps.values()):
            sides = (after, before) if "falls_with" in claim else (before, after)
            yield from zip(*sides, strict=False)


def _clear_sign(small: Recomputed, large: Recomputed) -> int:
    """1 or -1 if `large` is above or below `small` by more than chance explains, else 0.

    All of a paper's studies share their random numbers, so replications are compared in pairs.
    Each average leaves out its own replications without an answer, and so does its error.
    """
    gap = large.value - small.value
    margin = 1e-9 * abs(large.value)
    if small.values is not None and large.values is not None:
        used = [np.count_nonzero(~np.isnan(one.values)) for one in (small, large)]  # type: ignore[arg-type]
        influence = (
            np.nan_to_num(large.values - large.value) / used[1]
            - np.nan_to_num(small.values - small.value) / used[0]
        )
        fewest = int(min(used))
        margin += threshold(fewest) * math.sqrt(influence @ influence * fewest / (fewest - 1))
    return int(np.sign(gap)) if abs(gap) > margin else 0
