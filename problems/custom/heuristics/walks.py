"""The walks of a user's problem. A step of each rates as many moves as there are swaps.

A step may take minutes, so it can be paused and taken up again after any call of the user's code.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.custom.heuristics import chain, scan
from hybridray.problems.custom.loops import Loops
from hybridray.problems.custom.pace import Pace
from hybridray.problems.kernels.jit import preload
from hybridray.problems.kernels.random import random_state
from hybridray.problems.permutation import swap_table
from hybridray.problems.permutation.model import PermutationModel

MOST_STRIDE = 200  # or a small problem would use up its iterations before its prover had a turn


class PausableWalk:
    def __init__(
        self,
        model: PermutationModel,
        loop: Any,
        state: Any,
        calls: int,
        orders: tuple[Array, Array],
    ) -> None:
        """`loop(state, first, last)` rates moves, `calls` of them in a slice.

        `orders` are where it keeps the current solution and the best.
        """
        self.model, self._pace, self._orders = model, Pace(model), orders
        self._loop: Callable[[int, int], None] = partial(loop, state)
        self._swaps = math.comb(model.size, 2)
        self._calls, self.stride = calls, max(1, min(calls // self._swaps, MOST_STRIDE))
        self._rated = 0  # of the step that is under way
        self._best: Candidate | None = None
        preload(loop, state, 0, 0)

    def advance(self, steps: int) -> int:
        begun = self._rated
        for first, last in self._pace.parts(min(steps * self._swaps - begun, self._calls)):
            self._loop(begun + first, begun + last)
            self._rated = begun + last
        made, self._rated = divmod(self._rated, self._swaps)
        return made

    def current(self) -> Candidate:
        return self.model.candidate(self._orders[0])

    def best(self) -> Candidate:
        if self._best is None or (self._best.genes != self._orders[1]).any():
            self._best = self.model.candidate(self._orders[1])
        return self._best

    def restart(self, genes: Genes) -> None:
        self._orders[0][:] = self._orders[1][:] = genes
        self._rated = 0


class MultiMove(PausableWalk):
    """Annealing that swaps, inserts and reverses. A restart leaves the temperature as it is."""

    def __init__(
        self, model: PermutationModel, loops: Loops, calls: int, rng: np.random.Generator
    ) -> None:
        self.chain = c = chain.chain(model.size, loops.has_delta, random_state(rng))
        super().__init__(model, loops.anneal, c, calls, (c.order, c.best))
        preload(chain.turn, c, 0.0)

    def restart(self, genes: Genes) -> None:
        super().restart(genes)
        self.chain.state[[chain.CURRENT, chain.BEST]] = self.best().cost
        chain.turn(self.chain, math.nan)


class SwapScan(PausableWalk):
    """`rots` or `eo`."""

    def __init__(
        self,
        model: PermutationModel,
        loops: Loops,
        calls: int,
        name: str,
        rng: np.random.Generator,
        **settings: Any,
    ) -> None:
        self.table = swap_table.swap_table(model, name, rng, **settings)
        state = scan.scan(self.table)
        super().__init__(model, loops.scan, state, calls, (state.order, self.table.best[0]))
        preload(scan.end_step, state)

    def restart(self, genes: Genes) -> None:
        swap_table.forget(self.table)
        self.jump(genes)

    def jump(self, genes: Genes) -> None:
        super().restart(genes)
        swap_table.start_from(self.table, genes, self.best().cost)
