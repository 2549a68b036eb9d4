"""The repair for knapsacks with rules, where an item that mends one row may break another.

It may fail. The solution then costs the ceiling and a penalty for each row's excess.
"""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels.jit import inline, routine, signed
from hybridray.problems.knapsack.packing import Packing, add, weigh

_MOST_PENALTY = 2.0**50  # for one row
_SWEEPS = 4


def penalty(excess: Array, tolls: Array) -> int:
    """For loads that are so far over their capacities. It is 0 only if none is."""
    return int(np.ceil(excess * tolls).clip(0, _MOST_PENALTY).astype(np.int64).sum())


@routine
def rebalance(p: Packing, genes: Genes) -> int:
    """Drops poor items and adds good ones while that lessens the excess. Gives the cost.

    Once there is none, it takes any profit that breaks no row.
    """
    profit, excess = weigh(p, genes)[0], _excess(p, 0, 0)
    for sweep in range(2 * _SWEEPS + 2):
        sign = 1 if sweep % 2 else -1
        settled = excess == 0
        for place in range(len(genes)):
            item = p.order[place if sign > 0 else len(genes) - 1 - place]
            if excess > 0 or sign * p.profits[item] > 0:
                gain, excess = _shift(p, genes, item, sign, excess)
                profit += gain
        if settled and sign > 0:
            break
    total = 0
    for row in range(len(p.tolls)):
        total += signed(min(np.ceil(max(-p.room[row], 0) * p.tolls[row]), _MOST_PENALTY))
    return p.ceiling + total if total else -profit


@inline
def _shift(p: Packing, genes: Genes, item: Any, sign: int, excess: float) -> tuple[int, float]:
    """Moves as many copies as help, in halving steps. Gives the gain, and the excess after it."""
    gain, step = 0, p.copies[item]
    while step:
        step = min(step, p.copies[item] - genes[item] if sign > 0 else signed(genes[item]))
        after = _excess(p, item, sign * step) if step else excess
        if after < excess or (after == 0 and sign * p.profits[item] > 0):
            gain, excess = gain + add(p, genes, item, sign * step), after
        step = (step + 1) // 2 if step > 1 else 0
    return gain, excess


@inline
def _excess(p: Packing, item: Any, count: int) -> float:
    """Over all rows, if so many copies were added."""
    total = 0.0
    for row in range(len(p.tolls)):
        total += max(p.weights[item, row] * count - p.room[row], 0) * p.tolls[row]
    return total
