"""Moves under the makespan, by Taillard's acceleration with setups, blocking and release times.

Lane l has the order without job number `block + l`, so that its setups lie side by side in the
tables. The makespan with that job put back is where the state after it meets the tails of the rest.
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
from hybridray.problems.flowshop.variants.shop import (
    Shop,
    append_lanes,
    by_job,
    cost_of,
    costs,
    job_at,
    setup,
    setups_after,
)
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned
from hybridray.problems.kernels.random import RandomState, below
from hybridray.problems.kernels.steady_state import Pool, evolve


class Spans(NamedTuple):
    shop: Shop
    setups_before: Array  # [next, table, previous]
    gaps: Array  # [lane]: the position of its job, or the count of jobs if that is not among them
    tails: Array  # [position, machine, lane]: from the start of that operation to the very end
    spans: Array  # [place, lane]: the makespan with the lane's job put back there
    heads: Array  # [machine, lane]: when it is done with the jobs before the current place
    inserted: Array  # [machine, lane]: and with the lane's own job after those
    spare: Array  # [machine]


def setups_before(shop: Shop) -> Array:
    tables = shop.setups[:-1, :, : shop.jobs]
    return by_job(tables.T if shop.has_setups else tables, tables.dtype, spare_rows=1)


def moves(shop: Shop, setups_before: Array) -> Moves:
    jobs, machines, lane = shop.jobs, len(shop.by_machine), shop.times.dtype
    gaps, spans = simd.aligned((1,), lane), simd.aligned((jobs, 1), lane)
    heads, inserted = simd.aligned((2, machines, 1), lane)
    tails, spare = simd.aligned((jobs, machines, 1), lane), np.zeros(machines, lane)
    state = Spans(shop, setups_before, gaps, tails, spans, heads, inserted, spare)
    effort, blocks = jobs * (machines + 3) * (3 + 2 * shop.has_setups), -(-jobs // len(gaps))
    effort *= slowdown(tails, shop.setups)
    return Moves(state, costs, _table, _neh, _iterate, _evolve, effort, blocks, jobs)


@routine
def rate(s: Spans, order: Genes, count: int, block: int) -> None:
    """Fills `gaps` and `spans` for the first `count` jobs of the order."""
    shop, zero = s.shop, simd.splat(s.gaps, 0)
    simd.store(s.gaps, 0, zero + count)
    for position in range(count):
        if block <= order[position] < block + simd.lanes(s.gaps):
            s.gaps[order[position] - block] = position
    gaps = simd.load(s.gaps, 0)
    _fill_tails(s, order, count, gaps)
    for machine in range(len(s.heads)):
        simd.store(s.heads, (machine, 0), zero)
    for place in range(count):
        jobs, early, late = _around(shop, order, count, place), gaps >= place, gaps > place
        own = s.heads, early, jobs, block
        append_lanes(shop, _own, own, simd.load(shop.release, block), s.inserted)
        span = simd.load(s.spans, (place, 0))
        for machine in range(len(s.heads)):
            through = simd.load(s.inserted, (machine, 0)) + simd.load(s.tails, (place, machine, 0))
            if shop.has_setups:
                table = machine * shop.table_step
                unmoved = simd.load(s.setups_before, (jobs[1], table, block))
                through += simd.where(
                    late, unmoved, simd.load(s.setups_before, (jobs[2], table, block))
                )
            span = simd.maximum(span, through)
        simd.store(s.spans, (place, 0), span)
        arrival = simd.where(late, shop.release[jobs[1]], zero + shop.release[jobs[2]])
        append_lanes(shop, _next, (s.heads, early, late, jobs), arrival, s.heads)


@inline
def _fill_tails(s: Spans, order: Genes, count: int, gaps: Any) -> None:
    """`append`, backwards. It leaves in `spans` what the later jobs' release times imply."""
    shop, machines, zero = s.shop, len(s.heads), simd.splat(s.gaps, 0)
    for machine in range(machines):
        simd.store(s.tails, (count - 1, machine, 0), zero)
    least = zero
    simd.store(s.spans, (count - 1, 0), least)
    for position in range(count - 2, -1, -1):
        jobs = _around(shop, order, count, position + 1)
        lanes = s.tails[position + 1], gaps > position, gaps > position + 1, jobs
        tail, onward = zero, _set_up(shop, lanes, machines - 1)
        for step in range(machines):
            machine = machines - 1 - step
            time = _either(shop, lanes[1], jobs[0], jobs[1], unsigned(machine))
            tail = simd.maximum(tail, onward) + time
            if machine:
                onward = _set_up(shop, lanes, machine - 1)
                if shop.blocking:  # its start here frees the machine before
                    tail = simd.maximum(tail, onward)
            simd.store(s.tails, (position, machine, 0), tail)
        release = simd.where(lanes[1], shop.release[jobs[0]], zero + shop.release[jobs[1]])
        least = simd.maximum(least, release + tail)
        simd.store(s.spans, (position, 0), least)


