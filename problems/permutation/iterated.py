"""Iterated local search around a walk, for extremal optimisation where it stagnates.

Where some items weigh far more than others, a swap of a heavy one makes it the least fit, and the
next steps undo the swap. Heavy items can then only move several at a time.
"""

import numpy as np

from hybridray.problems.core.components import Candidate, Genes, Walk
from hybridray.problems.permutation.model import PermutationModel

STRENGTH = 0.2, 0.8  # the least and the greatest share of the items that a perturbation shuffles
FEWEST_STEPS = 100  # in a round
MOST_ROUNDS = 30  # in a slice


class IteratedWalk:
    """Runs a walk in rounds of `length` × n steps.

    After a round with no gain, the walk starts again from a perturbation of the best solution.
    """

    def __init__(
        self, walk: Walk, model: PermutationModel, rng: np.random.Generator, length: float
    ) -> None:
        self._walk, self._size, self._rng = walk, model.size, rng
        self._round = max(FEWEST_STEPS, int(length * model.size))
        self.stride = min(walk.stride, MOST_ROUNDS * self._round)
        self._left = 0  # steps of this round

    def restart(self, genes: Genes) -> None:
        self._walk.restart(genes)
        self._best = self._walk.best()
        self._begin_round()

    def advance(self, steps: int) -> int:
        done = 0
        while done < steps:
            if not self._left:
                self._end_round()
            asked = min(steps - done, self._left)
            made = self._walk.advance(asked)
            made = asked if made is None else made
            done, self._left = done + made, self._left - made
            if made < asked:
                break
        return done

    def current(self) -> Candidate:
        return self._walk.current()

    def best(self) -> Candidate:
        latest = self._walk.best()
        return latest if latest.cost <= self._best.cost else self._best

    def _begin_round(self) -> None:
        self._left, self._to_beat = self._round, self._walk.best().cost

    def _end_round(self) -> None:
        self._best = self.best()
        if self._walk.best().cost >= self._to_beat:
            self._walk.restart(self._perturbed(self._best.genes))
        self._begin_round()

    def _perturbed(self, genes: Genes) -> Genes:
        count = max(2, int(self._rng.uniform(*STRENGTH) * self._size))
        items, shuffled = self._rng.permutation(self._size)[:count], genes.copy()
        for order in shuffled.reshape(-1, self._size):
            order[items] = order[self._rng.permutation(items)]
        return shuffled
