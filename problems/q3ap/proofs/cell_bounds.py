"""The least that each free cell costs with the other free items, however those are placed.

All of it works on `cell[b, c, a]`, where a, b and c count the free items and the free places in p
and q. Items lie along the vector lanes.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, unsigned
from hybridray.problems.q3ap.form import Form

ITEM, FIRST, SECOND = range(3)  # the axes of a cell


class Sorting(NamedTuple):
    table: Array  # [axis, own, other]: weights, and distances twice
    order: Array  # [axis, own, :]: the others, by falling weight or by rising distance
    is_free: Array  # [own]: scratch
    ranked: Array  # [axis, t, a]: each free one's entries towards the other free ones, in order
    sums: Array  # [t, c]: scratch


def sorting(form: Form) -> Sorting:
    """Empty for a table, or for negative distances, where rearrangement proves nothing."""
    size = len(form.weight) if (form.distance >= 0).all() else 0
    weight, distance = form.weight[:size, :size] * 1.0, form.distance[:size, :size] * 1.0
    if (distance == distance.T).all():
        weight = (weight + weight.T) / 2
    order = np.argsort([-weight, distance, distance], kind="stable")
    order = order[order != np.arange(size)[:, None]].reshape(3, size, max(size - 1, 0))
    return Sorting(
        np.array([weight, distance, distance]),
        order.astype(np.uint32),
        np.zeros(size, np.uint64),
        simd.aligned((3, size + 1, size), np.float64),
        simd.aligned((size + 1, size), np.float64),
    )


@inline
def add_abel_sums(s: Sorting, free: Array, depth: int, left: int, cell: Array) -> None:
    """For weights w[0] >= w[1] >= ..., the cost is the sum of (w[t] - w[t + 1]) * S[t].

    S[t] sums the distance products of the t + 1 heaviest partners. It is least when the t + 1
    shortest distances in p meet the t + 1 shortest in q, in opposite order.
    """
    step = simd.lanes(cell)
    for axis in range(3):
        _rank(s, free, depth, left, axis)
    for block in range(0, left, step):
        for t in range(left - 2):
            drop = simd.load(s.ranked, (ITEM, t, block)) - simd.load(s.ranked, (ITEM, t + 1, block))
            simd.store(s.ranked, (ITEM, t, block), drop)
    for b in range(left):
        for block in range(0, left, step):
            for t in range(left - 1):
                total = simd.splat(cell, 0)
                for u in range(t + 1):
                    simd.stay_rolled()
                    shortest = simd.load(s.ranked, (SECOND, u, block))
                    total += s.ranked[FIRST, unsigned(t - u), b] * shortest
                simd.store(s.sums, (t, block), total)
        for block in range(0, left, step):
            for c in range(left):
                total = simd.load(cell, (b, c, block))
                for t in range(left - 1):
                    simd.stay_rolled()
                    total += s.sums[t, c] * simd.load(s.ranked, (ITEM, t, block))
                simd.store(cell, (b, c, block), total)


@inline
def _rank(s: Sorting, free: Array, depth: int, left: int, axis: int) -> None:
    for own in range(len(s.is_free)):
        s.is_free[own] = 0
    for a in range(left):
        s.is_free[free[depth, axis, a]] = 1
    for a in range(left):
        own, position = free[depth, axis, a], unsigned(0)
        for step in range(s.order.shape[2]):
            other = s.order[axis, own, step]
            s.ranked[axis, position, a] = s.table[axis, own, other]
            position += s.is_free[other]


@inline
def add_cheapest_partners(form: Form, free: Array, left: int, scratch: Array, cell: Array) -> None:
    """Each other item takes the cell that suits this one best. It works for any costs."""
    least = scratch[0]  # [item]
    for b in range(left):
        for c in range(left):
            j, l = free[FIRST, b], free[SECOND, c]
            for a in range(left):
                if len(form.table):
                    _cheapest_entries(form.table, free, left, free[ITEM, a], j, l, least)
                else:
                    _cheapest_products(form, free, left, free[ITEM, a], j, l, least)
                for other in range(left):
                    if other != a:
                        cell[b, c, a] += least[free[ITEM, other]]


@inline
def _cheapest_entries(
    table: Array, free: Array, left: int, i: Any, j: Any, l: Any, least: Array
) -> None:
    """Half of the table's entry, which counts a pair both ways round."""
    for k in range(len(table)):
        least[k] = np.inf
    for x in free[FIRST, :left]:
        for y in free[SECOND, :left]:
            if x != j and y != l:
                for k in range(len(table)):
                    half = table[i, j, l, x, y, k] / 2
                    least[k] = half if half < least[k] else least[k]


@inline
def _cheapest_products(
    form: Form, free: Array, left: int, i: Any, j: Any, l: Any, least: Array
) -> None:
    """A product is least where each distance is at one end of its range."""
    low, high = _extremes(form.distance, j, free[FIRST, :left])
    other_low, other_high = _extremes(form.distance, l, free[SECOND, :left])
    for k in free[ITEM, :left]:
        one, other = form.weight[i, k] * low, form.weight[i, k] * high
        least[k] = min(one * other_low, one * other_high, other * other_low, other * other_high)


@inline
def _extremes(distance: Array, place: Any, others: Array) -> Any:
    low = high = distance[place, others[-1] if place == others[0] else others[0]]
    for other in others:
        if other != place:
            low, high = min(low, distance[place, other]), max(high, distance[place, other])
    return low, high
