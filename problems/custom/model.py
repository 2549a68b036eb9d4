"""A user's problem for the searches. Our kernels choose the moves; their code rates them."""

import math
import time
from functools import cached_property
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Beam, Genes, Population, Tree, Walk
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.custom import loops
from hybridray.problems.custom.branching import PrefixBeam, Prefixes, PrefixTree
from hybridray.problems.custom.values import checked
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.steady_state import Pool, SteadyState, admit, choose_parents
from hybridray.problems.permutation.model import PermutationModel
from hybridray.problems.permutation.orders import breed_order
from hybridray.problems.permutation.swap_table import SwapTable, SwapTableWalk, walk


class CustomModel(PermutationModel):
    walks = ("rots", "eo")
    tree_name = "prefixes"

    def __init__(self, size: int, cost: Any, bound: Any, delta: Any, maximize: bool) -> None:
        self.size, self._sign = size, -1 if maximize else 1
        self.units = Units(self._sign, whole=False, decimal=True, exact=False)
        self.can_bound = bound is not None
        self._cost, self._bound, self._delta = cost, bound, delta
        order = np.arange(self.size)
        self.cost(order.astype(np.int32))
        self._cost_effort = _effort(self._cost, order)
        self._delta_effort = _effort(self._delta, order, 0, self.size - 1) or self._cost_effort
        self._bound_effort = _effort(self._bound, order[: (self.size + 1) // 2])

    def encode(self, solution: Any) -> Genes:
        return np.array(solution, np.int32)

    def decode(self, genes: Genes) -> list[int]:
        return genes.tolist()

    def cost(self, genes: Genes) -> Cost:
        return float(self._sign * checked(self._cost(genes.astype(np.int64)), genes))

    def costs(self, population: Genes) -> Array:
        result = np.zeros(len(population))
        self._costs(population.astype(np.int64), result)
        for row in np.flatnonzero(~np.isfinite(result)):
            checked(result[row], population[row])
        return result

    def bound(self) -> Cost | None:
        return self.cost(np.zeros(1, np.int32)) if self.size == 1 else None

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        deltas = loops.deltas_loop(self._cost, self._delta, self._sign)
        deltas(np.arange(self.size), np.zeros((self.size, self.size)))

        def run(table: SwapTable, steps: int) -> None:
            _step(table, 0)
            for _ in range(steps):
                deltas(table.place[0].astype(np.int64), table.delta[0])
                _step(table, 1)

        stride = max(1, 10**7 // (6000 + self._delta_effort * self.size**2 // 2))
        return SwapTableWalk(self, run, stride, name, rng, **settings)

    def tree(self) -> Tree:
        return PrefixTree(self._prefixes())

    def beam(self, guide: str) -> Beam:
        return PrefixBeam(self._prefixes())

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        kept = np.zeros(self.size, bool)

        def run(pool: Pool, children: int) -> None:
            _conceive(pool, kept)  # which also loads the kernel, when no child is asked for
            for _ in range(children):
                admit(pool, self.cost(pool.child), self.size, True)
                _conceive(pool, kept)

        stride = max(1, 10**7 // (10_000 + self._cost_effort))
        return SteadyState(self, run, stride, (size, self.size), rng, **rates)

    @cached_property
    def _costs(self) -> Any:
        return loops.costs_loop(self._cost, self._sign)

    def _prefixes(self) -> Prefixes:
        if self._bound is None:
            raise InputError(
                "this method needs a lower bound, which this problem does not have: "
                "pass bound=, a function of a prefix"
            )
        bounds = loops.bounds_loop(self._bound, self._sign)
        bounds(np.arange(self.size), 0)
        return Prefixes(self, bounds, self._bound_effort)


def _effort(function: Any, order: Array, *rest: int) -> int:
    """Nanoseconds for one call, as a power of four, so that it seldom differs between runs."""
    if function is None:
        return 0
    times = []
    for _ in range(4):
        start = time.perf_counter_ns()
        function(order.copy(), *rest)
        times.append(time.perf_counter_ns() - start)
    return 4 ** round(math.log(max(min(times), 1), 4))


@kernel
def _step(table: SwapTable, steps: int) -> None:
    walk(_rated, _applied, 0, table, steps)


@inline
def _rated(state: int, table: SwapTable) -> None:
    """The deltas were filled in from outside."""


@inline
def _applied(state: int, table: SwapTable, kind: int, i: int, j: int) -> None:
    """Nothing but the table has to know."""


@kernel
def _conceive(pool: Pool, kept: Array) -> None:
    mother, father = choose_parents(pool)
    breed_order(pool, mother, father, kept)
