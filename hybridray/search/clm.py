"""Complete local search with memory (Ghosh and Sierksma), and tabu search to stand in for it."""

import heapq
from collections import OrderedDict, deque
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Candidate, Genes
from hybridray.problems.permutation.model import PermutationModel


class Thresholds(NamedTuple):
    """A neighbour passes if it costs less than (1 + alpha × beta^t) times the explored solution."""

    explored: int = 1  # K: solutions explored in each iteration
    alpha: float = 0
    beta: float = 0


class _Entry(NamedTuple):
    """A solution as a move from another: most are never explored, and so never built."""

    cost: float
    serial: int
    origin: Genes
    move: tuple[int, int] | None


class CompleteLocalSearch:
    """LIVE holds solutions to explore, the best first; DEAD those explored; NEWGEN the newest.

    A solution is checked against DEAD and FORBIDDEN as it leaves LIVE, so only those that are about
    to be explored are checked at all. When DEAD is full it forgets its oldest.
    """

    def __init__(self, model: PermutationModel, thresholds: Thresholds, memory: int) -> None:
        self._model, self._thresholds, self._memory = model, thresholds, memory
        self.live: list[_Entry] = []
        self._dead: OrderedDict[int, None] = OrderedDict()
        self._serials = count()
        self._iteration = 0

    def add(self, candidate: Candidate) -> None:
        heapq.heappush(
            self.live, _Entry(candidate.cost, next(self._serials), candidate.genes, None)
        )

    def clear(self) -> None:
        self.live, self._iteration = [], 0

    def find(self, fixed: Genes) -> Genes | None:
        """A solution in LIVE that has these genes, apart from those that are -1."""
        solutions = map(self._build, self.live)
        return next((each for each in solutions if ((each == fixed) | (fixed < 0)).all()), None)

    def iterate(self, is_forbidden: Callable[[Genes], bool]) -> Candidate | None:
        """One iteration. Returns the best solution that it generated."""
        explored, alpha, beta = self._thresholds
        newgen: list[_Entry] = []
        for _ in range(explored):
            if (genes := self._next(is_forbidden)) is None:
                break
            costs, cost = self._model.neighbour_costs(genes), self._model.cost(genes)
            margin = alpha * beta**self._iteration * abs(cost + self._model.units.offset)
            passing = np.flatnonzero(costs < cost + margin)
            # No more can be explored before LIVE is cleared than there are iterations in a round.
            for move in passing[costs.flat[passing].argsort(kind="stable")[:200]].tolist():
                entry = _Entry(
                    costs.flat[move], next(self._serials), genes, divmod(move, len(costs))
                )
                newgen.append(entry)
        self._iteration += 1
        for entry in newgen[: max(0, self._memory - len(self.live))]:
            heapq.heappush(self.live, entry)
        return self._model.candidate(self._build(min(newgen))) if newgen else None

    def _next(self, is_forbidden: Callable[[Genes], bool]) -> Genes | None:
        while self.live:
            entry = heapq.heappop(self.live)
            genes = self._build(entry)
            key = hash(tuple(genes.tolist()))
            if key not in self._dead:
                self._dead[key] = None
                if len(self._dead) > self._memory:
                    self._dead.popitem(last=False)
                if not is_forbidden(genes):
                    return genes
        return None

    def _build(self, entry: _Entry) -> Genes:
        return self._model.neighbour(entry.origin, *entry.move) if entry.move else entry.origin


class TabuSearch(CompleteLocalSearch):
    """Walks from the best solution in LIVE. An item that was moved stays put for a few steps."""

    _current: Genes | None = None

    def clear(self) -> None:
        super().clear()
        self._current = None

    def iterate(self, is_forbidden: Callable[[Genes], bool]) -> Candidate | None:
        if self._current is None:
            self._current = self._next(is_forbidden)
            self._tabu: deque[int] = deque(maxlen=min(7, self._model.size // 3))
        if self._current is None:
            return None
        costs = self._model.neighbour_costs(self._current)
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
