"""The steps of tabu search and extremal optimisation, around a table that the caller fills in."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.custom.values import CEILING
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.random import uniform
from hybridray.problems.permutation.swap_table import CURRENT, NOT_ALLOWED, SwapTable, walk

BASE = 0


class Scan(NamedTuple):
    table: SwapTable
    order: Array  # the current solution, in the type that the user's functions get
    pairs: Array  # [swap, (i, j)]
    state: Array  # [BASE]: the cost of `order`


def scan(table: SwapTable) -> Scan:
    size = table.place.shape[1]
    return Scan(table, np.arange(size), np.stack(np.triu_indices(size, 1), axis=1), np.zeros(1))


@inline
def begin_step(s: Scan, cost: float) -> None:
    """From an order that is not allowed, changes count from zero."""
    s.state[BASE] = cost
    s.table.cost[CURRENT] = cost if cost < CEILING else 0


@inline
def change_of(s: Scan, cost: float) -> Any:
    return cost - s.table.cost[CURRENT] if cost < CEILING else np.inf


@kernel
def end_step(s: Scan) -> None:
    walk(_rate, _apply, s, s.table, 1)


@inline
def _rate(s: Scan, table: SwapTable) -> None:
    """Swaps that are not allowed come last, in random order, so that the walk roams among them."""
    for pair in range(len(s.pairs)):
        i, j = s.pairs[pair, 0], s.pairs[pair, 1]
        if table.delta[0, i, j] >= NOT_ALLOWED:
            table.delta[0, i, j] = NOT_ALLOWED * (1 + uniform(table.random))


@inline
def _apply(s: Scan, table: SwapTable, kind: int, i: int, j: int) -> None:
    s.order[i], s.order[j] = s.order[j], s.order[i]
