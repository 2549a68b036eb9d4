"""A dual simplex method for small, dense linear relaxations.

It maximises c·x subject to A x = b and l <= x <= u, where slacks are columns like any other. With
every column bounded, any basis is dual feasible, so a node needs to pass on only its basis.

Rounding can weaken the result, and never make it invalid: the bound is the Lagrangian
y·b + sum of max(d_j x_j), which holds for any prices y, worked out afresh from the data.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, routine, signed, unsigned

_TINY = 1e-9
_GROUP = 512  # columns that the ratio test looks at again after a flip


class LP(NamedTuple):
    """Columns are the items, and then a slack for each row."""

    matrix: Array  # [row, column]
    columns: Array  # [column, row]: the same
    profit: Array  # [column]
    rhs: Array  # [row]
    low: Array  # [column]
    high: Array  # [column]
    basis: Array  # [place]: a column
    inverse: Array  # [row, place]: of the basis, transposed
    price: Array  # [row]: y
    reduced: Array  # [column]: d = c - y A
    x: Array  # [column]
    way: Array  # [column]: how it can move: 1 up, -1 down, 0 if it is basic or fixed
    basic: Array  # [place]: the values of the basic columns
    alpha: Array  # [column]: the pivot row
    ratio: Array  # [column]
    nearest: Array  # [group, (ratio, column)]: the least ratio in each group of columns
    work: Array  # [2, row]
    most_profit: float  # no sum of profits is larger in size
    most_load: float  # and no sum within a row
    most_pivots: int


def row_scales(rows: Array, rhs: Array, copies: Array) -> Array:
    """Powers of two, by which scaling is exact. They make the rows alike."""
    sizes = np.maximum((np.abs(rows) * copies).sum(axis=1) + _freed(rows, copies), np.abs(rhs))
    return np.ldexp(1.0, _growth(copies) - np.frexp(sizes)[1])


def _freed(rows: Array, copies: Array) -> Array:
    return (np.maximum(-rows, 0) * copies).sum(axis=1)


def _growth(copies: Array) -> int:
    """So that one copy stays over `_TINY`."""
    return int(copies.max(initial=1)).bit_length() // 2


def relaxation(profits: Array, rows: Array, rhs: Array, copies: Array) -> LP:
    """Of `rows` x <= `rhs`."""
    (count, items), freed, scales = rows.shape, _freed(rows, copies), row_scales(rows, rhs, copies)
    matrix = simd.aligned((count, items + count), np.float64)
    np.multiply(rows, scales[:, None], out=matrix[:, :items])
    matrix[np.arange(count), items + np.arange(count)] = 1
    low, high, reduced, x, way, alpha, ratio = simd.aligned((7, items + count), np.float64)
    high[items : items + count] = np.maximum(rhs + freed * (1 + 2.0**-40), 0) * scales
    price, basic = simd.aligned((2, count), np.float64)
    return LP(
        matrix,
        simd.aligned_copy(matrix[:, : items + count].T, np.float64),
        simd.aligned_copy(np.pad(profits, (0, count)), np.float64),
        simd.aligned_copy(rhs * scales, np.float64),
        *(low, high, np.zeros(count, np.int64), simd.aligned((count, count), np.float64)),
        *(price, reduced, x, way, basic, alpha, ratio),
        nearest=np.zeros((-(-len(x) // _GROUP), 2)),
        work=simd.aligned((2, count), np.float64),
        most_profit=float(np.abs(profits) @ copies),
        most_load=2.0 ** _growth(copies),
        most_pivots=50 + 2 * (items + count),
    )


@routine
def solve(lp: LP, basis: Array, useless: float) -> tuple[float, int, bool]:
    """An upper bound, the pivots that it took, and whether it stopped early, at `useless`."""
    _factorise(lp, basis)
    value, pivots = _reprice(lp), 0
    _place(lp)
    while value > useless and pivots < lp.most_pivots:
        place, excess = _leaving(lp)
        if place < 0:
            break
        pivots += 1
        fall = _pivot(lp, place, excess, value - useless)
        value = value - fall if fall >= 0 else -np.inf
    for place in range(len(lp.basis)):
        lp.x[lp.basis[place]] = lp.basic[place]
    return _lagrangian(lp), pivots, value <= useless


@inline
def _factorise(lp: LP, wanted: Array) -> None:
    """From the slacks, pivots in the wanted items. One that would make it singular stays out."""
    rows = len(lp.basis)
    items = len(lp.columns) - rows
    for row in range(rows):
        for block in range(0, rows, simd.lanes(lp.x)):
            unit = simd.where(simd.iota(lp.x) == row - block, simd.splat(lp.x, 1), 0)
            simd.store(lp.inverse, (row, block), unit)
        lp.basis[row], lp.work[1, row] = items + row, 1
    for column in wanted:
        if column >= items:
            lp.work[1, column - items] = 0
    for column in wanted:
        if column < items:
            _times_inverse(lp, lp.columns[column], lp.work[0])
            place, size = -1, 1e-7
            for row in range(rows):
                if abs(lp.work[0, row]) * lp.work[1, row] > size:
                    place, size = row, abs(lp.work[0, row])
            if place >= 0:
                _exchange(lp, place, signed(column))
                lp.work[1, place] = 0


@inline
def _times_inverse(lp: LP, vector: Array, result: Array) -> None:
    _sum_rows(lp, lp.inverse, len(lp.basis), vector, result)


@inline
def _exchange(lp: LP, place: int, column: int) -> None:
    """Brings in a column, whose image under the inverse is in `work[0]`."""
    scale = 1 / lp.work[0, place]
    lp.work[0, place] -= 1
    for row in range(len(lp.basis)):
        factor = lp.inverse[row, unsigned(place)] * scale
        if factor != 0:
            for block in range(0, len(lp.basis), simd.lanes(lp.x)):
                change = factor * simd.load(lp.work, (0, block))
                simd.store(lp.inverse, (row, block), simd.load(lp.inverse, (row, block)) - change)
    lp.basis[place] = column


@inline
def _combine(lp: LP, weights: Array, result: Array) -> None:
    """A weighted sum of the constraints."""
    _sum_rows(lp, lp.matrix, len(lp.x), weights, result)


@inline
def _sum_rows(lp: LP, table: Array, columns: int, weights: Array, result: Array) -> None:
    for block in range(0, columns, simd.lanes(lp.x)):
        total = simd.splat(lp.x, 0)
        for row in range(len(lp.basis)):
            total += weights[row] * simd.load(table, (row, block))
        simd.store(result, block, total)


@inline
def _reprice(lp: LP) -> float:
    for row in range(len(lp.basis)):
        total = 0.0
        for place in range(len(lp.basis)):
            total += lp.profit[unsigned(lp.basis[place])] * lp.inverse[row, place]
        lp.price[row] = total
    return _lagrangian(lp)


@routine
def _lagrangian(lp: LP) -> float:
    """Also fills `reduced`. The margin exceeds the rounding error of all sums here."""
    _combine(lp, lp.price, lp.reduced)
    total = simd.splat(lp.x, 0)
    for block in range(0, len(lp.x), simd.lanes(lp.x)):
        reduced = simd.load(lp.profit, block) - simd.load(lp.reduced, block)
        simd.store(lp.reduced, block, reduced)
        total += reduced * simd.where(
            reduced > 0, simd.load(lp.high, block), simd.load(lp.low, block)
        )
    value, magnitude = simd.total(total), lp.most_profit
    for row in range(len(lp.basis)):
        value += lp.price[row] * lp.rhs[row]
        magnitude += abs(lp.price[row]) * (2 * abs(lp.rhs[row]) + lp.most_load)
    return value + magnitude * (len(lp.basis) + len(lp.x) / 8 + 16) * 2.0**-51


@inline
def _place(lp: LP) -> None:
    """Puts each nonbasic column at the bound that its reduced cost favours; solves for the rest."""
    step = simd.lanes(lp.x)
    for block in range(0, len(lp.x), step):
        low, high = simd.load(lp.low, block), simd.load(lp.high, block)
        up = simd.load(lp.reduced, block) > 0
        simd.store(lp.x, block, simd.where(up, high, low))
        simd.store(
            lp.way, block, simd.where(low < high, simd.where(up, simd.splat(lp.x, -1), 1), 0)
        )
    for column in lp.basis:
        lp.x[column] = lp.way[column] = 0
    for row in range(len(lp.basis)):
        used = simd.splat(lp.x, 0)
        for block in range(0, len(lp.x), step):
            used += simd.load(lp.matrix, (row, block)) * simd.load(lp.x, block)
        lp.work[1, row] = lp.rhs[row] - simd.total(used)
    _times_inverse(lp, lp.work[1], lp.basic)


@inline
def _leaving(lp: LP) -> tuple[int, float]:
    """The place that is furthest outside its bounds, by the steepest edge, and by how much."""
    for block in range(0, len(lp.basis), simd.lanes(lp.x)):
        norm = simd.splat(lp.x, 0)
        for row in range(len(lp.basis)):
            norm += simd.load(lp.inverse, (row, block)) * simd.load(lp.inverse, (row, block))
        simd.store(lp.work, (0, block), norm)
    chosen, excess, score = -1, 0.0, 0.0
    for place in range(len(lp.basis)):
        column, value = unsigned(lp.basis[place]), lp.basic[place]
        over = value - min(max(value, lp.low[column]), lp.high[column])
        if abs(over) > _TINY and over * over > score * lp.work[0, place]:
            chosen, excess, score = place, over, over * over / lp.work[0, place]
    return chosen, excess


@inline
def _pivot(lp: LP, place: int, excess: float, enough: float) -> float:
    """One step. Returns the fall in the bound, or -1 once that has no end."""
    rows, sign = len(lp.basis), 1.0 if excess > 0 else -1.0
    for row in range(rows):
        lp.work[0, row], lp.work[1, row] = sign * lp.inverse[row, unsigned(place)], 0
    _combine(lp, lp.work[0], lp.alpha)
    entering, length, fall, slope = _ratio_test(lp, abs(excess))
    if entering < 0:
        length += 2 * (enough + 1) / slope
    for row in range(rows):
        lp.price[row] -= length * lp.work[0, row]
    if entering < 0:
        return -1.0
    for block in range(0, len(lp.x), simd.lanes(lp.x)):
        change = length * simd.load(lp.alpha, block)
        simd.store(lp.reduced, block, simd.load(lp.reduced, block) + change)
    move, leaving = slope / lp.alpha[entering], lp.basis[place]
    _add_column(lp, entering, move)
    _times_inverse(lp, lp.work[1], lp.work[0])
    for row in range(rows):
        lp.basic[row] -= lp.work[0, row]
    lp.basic[place], lp.way[entering] = lp.x[entering] + move, 0
    lp.x[leaving] = lp.high[leaving] if excess > 0 else lp.low[leaving]
    lp.way[leaving] = -sign if lp.low[leaving] < lp.high[leaving] else 0
    _times_inverse(lp, lp.columns[entering], lp.work[0])
    _exchange(lp, place, entering)
    return fall


@inline
def _ratio_test(lp: LP, slope: float) -> tuple[int, float, float, float]:
    """The long step: columns flip to their other bound for as long as the bound goes on falling.

    Returns the entering column or -1, the step's length, the fall, and the slope that is left.
    """
    step, never = simd.lanes(lp.x), simd.splat(lp.x, np.inf)
    for block in range(0, len(lp.x), step):
        way = simd.load(lp.way, block)
        pull = simd.load(lp.alpha, block) * way
        ratio = simd.maximum(0 - simd.load(lp.reduced, block) * way, 0) / pull
        simd.store(lp.ratio, block, simd.where(pull > _TINY, ratio, never))
    length = fall = 0.0
    first, last = 0, len(lp.nearest) - 1
    while True:
        for group in range(first, last + 1):
            _find_nearest(lp, group)
        for group in range(len(lp.nearest)):
            if group == 0 or lp.nearest[group, 0] < lp.nearest[first, 0]:
                first = last = group
        nearest = lp.nearest[first, 0]
        if nearest == np.inf:
            return -1, length, fall, slope
        column = int(lp.nearest[first, 1])
        fall, length = fall + slope * (nearest - length), nearest
        travel = lp.way[column] * (lp.high[column] - lp.low[column])
        if slope - lp.alpha[column] * travel <= _TINY:
            return column, length, fall, slope
        slope -= lp.alpha[column] * travel
        _add_column(lp, column, travel)
        lp.x[column] += travel
        lp.way[column], lp.ratio[column] = -lp.way[column], np.inf


@inline
def _find_nearest(lp: LP, group: int) -> None:
    least = never = simd.splat(lp.x, np.inf)
    first = simd.splat(lp.x, 0)
    for block in range(group * _GROUP, min((group + 1) * _GROUP, len(lp.x)), simd.lanes(lp.x)):
        ratios = simd.load(lp.ratio, block)
        first, least = simd.where(ratios < least, block, first), simd.minimum(ratios, least)
    nearest = lp.nearest[group, 0] = simd.least(least)
    lp.nearest[group, 1] = simd.least(simd.where(least == nearest, first + simd.iota(lp.x), never))


@inline
def _add_column(lp: LP, column: int, times: Any) -> None:
    for block in range(0, len(lp.basis), simd.lanes(lp.x)):
        change = times * simd.load(lp.columns, (column, block))
        simd.store(lp.work, (1, block), simd.load(lp.work, (1, block)) + change)
