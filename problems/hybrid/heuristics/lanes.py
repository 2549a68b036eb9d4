"""Annealing over the order of a plain shop, with a vector of neighbours tried at once.

Where a stage's machines are alike and it takes jobs as they come, it is a sorted queue of the jobs
on its machines, by their ends. A job that arrives takes the machine of the first in the queue, and
that one goes on to the next stage. So jobs leave in the order of their ends with no sorting, and a
*key*, end << bits | job, says all about one. Job 0 takes no time, and fills the queues at first.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.hybrid.heuristics.dispatcher import dispatch_all, dispatcher
from hybridray.problems.hybrid.heuristics.rearranging import rearrange
from hybridray.problems.hybrid.shop import Shop
from hybridray.problems.hybrid.timing import copy
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.annealing import (
    BEST,
    CURSOR,
    NOW,
    Annealing,
    allowance,
    distance,
)
from hybridray.problems.kernels.jit import inline, kernel, preload, signed, unsigned
from hybridray.problems.kernels.random import RandomState, below


class Lanes(NamedTuple):
    times: Array  # [stage, job]: shifted by `bits`
    stage_from: Array  # [stage]: its first machine
    order: Array  # [position]: jobs from 1
    best: Array  # [position]
    trials: Array  # [position, lane]
    stream: Array  # [place, lane]: the keys that reach a stage
    queues: Array  # [machine, lane]
    saved: Array  # [machine, lane]: the queues, once the jobs before the cursor have entered
    bits: int


def lanes_of(shop: Shop) -> Lanes:
    jobs, stages = shop.at.shape
    bits, times = jobs.bit_length(), shop.time[:, 0].reshape(jobs, stages).T
    kind = np.int32 if int(times.sum()) + 1 << bits < 2**31 else np.int64
    shifted, machines = np.pad(times, ((0, 0), (1, 0))) << bits, len(shop.table)
    order, best = np.zeros((2, jobs), kind)
    trials, stream, queues, saved = (
        simd.aligned((rows, 1), kind) for rows in (jobs, jobs + machines, machines, machines)
    )
    times = np.ascontiguousarray(shifted, kind)
    return Lanes(times, shop.stage_from, order, best, trials, stream, queues, saved, bits)


class LaneWalk(Annealing):
    """A step tries a vector of other orders."""

    def __init__(
        self, model: Any, rng: np.random.Generator, heat: float = 1.0, mirrored: bool = False
    ) -> None:
        hot = heat * model.temperature
        super().__init__(model, rng, hot, hot / 10)
        self._mirrored, shop = mirrored, model.mirror if mirrored else model.shop
        self._lanes, self._dispatcher = lanes_of(shop), dispatcher(shop, by_stage=True)
        work = shop.at.shape[1] * (len(shop.at) + len(shop.table))
        self.stride = max(1, 10**7 // (4 * work + 1000))
        preload(dispatch_all, shop, self._dispatcher)
        self._run(0, 1.0)

    def _begin(self, genes: Genes) -> None:
        self._lanes.best[:] = self._lanes.order[:] = self._model.order_of(genes, self._mirrored) + 1
        self._state[:] = 2**62, 2**62, 0

    def _run(self, steps: int, temperature: float) -> None:
        _anneal(self._lanes, self._state, self._random, steps, temperature)

    def _found(self) -> Candidate:
        return self._model.settled(
            self._model.dispatched(self._dispatcher, self._lanes.best - 1, self._mirrored)
        )


@kernel
def _anneal(s: Lanes, state: Array, random: RandomState, steps: int, temperature: float) -> None:
    jobs, lanes = len(s.order), simd.lanes(s.order)
    for _ in range(steps if jobs > 1 else 0):
        cursor = state[CURSOR]
        _catch_up(s, cursor)
        for position in range(cursor, jobs):
            simd.store(s.trials, (position, 0), simd.splat(s.trials, s.order[position]))
        for lane in range(lanes):
            one = min(cursor + below(random, 3), jobs - 2)
            room = jobs - 1 - one
            far = distance(random, room) if lane % 3 else 1 + below(random, room)
            rearrange(random, s.trials[:, lane], one, one + far)
        _finish(s, cursor)
        chosen, least = -1, 0
        for lane in range(lanes):
            makespan, rating = _rating(s, lane)
            if makespan < state[BEST]:
                state[BEST] = makespan
                copy(s.order, s.best, 0, cursor)
                copy(s.trials[:, lane], s.best, cursor, jobs)
            excess = rating - state[NOW] - allowance(random, 16 * temperature)
            if excess <= least:
                chosen, least = lane, excess
        if chosen >= 0:
            state[NOW] = _rating(s, chosen)[1]
            copy(s.trials[:, chosen], s.order, cursor, jobs)
        state[CURSOR] = (cursor + 1) % (jobs - 1)


@inline
def _rating(s: Lanes, lane: int) -> tuple[Any, Any]:
    """The makespan; and sixteenths, most of which reward the other last machines' early ends."""
    makespan, ends, first = signed(s.queues[-1, lane] >> s.bits), 0, s.stage_from[-2]
    for machine in range(first, len(s.queues)):
        ends += s.queues[machine, lane] >> s.bits
    return makespan, 4 * makespan + 12 * ends // (len(s.queues) - first)


@inline
def _catch_up(s: Lanes, cursor: int) -> None:
    """The saved queues take in the job before the cursor, or are emptied for a new sweep."""
    for machine in range(0 if cursor else len(s.saved)):
        simd.store(s.saved, (machine, 0), simd.splat(s.saved, 0))
    key = simd.splat(s.saved, s.order[cursor - 1])
    for stage in range(len(s.times) if cursor else 0):
        key = _exchange(s, s.saved, stage, key)


@inline
def _finish(s: Lanes, cursor: int) -> None:
    """Sends each lane's jobs from the cursor on through all stages."""
    count = len(s.order) - cursor
    for place in range(count):
        simd.store(s.stream, (place, 0), simd.load(s.trials, (cursor + place, 0)))
    for stage in range(len(s.times)):
        first, end = s.stage_from[stage], s.stage_from[stage + 1]
        for machine in range(first, end):
            simd.store(s.queues, (machine, 0), simd.load(s.saved, (machine, 0)))
        for place in range(count):
            key = _exchange(s, s.queues, stage, simd.load(s.stream, (place, 0)))
            simd.store(s.stream, (place, 0), key)
        for machine in range(first, end):
            simd.store(s.stream, (count, 0), simd.load(s.queues, (machine, 0)))
            count += 1


@inline
def _exchange(s: Lanes, queues: Array, stage: int, key: Any) -> Any:
    """A job enters a stage. Returns the key of the one whose machine it takes."""
    first, last = s.stage_from[unsigned(stage)], s.stage_from[unsigned(stage + 1)] - 1
    mask, leaving = (1 << s.bits) - 1, simd.load(queues, (first, 0))
    job = key & mask
    entering = (simd.maximum(key, leaving) & ~mask | job) + simd.gather(s.times[stage], job)
    for machine in range(first, last):
        simd.stay_rolled()
        other = simd.load(queues, (machine + 1, 0))
        simd.store(queues, (machine, 0), simd.minimum(entering, other))
        entering = simd.maximum(entering, other)
    simd.store(queues, (last, 0), entering)
    return leaving
