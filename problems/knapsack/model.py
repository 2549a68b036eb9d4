"""The knapsack for the searches: a gene is the count of an item that is worth a decision."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Beam, Genes, Population, Tree, Walk
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.mix import Evolve, Heuristic, Mix, Polish, Widen
from hybridray.problems.core.model import BeamDefaults, Model
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.steady_state import SteadyState
from hybridray.problems.knapsack.heuristics import memetic
from hybridray.problems.knapsack.heuristics.beam import LPBeam
from hybridray.problems.knapsack.heuristics.enumeration import Enumeration, first_fit, is_tiny
from hybridray.problems.knapsack.heuristics.hyperplane_tabu import HyperplaneTabu
from hybridray.problems.knapsack.heuristics.rebalancing import penalty
from hybridray.problems.knapsack.items import undecided
from hybridray.problems.knapsack.packing import Packing, packing
from hybridray.problems.knapsack.program import Program, exact_dot
from hybridray.problems.knapsack.proofs.nodes import Bounder
from hybridray.problems.knapsack.proofs.relaxation import Relaxation
from hybridray.problems.knapsack.proofs.tree import HyperplaneTree

MOST_FOR_TREE = 5000  # items, of which one with copies counts once for each binary digit
MOST_LISTED = 10**7  # copies in a solution
NEAR_PLANES = 8
_SURROGATE = 2  # added to the version of a tree whose LP has surrogate rows


class KnapsackModel(Model):
    walks: tuple[str, ...] = ("hyperplane",)
    literal_guide = "literal"

    def __init__(self, program: Program) -> None:
        self.items, self._kept = undecided(program)
        self.size, self._low, self._plain = len(self._kept), program.low, self.items.is_plain
        fixed_profit = int(exact_dot(program.profits, program.low))
        self.units = replace(program.units, scale=-program.units.scale, offset=-fixed_profit)
        if not self._plain:
            self.ceiling = self.items.ceiling
        self._levels = int(np.frexp(self.items.copies)[1].sum())
        self.can_bound = self._levels <= MOST_FOR_TREE
        self._tolls, self._tiny = self.items.tolls(), is_tiny(self.items)
        self._shared = None if self._tiny else Relaxation(self.items)
        self.tree_name = "hyperplanes" if self._plain else "ranges"
        self.tree_version = 1 + program.rescaled
        if self._shared and self._shared.is_surrogate:
            self.tree_version += _SURROGATE
        if not self.size:
            self.walks = ()

    def encode(self, solution: Any) -> Genes:
        """Copies that are of no use are left out."""
        counts = np.bincount(np.array(list(solution), np.int64), minlength=len(self._low))
        return np.minimum(counts[self._kept], self.items.copies).astype(np.int32)

    def decode(self, genes: Genes) -> list[int]:
        counts = self._low.copy()
        counts[self._kept] += genes
        require_size(int(counts.sum()), MOST_LISTED, "copies, which a solution lists one by one,")
        return np.arange(len(counts)).repeat(counts).tolist()

    def cost(self, genes: Genes) -> Cost:
        profits, weights, capacities, _ = self.items
        excess = 0 if self._plain else penalty(weights @ genes - capacities, self._tolls)
        return self.ceiling + excess if excess else -int(profits @ genes)

    def random(self, rng: np.random.Generator) -> Genes:
        """Items in random order, as many as the LP has, and then repaired."""
        copies, weights, capacities = self.items.copies, self.items.weights, self.items.capacities
        order = rng.permutation(self.size)
        if self._plain:
            fits = weights[:, order].cumsum(axis=1) <= capacities[:, None]
            return self.repaired(fits[:, order.argsort()].all(axis=0))
        share = self._relaxation.solved.values.sum() / max(copies.sum(), 1)
        return self.repaired(rng.binomial(copies, min(share, 1)))

    def opening(self, rng: np.random.Generator) -> Genes:
        return self.repaired(np.rint(self._relaxation.solved.values))

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        yield first_fit(self.items) if self._tiny else self.opening(rng)

    def bound(self) -> Cost:
        return max(self._loose_bound(), self._relaxation.solved.bound)

    def bounds(self) -> Iterator[Cost]:
        yield self._loose_bound() if self._tiny else self.bound()

    def radices(self) -> list[int]:
        return [len(self._tree_planes), *[2] * self._levels]

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        planes = self._near_planes[:NEAR_PLANES]
        arguments = self.items, self._bounder(), self._relaxation.root, planes, self.repaired
        return HyperplaneTabu(self, *arguments, rng, **settings)

    def tree(self) -> Tree:
        require_size(self._levels, MOST_FOR_TREE, "items in a tree search")
        return HyperplaneTree(self, self._bounder(), self._relaxation.root, self._tree_planes)

    def earlier_tree(self, name: str, version: int, *_: Any) -> Model | None:
        """A proof that began with all rows in its LP keeps them, however slow that is."""
        if (name, version + _SURROGATE) != (self.tree_name, self.tree_version):
            return self if (name, version) == (self.tree_name, self.tree_version) else None
        earlier = self.for_worker()
        earlier._shared, earlier.tree_version = Relaxation(self.items, math.inf), version
        return earlier

    def beam(self, guide: str) -> Beam:
        if guide == "all":
            return Enumeration(self, self.items)
        is_papers = guide in ("literal", "paper")
        planes = self._relaxation.whole_space() if is_papers else self._near_planes
        root, fixes = self._relaxation.root, guide != "literal"
        return LPBeam(self, self._bounder(), root, planes, self._plain, fixes)

    def beam_defaults(self) -> BeamDefaults:
        return BeamDefaults(width=100, first_levels=0, levels=1, stable=200_000)

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        rows = len(self.items.capacities)
        run = memetic.run_plain if self._plain else memetic.run_with_rules
        effort = (
            300 + self.size * (3 + rows // 16) if self._plain else self._levels * (20 + 4 * rows)
        )
        bound = partial(run, self._packing)
        return SteadyState(self, bound, max(1, 10**7 // effort), (size, self.size), rng, **rates)

    def mix(self, workers: int) -> Mix:
        """Tabu search on hyperplanes, the prover, and a little of the rest."""
        if self._tiny:
            return Mix([[Widen("all")]], head_start=None, uses_tree=False)
        usual: list[Heuristic] = [Polish("hyperplane"), Evolve(stable=1_000_000, weight=0.05)]
        return Mix([[*usual, Widen(weight=0.05)], *[usual] * (workers - 1)], head_start=10)

    def repaired(self, counts: Any) -> Genes:
        """A feasible solution near these counts. With rules, it may only be less infeasible."""
        genes = counts.astype(np.int32)
        if self.size:
            repair = memetic.repaired if self._plain else memetic.rebalanced
            repair(self._packing, genes)
        return genes

    def _loose_bound(self) -> Cost:
        profits, _, capacities, copies = self.items
        if (self.items.extreme_loads()[0] > capacities).any():
            return self.ceiling
        return -int(np.maximum(profits, 0) @ copies)

    @cached_property
    def _relaxation(self) -> Relaxation:
        """A tiny knapsack has none until a search asks, as its kernels take long to compile."""
        return self._shared or Relaxation(self.items)

    @cached_property
    def _packing(self) -> Packing:
        return packing(self.items, self._relaxation.order())

    @cached_property
    def _near_planes(self) -> Array:
        return self._relaxation.planes(NEAR_PLANES)

    @cached_property
    def _tree_planes(self) -> Array:
        return self._relaxation.planes(self.size + 1 if self._plain else 2 * NEAR_PLANES)

    def _bounder(self) -> Bounder:
        return self._relaxation.bounder(self._packing)
