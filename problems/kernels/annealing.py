"""What the walks of an `Annealer` share: a schedule of cooling, in slices."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.random import RandomState, random_state, uniform

STAGES = 50  # of the temperature, at least
ROUND = 5  # slices, where nobody has planned otherwise
NOW, BEST, CURSOR = range(3)  # what a kernel keeps between slices: two costs and a place


class Annealing(ABC):
    """It cools geometrically over the planned steps, and then begins again."""

    stride: int

    def __init__(self, model: Any, rng: np.random.Generator, hot: float, cold: float) -> None:
        self._model, self._random, self._hot, self._cold = model, random_state(rng), hot, cold
        self._steps = self._done = 0
        self._start: Candidate
        self._state: Array = np.zeros(3, np.int64)

    def plan(self, steps: int) -> int:
        self._steps = max(1, steps)
        return self._steps

    def restart(self, genes: Genes) -> None:
        self._start, self._done = self._model.candidate(genes), 0
        self._begin(self._start.genes)
        self._known: tuple[int, Candidate] | None = None

    def advance(self, steps: int) -> None:
        length = self._steps or ROUND * self.stride
        while steps > 0:
            some = min(steps, length // STAGES + 1)
            self._run(some, self._hot * (self._cold / self._hot) ** (self._done % length / length))
            steps, self._done = steps - some, self._done + some

    def current(self) -> Candidate:
        return self.best()

    def best(self) -> Candidate:
        """It may be worse than the start, where the walk cannot express every solution."""
        if self._known is None or self._known[0] != self._state[BEST]:
            self._known = self._state[BEST], self._found()
        return self._known[1]

    @abstractmethod
    def _begin(self, genes: Genes) -> None: ...

    @abstractmethod
    def _run(self, steps: int, temperature: float) -> None: ...

    @abstractmethod
    def _found(self) -> Candidate: ...


@inline
def allowance(random: RandomState, temperature: float) -> int:
    """By how much a move may be worse, under Metropolis's rule."""
    return int(min(-temperature * math.log(1.0 - uniform(random)), 2.0**59))


@inline
def distance(random: RandomState, most: int) -> int:
    """From 1 to `most`, with each power of two about as likely as the next."""
    return max(1, int((most + 1.0) ** uniform(random)))
