"""The nodes of the knapsack's trees, which depth-first and beam search share.

A node is a row of int16: each item's state (0, 1 or FREE); the LP's basis; how many items are to be
chosen, or ANY; and the item to branch on, with the value that the LP leans to.

Fixing the count, as Vasquez and Hao do, cuts the problem into hyperplanes with much tighter bounds.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels.jit import inline, kernel, routine, signed
from hybridray.problems.knapsack.packing import (
    Packing,
    fits,
    is_over,
    packing,
    repair,
    toggle,
    weigh,
)
from hybridray.problems.knapsack.simplex import FREE, LP, relaxation, solve

COUNT, BRANCH, LEAN = -3, -2, -1  # places in a node, from its end
ANY = LEAF = -1
DEAD = 2**63 - 1  # the bound of a node that holds nothing
_WHOLE = 1e-7  # how near to 0 or 1 an LP's value counts as whole


class Items(NamedTuple):
    """Items that each have a profit and fit by themselves."""

    profits: Array
    weights: Array  # [constraint, item]
    capacities: Array


class Bounder(NamedTuple):
    lp: LP  # its last row counts the items
    packing: Packing
    genes: Genes  # the solution that `assess` met
    effort: Array  # [0]: of the last assessment, in about nanoseconds


def bounder(items: Items, order: Array) -> Bounder:
    rows = np.vstack([items.weights, np.ones(len(items.profits))]).astype(np.float64)
    # Scaling by powers of two is exact. It brings each row's sum and capacity under 1.
    rhs = np.append(items.capacities, len(items.profits)).astype(np.float64)
    scales = 2.0 ** -np.frexp(np.maximum(rows.sum(axis=1), rhs))[1]
    lp = relaxation(items.profits.astype(np.float64), rows * scales[:, None], rhs * scales)
    genes = np.zeros(len(items.profits), np.int32)
    return Bounder(lp, packing(*items, order), genes, np.zeros(1, np.int64))


def root_node(items: Items) -> Array:
    size, rows = len(items.profits), len(items.capacities) + 1
    kind = np.int16 if size + rows < 2**15 else np.int32
    return np.array([*[FREE] * size, *range(size, size + rows), ANY, LEAF, 0], kind)


def hyperplanes(items: Items, centre: float) -> Array:
    """The counts that a solution can have, the nearest to the LP's first."""
    lightest = np.sort(items.weights).cumsum(axis=1) <= items.capacities[:, None]
    counts = np.arange(lightest.sum(axis=1).min() + 1)
    return counts[np.abs(counts - round(centre, 6)).argsort(kind="stable")]


@kernel
def assess_freely(b: Bounder, node: Array) -> int:
    """`assess` with no limit, and a completion. Returns the bound."""
    return assess(b, node, 1, 1, True)[0]


@routine
def assess(b: Bounder, node: Array, limit: int, fixing: int, complete: bool) -> tuple[int, int]:
    """Solves a node's LP, and writes its basis and its branch into it.

    Returns a lower bound on the cost, and the cost of a solution in `genes`, or DEAD. One is made
    where the LP's is whole, and with `complete` always, by first fit. Items are fixed by reduced
    cost where the other value cannot get below `fixing`.
    """
    lp, size = b.lp, len(b.genes)
    b.effort[0] = 100 + 2 * size
    free = 0
    for item in range(size):
        b.genes[item] = node[item] == 1
        free += node[item] == FREE
    profit = weigh(b.packing, b.genes)[0]
    node[BRANCH] = LEAF
    if is_over(b.packing):
        return DEAD, DEAD
    if not free:
        return -profit, -profit
    last = len(lp.basis) - 1
    lp.rhs[last] = (size if node[COUNT] == ANY else node[COUNT]) * lp.matrix[last, 0]
    lp.high[size + last] = lp.rhs[last] if node[COUNT] == ANY else 0
    value, pivots, hasty = solve(lp, node, node[size:], max(-limit, -1) + 0.99)
    if hasty and _as_cost(value) < limit:
        # With its margin the bound does not prune after all. The branch must not depend on where
        # the limit stopped the simplex, so it runs again without one.
        value, pivots, hasty = solve(lp, node, node[size:], -0.01)
    b.effort[0] += (3 + pivots) * (100 + (len(lp.x) + 3 * last) * (last + 4) // 10)
    bound = _as_cost(value)
    if bound >= limit:
        return bound, DEAD
    for place in range(last + 1):
        node[size + place] = lp.basis[place]
    whole = _choose_branch(lp, node, size)
    _fix_by_reduced_cost(
        lp, node, size, value * (1 + 2.0**-50) - max(1 - fixing, 0) * (1 - 2.0**-50)
    )
    if not (whole or complete):
        return bound, DEAD
    return bound, -_first_fit(b, size)


@inline
def _first_fit(b: Bounder, size: int) -> int:
    """Completes a node by its own LP's pseudo-utilities, and gives the profit.

    Those put the LP's whole items first. Its fractional ones tie, and go by falling value.
    """
    x = b.lp.x
    for item in range(size):
        b.genes[item] = x[item] > 1 - _WHOLE
    weigh(b.packing, b.genes)
    while True:
        largest, value = -1, _WHOLE
        for column in b.lp.basis:
            waiting = column < size and not b.genes[column]
            if waiting and x[column] > value and fits(b.packing, column):
                largest, value = column, x[column]
        if largest < 0:
            return repair(b.packing, b.genes)
        toggle(b.packing, b.genes, largest, -1)


@inline
def _as_cost(profit: float) -> int:
    """A bound on the profit as one on the cost. NaN says nothing."""
    return -signed(np.floor(max(-1.0, min(profit, 9e18)))) if profit == profit else -DEAD


@inline
def _choose_branch(lp: LP, node: Array, size: int) -> bool:
    """The item nearest 1/2, or any free one. Returns whether the LP's solution is whole."""
    nearest = 0.5 - _WHOLE
    for column in lp.basis:
        if column < size and node[column] == FREE and abs(lp.x[column] - 0.5) < nearest:
            nearest, node[BRANCH] = abs(lp.x[column] - 0.5), column
    whole = node[BRANCH] == LEAF
    for item in range(size if whole else 0):
        if node[item] == FREE:
            node[BRANCH] = item
    node[LEAN] = lp.x[node[BRANCH]] > 0.5
    return whole


@inline
def _fix_by_reduced_cost(lp: LP, node: Array, size: int, gap: float) -> None:
    branch = node[BRANCH]
    for item in range(size):
        if abs(lp.reduced[item]) > gap and node[item] == FREE and item != branch:
            node[item] = lp.reduced[item] > 0
