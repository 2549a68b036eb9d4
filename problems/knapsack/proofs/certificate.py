"""Writes a knapsack's certificate: an LP's prices, rounded, and where to split."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.checker import program
from hybridray.checker.errors import Rejected
from hybridray.checker.instance import BETTER
from hybridray.checker.program import BOUND, Program, State
from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simplex
from hybridray.problems.kernels.certifying import Pen, Stack, StepWriter, put, rewind, write_steps
from hybridray.problems.kernels.jit import inline, kernel, routine, signed

WHOLE = 1e-6  # how near to an integer an LP's value counts as whole
NEVER = -1  # the urgency of a slack: a split of a capacity's hardly moves the bound


class Plan(NamedTuple):
    rules: State
    lp: simplex.LP
    scales: Array  # [column]: by which the LP multiplies it. A slack's is its row's
    urgency: Array  # [column]: of those that are fractional, the most urgent are split first
    heaviest: float  # the sum of each row's largest coefficient


class ProgramWriter(StepWriter):
    """A node's hints are its parent's basis, counted from 1."""

    def __init__(self, instance: Program, claim: int | None) -> None:
        rules, (_, rows, _, _, high) = instance.state(claim), instance.tables
        rows, high, size = rows.astype(np.int64), high.clip(0).astype(np.int64), len(high)
        lp = simplex.relaxation(rules.profits[:size], rows * 1.0, rules.limits * 1.0, high)
        scales = np.append(np.ones(size), simplex.row_scales(rows * 1.0, rules.limits * 1.0, high))
        urgency = np.append(np.zeros(size), np.full(len(rows), NEVER))
        self.rank_columns(instance, urgency)
        plan = Plan(rules, lp, scales, urgency, float(np.abs(rows * 1.0).max(axis=1).sum()))
        super().__init__(instance, write, plan, hints=len(rows))

    @staticmethod
    def rank_columns(instance: Any, urgency: Array) -> None:
        """As in the tree, the number of items comes first. That is the first row's slack."""
        urgency[len(instance.tables[0])] = 1


@kernel
def write(plan: Plan, stack: Stack, pen: Pen, effort: int) -> None:
    write_steps(_write_step, plan, stack, pen, effort)


@inline
def _write_step(p: Plan, node: Array, basis: Array, children: Array, pen: Pen) -> tuple[int, int]:
    """A bound, if that closes the node or narrows an item's range. And then a split."""
    columns, rows, start = len(p.scales), len(basis), pen.end[0]
    if _is_settled(p, node):
        return _close_settled(p, node, children, pen), rows * columns
    value, pivots = _relax(p, node, basis)
    effort = (6 + pivots) * (100 + (columns + 3 * rows) * (rows + 4) // 10)
    # Few digits mostly do. They must leave less error than there is distance to the target.
    factor = 2 * p.heaviest / max(abs(p.rules.target - value), 0.01)
    for attempt in range(4 if value < p.rules.target else 1):
        rewind(pen, start)
        _put_prices(p, pen, max(factor, 1.0) * 64.0**attempt)
        if not _apply(p, node, children, pen):
            return 0, effort
    narrows = False
    for item in range(columns - rows):
        narrows |= children[0, item] > node[item]
        narrows |= children[0, columns + item] < node[columns + item]
    if not narrows:
        rewind(pen, start)
    for place in range(len(node) if narrows else 0):
        node[place] = children[0, place]
    if _is_settled(p, node):
        return _close_settled(p, node, children, pen), effort
    _put_split(p, node, pen)
    return _apply(p, node, children, pen), effort


@routine
def _apply(p: Plan, node: Array, children: Array, pen: Pen) -> int:
    return program.step(p.rules, node, children, pen.tape)


@inline
def _relax(p: Plan, node: Array, basis: Array) -> tuple[float, int]:
    lp, columns, rows = p.lp, len(p.scales), len(basis)
    for column in range(columns):
        lp.low[column] = node[column] * p.scales[column]
        lp.high[column] = node[columns + column] * p.scales[column]
    for row in range(rows):
        basis[row] = basis[row] - 1 if basis[row] else columns - rows + row
    value, pivots, _ = simplex.solve(lp, basis, p.rules.target - 1 - 1e-9 * p.rules.target)
    for row in range(rows):
        basis[row] = lp.basis[row] + 1
    return value, pivots


@inline
def _put_prices(p: Plan, pen: Pen, factor: float) -> None:
    rows, most = len(p.rules.limits), p.rules.most
    scales = p.scales[-rows:]
    factor = min(factor, 0.99 * most[-1])
    for row in range(rows):
        factor = min(factor, 0.99 * most[row] / (abs(p.lp.price[row] * scales[row]) + 1e-300))
    factor = np.floor(factor) or factor  # under 1 it counts as 0, and can only show that none fits
    put(pen, BOUND)
    put(pen, signed(factor))
    for row in range(rows):
        y = np.rint(factor * p.lp.price[row] * scales[row])
        put(pen, signed(y) if abs(y) <= most[row] else 0)


@inline
def _put_split(p: Plan, node: Array, pen: Pen) -> None:
    """At the LP's value that is most fractional. If all are whole, any free item is halved."""
    columns, chosen, split, best = len(p.scales), 0, 0, 0.0
    for item in range(columns - len(p.lp.basis)):
        if node[item] < node[columns + item]:
            chosen, split = item, (node[item] + node[columns + item]) // 2
    for column in p.lp.basis:
        value = p.lp.x[column] / p.scales[column]
        fraction = min(value - np.floor(value), np.ceil(value) - value)
        is_inside = node[column] < value < node[columns + column]
        if is_inside and fraction > WHOLE and p.urgency[column] + fraction > best:
            chosen, split, best = column, signed(value), p.urgency[column] + fraction
    put(pen, chosen)
    put(pen, min(max(split, node[chosen]), node[columns + chosen] - 1))


@inline
def _is_settled(p: Plan, node: Array) -> bool:
    columns, spans = len(p.scales), 0
    for item in range(columns - len(p.rules.limits)):
        spans |= node[item] ^ node[columns + item]
    return not spans


@routine
def _close_settled(p: Plan, node: Array, children: Array, pen: Pen) -> int:
    """With every item fixed, one row by itself shows what is wrong, or else the profits do."""
    s, columns, rows = p.rules, len(p.scales), len(p.rules.limits)
    broken, sign = -1, 0
    for row in range(rows):
        slack, column = s.limits[row], columns - rows + row
        for item in range(columns - rows):
            slack -= s.matrix[row, item] * node[item]
        if not node[column] <= slack <= node[columns + column]:
            broken, sign = row, 1 if slack < node[column] else -1
    put(pen, BOUND)
    put(pen, int(broken < 0))
    for row in range(rows):
        put(pen, sign * (row == broken))
    if _apply(p, node, children, pen):
        raise Rejected(BETTER)
    return 0
