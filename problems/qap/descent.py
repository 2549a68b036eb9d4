"""A walk in plain numpy, for instances so small that compiling a kernel would take longest."""

import numpy as np

from hybridray.problems.core.components import Candidate, Genes
from hybridray.problems.permutation.model import PermutationModel


class Descent:
    """Makes the best swap while one improves, and else jumps to a random solution."""

    stride = 100

    def __init__(self, model: PermutationModel, rng: np.random.Generator) -> None:
        self._model, self._rng = model, rng

    def restart(self, genes: Genes) -> None:
        self._current = self._best = self._model.candidate(genes)

    def advance(self, steps: int) -> None:
        model = self._model
        for _ in range(steps):
            cost, genes = self._current
            move = divmod(int(model.neighbour_costs(genes).argmin()), model.size)
            self._current = model.candidate(model.neighbour(genes, *move))
            if self._current.cost >= cost:
                self._current = model.candidate(model.random(self._rng))
            self._best = min(self._best, self._current, key=lambda each: each.cost)

    def current(self) -> Candidate:
        return self._current

    def best(self) -> Candidate:
        return self._best
