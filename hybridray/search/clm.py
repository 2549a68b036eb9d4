"""Complete local search with memory (Ghosh and Sierksma), and tabu search to stand in for it."""

import heapq
from collections import OrderedDict, deque
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.model import PermutationModel


class Thresholds(NamedTuple):
    """A neighbour passes if it costs less than (1 + alpha × beta^t) times the explored solution."""

    explored: int = 1  # K: solutions explored in each iteration
    alpha: float = 0
    beta: float = 0


class _Brood(NamedTuple):
    """Neighbours of one solution, the best first. Most are never explored, and so never built."""

    cost: float  # of the first
    serial: int
    origin: Genes
    costs: Array
    moves: Array  # i × size + j; or -1 for the origin itself


class CompleteLocalSearch:
    """LIVE holds solutions to explore, the best first; DEAD those explored; NEWGEN the newest.

    A solution is checked against DEAD and FORBIDDEN as it leaves LIVE, so only those that are about
    to be explored are checked at all. A full LIVE forgets its worse half, and DEAD its oldest.
    """

    def __init__(self, model: PermutationModel, thresholds: Thresholds, memory: int) -> None:
        self._model, self._thresholds, self._memory = model, thresholds, memory
        self._broods: list[_Brood] = []  # LIVE, as a heap
        self.live = 0  # solutions in LIVE
        self.explored = 0  # solutions whose neighbours have been rated
        self._dead: OrderedDict[int, None] = OrderedDict()
        self._serials = count()
        self._iteration = 0

    @property
    def exhausted(self) -> bool:
        return not self.live

    def add(self, candidate: Candidate) -> None:
        self._push(self._brood(candidate.genes, np.array([candidate.cost]), np.array([-1])))

    def clear(self) -> None:
        self._broods, self.live, self._iteration = [], 0, 0

    def find(self, fixed: Genes) -> Genes | None:
        """A solution that was added to LIVE and has these genes, apart from those that are -1."""
        solutions = (brood.origin for brood in self._broods)
        return next((each for each in solutions if ((each == fixed) | (fixed < 0)).all()), None)

    def iterate(self, is_forbidden: Callable[[Genes], bool], record: Cost) -> Candidate | None:
        """One iteration. Returns the best solution that it generated, if that may be a record."""
        most, alpha, beta = self._thresholds
        newgen: list[_Brood] = []
        for _ in range(most):
            if (taken := self._next(is_forbidden)) is None:
                break
            cost, genes = taken
            costs = self._rate(genes).ravel()
            margin = alpha * beta**self._iteration * abs(cost + self._model.units.offset)
            if len(passing := (costs < cost + margin).nonzero()[0]):
                moves = passing[costs[passing].argsort(kind="stable")]
                newgen.append(self._brood(genes, costs[moves], moves))
        self._iteration += 1
        for brood in newgen:
            self._push(brood)
        if newgen and min(newgen).cost <= float(record):
            return self._model.candidate(self._first(min(newgen)))
        return None

    def _rate(self, genes: Genes) -> Array:
        self.explored += 1
        return self._model.neighbour_costs(genes)

    def _brood(self, origin: Genes, costs: Array, moves: Array) -> _Brood:
        return _Brood(float(costs[0]), next(self._serials), origin, costs, moves)

    def _first(self, brood: _Brood) -> Genes:
        if (move := int(brood.moves[0])) < 0:
            return brood.origin
        return self._model.neighbour(brood.origin, *divmod(move, self._model.size))

    def _push(self, brood: _Brood) -> None:
        heapq.heappush(self._broods, brood)
        self.live += len(brood.moves)
        if self.live > self._memory:
            self._keep_best((self._memory + 1) // 2)

    def _keep_best(self, most: int) -> None:
        broods = sorted(self._broods)
        owners = np.repeat(range(len(broods)), [len(each.moves) for each in broods])
        best = np.concatenate([each.costs for each in broods]).argsort(kind="stable")[:most]
        self._broods = [
            each._replace(costs=each.costs[:kept].copy(), moves=each.moves[:kept].copy())
            for each, kept in zip(broods, np.bincount(owners[best]), strict=False)
            if kept
        ]
        self.live = most

    def _next(self, is_forbidden: Callable[[Genes], bool]) -> tuple[float, Genes] | None:
        """Moves solutions from LIVE to DEAD, up to the first that is to be explored."""
        while self._broods:
            cost, serial, origin, costs, moves = brood = heapq.heappop(self._broods)
            self.live -= 1
            if len(moves) > 1:
                rest = _Brood(float(costs[1]), serial, origin, costs[1:], moves[1:])
                heapq.heappush(self._broods, rest)
            genes = self._first(brood)
            key = hash(tuple(genes.tolist()))
            if key not in self._dead:
                self._dead[key] = None
                if len(self._dead) > self._memory:
                    self._dead.popitem(last=False)
                if not is_forbidden(genes):
                    return cost, genes
        return None


class TabuSearch(CompleteLocalSearch):
    """Walks from the best solution in LIVE. An item that was moved stays put for a few steps."""

    _current: Genes | None = None

    @property
    def exhausted(self) -> bool:
        return self._current is None and not self.live

    def clear(self) -> None:
        super().clear()
        self._current = None

    def iterate(self, is_forbidden: Callable[[Genes], bool], record: Cost) -> Candidate | None:
        if self._current is None:
            if (taken := self._next(is_forbidden)) is None:
                return None
            self._current = taken[1]
            self._tabu: deque[int] = deque(maxlen=min(7, self._model.size // 3))
        costs = self._rate(self._current)
        held = np.isin(self._current, self._tabu)
        costs[held] = costs[:, held] = np.inf
        for move in costs.argsort(axis=None, kind="stable")[:20].tolist():
            i, j = divmod(move, len(costs))
            genes = self._model.neighbour(self._current, i, j)
            if costs[i, j] < np.inf and not is_forbidden(genes):
                self._tabu.append(int(self._current[i]))
                self._current = genes
                return self._model.candidate(genes)
        self._current = None
        return None