@inline
def _around(shop: Shop, order: Genes, count: int, position: int) -> Any:
    before, after = (
        job_at(shop, order, count, position - 1),
        job_at(shop, order, count, position + 1),
    )
    return before, job_at(shop, order, count, position), after


@inline
def _either(shop: Shop, mask: Any, yes: Any, no: Any, machine: Any) -> Any:
    return simd.where(
        mask, shop.times[yes, machine], simd.splat(shop.times, shop.times[no, machine])
    )


@inline
def _set_up(shop: Shop, lanes: Any, machine: int) -> Any:
    """A row of moments plus the setup between two neighbours, which differ around a lane's gap."""
    rows, early, late, (before, job, after) = lanes
    moments = simd.load(rows, (machine, 0))
    if shop.has_setups:
        change = simd.splat(rows, setup(shop, job, machine, after))
        change = simd.where(early, setup(shop, before, machine, after), change)
        moments += simd.where(late, setup(shop, before, machine, job), change)
    return moments


@inline
def _next(shop: Shop, lanes: Any, machine: int) -> Any:
    _, _, late, (_, job, after) = lanes
    return _set_up(shop, lanes, machine), _either(shop, late, job, after, machine)


@inline
def _own(shop: Shop, lanes: Any, machine: int) -> Any:
    heads, early, (before, job, _), block = lanes
    ready = simd.load(heads, (machine, 0))
    if shop.has_setups:
        unmoved = setups_after(shop, before, machine, block)
        ready += simd.where(early, unmoved, setups_after(shop, job, machine, block))
    return ready, simd.load(shop.by_machine, (machine, block))


@inline
def insert(s: Spans, order: Genes, count: int, low: int, high: int, start: int) -> None:
    lane = order[count - 1] % simd.lanes(s.gaps)
    rate(s, order, count, order[count - 1] - lane)
    shift(order, count - 1, best_place(s.spans[:, lane], low, high, start))


@routine
def descend(s: Spans, order: Genes, count: int, random: RandomState, most: int) -> int:
    """Makes the best insertion of each block of jobs in turn, until none improves the makespan."""
    span = cost_of(s.shop, order, count, s.spare)
    blocks = (s.shop.jobs - 1) // simd.lanes(s.gaps) + 1
    first, idle = below(random, blocks), 0
    for turn in range(first, first + most):
        rate(s, order, count, turn % blocks * simd.lanes(s.gaps))
        lane, idle = best_lane(s.spans, count, simd.load(s.gaps, 0) < count, span, random), idle + 1
        if lane >= 0:
            new = best_place(s.spans[:, lane], 0, count - 1, below(random, count))
            shift(order, signed(s.gaps[lane]), new)
            span, idle = signed(s.spans[new, lane]), 0
        if idle == blocks:
            break
    return span


@kernel
def _table(s: Spans, order: Genes, table: Array, blocks: Array) -> None:
    count = len(order)
    for number in blocks:
        block = number * simd.lanes(s.gaps)
        rate(s, order, count, block)
        for lane in range(min(simd.lanes(s.gaps), count - block)):
            for new in range(count):
                table[s.gaps[lane], new] = s.spans[new, lane]


@kernel
def _neh(s: Spans, order: Genes, gap: Gap, done: int, until: int) -> None:
    neh(insert, s, order, gap, done, until)


@kernel
def _iterate(s: Spans, orders: Orders, greedy: Greedy, steps: int) -> None:
    iterate(insert, descend, s, orders, greedy, steps)


@kernel
def _evolve(breeder: Breeder, pool: Pool, children: int) -> None:
    evolve(_breed, breeder, pool, children)


@inline
def _breed(breeder: Breeder, pool: Pool, mother: int, father: int) -> tuple[int, int]:
    return breed(descend, breeder, pool, mother, father)
