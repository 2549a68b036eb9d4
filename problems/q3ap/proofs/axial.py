"""A bound for the three-dimensional assignment problem, by subgradient ascent on its Lagrangian.

Each item takes its cheapest cell, after prices are taken off for the two places that the cell uses.
Any prices give a valid bound. A place that several items want gets dearer to them.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, signed, unsigned

ROUNDS = 12


class Ascent(NamedTuple):
    cell: Array  # [b, c, a]
    price: Array  # [axis - 1, b or c]: on trial
    least: Array  # [a]: its cheapest cell, after prices
    wanted: Array  # [a]: the b of that cell
    partner: Array  # [a]: and its c
    excess: Array  # [axis - 1, b or c]: how many items want a place, less one
    best_least: Array  # [a]: `least` at the best prices


def ascent(size: int) -> Ascent:
    least, wanted, partner, best_least = simd.aligned((4, size), np.float64)
    price, excess = simd.aligned((2, 2, size), np.float64)
    cell = simd.aligned((size,) * 3, np.float64)
    return Ascent(cell, price, least, wanted, partner, excess, best_least)


@inline
def ascend(s: Ascent, prices: Array, left: int, aim: float, enough: float) -> float:
    """Improves `prices`, with steps sized for reaching `aim`, and returns their bound."""
    for side in range(2):
        for b in range(left):
            s.price[side, b] = prices[side, b]
    best, pace = -np.inf, 1.0
    for _ in range(ROUNDS):
        value = _choose_cells(s, left)
        if value > best:
            best = value
            if best >= enough:
                break
            for a in range(left):
                prices[0, a], prices[1, a], s.best_least[a] = (
                    s.price[0, a],
                    s.price[1, a],
                    s.least[a],
                )
        else:
            pace *= 0.6
        _find_partners(s, left)
        norm = _count_excess(s, left)
        if norm == 0:
            break
        step = pace * min(aim - value, abs(value)) / norm
        for side in range(2):
            for block in range(0, left, simd.lanes(s.cell)):
                change = step * simd.load(s.excess, (side, block))
                simd.store(s.price, (side, block), simd.load(s.price, (side, block)) - change)
    return best


@inline
def _choose_cells(s: Ascent, left: int) -> float:
    total = simd.splat(s.cell, 0)
    for block in range(0, left, simd.lanes(s.cell)):
        least, wanted = simd.splat(s.cell, np.inf), simd.splat(s.cell, 0)
        for b in range(left):
            in_row = simd.splat(s.cell, np.inf)
            for c in range(left):
                simd.stay_rolled()
                in_row = simd.minimum(simd.load(s.cell, (b, c, block)) - s.price[1, c], in_row)
            in_row -= s.price[0, b]
            wanted = simd.where(in_row < least, simd.splat(s.cell, b), wanted)
            least = simd.minimum(in_row, least)
        simd.store(s.least, block, least)
        simd.store(s.wanted, block, wanted)
        value = least + simd.load(s.price, (0, block)) + simd.load(s.price, (1, block))
        total += simd.where(simd.iota(s.cell) < left - block, value, 0)
    return simd.total(total)


@inline
def _find_partners(s: Ascent, left: int) -> None:
    """Looking again in one row for each item costs less than keeping track in all."""
    for a in range(left):
        b, least, partner = unsigned(signed(s.wanted[a])), np.inf, 0
        for c in range(left):
            value = s.cell[b, c, a] - s.price[1, c]
            partner = c if value < least else partner
            least = min(value, least)
        s.partner[a] = partner


@inline
def _count_excess(s: Ascent, left: int) -> float:
    """Returns the squared length of the subgradient."""
    squares = simd.splat(s.cell, 0)
    for block in range(0, left, simd.lanes(s.cell)):
        places = simd.iota(s.cell) + block
        first = second = simd.where(places < left, simd.splat(s.cell, -1), 0)
        for a in range(left):
            first = simd.where(places == s.wanted[a], first + 1, first)
            second = simd.where(places == s.partner[a], second + 1, second)
        simd.store(s.excess, (0, block), first)
        simd.store(s.excess, (1, block), second)
        squares += first * first + second * second
    return simd.total(squares)
