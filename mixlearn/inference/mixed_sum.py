"""Σ weight·log(p·g₁ + (1 − p)·g₂) over the survivors or the unlabelled failures.

This is the one part of a posterior that does not separate by kind, and so most of a grid's cost.
"""

from collections.abc import Callable, Iterator

import numpy as np

from mixlearn.arrays import Array
from mixlearn.data.lifedata import Group
from mixlearn.inference.part import LOG_ZERO, time_chunks, weighted_total

LogTerms = Callable[[Array], list[Array]]
"""times → log(p·g₁) and log((1 − p)·g₂), with the times on the leading axis."""

_MOST_FACTORS = 24
# Nodes of a grid that fit the processor's cache together.
_BLOCK = 30_000
_FLOOR = 1e-280


def at_points(group: Group, log_terms: LogTerms, *parameters: Array) -> Array:
    """For any parameter values, which set how many times are taken at once."""
    total = np.zeros(())
    for times, weight in time_chunks(group, *parameters):
        first, second = log_terms(times)
        peak = np.maximum(np.maximum(first, second), LOG_ZERO)
        logs = np.log(np.exp(first - peak) + np.exp(second - peak)) + peak
        total = total + weighted_total(weight, logs)
    return total


def added_on_grid(rest: Array, group: Group, log_terms: LogTerms) -> Array:
    """`rest` plus the sum, on a grid where each term varies along only some of the axes.

    Times of equal weight are multiplied together before their one log is taken. Where such a
    product underflows at a node that may hold mass, the node is worked again in logs.
    """
    total, floored = rest.copy(), np.zeros(rest.shape, dtype=bool)
    for times, weight in _runs(group, rest.ndim):
        terms = log_terms(times)
        axes = tuple(range(1, terms[0].ndim))
        scale = np.maximum(*(term.max(axes, keepdims=True, initial=LOG_ZERO) for term in terms))
        # The lower limit keeps clear of subnormal numbers, which are slow.
        first, second = (np.exp(np.fmax(term - scale, -700)) for term in terms)
        for rows, product in _products(first, second, rest.shape):
            floored[rows] |= product < _FLOOR
            logs = np.log(np.maximum(product, _FLOOR, out=product), out=product)
            total[rows] += weight * (logs + scale.sum())
    if floored.any():
        _rework(total, floored, rest, group, log_terms)
    return total


def _runs(group: Group, dimensions: int) -> Iterator[tuple[Array, float]]:
    for weight in np.unique(group.weight[group.weight > 0]):
        times = group.time[group.weight == weight].reshape(-1, *[1] * dimensions)
        for start in range(0, len(times), _MOST_FACTORS):
            yield times[start : start + _MOST_FACTORS], weight


def _products(first: Array, second: Array, shape: tuple[int, ...]) -> Iterator[tuple[slice, Array]]:
    """Π (first + second) over the times, for each block of the grid's leading axis."""
    first, second = (np.broadcast_to(term, (len(term), *shape)) for term in (first, second))
    length = max(1, _BLOCK // first[0, 0].size)
    for start in range(0, shape[0], length):
        rows = slice(start, start + length)
        product = first[0, rows] + second[0, rows]
        factor = np.empty_like(product)
        for one, other in zip(first[1:, rows], second[1:, rows], strict=True):
            product *= np.add(one, other, out=factor)
        yield rows, product


def _rework(total: Array, floored: Array, rest: Array, group: Group, log_terms: LogTerms) -> None:
    """At a floored node `total` is too high. It is set right, or to log 0 if far below the peak."""
    doubtful = floored & (total > total.max(where=~floored, initial=-np.inf) - 200)
    total[floored] = -np.inf
    if doubtful.any():
        nodes = (slice(None), *doubtful.nonzero())

        def at_nodes(times: Array) -> list[Array]:
            terms = log_terms(times.reshape(-1, *[1] * rest.ndim))
            return [np.broadcast_to(term, (len(term), *rest.shape))[nodes] for term in terms]

        total[doubtful] = rest[doubtful] + at_points(group, at_nodes, rest[doubtful])
