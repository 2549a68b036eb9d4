"""Insertion moves by Taillard's acceleration, for a whole vector of jobs at a time.

His recurrences run serially along jobs and machines, so the lanes hold different problems instead:
lane r has the sequence without the job at position `first + r`.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned
from hybridray.problems.kernels.random import RandomState, below


class Insertions(NamedTuple):
    """All of it but `times` is scratch."""

    times: Array  # [job, machine]
    own: Array  # [machine, lane]: the times of the job that the lane has taken out
    tails: Array  # [position, machine, lane]: from the start of that operation to the very end
    heads: Array  # [machine, lane]: when it is done with the jobs before the current position
    spans: Array  # [position, lane]: the makespan with the lane's job put back there
    free: Array  # [machine]: for a plain makespan


def insertions(times: Array, lane: np.dtype[Any]) -> Insertions:
    jobs, machines = times.shape
    own, heads = simd.aligned((2, machines, 1), lane)
    tails, spans = simd.aligned((jobs, machines, 1), lane), simd.aligned((jobs, 1), lane)
    return Insertions(times.astype(lane), own, tails, heads, spans, np.zeros(machines, np.int64))


@inline
def makespan(s: Insertions, order: Any, count: int) -> int:
    for machine in range(len(s.free)):
        s.free[machine] = 0
    ready = 0
    for position in range(count):
        job, ready = np.uint32(order[position]), 0
        for machine in range(len(s.free)):
            ready = s.free[machine] = max(ready, s.free[machine]) + signed(s.times[job, machine])
    return ready


@kernel
def makespans(s: Insertions, population: Genes, result: Array) -> None:
    for row in range(len(population)):
        result[row] = makespan(s, population[row], population.shape[1])


@routine
def evaluate(s: Insertions, order: Genes, count: int, first: int) -> None:
    """Fills `spans` for the first `count` jobs of the order, taking out those from `first` on."""
    machines, zero = len(s.free), simd.splat(s.spans, 0)
    for lane in range(min(simd.lanes(s.spans), count - first)):
        job = np.uint32(order[first + lane])
        for machine in range(machines):
            s.own[machine, lane] = s.times[job, machine]
    for machine in range(machines):
        simd.store(s.tails, (count - 1, machine, 0), zero)
        simd.store(s.heads, (machine, 0), zero)
    for position in range(count - 2, -1, -1):
        unmoved, job, later = _jobs_at(s, order, first, position, position + 1)
        tail = zero
        for step in range(machines):
            machine = unsigned(machines - 1 - step)
            time = simd.where(
                unmoved, simd.splat(s.spans, s.times[job, machine]), s.times[later, machine]
            )
            tail = simd.maximum(tail, simd.load(s.tails, (position + 1, machine, 0))) + time
            simd.store(s.tails, (position, machine, 0), tail)
    for position in range(count):
        unmoved, job, later = _jobs_at(s, order, first, position, min(position + 1, count - 1))
        head = inserted = span = zero
        for machine in range(machines):
            above = simd.load(s.heads, (machine, 0))
            inserted = simd.maximum(inserted, above) + simd.load(s.own, (machine, 0))
            span = simd.maximum(span, inserted + simd.load(s.tails, (position, machine, 0)))
            time = simd.where(
                unmoved, simd.splat(s.spans, s.times[job, machine]), s.times[later, machine]
            )
            head = simd.maximum(head, above) + time
            simd.store(s.heads, (machine, 0), head)
        simd.store(s.spans, (position, 0), span)


@inline
def _jobs_at(s: Insertions, order: Genes, first: int, position: int, after: int) -> Any:
    """The lanes whose gap lies after this position, their job here, and that of the others."""
    unmoved = simd.iota(s.spans) + first > position
    return unmoved, np.uint32(order[position]), np.uint32(order[after])


@inline
def shift(order: Any, old: int, new: int) -> None:
    """Moves the job at one position to another."""
    job, step = order[old], 1 if new > old else -1
    for position in range(old, new, step):
        order[position] = order[position + step]
    order[new] = job


@inline
def best_position(s: Insertions, lane: int, low: int, high: int, start: int) -> int:
    """The best of the positions from `low` to `high`. Ties go to the first from `start` on."""
    best = start
    for step in range(high - low + 1):
        position = start + step if start + step <= high else start + step - (high - low + 1)
        if s.spans[position, lane] < s.spans[best, lane]:
            best = position
    return best


@kernel
def neh(s: Insertions, order: Genes, front: int, back: int) -> None:
    """The order holds the front, the back, and then the jobs to insert between them, one by one."""
    for count in range(front + back + 1, len(order) + 1):
        evaluate(s, order, count, count - 1)
        shift(order, count - 1, best_position(s, 0, front, count - 1 - back, front))


@kernel
def all_insertions(s: Insertions, order: Genes, table: Array) -> None:
    count = len(order)
    for first in range(0, count, simd.lanes(s.spans)):
        evaluate(s, order, count, first)
        for old in range(first, min(first + simd.lanes(s.spans), count)):
            for new in range(count):
                table[old, new] = np.inf if 0 <= old - new <= 1 else s.spans[new, old - first]


@routine
def descend(s: Insertions, order: Genes, count: int, random: RandomState) -> int:
    """Makes the best insertion of each block of jobs in turn, until none improves the makespan."""
    step = simd.lanes(s.spans)
    blocks = (count + step - 1) // step
    span, block, idle = makespan(s, order, count), below(random, blocks), 0
    while idle < blocks:
        first = block * step
        evaluate(s, order, count, first)
        lowest = simd.load(s.spans, (0, 0))
        for position in range(1, count):
            lowest = simd.minimum(lowest, simd.load(s.spans, (position, 0)))
        real = simd.iota(s.spans) + first < count
        least = signed(simd.least(simd.where(real, lowest, span)))
        idle, block = idle + 1, (block + 1) % blocks
        if least < span:
            tied = simd.bits(real & (lowest == least))
            for _ in range(below(random, simd.count_bits(tied))):
                tied &= tied - 1
            lane = simd.lowest_bit(tied)
            shift(order, first + lane, best_position(s, lane, 0, count - 1, below(random, count)))
            span, idle = least, 0
    return span
