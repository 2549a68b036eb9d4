"""The loops around the user's functions. Each is compiled if its functions are, and else is Python.

They see costs: the objective times `sign`, and `CEILING` for an order that is not allowed.
"""

from functools import cached_property, lru_cache
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from hybridray.problems.core.components import Array
from hybridray.problems.custom.heuristics.chain import CURRENT, Chain, by_delta, turn
from hybridray.problems.custom.heuristics.moves import FIRST, LAST
from hybridray.problems.custom.heuristics.scan import BASE, Scan, begin_step, change_of, end_step
from hybridray.problems.custom.values import CEILING, BadCost, BadDelta, checked


class Loops:
    """Each is built at its first use. Those that take `first` and `last` do that range of calls."""

    def __init__(self, cost: Any, bound: Any, delta: Any, sign: int) -> None:
        self._cost, self._bound, self._delta, self._sign = cost, bound, delta, sign
        self.has_delta = delta is not None

    @cached_property
    def cost(self) -> Any:
        function, sign = self._cost, self._sign

        def plain(order: Array) -> float:
            return min(float(sign * checked(function(order), order, sign)), CEILING)

        def compiled(order: Array) -> float:
            value = 1.0 * function(order)
            if not sign * value > -np.inf:
                raise BadCost(order.copy(), value, sign)
            return min(sign * value, CEILING)

        return _like(compiled, function) if is_jitted(function) else plain

    @cached_property
    def delta(self) -> Any:
        """Without the user's own, a function that no loop will call."""
        function, sign = self._delta, self._sign

        def delta(order: Array, i: int, j: int) -> float:
            value = 1.0 * function(order, i, j) * sign
            if not value > -np.inf:
                raise BadDelta(order.copy(), i, j, sign * value)
            return value

        return _like(delta, function) if function else _like(lambda order, i, j: 0.0, self._cost)

    @cached_property
    def costs(self) -> Any:
        cost = self.cost

        def costs(orders: Array, result: Array, first: int, last: int) -> None:
            for row in range(first, last):
                result[row] = cost(orders[row])

        return _like(costs, cost)

    @cached_property
    def bounds(self) -> Any:
        """For orders whose first `depth` items are fixed: the bound with each other item next."""
        bound, sign = self._bound, self._sign

        def bounds(orders: Array, depth: int, result: Array, first: int, last: int) -> None:
            for child in range(first, last):
                row, rank = divmod(child, result.shape[1])
                prefix = orders[row, : depth + 1].copy()
                prefix[depth] = orders[row, depth + rank]
                value = 1.0 * bound(prefix) * sign
                result[row, rank] = min(value, CEILING) if value == value else -np.inf

        return _like(bounds, bound)

    @cached_property
    def anneal(self) -> Any:
        cost, delta = self.cost, self.delta

        def anneal(c: Chain, first: int, last: int) -> None:
            for _ in range(first, last):
                if by_delta(c):
                    change = delta(c.order, c.move[FIRST], c.move[LAST])
                    turn(c, min(c.state[CURRENT] + change, CEILING))
                else:
                    turn(c, cost(c.trial))

        return _like(anneal, cost, delta)

    @cached_property
    def scan(self) -> Any:
        """Rates swap after swap, and makes a step of the walk whenever all are rated."""
        cost, delta, has_delta = self.cost, self.delta, self.has_delta

        def deltas(s: Scan, first: int, last: int) -> None:
            for pair in range(first, last):
                i, j = s.pairs[pair, 0], s.pairs[pair, 1]
                s.table.delta[0, i, j] = delta(s.order, i, j)

        def differences(s: Scan, first: int, last: int) -> None:
            for pair in range(first, last):
                i, j = s.pairs[pair, 0], s.pairs[pair, 1]
                trial = s.order.copy()
                trial[i], trial[j] = s.order[j], s.order[i]
                s.table.delta[0, i, j] = change_of(s, cost(trial))

        rate_by_delta, rate_by_cost = _like(deltas, delta), _like(differences, cost)

        def scan(s: Scan, first: int, last: int) -> None:
            while first < last:
                start = first % len(s.pairs)
                stop = min(start + last - first, len(s.pairs))
                if start == 0:
                    begin_step(s, cost(s.order.copy()))
                if has_delta and s.state[BASE] < CEILING:
                    rate_by_delta(s, start, stop)
                else:
                    rate_by_cost(s, start, stop)
                if stop == len(s.pairs):
                    end_step(s)
                first += stop - start

        return _like(scan, cost, delta)


def loops_around(cost: Any, bound: Any, delta: Any, sign: int) -> Loops:
    """What is compiled for numba's functions serves every worker, and later runs too."""
    compiled = all(is_jitted(each) for each in (cost, bound, delta) if each is not None)
    return (_remembered if compiled else Loops)(cost, bound, delta, sign)


_remembered = lru_cache(maxsize=8)(Loops)


def _like(loop: Any, *callees: Any) -> Any:
    return numba.njit(loop, nogil=True) if all(map(is_jitted, callees)) else loop
