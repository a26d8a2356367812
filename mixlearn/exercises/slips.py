"""Comparing numbers, and naming the slips that any exercise may meet."""

import math

import numpy as np


def close(given: np.ndarray, expected: np.ndarray, tolerance: float) -> bool:
    if given.size != expected.size:
        return False
    floor = np.where(expected.ravel() == 0, 1e-12, 0)
    # No right answer is NaN, but a declared mistake may be.
    return np.allclose(given.ravel(), expected.ravel(), tolerance, floor, equal_nan=True)


def pattern(given: np.ndarray, expected: np.ndarray, tolerance: float) -> str:
    """The slip that would turn the right numbers into the given ones, if there is a plain one."""
    if np.isnan(given).any():
        return "NaN comes from something undefined, such as 0/0 or the log of a negative number."
    if given.size != expected.size:
        return ""
    if ((expected > 0) & (expected < 1)).all() and close(1 - given, expected, tolerance):
        return "That is one minus the answer: the probability of the opposite event."
    with np.errstate(all="ignore"):
        if close(1 / given, expected, tolerance):
            return "That is the reciprocal of the answer."
        ratio = float(given[-1] / expected[-1])
    if not (math.isfinite(ratio) and ratio and close(given / ratio, expected, tolerance)):
        return ""
    several = f"Every value is {ratio:.4g} times the right one." if np.ptp(expected) else ""
    return by_ratio(ratio, tolerance) or several


def by_ratio(ratio: float, tolerance: float) -> str:
    replies = {
        -1: "The size is right, but the sign is flipped.",
        100: "That is 100 times the answer. Give a fraction, not a percentage.",
        0.01: "That is a hundredth of the answer. Is a percentage wanted?",
        2: "That is twice the answer. Look for a lost or extra constant factor.",
        0.5: "That is half the answer. Look for a lost or extra constant factor.",
    }
    return next((r for f, r in replies.items() if math.isclose(ratio, f, rel_tol=tolerance)), "")
