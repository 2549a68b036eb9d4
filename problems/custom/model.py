"""A user's problem for the searches. Our kernels choose the moves; their code rates them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numba.extending import is_jitted

from hybridray.problems.core.capabilities import BeamDefaults, HasBeam, HasPopulation
from hybridray.problems.core.components import Array, Beam, Genes, Population, Walk
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.mix import Mix, Polish
from hybridray.problems.core.prover import HasProver, Prover
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.custom.heuristics.walks import MultiMove, SwapScan
from hybridray.problems.custom.loops import Loops, loops_around
from hybridray.problems.custom.pace import Pace
from hybridray.problems.custom.proofs.branching import (
    PrefixBeam,
    Prefixes,
    PrefixProver,
)
from hybridray.problems.custom.recall import Recall
from hybridray.problems.custom.values import CEILING, checked
from hybridray.problems.kernels.jit import kernel, preload
from hybridray.problems.kernels.steady_state import Pool, SteadyState, admit, choose_parents
from hybridray.problems.permutation.model import MOST_PROVED, PermutationModel
from hybridray.problems.permutation.orders import breed_order

CHILDREN = 200  # of a population, in a slice


class CustomModel(PermutationModel, HasProver, HasBeam, HasPopulation):
    walks = ("multimove", "rots", "eo")
    ceiling = CEILING

    def __init__(
        self, size: int, cost: Any, bound: Any, delta: Any, maximize: bool, recall: Recall | None
    ) -> None:
        self.size, self._sign = size, -1 if maximize else 1
        self.units = Units(self._sign, whole=False, decimal=True, exact=False)
        self._cost, self._bound, self._delta, self._recall = cost, bound, delta, recall
        self.holds_gil = not all(is_jitted(each) for each in (cost, bound, delta) if each)

    def cost(self, genes: Genes) -> Cost:
        value = checked((self._recall or self._cost)(genes.astype(np.int64)), genes, self._sign)
        return min(float(self._sign * value), CEILING)

    def costs(self, population: Genes) -> Array:
        """Once the time is up, the orders that are left count as not allowed."""
        orders, result = population.astype(np.int64), np.full(len(population), CEILING)
        for first, last in self._pace.parts(len(orders), pausable=False):
            self._loops.costs(orders, result, first, last)
        return result

    def neighbour_costs(self, genes: Genes) -> Array:
        costs = super().neighbour_costs(genes)
        return np.where(costs < CEILING, costs, np.inf)

    def bounds(self) -> Iterator[Cost]:
        if self.size == 1:
            yield self.cost(np.zeros(1, np.int32))

    def mix(self, workers: int) -> Mix:
        """Annealing. A delta says that swaps matter, so tabu search then has most of the time."""
        annealing = Polish("multimove", weight=0.5)
        swapping = self.breeding(workers)
        mixes = [[annealing, *each] if self._delta else [annealing] for each in swapping.workers]
        return Mix(mixes, swapping.head_start, uses_tree=self.size <= MOST_PROVED)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        calls = self._calls(self._cost, self._delta)
        if name == "multimove":
            return MultiMove(self, self._loops, calls, rng)
        return SwapScan(self, self._loops, calls, name, rng, **settings)

    def prover(self) -> Prover:
        """Its branching is the same whatever the data, so its shape alone identifies it."""
        return PrefixProver(
            self, name="prefixes", available=self._bound is not None, identity_levels=0
        )

    def beam(self, guide: str) -> Beam:
        return PrefixBeam(self.prefixes())

    def ma_beam_defaults(self) -> BeamDefaults:
        return BeamDefaults(guides_differ=False)

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        kept, pace = np.zeros(self.size, bool), Pace(self)

        def run(pool: Pool, children: int) -> int:
            preload(_conceive, pool, kept)
            born = 0
            for first, born in pace.parts(children):
                for _ in range(first, born):
                    _conceive(pool, kept)
                    admit(pool, self.cost(pool.child), self.size, True)
            return born

        return SteadyState(self, run, CHILDREN, (size, self.size), rng, **rates)

    @cached_property
    def _loops(self) -> Loops:
        """They call a compiled or a quick function directly, as timing it would slow them."""
        slow = self._recall and self._recall.has_kept_any and not is_jitted(self._cost)
        cost = self._recall if slow else self._cost
        return loops_around(cost, self._bound, self._delta, self._sign)

    @cached_property
    def _pace(self) -> Pace:
        return Pace(self)

    def _calls(self, *functions: Any) -> int:
        """How many make a slice: a guess, as a seeded run would not repeat if it were measured."""
        compiled = all(is_jitted(each) for each in functions if each)
        return (10**7 if compiled else 10**5) // (50 + self.size)

    def prefixes(self) -> Prefixes:
        if self._bound is None:
            raise InputError(
                "this method needs a lower bound, which this problem does not have: "
                "pass bound=, a function of a prefix"
            )
        return Prefixes(self, self._loops.bounds, self._calls(self._bound))


@kernel
def _conceive(pool: Pool, kept: Array) -> None:
    mother, father = choose_parents(pool)
    breed_order(pool, mother, father, kept)
