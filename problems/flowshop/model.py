"""The flow shop for the searches: genes are the jobs in order."""

from functools import partial
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Beam, Genes, Population, Tree, Walk
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.mix import Heuristic, Mix, Polish, Widen
from hybridray.problems.core.model import BeamDefaults
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.flowshop import insertion, memetic
from hybridray.problems.flowshop.beam import TwoEndedBeam
from hybridray.problems.flowshop.horizon import longest_makespan
from hybridray.problems.flowshop.iterated_greedy import IteratedGreedy
from hybridray.problems.flowshop.tree import TwoEndedTree, least_ends
from hybridray.problems.kernels.steady_state import SteadyState
from hybridray.problems.permutation.model import PermutationModel

MOST_FOR_TREE = 2000


class FlowShopModel(PermutationModel):
    walks = ("ig",)
    tree_name = "two-ended"

    def __init__(self, times: Array, units: Units) -> None:
        self.times, self.units = times, units
        self.size = len(self.times)
        self.can_bound = self.size <= MOST_FOR_TREE
        self.longest = longest_makespan(self.times)
        # The narrowest type that holds every makespan: 16 bits put 32 jobs in a vector.
        kinds = (np.uint16, np.int32, np.int64)
        self.lane = next(np.dtype(kind) for kind in kinds if self.longest < np.iinfo(kind).max)
        self._scratch: insertion.Insertions | None = None

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_scratch": None}

    def encode(self, solution: Any) -> Genes:
        return np.array(solution, np.int32)

    def decode(self, genes: Genes) -> list[int]:
        return genes.tolist()

    def costs(self, population: Genes) -> Array:
        result = np.zeros(len(population), np.int64)
        insertion.makespans(self._insertions(), np.array(population, np.int32), result)
        return result

    def opening(self, rng: np.random.Generator) -> Genes:
        return self.complete(np.full(self.size, -1, np.int32), self.random(rng))

    def bound(self) -> Cost | None:
        front, back = least_ends(self.times)
        return int(max((front + self.times.sum(axis=0) + back).max(), self.times.sum(axis=1).max()))

    def neighbour(self, genes: Genes, i: int, j: int) -> Genes:
        """Moves the job at position i to position j."""
        moved = genes.copy()
        insertion.shift(moved, i, j)
        return moved

    def neighbour_costs(self, genes: Genes) -> Array:
        table = np.zeros((self.size, self.size))
        insertion.all_insertions(self._insertions(), genes.astype(np.int32), table)
        return table

    def complete(self, partial: Genes, like: Genes) -> Genes:
        """NEH on the free jobs, between the fixed front and back."""
        gap = np.flatnonzero(partial < 0)
        if not len(gap):
            return partial.copy()
        free = np.setdiff1d(like, partial)
        free = free[np.argsort(-self.times[free].sum(axis=1), kind="stable")]
        order = np.concatenate([partial[partial >= 0], free]).astype(np.int32)
        insertion.neh(self._insertions(), order, int(gap[0]), self.size - 1 - int(gap[-1]))
        return order

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return IteratedGreedy(self, self._insertions(), rng, **settings)

    def tree(self) -> Tree:
        require_size(self.size, MOST_FOR_TREE, "jobs in a tree search")
        return TwoEndedTree(self, self.times, self.lane)

    def beam(self, guide: str) -> Beam:
        return TwoEndedBeam(self, self.times, self.longest, guide)

    def beam_defaults(self) -> BeamDefaults:
        return BeamDefaults(width=100, first_levels=0, levels=1, stable=10_000, widen=True)

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        run = partial(memetic.run, (self._insertions(), np.zeros(self.size, bool)))
        polish = rates.get("local_search", 0.01) * self.size**2 / 30
        stride = max(1, int(10**7 / (500 + 2 * self.times.size * (1 + polish))))
        return SteadyState(self, run, stride, (size, self.size), rng, **rates)

    def mix(self, workers: int) -> Mix:
        """Widening beams, iterated greedy and the prover."""
        greedy = partial(Polish, "ig", {"removed": 2, "temperature": 0.7, "thorough": True})
        beams = [Widen(guide) for guide in ("strong", "bound", "idle")]
        if workers == 1:
            return Mix([[*beams, greedy(1.5)]], head_start=10)
        first: list[list[Heuristic]] = [[beams[0], greedy(0.5)], [*beams[1:], greedy(1.0)]]
        return Mix([*first, *[[greedy(1.0)]] * (workers - 2)], head_start=10)

    def _insertions(self) -> insertion.Insertions:
        self._scratch = self._scratch or insertion.insertions(self.times, self.lane)
        return self._scratch
