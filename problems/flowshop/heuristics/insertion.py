"""Insertion moves by Taillard's acceleration, for a whole vector of jobs at a time.

His recurrences run serially along jobs and machines, so the lanes hold different problems instead:
lane r has the sequence without the job at position `first + r`.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.flowshop.heuristics.iterated_greedy import Greedy, Orders, iterate
from hybridray.problems.flowshop.heuristics.memetic import Breeder, breed
from hybridray.problems.flowshop.heuristics.moves import (
    Gap,
    Moves,
    best_lane,
    best_place,
    neh,
    shift,
    slowdown,
)
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned
from hybridray.problems.kernels.random import RandomState, below
from hybridray.problems.kernels.steady_state import Pool, evolve


class Insertions(NamedTuple):
    """All of it but `times` is scratch."""

    times: Array  # [job, machine]
    own: Array  # [machine, lane]: the times of the job that the lane has taken out
    tails: Array  # [position, machine, lane]: from the start of that operation to the very end
    heads: Array  # [machine, lane]: when it is done with the jobs before the current position
    spans: Array  # [position, lane]: the makespan with the lane's job put back there
    free: Array  # [machine]: for a plain makespan


def moves(times: Array, lane: np.dtype[Any]) -> Moves:
    jobs, machines = times.shape
    own, heads = simd.aligned((2, machines, 1), lane)
    tails, spans = simd.aligned((jobs, machines, 1), lane), simd.aligned((jobs, 1), lane)
    state = Insertions(times.astype(lane), own, tails, heads, spans, np.zeros(machines, np.int64))
    effort, blocks = 3 * times.size * slowdown(tails), -(-jobs // spans.shape[1])
    return Moves(state, _costs, _table, _neh, _iterate, _evolve, effort, blocks, jobs)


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
def _costs(s: Insertions, population: Genes, result: Array) -> None:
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
def insert(s: Insertions, order: Genes, count: int, low: int, high: int, start: int) -> None:
    evaluate(s, order, count, count - 1)
    shift(order, count - 1, best_place(s.spans[:, 0], low, high, start))


@routine
def descend(s: Insertions, order: Genes, count: int, random: RandomState, most: int) -> int:
    """Makes the best insertion of each block of jobs in turn, until none improves the makespan."""
    step, span = simd.lanes(s.spans), makespan(s, order, count)
    blocks = (count + step - 1) // step
    block, idle = below(random, blocks) if most else 0, 0
    while idle < blocks and most:
        first = block * step
        evaluate(s, order, count, first)
        lane = best_lane(s.spans, count, simd.iota(s.spans) + first < count, span, random)
        idle, block, most = idle + 1, (block + 1) % blocks, most - 1
        if lane >= 0:
            new = best_place(s.spans[:, lane], 0, count - 1, below(random, count))
            shift(order, first + lane, new)
            span, idle = signed(s.spans[new, lane]), 0
    return span


@kernel
def _table(s: Insertions, order: Genes, table: Array, blocks: Array) -> None:
    count = len(order)
    for block in blocks:
        first = block * simd.lanes(s.spans)
        evaluate(s, order, count, first)
        for old in range(first, min(first + simd.lanes(s.spans), count)):
            for new in range(count):
                table[old, new] = s.spans[new, old - first]


@kernel
def _neh(s: Insertions, order: Genes, gap: Gap, done: int, until: int) -> None:
    neh(insert, s, order, gap, done, until)


@kernel
def _iterate(s: Insertions, orders: Orders, greedy: Greedy, steps: int) -> None:
    iterate(insert, descend, s, orders, greedy, steps)


@kernel
def _evolve(breeder: Breeder, pool: Pool, children: int) -> None:
    evolve(_breed, breeder, pool, children)


@inline
def _breed(breeder: Breeder, pool: Pool, mother: int, father: int) -> tuple[int, int]:
    return breed(descend, breeder, pool, mother, father)
