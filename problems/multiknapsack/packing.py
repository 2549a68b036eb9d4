"""A walk that first tries to pack the items that are best for the merged bags."""

from typing import Any

import numpy as np

from hybridray.problems.assigning.annealing import ShiftWalk
from hybridray.problems.core.components import Genes

PACKING = 0.5  # the share of a round in which no item enters or leaves


class Packer(ShiftWalk):
    def __init__(self, model: Any, rng: np.random.Generator, heat: float) -> None:
        super().__init__(model, rng, heat)
        self._usual = self._form

    def restart(self, genes: Genes) -> None:
        """Items stay in their bags, and each new one goes where most room is left."""
        f, out, chosen = self._usual, self._model.out, self._model.surrogate.chosen()
        genes = np.where(chosen, genes, out).astype(np.int32)
        room = f.capacities - f.loads(genes)
        for item in np.flatnonzero(chosen & (genes == out)):
            spare = np.where(f.allowed[item, :out], (room[:out] * f.tolls()).min(axis=1), -np.inf)
            genes[item] = spare.argmax()
            room[genes[item]] -= f.sizes[item]
        allowed = f.allowed & (chosen[:, None] != (np.arange(out + 1) == out))
        allowed |= f.allowed & ~allowed.any(axis=1, keepdims=True)
        allowed.flags.writeable = False
        self._form = f._replace(allowed=allowed)
        super().restart(genes)

    def advance(self, steps: int) -> None:
        if self._done >= PACKING * self._steps and self._form is not self._usual:
            self._form = self._usual
            self._walker.fines[:] = 20 * self._model.temperature
        super().advance(steps)
