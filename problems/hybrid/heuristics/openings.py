"""First timetables: orders by simple rules, and the earlier plan with the new work fitted in."""

import heapq
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.hybrid.shop import Shop, gene_of

BATCHES = (4, 8, 16)  # periods, in each of which a family is run once


def keeping(pairs: Array, priorities: Array) -> Array:
    """The order of rising priority, in which the second of each pair waits for the first."""
    if not len(pairs):
        return np.argsort(priorities, kind="stable")
    waits, followers = np.bincount(pairs[:, 1], minlength=len(priorities)), defaultdict(list)
    for first, second in pairs.tolist():
        followers[first].append(second)
    keys, order = priorities.tolist(), []
    ready = sorted((keys[each], each) for each in np.flatnonzero(waits == 0).tolist())
    while ready:
        order.append(heapq.heappop(ready)[1])
        for second in followers[order[-1]]:
            waits[second] -= 1
            if not waits[second]:
                heapq.heappush(ready, (keys[second], second))
    return np.array(order)


def priorities(shop: Shop) -> Iterator[Array]:
    """By deadline, release, weighted work and Palmer's slope; and in batches of families."""
    last, times = shop.at.max(axis=1), np.where(shop.at < 0, 0, shop.time.max(axis=1)[shop.at])
    work, release = (
        times.sum(axis=1),
        np.maximum.reduceat(shop.earliest, np.append(0, last[:-1] + 1)),
    )
    slope = times @ np.linspace(1, -1, times.shape[1])
    urgency = slope if shop.is_makespan else work / np.maximum(shop.weight[last], 1e-9)
    for moments in np.maximum(shop.due[last], release + work), release:
        moments = moments.astype(float)
        for _ in range(3 if len(shop.awaited) else 0):  # a job is no use before what it waits for
            waiting, awaited = (
                np.repeat(shop.job, np.diff(shop.awaited_from)),
                shop.job[shop.awaited],
            )
            np.maximum.at(moments, waiting, moments[awaited] + 2 * work[awaited])
        rank = np.lexsort([urgency, moments]).argsort()
        yield rank
        for count in BATCHES if shop.setups.any() else ():
            yield np.lexsort([rank, shop.family[last], rank * count // len(rank)]).argsort()


def from_plan(shop: Shop) -> Array:
    """What is new comes as early as it can, on its fastest machine."""
    operations = np.arange(len(shop.job))
    fastest = np.where(shop.time < 0, 2**62, shop.time).argmin(axis=1)
    stays = (shop.planned >= 0) & (shop.time[operations, shop.planned] >= 0)
    own = np.where(stays, shop.planned, fastest)
    starts = np.maximum(np.where(shop.is_frozen, 0, shop.planned_start), shop.earliest)
    for first, second in _pairs(shop).tolist():
        starts[second] = max(starts[second], starts[first] + shop.time[first, own[first]])
    order = np.lexsort([shop.planned_start, shop.time[operations, own] > 0, starts])
    return in_sequence(shop, gene_of(shop, order, own[order]))


def in_sequence(shop: Shop, genes: Array) -> Array:
    """The same genes, with each operation put off until those that it waits for have come."""
    places = np.argsort(genes)
    return genes[places[keeping(_pairs(shop), places)]]


def _pairs(shop: Shop) -> Array:
    """Of operations of which the second waits for the first, in the order of the second."""
    operations = np.arange(len(shop.job))
    firsts = np.append(shop.previous, shop.awaited)
    seconds = np.append(operations, np.repeat(operations, np.diff(shop.awaited_from)))
    pairs = np.column_stack([firsts, seconds])[seconds.argsort(kind="stable")]
    return pairs[pairs[:, 0] < len(operations)]
