"""The knapsack for the searches: a gene is the count of an item that is worth a decision."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hybridray.problems.core.capabilities import BeamDefaults, HasBeam, HasPopulation
from hybridray.problems.core.components import Array, Beam, Genes, Population, Walk
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.mix import Evolve, Heuristic, Mix, Polish, Widen
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import HasProver, Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.steady_state import SteadyState
from hybridray.problems.knapsack.heuristics import memetic
from hybridray.problems.knapsack.heuristics.beam import LPBeam
from hybridray.problems.knapsack.heuristics.enumeration import Enumeration, first_fit, is_tiny
from hybridray.problems.knapsack.heuristics.hyperplane_tabu import HyperplaneTabu
from hybridray.problems.knapsack.heuristics.list_merging import ListMerging, has_narrow_rows
from hybridray.problems.knapsack.heuristics.rebalancing import penalty
from hybridray.problems.knapsack.items import undecided
from hybridray.problems.knapsack.packing import Packing, packing
from hybridray.problems.knapsack.program import Program, exact_dot
from hybridray.problems.knapsack.proofs.nodes import Bounder
from hybridray.problems.knapsack.proofs.prover import hyperplane_prover
from hybridray.problems.knapsack.proofs.relaxation import Relaxation

MOST_LISTED = 10**7  # copies in a solution
NEAR_PLANES = 8
MOST_VARIED = 60
LIST_MERGING = "list_merging"  # a walk that only a knapsack with narrow rows has


class KnapsackModel(Model, HasProver, HasBeam, HasPopulation):
    walks: tuple[str, ...] = ("hyperplane",)

    def __init__(self, program: Program) -> None:
        self.items, self._kept = undecided(program)
        self.size, self._low, self._plain = len(self._kept), program.low, self.items.is_plain
        fixed_profit = int(exact_dot(program.profits, program.low))
        self.units = replace(program.units, scale=-program.units.scale, offset=-fixed_profit)
        self.lists_all = program.lists_all
        if not self._plain or self.lists_all:
            self.ceiling = self.items.ceiling
        self._tolls = self.items.tolls()
        self._tiny = is_tiny(self.items) and not (self.lists_all and self.size)
        self._shared = None if self._tiny else Relaxation(self.items)
        self._rescaled = program.rescaled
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
        excess = (
            0
            if self._plain and not self.lists_all
            else penalty(weights @ genes - capacities, self._tolls)
        )
        return self.ceiling + excess if excess else -int(profits @ genes)

    def variations(self, genes: Genes) -> list[Genes]:
        """The best that take out one doubtful item, put in one, or do both."""
        if self._tiny:
            return []
        (profits, weights, capacities, copies), steps = self.items, []
        doubtful = np.abs(self.lp.solved.reduced).argsort(kind="stable")[:MOST_VARIED]
        for possible in genes > 0, genes < copies:
            items = doubtful[possible[doubtful]]
            steps.append(np.vstack([items[:, None] == np.arange(self.size), genes * 0]))
        outs, ins = steps
        gains = (ins @ profits) - (outs @ profits)[:, None]
        room = (capacities - weights @ genes) + outs @ weights.T
        pairs = np.argwhere((ins @ weights.T <= room[:, None]).all(axis=2))
        best = pairs[np.argsort(-gains[tuple(pairs.T)], kind="stable")[:MOST_VARIED]]
        return [(genes - outs[a] + ins[b]).astype(np.int32) for a, b in best]

    def random(self, rng: np.random.Generator) -> Genes:
        """Items in random order, as many as the LP has, and then repaired."""
        copies, weights, capacities = self.items.copies, self.items.weights, self.items.capacities
        order = rng.permutation(self.size)
        if self._plain:
            fits = weights[:, order].cumsum(axis=1) <= capacities[:, None]
            return self.repaired(fits[:, order.argsort()].all(axis=0))
        share = self.lp.solved.values.sum() / max(copies.sum(), 1)
        return self.repaired(rng.binomial(copies, min(share, 1)))

    def opening(self, rng: np.random.Generator) -> Genes:
        return self.repaired(np.rint(self.lp.solved.values))

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        yield first_fit(self.items) if self._tiny else self.opening(rng)

    def bounds(self) -> Iterator[Cost]:
        loose = self._loose_bound()
        yield loose if self._tiny else max(loose, self.lp.solved.bound)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        if name == LIST_MERGING:
            return ListMerging(self, self.items, self.lp.solved, rng)
        planes = self._near_planes[:NEAR_PLANES]
        arguments = self.items, self.bounder(), self.lp.root, planes, self.repaired
        return HyperplaneTabu(self, *arguments, rng, **settings)

    def prover(self) -> Prover:
        surrogate = bool(self._shared and self._shared.is_surrogate)
        return hyperplane_prover(self, self._rescaled, surrogate)

    def with_all_rows(self) -> "KnapsackModel":
        """A copy whose LP has no surrogate, however slow that is."""
        own = self.for_worker()
        own._shared = Relaxation(self.items, math.inf)
        return own

    def beam(self, guide: str) -> Beam:
        if guide == "all":
            return Enumeration(self, self.items)
        is_papers = guide in ("literal", "paper")
        planes = self.lp.whole_space() if is_papers else self._near_planes
        root, fixes = self.lp.root, guide != "literal"
        return LPBeam(self, self.bounder(), root, planes, self._plain, fixes)

    def ma_beam_defaults(self) -> BeamDefaults:
        return BeamDefaults(stable=200_000, widen=False, literal_guide="literal")

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        rows = len(self.items.capacities)
        run = memetic.run_plain if self._plain else memetic.run_with_rules
        effort = (
            300 + self.size * (3 + rows // 16)
            if self._plain
            else self.items.levels * (20 + 4 * rows)
        )
        bound = partial(run, self._packing)
        return SteadyState(self, bound, max(1, 10**7 // effort), (size, self.size), rng, **rates)

    def mix(self, workers: int) -> Mix:
        """Tabu search on hyperplanes, the prover, and a little of the rest."""
        if self._tiny:
            return Mix([[Widen("all")]], head_start=None, uses_tree=False)
        usual: list[Heuristic] = [Polish("hyperplane"), Evolve(stable=1_000_000, weight=0.05)]
        if self._has_narrow_rows:
            usual.append(Polish(LIST_MERGING))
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
    def lp(self) -> Relaxation:
        """A tiny knapsack has none until a search asks, as its kernels take long to compile."""
        return self._shared or Relaxation(self.items)

    @cached_property
    def _has_narrow_rows(self) -> bool:
        return has_narrow_rows(self.items)

    @cached_property
    def _packing(self) -> Packing:
        return packing(self.items, self.lp.order())

    @cached_property
    def _near_planes(self) -> Array:
        return self.lp.planes(NEAR_PLANES)

    @cached_property
    def tree_planes(self) -> Array:
        return self.lp.planes(self.size + 1 if self._plain else 2 * NEAR_PLANES)

    def bounder(self) -> Bounder:
        return self.lp.bounder(self._packing)
