"""Comparing numbers, and naming the slips that any exercise may meet."""

import math
from collections.abc import Iterator

import numpy as np

UNDEFINED = "NaN comes from something undefined, such as 0/0 or the log of a negative number."
RECIPROCAL = "That is the reciprocal of the answer."
_RATIOS = {
    -1: "The size is right, but the sign is flipped.",
    100: "That is 100 times the answer. Give a fraction, not a percentage.",
    0.01: "That is a hundredth of the answer. Is a percentage wanted?",
    2: "That is twice the answer. Look for a lost or extra constant factor.",
    0.5: "That is half the answer. Look for a lost or extra constant factor.",
}


def around(expected: np.ndarray, tolerance: float) -> np.ndarray:
    """The lowest and the highest numbers that count as `expected`, as two rows."""
    values = expected.ravel()
    slack = np.where(
        values == 0, 1e-12, tolerance * np.abs(np.nan_to_num(values, posinf=0, neginf=0))
    )
    return np.array([values - slack, values + slack])


def close(given: np.ndarray, expected: np.ndarray, tolerance: float) -> bool:
    return given.size == expected.size and _between(given.ravel(), around(expected, tolerance))


def _between(given: np.ndarray, ends: np.ndarray) -> bool:
    inside = (ends.min(axis=0) <= given) & (given <= ends.max(axis=0))
    # No right answer is NaN, but a declared mistake may be.
    return bool((inside | (np.isnan(given) & np.isnan(ends[0]))).all())


def plain(expected: np.ndarray, tolerance: float) -> Iterator[tuple[np.ndarray, str]]:
    """For each slip that any answer may meet, the range of numbers that it gives, and its name."""
    ends = around(expected, tolerance)
    if ((expected > 0) & (expected < 1)).all():
        yield 1 - ends, "That is one minus the answer: the probability of the opposite event."
    if expected.all():
        yield 1 / ends, RECIPROCAL
    for ratio, reply in _RATIOS.items():
        yield ratio * ends, reply


def pattern(given: np.ndarray, expected: np.ndarray, tolerance: float) -> str:
    """The slip that would turn the right numbers into the given ones, if there is a plain one."""
    if np.isnan(given).any():
        return UNDEFINED
    if given.size != expected.size:
        return ""
    for ends, reply in plain(expected, tolerance):
        if _between(given, ends):
            return reply
    with np.errstate(all="ignore"):
        ratio = float(given[-1] / expected[-1])
    scaled = math.isfinite(ratio) and ratio and close(given / ratio, expected, tolerance)
    return f"Every value is {ratio:.4g} times the right one." if scaled and np.ptp(expected) else ""


def by_ratio(ratio: float, tolerance: float) -> str:
    return next((r for f, r in _RATIOS.items() if math.isclose(ratio, f, rel_tol=tolerance)), "")
