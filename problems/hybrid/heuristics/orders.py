"""Annealing over the order in which a dispatcher takes the jobs."""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.hybrid.heuristics.dispatcher import (
    Dispatcher,
    dispatch,
    dispatch_all,
    dispatcher,
)
from hybridray.problems.hybrid.heuristics.rearranging import rearrange
from hybridray.problems.hybrid.shop import Shop
from hybridray.problems.hybrid.timing import copy
from hybridray.problems.kernels.annealing import (
    BEST,
    CURSOR,
    NOW,
    Annealing,
    allowance,
    distance,
)
from hybridray.problems.kernels.jit import inline, kernel, preload
from hybridray.problems.kernels.random import RandomState


class OrderWalk(Annealing):
    """A step tries one other order. On the mirrored shop, the order is that of the last stage."""

    def __init__(
        self,
        model: Any,
        rng: np.random.Generator,
        heat: float = 1.0,
        by_stage: bool = False,
        mirrored: bool = False,
    ) -> None:
        hot = heat * model.temperature
        super().__init__(model, rng, hot, hot / 20)
        self._mirrored, self._shop = mirrored, model.mirror if mirrored else model.shop
        self._dispatcher, self._spare = (dispatcher(self._shop, by_stage) for _ in range(2))
        self._orders = np.zeros((3, len(self._shop.at)), np.int64)
        self._after = model.after(mirrored)
        work = (self._shop.time >= 0).sum() + 2 * len(self._shop.job)
        self.stride = max(1, int(10**7 // ((6 if by_stage else 3) * work + 100)))
        preload(dispatch_all, self._shop, self._spare)
        self._run(0, 1.0)

    def _begin(self, genes: Genes) -> None:
        self._orders[:2] = self._dispatcher.order[:] = self._model.order_of(genes, self._mirrored)
        self._state[:] = *[dispatch_all(self._shop, self._dispatcher)] * 2, 0

    def _run(self, steps: int, temperature: float) -> None:
        parts = self._dispatcher, self._after, self._orders, self._state, self._random
        _anneal(self._shop, *parts, steps, temperature)

    def _found(self) -> Candidate:
        return self._model.settled(
            self._model.dispatched(self._spare, self._orders[BEST], self._mirrored)
        )


@kernel
def _anneal(
    shop: Shop,
    d: Dispatcher,
    after: Array,
    orders: Array,
    state: Array,
    random: RandomState,
    steps: int,
    temperature: float,
) -> None:
    """Moves sweep through the order, so the jobs before the cursor keep their times."""
    jobs = len(d.order)
    for _ in range(steps if jobs > 1 else 0):
        one = state[CURSOR]
        other = one + distance(random, jobs - 1 - one)
        state[CURSOR] = (one + 1) % (jobs - 1)
        rearrange(random, d.order, one, other)
        if not _keeps(after, d.order, orders[2]):
            copy(orders[NOW], d.order, one, other + 1)
        cost = dispatch(shop, d, max(0, one - 1))
        if cost > state[NOW] + allowance(random, temperature):
            copy(orders[NOW], d.order, one, other + 1)
            continue
        copy(d.order, orders[NOW], one, other + 1)
        state[NOW] = cost
        if cost < state[BEST]:
            state[BEST] = cost
            copy(d.order, orders[BEST], 0, jobs)


@inline
def _keeps(after: Array, order: Array, position: Array) -> bool:
    """Whether each job comes after those that it waits for."""
    for place in range(len(order) if len(after) else 0):
        position[order[place]] = place
    broken = 0
    for pair in range(len(after)):
        broken += position[after[pair, 0]] > position[after[pair, 1]]
    return not broken
