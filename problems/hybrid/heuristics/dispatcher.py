"""Makes a timetable from an order of the jobs, giving each operation its best machine.

Job by job, each passes all its stages before the next is placed. Stage by stage, only the first
keeps the order, and later ones take jobs as they come. That needs a shop in which no job waits for
another, and nothing is frozen.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.hybrid.shop import Shop, gene_of, parts_of
from hybridray.problems.hybrid.timing import (
    HOPELESS,
    Timing,
    arrival_of,
    behind,
    put,
    rewind,
    setup_before,
    sort_by,
    timing,
    total,
)
from hybridray.problems.kernels.jit import inline, kernel, routine, unsigned


class Dispatcher(NamedTuple):
    timing: Timing
    order: Array  # [position]: jobs, each after those that it waits for
    place: Array  # [position]: where that job's genes begin
    coming: Array  # [operation + machine]: the gene of the next frozen one on its machine, or -1
    queue: Array  # [position]: jobs as they reach a stage
    arrival: Array  # [job]
    by_stage: bool


def dispatcher(shop: Shop, by_stage: bool = False) -> Dispatcher:
    jobs, count = len(shop.at), len(shop.job)
    coming = np.full(count + len(shop.table), -1)
    for gene in shop.frozen[::-1].tolist():
        operation, own = parts_of(shop, gene)
        machine = count + shop.first[operation] + own
        coming[operation], coming[machine] = coming[machine], gene
    order, place, queue, arrival = np.zeros((4, jobs + 1), np.int64)
    return Dispatcher(timing(shop), order[:-1], place, coming, queue[:-1], arrival, by_stage)


@kernel
def dispatch_all(shop: Shop, d: Dispatcher) -> int:
    return dispatch(shop, d, 0)


@routine
def dispatch(shop: Shop, d: Dispatcher, first: int) -> Any:
    """The jobs from this position on; those before it are as they were. Returns the `total`."""
    t = d.timing
    if d.by_stage:
        return _by_stage(shop, d)
    place = d.place[first] if first else 0
    rewind(shop, t, place)
    while place < shop.started:
        put(shop, t, place, shop.frozen[place])
        place += 1
    for position in range(first, len(d.order)):
        d.place[position] = place
        for operation in shop.at[d.order[position]]:
            if operation >= 0 and not shop.is_frozen[unsigned(operation)]:
                place = _assign(shop, d, operation, place)
    for machine in range(len(t.last)):
        while d.coming[t.last[machine]] >= 0:
            put(shop, t, place, d.coming[t.last[machine]])
            place += 1
    return total(shop, t)


@inline
def _by_stage(shop: Shop, d: Dispatcher) -> Any:
    t, place = d.timing, 0
    rewind(shop, t, 0)
    for position, job in enumerate(d.order):
        d.queue[position], d.arrival[job] = job, 0
    for stage in range(shop.at.shape[1]):
        reached = 0
        for job in d.queue:
            operation = shop.at[job, stage]
            if operation >= 0:
                place = _assign(shop, d, operation, place)
                reached = t.end[operation]
                d.arrival[job] = reached
            elif not d.arrival[job]:  # one that has yet to enter the line keeps its turn
                d.arrival[job] = reached
        sort_by(d.arrival, 0, d.queue, 0, len(d.queue))
    return total(shop, t)


@inline
def _assign(shop: Shop, d: Dispatcher, operation: int, place: int) -> int:
    """On the machine where it ends first, and of those on the one that has been busy longest.

    A setup counts twice, as it also takes the machine from others. Frozen operations that it
    cannot precede there are listed first. Returns the next free place.
    """
    t, least, chosen = d.timing, (HOPELESS, 0), (0, 0)
    arrival, first = arrival_of(shop, t.end, operation), shop.first[unsigned(operation)]
    for own in range(shop.time.shape[1]):
        if shop.time[unsigned(operation), own] >= 0:
            last, end = _slot(shop, d, operation, own, arrival)
            rating = end + setup_before(shop, first + own, last, operation), -t.end[last]
            if rating[0] < least[0] or (rating[0] == least[0] and rating[1] < least[1]):
                least, chosen = rating, (own, last)
    own, last = chosen
    while t.last[unsigned(first + own)] != last:
        put(shop, t, place, d.coming[t.last[first + own]])
        place += 1
    d.coming[unsigned(operation)] = d.coming[unsigned(last)]
    put(shop, t, place, gene_of(shop, operation, own))
    return place + 1


@inline
def _slot(shop: Shop, d: Dispatcher, operation: int, own: int, arrival: Any) -> tuple[Any, Any]:
    """The operation that it would follow on a machine, and its end there."""
    t = d.timing
    last = t.last[unsigned(shop.first[unsigned(operation)] + own)]
    while True:
        _, end, stretch = behind(shop, t.end, t.stretch, last, operation, own, arrival)
        if d.coming[unsigned(last)] < 0:
            return last, end
        frozen = d.coming[last] >> shop.shift
        t.end[operation], t.stretch[operation] = end, stretch
        start = shop.earliest[frozen]
        if behind(shop, t.end, t.stretch, operation, frozen, own, start)[1] <= shop.latest[frozen]:
            return last, end
        _, t.end[frozen], t.stretch[frozen] = behind(
            shop, t.end, t.stretch, last, frozen, own, start
        )
        last = frozen
