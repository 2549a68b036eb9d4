"""The nodes of the knapsack's trees, which depth-first and beam search share.

The root's children fix the number of items, as Vasquez and Hao do. That cuts the problem into
hyperplanes with much tighter bounds. Below them, a child halves the range of one item's count.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels.jit import inline, kernel, routine, signed
from hybridray.problems.kernels.simplex import LP, solve
from hybridray.problems.knapsack.packing import Packing, is_over, weigh

ITEM, UP = range(2)  # a branch: its item, and whether the first child takes the upper half
LEAF = -1  # the item of a node that has no children
DEAD = 2**63 - 1  # the bound of a node that holds nothing
WHOLE = 1e-7  # how near to an integer an LP's value counts as whole


class Node(NamedTuple):
    """The parts of a node, which is stored as one row of int32."""

    low: Array  # [item]: the least count; and last, the least number of items in all
    high: Array  # likewise, the most
    branch: Array  # [ITEM, UP]
    basis: Array  # of its LP


class Bounder(NamedTuple):
    lp: LP  # its last row counts the items
    packing: Packing
    genes: Genes  # the solution that `assess` met
    effort: Array  # [0]: of the last assessment, in about nanoseconds


@inline
def parts(row: Array, size: int) -> Node:
    highs, branch = size + 1, 2 * (size + 1)
    return Node(row[:highs], row[highs:branch], row[branch : branch + 2], row[branch + 2 :])


def root_node(copies: Array, most: int, rows: int) -> Array:
    """Every item is free, up to `most` of them in all, and the slacks make the basis."""
    size = len(copies)
    whole = Node(np.zeros(size + 1), np.append(copies, most), np.array([LEAF, 0]), np.arange(rows))
    return np.concatenate(whole._replace(basis=size + whole.basis)).astype(np.int32)


@inline
def child(parent: Array, row: Array, size: int, planes: Array, rank: int, depth: int) -> Node:
    """Writes the node at this depth into `row`. At depth 0 that is the root, from itself."""
    for place in range(len(row)):
        row[place] = parent[place]
    node = parts(row, size)
    if depth == 1:
        node.low[size], node.high[size] = planes[rank, 0], planes[rank, 1]
    elif depth:
        item = node.branch[ITEM]
        if node.branch[UP] ^ rank:
            node.low[item] = _middle(node, item) + 1
        else:
            node.high[item] = _middle(node, item)
    return node


@inline
def child_count(planes: Array, depth: int) -> int:
    """Of a node at this depth that is no leaf."""
    return 2 if depth else len(planes)


@kernel
def assess_freely(b: Bounder, row: Array) -> int:
    """`assess` with no limit. Returns the bound."""
    return assess(b, parts(row, len(b.genes)), b.packing.ceiling, b.packing.ceiling)[0]


@routine
def assess(b: Bounder, node: Node, limit: int, fixing: int) -> tuple[int, int]:
    """Solves a node's LP, and writes its basis and its branch into it.

    Returns a lower bound on the cost, and the cost of a solution in `genes`, or DEAD. There is one
    where the LP's is whole. Ranges shrink by reduced cost to what can get below `fixing`.
    """
    lp, size, ceiling = b.lp, len(b.genes), b.packing.ceiling
    b.effort[0], node.branch[ITEM], free = 100 + 2 * size, LEAF, 0
    for item in range(size):
        lp.low[item] = b.genes[item] = node.low[item]
        lp.high[item] = node.high[item]
        free += node.low[item] < node.high[item]
    if b.packing.only_fills or not free:
        cost = _exact_cost(b)
        if cost == DEAD or not free:
            return cost, cost
    last = len(lp.basis) - 1
    lp.rhs[last] = node.high[size] * lp.matrix[last, 0]
    lp.high[size + last] = (node.high[size] - node.low[size]) * lp.matrix[last, 0]
    limit = min(limit, ceiling)
    value, pivots, hasty = solve(lp, node.basis, 0.99 - limit)
    if hasty and _as_cost(value) < limit:
        # With its margin the bound does not prune after all. The branch must not depend on where
        # the limit stopped the simplex, so it runs again without one.
        value, pivots, hasty = solve(lp, node.basis, (1 - ceiling) - 0.01)
    b.effort[0] += (3 + pivots) * (100 + (len(lp.x) + 3 * last) * (last + 4) // 10)
    bound = min(_as_cost(value), ceiling)
    if bound >= limit:
        return bound, DEAD
    for place in range(last + 1):
        node.basis[place] = lp.basis[place]
    whole = _choose_branch(lp, node, size)
    wanted = 1 - min(fixing, ceiling)
    _fix_by_reduced_cost(lp, node, size, _nudged(value, 1) - _nudged(wanted, -1))
    if not whole:
        return bound, DEAD
    round_relaxation(b, 0.5)
    return bound, _exact_cost(b)


@inline
def round_relaxation(b: Bounder, up_from: float) -> None:
    """Puts the LP's values into `genes`. Those with this fraction or more are rounded up."""
    for item in range(len(b.genes)):
        value = b.lp.x[item] + (1 - up_from)
        b.genes[item] = signed(min(value, b.lp.high[item])) if value > 0 else 0


@inline
def _exact_cost(b: Bounder) -> int:
    profit = weigh(b.packing, b.genes)[0]
    return DEAD if is_over(b.packing) else -profit


@inline
def _as_cost(profit: float) -> int:
    """A bound on the profit as one on the cost. NaN says nothing."""
    return -signed(np.floor(max(-9e18, min(profit, 9e18)))) if profit == profit else -DEAD


@inline
def _nudged(value: float, way: int) -> float:
    """Moved up or down by more than its rounding error."""
    return value * (1 + (way if value > 0 else -way) * 2.0**-50)


@inline
def _middle(node: Node, item: int) -> int:
    return (node.low[item] + node.high[item]) // 2


@inline
def _choose_branch(lp: LP, node: Node, size: int) -> bool:
    """The item whose fraction is nearest 1/2, or any free one. Says whether all are whole."""
    nearest, chosen = 0.5 - WHOLE, LEAF
    for column in lp.basis:
        value = lp.x[column]
        distance = abs(value - np.floor(value) - 0.5)
        if column < size and lp.low[column] < value < lp.high[column] and distance < nearest:
            nearest, chosen = distance, column
    whole = chosen == LEAF
    for item in range(size if whole else 0):
        if node.low[item] < node.high[item]:
            chosen = item
    node.branch[ITEM], node.branch[UP] = chosen, lp.x[chosen] > _middle(node, chosen) + 0.5
    return whole


@inline
def _fix_by_reduced_cost(lp: LP, node: Node, size: int, gap: float) -> None:
    """Each copy away from an item's better end lowers the bound by its reduced cost."""
    for item in range(size):
        loss, span = abs(lp.reduced[item]), node.high[item] - node.low[item]
        if loss * span > gap and span > 0 and item != node.branch[ITEM]:
            kept = min(signed(_nudged(gap / loss, 1)), span - 1) if gap > 0 else 0
            if lp.reduced[item] > 0:
                node.low[item] = node.high[item] - kept
            else:
                node.high[item] = node.low[item] + kept
