"""The loops around the user's functions. Each is compiled if its function is, and else is Python.

They see costs: the objective times `sign`.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from hybridray.problems.core.components import Array


def is_compiled(function: Any) -> bool:
    return numba.extending.is_jitted(function)


def costs_loop(cost: Any, sign: int) -> Callable[[Array, Array], None]:
    def costs(orders: Array, result: Array) -> None:
        for row in range(len(orders)):
            result[row] = sign * cost(orders[row])

    return _like(cost, costs)


def deltas_loop(cost: Any, delta: Any, sign: int) -> Callable[[Array, Array], None]:
    """It fills table[i, j] for i < j."""

    def by_delta(order: Array, table: Array) -> None:
        for i in range(len(order)):
            for j in range(i + 1, len(order)):
                table[i, j] = sign * delta(order, i, j)

    def by_cost(order: Array, table: Array) -> None:
        before = 1.0 * cost(order.copy())
        for i in range(len(order)):
            for j in range(i + 1, len(order)):
                trial = order.copy()
                trial[i], trial[j] = order[j], order[i]
                table[i, j] = sign * (cost(trial) - before)

    return _like(delta, by_delta) if delta else _like(cost, by_cost)


def bounds_loop(bound: Any, sign: int) -> Callable[[Array, int], Array]:
    """For an order whose first `depth` items are fixed: the bound with each other item next."""

    def bounds(order: Array, depth: int) -> Array:
        result = np.empty(len(order) - depth)
        for rank in range(len(result)):
            prefix = order[: depth + 1].copy()
            prefix[depth] = order[depth + rank]
            value = sign * bound(prefix)
            result[rank] = value if value == value else -np.inf  # NaN says nothing
        return result

    return _like(bound, bounds)


def _like(function: Any, loop: Any) -> Any:
    return numba.njit(loop) if is_compiled(function) else loop
