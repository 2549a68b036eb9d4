"""Moves under an objective that is a sum: lane l puts one job back at place `first + l`.

Every later job may end at another time, so all of them are appended again. The states of the
prefixes are kept from one rating to the next.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.flowshop.heuristics.iterated_greedy import Greedy, Orders, iterate
from hybridray.problems.flowshop.heuristics.memetic import Breeder, breed
from hybridray.problems.flowshop.heuristics.moves import (
    LONGEST_CALL,
    Gap,
    Moves,
    best_place,
    neh,
    shift,
    slowdown,
)
from hybridray.problems.flowshop.variants.shop import (
    Shop,
    append,
    append_lanes,
    charge,
    charge_lanes,
    costs,
    job_at,
    setup,
)
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned
from hybridray.problems.kernels.random import RandomState, below, shuffle
from hybridray.problems.kernels.steady_state import Pool, evolve


class Places(NamedTuple):
    shop: Shop
    known: Genes  # [position]: the order that `heads` and `paid` are for, as far as the first -1
    heads: Array  # [position, machine]: when it is done with the jobs before that position
    paid: Array  # [position]: the cost of those jobs
    free: Array  # [machine, lane]
    costs: Array  # [place]: with the job put there
    turns: Genes  # the jobs, in the order in which a descent tries them
    spare: Array  # [machine]
    reach: int


def moves(shop: Shop) -> Moves:
    jobs, machines, lane = shop.jobs, len(shop.by_machine), shop.times.dtype
    free = simd.aligned((machines, 1), lane)
    lanes, one_block = free.shape[1], jobs * (machines + 3) * slowdown(shop.setups)
    reach = min(jobs, lanes * max(1, LONGEST_CALL // (100 * one_block)))
    effort = 100 + one_block * (1 + min(2 * reach, jobs // 2) // lanes)
    state = Places(
        shop,
        known=np.full(jobs + 1, -1, np.int32),
        heads=np.zeros((jobs + 1, machines), lane),
        paid=np.zeros(jobs + 1, shop.weights.dtype),
        free=free,
        costs=np.zeros(jobs + lanes, shop.weights.dtype),
        turns=np.zeros(jobs, np.int32),
        spare=np.zeros(machines, lane),
        reach=reach,
    )
    return Moves(state, costs, _table, _neh, _iterate, _evolve, effort, jobs, reach)


@inline
def recall(s: Places, order: Genes, count: int) -> Any:
    """Brings `heads` up to date for the first `count` jobs, and returns their cost."""
    same = 0
    while same < count and s.known[same] == order[same]:
        same += 1
    for position in range(same, count):
        previous, job = job_at(s.shop, order, count, position - 1), unsigned(order[position])
        end = append(s.shop, s.heads[position], s.heads[position + 1], previous, job)
        s.paid[position + 1] = charge(s.shop, s.paid[position], job, end)
        s.known[position], s.known[position + 1] = job, -1
    return s.paid[count]


@routine
def rate(s: Places, order: Genes, count: int, old: int, first: int) -> None:
    """Fills a vector of `costs` from place `first` on, for the job that is at position `old`."""
    shop, begin, moved = s.shop, min(old, first), unsigned(order[old])
    recall(s, order, begin)
    for machine in range(len(s.free)):
        simd.store(s.free, (machine, 0), simd.splat(s.free, s.heads[begin, machine]))
    cost = simd.convert(simd.splat(s.free, 0), shop.weights) + s.paid[begin]
    places = simd.iota(s.free) + first
    for position in range(begin, count):
        ahead = _other(shop, order, count, old, position)
        behind = _other(shop, order, count, old, position - 1)
        before = _other(shop, order, count, old, position - 2)
        if position < first:
            cost = _append_same(s, cost, behind, ahead)
        elif position > first + simd.lanes(s.free):
            cost = _append_same(s, cost, before, behind)
        else:
            masks = places > position, places == position, places + 1 == position
            cost = _append_mixed(s, cost, masks, (ahead, moved, behind), before)
    simd.store(s.costs, first, cost)


@inline
def _other(shop: Shop, order: Genes, count: int, old: int, position: int) -> Any:
    """The job at this position once the one at `old` is taken out."""
    return job_at(shop, order, count, position + (position >= old))


@inline
def _append_same(s: Places, cost: Any, previous: Any, job: Any) -> Any:
    shop, arrival = s.shop, simd.splat(s.free, s.shop.release[job])
    ends = append_lanes(shop, _same, (s.free, previous, job), arrival, s.free)
    return charge_lanes(shop, cost, shop.weights[job], shop.deadlines[job], ends)


@inline
def _same(shop: Shop, lanes: Any, machine: int) -> Any:
    free, previous, job = lanes
    ready = simd.load(free, (machine, 0))
    if shop.has_setups:
        ready += setup(shop, previous, machine, job)
    return ready, shop.times[job, machine]


@inline
def _append_mixed(s: Places, cost: Any, masks: Any, jobs: Any, before: Any) -> Any:
    """Lanes whose place is yet to come take one job, one lane the moved job, the rest a third."""
    shop, zero = s.shop, simd.splat(s.free, 0)
    arrival = _pick(zero, masks, shop.release, jobs)
    ends = append_lanes(shop, _mixed, (s.free, masks, jobs, before), arrival, s.free)
    weights = _pick(simd.convert(zero, shop.weights), masks, shop.weights, jobs)
    return charge_lanes(shop, cost, weights, _pick(zero, masks, shop.deadlines, jobs), ends)


@inline
def _mixed(shop: Shop, lanes: Any, machine: int) -> Any:
    free, masks, (ahead, moved, behind), before = lanes
    ready = simd.load(free, (machine, 0))
    if shop.has_setups:
        change = simd.splat(free, setup(shop, before, machine, behind))
        change = simd.where(masks[0], setup(shop, behind, machine, ahead), change)
        change = simd.where(masks[1], setup(shop, behind, machine, moved), change)
        ready += simd.where(masks[2], setup(shop, moved, machine, behind), change)
    time = simd.splat(free, shop.times[behind, machine])
    time = simd.where(masks[0], shop.times[ahead, machine], time)
    return ready, simd.where(masks[1], shop.times[moved, machine], time)


@inline
def _pick(zero: Any, masks: Any, values: Array, jobs: Any) -> Any:
    others = simd.where(masks[0], values[jobs[0]], zero + values[jobs[2]])
    return simd.where(masks[1], values[jobs[1]], others)


@inline
def _rate_all(s: Places, order: Genes, count: int, old: int, low: int, high: int) -> None:
    for first in range(low, high + 1, simd.lanes(s.free)):
        rate(s, order, count, old, first)


@inline
def _within_reach(s: Places, count: int, old: int) -> tuple[int, int]:
    return max(0, old - s.reach), min(count - 1, old + s.reach)


@inline
def insert(s: Places, order: Genes, count: int, low: int, high: int, start: int) -> None:
    _rate_all(s, order, count, count - 1, low, high)
    shift(order, count - 1, best_place(s.costs, low, high, start))


@routine
def descend(s: Places, order: Genes, count: int, random: RandomState, most: int) -> int:
    """Moves each job in turn to its best place, until none improves the cost."""
    cost, idle = recall(s, order, count), 0
    for position in range(count):
        s.turns[position] = order[position]
    shuffle(random, s.turns, count if most else 0)
    for turn in range(most):
        job, old = s.turns[turn % count], 0
        while order[old] != job:
            old += 1
        low, high = _within_reach(s, count, old)
        _rate_all(s, order, count, old, low, high)
        new = best_place(s.costs, low, high, low + below(random, high - low + 1))
        shift(order, old, new)
        cost, idle = s.costs[new], 1 if s.costs[new] < cost else idle + 1
        if idle == count:
            break
    return signed(cost)


@kernel
def _table(s: Places, order: Genes, table: Array, positions: Array) -> None:
    count = len(order)
    for old in positions:
        low, high = _within_reach(s, count, old)
        _rate_all(s, order, count, old, low, high)
        for new in range(low, high + 1):
            table[old, new] = signed(s.costs[new])


@kernel
def _neh(s: Places, order: Genes, gap: Gap, done: int, until: int) -> None:
    neh(insert, s, order, gap, done, until)


@kernel
def _iterate(s: Places, orders: Orders, greedy: Greedy, steps: int) -> None:
    iterate(insert, descend, s, orders, greedy, steps)


@kernel
def _evolve(breeder: Breeder, pool: Pool, children: int) -> None:
    evolve(_breed, breeder, pool, children)


@inline
def _breed(breeder: Breeder, pool: Pool, mother: int, father: int) -> tuple[int, int]:
    return breed(descend, breeder, pool, mother, father)
