"""The knapsack for the searches: genes are 0 or 1 for each item that is worth a decision."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Beam, Genes, Population, Tree, Walk
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.mix import Evolve, Heuristic, Mix, Polish, Widen
from hybridray.problems.core.model import BeamDefaults, Model
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.kernels.steady_state import SteadyState
from hybridray.problems.knapsack import packing
from hybridray.problems.knapsack.beam import LPBeam
from hybridray.problems.knapsack.hyperplane_tabu import HyperplaneTabu
from hybridray.problems.knapsack.nodes import (
    ANY,
    Bounder,
    Items,
    assess_freely,
    bounder,
    hyperplanes,
    root_node,
)
from hybridray.problems.knapsack.tree import HyperplaneTree

MOST_FOR_TREE = 5000


class KnapsackModel(Model):
    """Items without a profit, or that fit nowhere, are left out. The LP is solved once, here."""

    walks = ("hyperplane",)
    tree_name = "hyperplanes"

    def __init__(self, profits: Array, rows: Array, units: Units) -> None:
        weights, capacities = rows[:, :-1], rows[:, -1]
        fits = (weights <= capacities[:, None]).all(axis=0)
        self._kept = np.flatnonzero(fits & (profits > 0))
        arrays = profits[self._kept], weights[:, self._kept], capacities
        self.items = Items(*map(frozen, arrays))
        self.size = size = len(self._kept)
        self.can_bound = size <= MOST_FOR_TREE
        self.units = replace(units, scale=-units.scale)
        self._packing: packing.Packing | None = None
        self._bound, self._root = 0, root_node(self.items)
        self._values = self._reduced = np.zeros(size)
        if size:
            solver, solved = bounder(self.items, np.arange(size)), self._root.copy()
            self._bound = assess_freely(solver, solved)
            self._root[size:-3] = solved[size:-3]  # only the basis
            self._values, self._reduced = solver.lp.x[:size].copy(), solver.lp.reduced[:size].copy()
        # Chu and Beasley's pseudo-utility is the profit over the weights at the LP's prices.
        self._order = ((self.items.profits - self._reduced) / self.items.profits).argsort(
            kind="stable"
        )
        self._counts = hyperplanes(self.items, self._values.sum())

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_packing": None}

    def encode(self, solution: Any) -> Genes:
        return np.isin(self._kept, list(solution)).astype(np.int32)

    def decode(self, genes: Genes) -> list[int]:
        return self._kept[genes == 1].tolist()

    def cost(self, genes: Genes) -> Cost:
        return -int(self.items.profits @ genes)

    def random(self, rng: np.random.Generator) -> Genes:
        """Items in random order, for as long as they fit, and then repaired."""
        order = rng.permutation(self.size)
        fits = self.items.weights[:, order].cumsum(axis=1) <= self.items.capacities[:, None]
        return self._repaired(fits[:, order.argsort()].all(axis=0))

    def opening(self, rng: np.random.Generator) -> Genes:
        return self._repaired(self._values > 0.5)

    def bound(self) -> Cost | None:
        return self._bound

    def radices(self) -> list[int]:
        return [len(self._counts), *[2] * self.size]

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        arguments = self.items, self._bounder(), self._root, self._counts
        return HyperplaneTabu(self, *arguments, rng, **settings)

    def tree(self) -> Tree:
        require_size(self.size, MOST_FOR_TREE, "items in a tree search")
        return HyperplaneTree(self, self._bounder(), self._root, self._counts)

    def beam(self, guide: str) -> Beam:
        counts = np.array([ANY]) if guide == "paper" else self._counts
        return LPBeam(self, self._bounder(), self._root, counts)

    def beam_defaults(self) -> BeamDefaults:
        return BeamDefaults(width=100, first_levels=0, levels=1, stable=200_000)

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        run = partial(packing.run, packing.packing(*self.items, self._order))
        stride = max(1, 10**7 // (300 + self.size * (3 + len(self.items.capacities) // 16)))
        return SteadyState(self, run, stride, (size, self.size), rng, **rates)

    def mix(self, workers: int) -> Mix:
        """Tabu search on hyperplanes, the prover, and a little of the rest."""
        usual: list[Heuristic] = [Polish("hyperplane"), Evolve(stable=1_000_000, weight=0.05)]
        return Mix([[*usual, Widen(weight=0.05)], *[usual] * (workers - 1)], head_start=10)

    def _bounder(self) -> Bounder:
        return bounder(self.items, self._order)

    def _repaired(self, chosen: Any) -> Genes:
        genes = chosen.astype(np.int32)
        if self.size:
            self._packing = self._packing or packing.packing(*self.items, self._order)
            packing.repaired(self._packing, genes)
        return genes
