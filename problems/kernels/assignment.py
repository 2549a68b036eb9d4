"""The linear assignment problem, by shortest augmenting paths in vector lanes."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, unsigned

# The cost of a cell that may not be used. It stands for infinity, whose differences are undefined.
# Only minima ever touch it, so it reaches a price or a total only if nothing else is left.
BARRED = 1e200


class Assignment(NamedTuple):
    """Invariant: cost[i, j] - u[i] - v[j] >= 0, so that the prices sum to a lower bound."""

    cost: Array  # [i, j]
    u: Array  # [i]: row prices
    v: Array  # [j]: column prices
    row_of: Array  # [j]: the row assigned to a column, or -1
    column_of: Array  # [i]: and the reverse
    distance: Array  # [j]: of the search for a path
    closed: Array  # [j]: infinite once the search has settled a column, else 0
    reached_from: Array  # [j]: a row
    paths: Array  # [j, j]: scratch


def assignment(size: int) -> Assignment:
    u, v, distance, closed, reached_from = simd.aligned((5, size), np.float64)
    row_of, column_of = simd.aligned((2, size), np.int64)
    cost, paths = simd.aligned((2, size, size), np.float64)
    return Assignment(cost, u, v, row_of, column_of, distance, closed, reached_from, paths)


@kernel
def least_cost(a: Assignment, size: int) -> float:
    return assign(a, size, np.inf)


@inline
def assign(a: Assignment, size: int, enough: float) -> float:
    """The least cost over the leading rows and columns, or a lower bound once that is `enough`."""
    total = _reduce(a, size)
    for row in range(size):
        if total >= enough:
            break
        if a.column_of[row] < 0:
            total += _augment(a, size, row)
    return total


@inline
def price_cells(a: Assignment, size: int) -> None:
    """Turns each cost of a solved problem into the exact rise in the optimum if it is chosen.

    That is its reduced cost, plus the cheapest way to rehouse the row that it displaces: a shortest
    path between columns. The plain reduced costs are weaker, and depend on the prices found.
    """
    step = simd.lanes(a.cost)
    for i in range(size):
        for block in range(0, size, step):
            reduced = simd.load(a.cost, (i, block)) - simd.load(a.v, block) - a.u[i]
            simd.store(a.cost, (i, block), reduced)
            simd.store(a.paths, (a.column_of[i], block), simd.maximum(reduced, 0))
    for via in range(size):
        for block in range(0, size, step):
            onward = simd.load(a.paths, (via, block))
            for j in range(size):
                known = simd.load(a.paths, (j, block))
                simd.store(a.paths, (j, block), simd.minimum(known, onward + a.paths[j, via]))
    for i in range(size):
        for j in range(size):
            a.cost[i, j] += a.paths[j, unsigned(a.column_of[i])]


@inline
def _reduce(a: Assignment, size: int) -> float:
    """Prices each column, then each row, at its least cost, and assigns what that makes tight."""
    step, total = simd.lanes(a.cost), 0.0
    for block in range(0, size, step):
        least = simd.load(a.cost, (0, block))
        for i in range(1, size):
            least = simd.minimum(least, simd.load(a.cost, (i, block)))
        real = simd.iota(a.cost) < size - block
        total += simd.total(simd.where(real, least, 0))
        simd.store(a.v, block, simd.where(real, least, -1e300))
    for j in range(size):
        a.row_of[j] = -1
    for i in range(size):
        least = simd.splat(a.cost, np.inf)
        for block in range(0, size, step):
            least = simd.minimum(least, simd.load(a.cost, (i, block)) - simd.load(a.v, block))
        a.u[i], a.column_of[i] = simd.least(least), -1
        total += a.u[i]
        for block in range(0, size, step):
            tight = simd.load(a.cost, (i, block)) - simd.load(a.v, block) == a.u[i]
            hits = simd.bits(tight & (simd.load_like(a.row_of, block, least) < 0))
            if hits:
                a.column_of[i] = block + simd.lowest_bit(hits)
                a.row_of[a.column_of[i]] = i
                break
    return total


@inline
def _augment(a: Assignment, size: int, start: int) -> float:
    """Assigns one more row by Dijkstra's search, and returns the rise in the bound."""
    step = simd.lanes(a.cost)
    for block in range(0, size, step):
        simd.store(a.distance, block, simd.splat(a.cost, np.inf))
        simd.store(a.closed, block, simd.splat(a.cost, 0))
    row, reach, column = start, 0.0, -1
    while row >= 0:
        nearest = simd.splat(a.cost, np.inf)
        for block in range(0, size, step):
            closed = simd.load(a.closed, block)
            closed = simd.where(simd.iota(a.cost) == column - block, np.inf, closed)
            offer = simd.load(a.cost, (row, block)) - simd.load(a.v, block) + closed
            offer += reach - a.u[row]
            known = simd.load(a.distance, block)
            via = simd.where(offer < known, row, simd.load(a.reached_from, block))
            simd.store(a.closed, block, closed)
            simd.store(a.reached_from, block, via)
            simd.store(a.distance, block, simd.minimum(offer, known))
            nearest = simd.minimum(nearest, simd.minimum(offer, known) + closed)
        reach = simd.least(nearest)
        for block in range(0, size, step):
            hits = simd.bits(simd.load(a.distance, block) + simd.load(a.closed, block) == reach)
            if hits:
                column = block + simd.lowest_bit(hits)
        row = a.row_of[column]
    a.u[start] += reach
    for j in range(size):
        if a.closed[j]:
            a.v[j] -= reach - a.distance[j]
            a.u[a.row_of[j]] += reach - a.distance[j]
    while column >= 0:
        row = int(a.reached_from[column])
        a.row_of[column] = row
        a.column_of[row], column = column, a.column_of[row]
    return reach
