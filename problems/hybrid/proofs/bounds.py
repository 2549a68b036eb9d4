"""A lower bound on the objective of every timetable that goes on from some operations.

Each operation that is left has a *head*, before which it cannot start, and a *tail*, the work that
must follow it. A stage has to fit its work and its least setups between the two, in open time.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.hybrid.shop import Shop
from hybridray.problems.hybrid.timing import HOPELESS, arrival_of, charged, fitted, stretch_at
from hybridray.problems.kernels.jit import inline, routine

LEFT = -1  # the end of an operation that is not yet placed


class Bounds(NamedTuple):
    least: Array  # [operation]: its shortest time
    tail: Array  # [operation]: within its job
    final: Array  # [operation]: the last of its job
    any_setup: Array  # [table, family]: the least before one of its operations that is not first
    first_setup: Array  # [table, family]: and before the first of a run of them
    head: Array  # [operation]: scratch, like all that follows
    end: Array  # [operation + machine]: the earliest
    free: Array  # [machine]: from when it can take what is left
    seen: Array  # [family]
    lists: Array  # [3, job + machine]


def bounds_of(shop: Shop) -> Bounds:
    least = np.where(shop.time < 0, HOPELESS, shop.time).min(axis=1)
    final, done = shop.at.max(axis=1)[shop.job], np.cumsum(least)
    setups, kinds = shop.setups[:, :-1], shop.setups.shape[2]
    others = np.where(np.eye(kinds, dtype=bool), setups.max(), setups).min(axis=1)
    members = np.bincount(shop.family[shop.at.max(axis=1)], minlength=kinds)
    same = np.where(members > 1, np.minimum(others, setups.diagonal(0, 1, 2)), others)
    head, end, free = np.zeros((3, len(shop.family)), np.int64)
    lists = np.zeros((3, len(shop.at) + len(shop.table)), np.int64)
    same, others = map(np.ascontiguousarray, (same, others))
    seen = np.zeros(kinds, bool)
    return Bounds(least, done[final] - done, final, same, others, head, end, free, seen, lists)


@routine
def bound(shop: Shop, b: Bounds, end: Array, last: Array, now: Any, so_far: Any) -> Any:
    """With these ends, and these last operations on the machines. Nothing else starts before `now`.

    It is HOPELESS if an operation cannot keep its window.
    """
    for machine in range(len(last)):
        b.free[machine] = max(now, end[last[machine]])
    by_jobs = so_far
    for operation in range(len(b.least)):
        b.end[operation] = end[operation]
        if end[operation] == LEFT:
            _find_head(shop, b, operation)
            if b.end[operation] > shop.latest[operation]:
                return HOPELESS
            by_jobs = charged(shop, by_jobs, operation, b.end[operation])
    best = by_jobs
    for stage in range(shop.at.shape[1]):
        if shop.is_makespan:
            best = max(best, _stage_end(shop, b, end, stage))
        else:
            best = max(best, by_jobs + _stage_delay(shop, b, end, stage))
    return best


@inline
def _find_head(shop: Shop, b: Bounds, operation: int) -> None:
    arrival, head, end = arrival_of(shop, b.end, operation), HOPELESS, HOPELESS
    for own, length in enumerate(shop.time[operation]):
        if length >= 0:
            machine = shop.first[operation] + own
            ready = max(arrival, b.free[machine])
            found = fitted(shop, stretch_at(shop, machine, ready), ready, length)
            head, end = min(head, found[0]), min(end, found[1])
    b.head[operation], b.end[operation] = head, end


@inline
def _stage_end(shop: Shop, b: Bounds, end: Array, stage: int) -> Any:
    """Each machine that is used begins with one head, and ends with one tail (Santos et al., 1995).

    On each, one setup may be done before its first head.
    """
    heads, tails, frees = b.lists[0], b.lists[1], b.lists[2]
    first, width = shop.stage_from[stage], shop.stage_from[stage + 1] - shop.stage_from[stage]
    table, count, work, setups, dearest = shop.table[first], 0, 0, 0, 0
    for family in range(len(b.seen)):
        b.seen[family] = False
    for operation in shop.at[:, stage]:
        if operation >= 0 and end[operation] == LEFT:
            family = shop.family[operation]
            heads[count], tails[count], count = b.head[operation], b.tail[operation], count + 1
            setup = (b.any_setup if b.seen[family] else b.first_setup)[table, family]
            work, setups, dearest = work + b.least[operation], setups + setup, max(dearest, setup)
            b.seen[family] = True
    if not count:
        return 0
    for own in range(width):
        frees[own] = b.free[first + own]
    _sort(heads, count)
    _sort(tails, count)
    _sort(frees, width)
    shared, edges = HOPELESS, 0
    for used in range(1, min(width, count) + 1):
        edges += max(heads[used - 1], frees[used - 1]) + tails[used - 1]
        shared = min(shared, (edges + work + max(0, setups - used * dearest) + used - 1) // used)
    work += max(0, setups - width * dearest)
    return max(shared, _done_by(shop, b, stage, heads[0], work) + tails[0])


@inline
def _stage_delay(shop: Shop, b: Bounds, end: Array, stage: int) -> Any:
    """What the jobs cost beyond their own earliest ends, as they queue for this stage.

    The k-th to leave it does so no sooner than the k shortest are done. Matching those moments to
    the deadlines in order gives the least total delay, which counts at the least weight.
    """
    times, deadlines, count, head, lightest = b.lists[0], b.lists[1], 0, HOPELESS, HOPELESS
    for operation in shop.at[:, stage]:
        if operation >= 0 and end[operation] == LEFT and shop.weight[b.final[operation]]:
            final = b.final[operation]
            paid_until = max(shop.due[final], b.end[final])
            times[count], deadlines[count] = b.least[operation], paid_until - b.tail[operation]
            head, lightest = min(head, b.head[operation]), min(lightest, shop.weight[final])
            count += 1
    _sort(times, count)
    _sort(deadlines, count)
    work = delay = 0
    for place in range(count):
        work += times[place]
        if _open_time(shop, b, stage, head, deadlines[place]) < work:
            delay += _done_by(shop, b, stage, head, work) - deadlines[place]
    return min(delay, shop.ceiling // shop.ties // lightest + 1) * lightest if delay else 0


@routine
def _done_by(shop: Shop, b: Bounds, stage: int, head: Any, work: Any) -> Any:
    """The first moment by which the stage's machines have been open for so long, in all."""
    low, step = head - 1, work // (shop.stage_from[stage + 1] - shop.stage_from[stage]) + 1
    while _open_time(shop, b, stage, head, low + step) < work:
        low, step = low + step, 2 * step
    high = low + step
    while high - low > 1:
        middle = (low + high) >> 1
        is_done = _open_time(shop, b, stage, head, middle) >= work
        low, high = (low, middle) if is_done else (middle, high)
    return high


@inline
def _open_time(shop: Shop, b: Bounds, stage: int, head: Any, moment: Any) -> Any:
    total = 0
    for machine in range(shop.stage_from[stage], shop.stage_from[stage + 1]):
        begin = max(head, b.free[machine])
        if moment > begin:
            total += _open_until(shop, machine, moment) - _open_until(shop, machine, begin)
    return total


@inline
def _open_until(shop: Shop, machine: int, moment: Any) -> Any:
    stretch = stretch_at(shop, machine, moment)
    return shop.before[stretch] + min(moment, shop.closes[stretch]) - shop.opens[stretch]


@routine
def _sort(values: Array, count: int) -> None:
    """Shell's sort."""
    gap = count
    while gap > 1:
        gap = gap // 3 | 1
        for place in range(gap, count):
            value, hole = values[place], place
            while hole >= gap and values[hole - gap] > value:
                values[hole], hole = values[hole - gap], hole - gap
            values[hole] = value
