"""Iterated greedy (Ruiz and Stützle, 2007)."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.flowshop.insertion import (
    Insertions,
    best_position,
    descend,
    evaluate,
    shift,
)
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.random import RandomState, below, random_state, uniform

CURRENT, BEST, TRIAL = range(3)


class Greedy(NamedTuple):
    orders: Genes  # [CURRENT, BEST, TRIAL]
    spans: Array  # [CURRENT, BEST, TRIAL]
    random: RandomState


@kernel
def iterate(
    s: Insertions, g: Greedy, removed: int, temperature: float, thorough: bool, steps: int
) -> None:
    """A step takes out some jobs, puts each back at its best, and descends to a local optimum."""
    trial, jobs = g.orders[TRIAL], g.orders.shape[1]
    for _ in range(steps):
        _copy(g, CURRENT, TRIAL)
        for count in range(jobs, jobs - removed, -1):
            shift(trial, below(g.random, count), count - 1)
        if thorough and jobs > removed:
            descend(s, trial, jobs - removed, g.random)
        for count in range(jobs - removed + 1, jobs + 1):
            evaluate(s, trial, count, count - 1)
            shift(trial, count - 1, best_position(s, 0, 0, count - 1, below(g.random, count)))
        g.spans[TRIAL] = descend(s, trial, jobs, g.random)
        if g.spans[TRIAL] - g.spans[CURRENT] <= -temperature * np.log1p(-uniform(g.random)):
            _copy(g, TRIAL, CURRENT)
        if g.spans[TRIAL] < g.spans[BEST]:
            _copy(g, TRIAL, BEST)


@inline
def _copy(g: Greedy, source: int, target: int) -> None:
    g.spans[target] = g.spans[source]
    for position in range(g.orders.shape[1]):
        g.orders[target, position] = g.orders[source, position]


class IteratedGreedy:
    """The temperature is given in tenths of the mean operation time.

    With `thorough`, the jobs that are left also descend before the others come back.
    """

    def __init__(
        self,
        model: Model,
        scratch: Insertions,
        rng: np.random.Generator,
        removed: int = 4,
        temperature: float = 0.4,
        thorough: bool = False,
    ) -> None:
        self._model, self._scratch = model, scratch
        orders = np.zeros((3, model.size), np.int32)
        self._state = Greedy(orders, np.zeros(3, np.int64), random_state(rng))
        self._settings = (
            min(removed, model.size),
            temperature * float(scratch.times.mean()) / 10,
            thorough,
        )
        blocks = -(-model.size // scratch.spans.shape[1])
        self.stride = max(
            1, 10**7 // (1000 + 3 * scratch.times.size * (6 + 2 * blocks * (1 + thorough)))
        )
        self.advance(0)

    def restart(self, genes: Genes) -> None:
        self._state.orders[:], self._state.spans[:] = genes, self._model.cost(genes)

    def advance(self, steps: int) -> None:
        iterate(self._scratch, self._state, *self._settings, steps)

    def current(self) -> Candidate:
        return Candidate(int(self._state.spans[CURRENT]), self._state.orders[CURRENT].copy())

    def best(self) -> Candidate:
        return Candidate(int(self._state.spans[BEST]), self._state.orders[BEST].copy())
