"""What the models of the plain shop and of its variants share: genes are the jobs in order."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from hybridray.problems.core.capabilities import BeamDefaults, HasBeam, HasPopulation
from hybridray.problems.core.components import Array, Genes, Population, Walk
from hybridray.problems.core.prover import HasProver
from hybridray.problems.core.units import Units
from hybridray.problems.flowshop.heuristics.iterated_greedy import IteratedGreedy
from hybridray.problems.flowshop.heuristics.memetic import Breeder
from hybridray.problems.flowshop.heuristics.moves import Gap, Moves, shift
from hybridray.problems.kernels.steady_state import SteadyState
from hybridray.problems.permutation.model import PermutationModel

MOST_FOR_TREE = 2000
MOST_FOR_PROVER_ALONE = 8  # jobs: compiling a heuristic would take far longer than the proof


def lane_type(longest: float) -> np.dtype[Any]:
    """The narrowest type that holds every moment: 16 bits put 32 jobs in a vector."""
    kinds = (np.uint16, np.int32, np.int64)
    return next(np.dtype(kind) for kind in kinds if longest < np.iinfo(kind).max)


class OrderModel(PermutationModel, HasProver, HasBeam, HasPopulation):
    walks: tuple[str, ...] = ("ig",)

    def __init__(self, units: Units, priority: Array, delay: float) -> None:
        """NEH inserts the jobs in the order of `priority`. `delay` is the unit of temperatures."""
        self.units, self.priority, self.delay = units, priority.astype(np.int32), delay
        self.size = len(priority)

    @abstractmethod
    def moves(self) -> Moves:
        """With a state of its own."""

    def costs(self, population: Genes) -> Array:
        moves, result = self._moves, np.zeros(len(population), np.int64)
        moves.costs(moves.state, np.array(population, np.int32), result)
        return result

    def opening(self, rng: np.random.Generator) -> Genes:
        return self.complete(np.full(self.size, -1, np.int32), self.random(rng))

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        """NEH in steps: the jobs that it has not reached yet follow the others."""
        moves, order = self._moves, self.priority.copy()
        gap, step = Gap(0, 0, moves.reach), 2 * moves.most_ratings
        for done in range(0, self.size, step):
            moves.neh(moves.state, order, gap, done, min(done + step, self.size))
            yield order.copy()

    def neighbour(self, genes: Genes, i: int, j: int) -> Genes:
        """Moves the job at position i to position j."""
        moved = genes.copy()
        shift(moved, i, j)
        return moved

    def neighbour_costs(self, genes: Genes) -> Array:
        """In a huge shop, only for the moves of some jobs."""
        moves, table = self._moves, np.full((self.size, self.size), np.inf)
        some = (
            np.arange(min(moves.ratings, moves.most_ratings)) + self.cost(genes)
        ) % moves.ratings
        moves.table(moves.state, genes.astype(np.int32), table, some)
        np.fill_diagonal(table, np.inf)
        np.fill_diagonal(table[1:], np.inf)  # one place back is its neighbour's one place on
        return table

    def complete(self, partial: Genes, like: Genes) -> Genes:
        """NEH between the fixed front and back. In a huge shop most free jobs follow `like`."""
        places, moves = np.flatnonzero(partial < 0), self._moves
        if not len(places):
            return partial.copy()
        front, back = int(places[0]), self.size - 1 - int(places[-1])
        is_free = np.ones(self.size + 1, bool)
        is_free[partial] = False
        inserted = self.priority[is_free[self.priority]][-2 * moves.most_ratings :]
        is_free[inserted] = False
        parts = partial[:front], like[is_free[like]], partial[self.size - back :], inserted
        order, gap = np.concatenate(parts).astype(np.int32), Gap(front, back, moves.reach)
        moves.neh(moves.state, order, gap, self.size - len(inserted), self.size)
        return order

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return IteratedGreedy(self, self.moves(), self.delay, rng, **settings)

    def ma_beam_defaults(self) -> BeamDefaults:
        return BeamDefaults(stable=10_000, guides_differ=False, descends=True)

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        moves = self.moves()
        breeder = Breeder(moves.state, np.zeros(self.size, bool), moves.most_ratings)
        ratings = 1 + rates.get("local_search", 0.01) * self.size * moves.ratings
        stride = max(1, int(10**7 / (500 + 2 / 3 * moves.effort * ratings)))
        run = partial(moves.evolve, breeder)
        return SteadyState(self, run, stride, (size, self.size), rng, **rates)

    @cached_property
    def _moves(self) -> Moves:
        return self.moves()
