"""The rules for an integer program, which is what the knapsacks are.

It maximises profits·x, where matrix x = limits and each x is a whole number in a range. Each row
has a slack among the columns. A node is the low end of each column's range, and then the high ends.
"""

import math
from typing import NamedTuple

import numpy as np

from hybridray.checker import exact
from hybridray.checker.compiling import piece, scratch
from hybridray.checker.instance import Instance
from hybridray.checker.tape import Array, Tape, take

MOST_COLUMNS, MOST_ENTRIES = 50_000, 4_000_000
LEAST_PRECISION = 1000  # multipliers that had to stay smaller would prove nothing
BOUND = -1  # begins a step that bounds. A step that splits begins with its column


class State(NamedTuple):
    profits: Array  # [column]
    matrix: Array  # [row, column]
    limits: Array  # [row]
    target: int  # a better solution has this profit or more
    most: Array  # [row], and last for the profits: the largest multiplier that cannot overflow
    reduced: Array  # [column]: scratch


@piece
def step(s: State, node: Array, children: Array, tape: Tape) -> int:
    columns = len(s.profits)
    for place in range(len(node)):
        children[0, place] = children[1, place] = node[place]
    column = take(tape, BOUND, columns - 1)
    if column == BOUND:
        return _bound(s, children[0, :columns], children[0, columns:], tape)
    split = take(tape, node[column], node[columns + column] - 1)
    children[0, columns + column], children[1, column] = split, split + 1
    return 2


@piece
def _bound(s: State, low: Array, high: Array, tape: Tape) -> int:
    """With multipliers d >= 0 and y, every better solution x has

        0 <= d (profits·x - target) + y·(limits - matrix x) = y·limits - d target + reduced·x.

    If the most that this sum can be is negative, there is none. Otherwise that most is all that
    any one column can give away, which narrows its range. With d = 0 it shows that nothing fits.
    """
    d = take(tape, 0, s.most[-1])
    spare = -d * s.target
    for column in range(len(low)):
        s.reduced[column] = d * s.profits[column]
    for row in range(len(s.limits)):
        y = take(tape, -s.most[row], s.most[row])
        spare += y * s.limits[row]
        for column in range(len(low) if y else 0):
            s.reduced[column] -= y * s.matrix[row, column]
    for column in range(len(low)):
        spare += max(s.reduced[column] * low[column], s.reduced[column] * high[column])
    if spare < 0:
        return 0
    for column in range(len(low)):
        loss = abs(s.reduced[column])
        if loss * (high[column] - low[column]) > spare:
            if s.reduced[column] > 0:
                low[column] = high[column] - spare // loss
            else:
                high[column] = low[column] + spare // loss
    return 1


class Program(Instance):
    step, most_children = staticmethod(step), 2

    def __init__(self, profits: Array, rows: Array, limits: Array, low: Array, high: Array) -> None:
        """From rows x <= limits and 0 <= low <= x <= high, all in Python's integers."""
        limits = np.minimum(limits, np.maximum(rows * low, rows * high).sum(axis=1))
        self.tables = [profits, rows, limits, low, high]
        most_slack = limits - np.minimum(rows * low, rows * high).sum(axis=1)
        # A multiplier adds at most three times its magnitude to any sum in `_bound`.
        reach = np.maximum(high, 1)
        magnitudes = [*(abs(rows) @ reach + abs(limits) + abs(most_slack)), abs(profits) @ reach]
        weights = [3 * len(magnitudes) * (each + 1) for each in magnitudes]
        exact.require_room(LEAST_PRECISION * max(weights), "the profits or weights")
        self._least_profit = -magnitudes[-1]
        self._most = np.array([(exact.MOST - 1) // each for each in weights])
        self._matrix = np.hstack([rows.astype(np.int64), np.eye(len(rows), dtype=np.int64)])
        ends = np.concatenate([low, 0 * limits, high, most_slack]).astype(np.int64)
        self.root = ends[None][: int(min(most_slack) >= 0 and min(high - low) >= 0)]

    @staticmethod
    def require_shape(rows: int, items: int) -> None:
        exact.require_size(items + rows, MOST_COLUMNS, "variables")
        exact.require_size(rows * (items + rows), MOST_ENTRIES, "coefficients")

    def state(self, claim: int | None) -> State:
        """To show that there is no solution, every one counts as better."""
        profits, _, limits, _, _ = self.tables
        padded = np.append(profits * (claim is not None), 0 * limits).astype(np.int64)
        divisor = math.gcd(*profits) or 1  # of every solution's profit
        target = 0 if claim is None else max(claim + divisor, self._least_profit)
        return State(
            padded, self._matrix, limits.astype(np.int64), target, self._most, scratch(len(padded))
        )
