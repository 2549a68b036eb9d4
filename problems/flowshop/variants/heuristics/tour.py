"""The makespan of one machine with setups, and so of a no-wait shop, as a travelling salesman.

Nobody is the depot. The walk is an iterated local search that never reverses a stretch of the
tour: a move exchanges two stretches that lie side by side, which takes in every Or-opt move.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.flowshop.heuristics.iterated_greedy import (
    CURRENT,
    TRIAL,
    Orders,
    OrderWalk,
    copy,
    settle,
)
from hybridray.problems.flowshop.variants.distances import Distances
from hybridray.problems.flowshop.variants.shop import Shop, job_at
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned
from hybridray.problems.kernels.random import below

LONGEST_KICK = 12  # jobs in each stretch


class Tour(NamedTuple):
    """Cut c is the step from the job before position c to the job there, so there are n + 1."""

    shop: Shop
    prices: Array  # [job]
    nearest: Array  # [job, rank]
    cut_before: Array  # [job]: its position. That of nobody is n
    waiting: Genes  # a stack of jobs whose next step may be worth changing
    is_waiting: Array  # [job]
    depth: Array  # [0]: of the stack
    spare: Genes


class TourWalk(OrderWalk):
    def __init__(
        self, model: Model, shop: Shop, distances: Distances, rng: np.random.Generator
    ) -> None:
        super().__init__(model, rng)
        stops = shop.jobs + 1
        cuts, waiting, spare = np.zeros((3, stops), np.int32)
        near = distances.prices, distances.nearest
        self._tour = Tour(
            shop, *near, cuts, waiting, np.zeros(stops, bool), np.zeros(1, int), spare
        )
        self._temperature = 0.3 * distances.regret
        self.stride = max(1, 10**7 // (2000 + 10 * stops))
        self.advance(0)

    def restart(self, genes: Genes) -> None:
        super().restart(genes)
        tour = self._tour
        tour.waiting[:], tour.is_waiting[:] = np.arange(len(tour.waiting)), True
        tour.depth[0] = len(tour.waiting)

    def advance(self, steps: int) -> None:
        _iterate(self._tour, self._orders, self._temperature, steps)


@kernel
def _iterate(t: Tour, o: Orders, temperature: float, steps: int) -> None:
    order, jobs = o.jobs[TRIAL], t.shop.jobs
    for _ in range(steps):
        copy(o, CURRENT, TRIAL)
        for position in range(jobs):
            t.cut_before[unsigned(order[position])] = position
        t.cut_before[jobs] = jobs
        if jobs >= 3 and not t.depth[0]:
            o.costs[TRIAL] += _kick(t, order, o)
        while t.depth[0]:
            t.depth[0] -= 1
            job = unsigned(t.waiting[t.depth[0]])
            t.is_waiting[job] = False
            o.costs[TRIAL] += _improve(t, order, job)
        settle(o, temperature)


@inline
def _kick(t: Tour, order: Genes, o: Orders) -> int:
    """Puts three stretches in the opposite order, which no single move undoes."""
    longest = min(LONGEST_KICK, t.shop.jobs // 3)
    one, two = 1 + below(o.random, longest), 1 + below(o.random, longest)
    three = 1 + below(o.random, longest)
    first = below(o.random, t.shop.jobs - one - two - three + 1)
    change = _exchange(t, order, first, first + one, first + one + two + three)
    return change + _exchange(t, order, first, first + two, first + two + three)


@inline
def _improve(t: Tour, order: Genes, job: Any) -> int:
    """Makes the first move found that gains by giving this job a nearer successor."""
    shop, cuts = t.shop, t.shop.jobs + 1
    first = t.cut_before[job] + 1 if job != shop.jobs else 0
    successor = job_at(shop, order, shop.jobs, first)
    for near in t.nearest[job]:
        gain = _step(t, job, successor) - _step(t, job, near)
        if gain <= 0:
            break
        second = t.cut_before[near]
        loose = job_at(shop, order, shop.jobs, second - 1)  # it now needs a successor
        gain += _step(t, loose, near)
        for next_near in t.nearest[loose]:
            open_gain, third = gain - _step(t, loose, next_near), t.cut_before[next_near]
            if open_gain <= 0:
                break
            if _onward(first, second, cuts) < _onward(first, third, cuts):
                last = job_at(shop, order, shop.jobs, third - 1)
                if open_gain + _step(t, last, next_near) > _step(t, last, successor):
                    low, high = min(first, second, third), max(first, second, third)
                    return _exchange(t, order, low, first + second + third - low - high, high)
    return 0


@inline
def _onward(start: int, cut: int, cuts: int) -> int:
    """How far round the tour it is from one cut to another."""
    return cut - start if cut >= start else cut - start + cuts


@inline
def _step(t: Tour, job: Any, successor: Any) -> int:
    """As in `distances`. The prices add the same to every tour."""
    lead = signed(t.shop.release[successor]) if job == t.shop.jobs else 0
    return signed(t.shop.setups[job, 0, successor]) + lead - t.prices[successor]


@routine
def _exchange(t: Tour, order: Genes, low: int, middle: int, high: int) -> int:
    """Swaps the two stretches between three cuts, and returns the change in the makespan."""
    shop, change = t.shop, 0
    for cut, joined in (low, middle), (middle, high), (high, low):
        job, old = job_at(shop, order, shop.jobs, cut - 1), job_at(shop, order, shop.jobs, cut)
        change += _step(t, job, job_at(shop, order, shop.jobs, joined)) - _step(t, job, old)
        if not t.is_waiting[job]:
            t.is_waiting[job], t.waiting[t.depth[0]] = True, job
            t.depth[0] += 1
    for position in range(low, high):
        t.spare[unsigned(position)] = order[unsigned(position)]
    for position in range(low, high):
        source = position + middle - low
        job = t.spare[unsigned(source if source < high else source - (high - low))]
        order[unsigned(position)], t.cut_before[unsigned(job)] = job, position
    return change
