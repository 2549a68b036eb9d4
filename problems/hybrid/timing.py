"""The times of a list of genes, worked out from any place in the list to its end."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.hybrid.shop import Shop, parts_of
from hybridray.problems.kernels.jit import inline, routine, unsigned

HOPELESS = 2**62  # more than any cost
MOST_MISSED = 2**60


class Timing(NamedTuple):
    genes: Genes  # [place]
    start: Array  # [operation]
    end: Array  # [operation + machine]
    stretch: Array  # [operation + machine]: of its machine's open time, in which it ends
    last: Array  # [machine]: the operation that the next one follows
    objective: Array  # [place]: of the operations before it
    missed: Array  # [place]: the ticks by which they end after their windows


def timing(shop: Shop) -> Timing:
    count, machines = len(shop.job), len(shop.table)
    stretch = np.append(np.zeros(count, np.int64), shop.stretch_from[:-1])
    start, end, objective, missed = np.zeros((4, count + machines), np.int64)
    last = count + np.arange(machines)
    return Timing(np.zeros(count, np.int32), start, end, stretch, last, objective, missed)


@inline
def worked(shop: Shop, stretch: Any, start: Any, length: Any) -> tuple[Any, Any]:
    """When so much open time has passed, and in which stretch. The start lies in the given one."""
    while start + length > shop.closes[unsigned(stretch)]:
        length -= shop.closes[unsigned(stretch)] - start
        stretch += 1
        start = shop.opens[unsigned(stretch)]
    return start + length, stretch


@inline
def fitted(shop: Shop, stretch: Any, ready: Any, length: Any) -> tuple[Any, Any, Any]:
    """The first start from `ready` on, its end, and the stretch of that. It looks forwards."""
    needed = min(length, 1) if shop.pause else length
    while max(ready, shop.opens[unsigned(stretch)]) + needed > shop.closes[unsigned(stretch)]:
        stretch += 1
    start = max(ready, shop.opens[unsigned(stretch)])
    end, stretch = worked(shop, stretch, start, length)
    return start, end, stretch


@inline
def setup_before(shop: Shop, machine: Any, last: Any, operation: Any) -> Any:
    families = unsigned(shop.family[unsigned(last)]), unsigned(shop.family[unsigned(operation)])
    return shop.setups[unsigned(shop.table[unsigned(machine)]), families[0], families[1]]


@inline
def behind(
    shop: Shop, end: Array, stretch: Array, last: Any, operation: Any, own: Any, arrival: Any
) -> tuple[Any, Any, Any]:
    """As `fitted`, for an operation right after another on its `own` machine of its stage."""
    setup = setup_before(shop, shop.first[unsigned(operation)] + own, last, operation)
    ready, at = worked(shop, stretch[unsigned(last)], end[unsigned(last)], setup)
    return fitted(shop, at, max(ready, arrival), shop.time[unsigned(operation), unsigned(own)])


@inline
def arrival_of(shop: Shop, end: Array, operation: Any) -> Any:
    own = unsigned(operation)
    arrival = max(shop.earliest[own], end[unsigned(shop.previous[own])])
    for place in range(shop.awaited_from[own], shop.awaited_from[unsigned(operation + 1)]):
        arrival = max(arrival, end[shop.awaited[place]])
    return arrival


@inline
def charged(shop: Shop, objective: Any, operation: Any, end: Any) -> Any:
    """The objective, once this operation counts too. Past its window it costs no more."""
    own = unsigned(operation)
    end = min(end, shop.latest[own])
    late = shop.weight[own] * max(0, end - shop.due[own])
    return max(objective, end) if shop.is_makespan else objective + late


@inline
def put(shop: Shop, t: Timing, place: Any, gene: Any) -> None:
    """Times the gene at this place, after those before it."""
    operation, own = parts_of(shop, gene)
    index, machine = unsigned(operation), unsigned(shop.first[unsigned(operation)] + own)
    arrival = arrival_of(shop, t.end, operation)
    if gene & 1:
        arrival = max(arrival, shop.planned_start[index])
    start, end, stretch = behind(shop, t.end, t.stretch, t.last[machine], operation, own, arrival)
    t.start[index], t.end[index], t.stretch[index], t.last[machine] = start, end, stretch, operation
    here, following = unsigned(place), unsigned(place + 1)
    t.genes[here] = gene
    t.objective[following] = charged(shop, t.objective[here], operation, end)
    t.missed[following] = min(t.missed[here] + max(0, end - shop.latest[index]), MOST_MISSED)


@inline
def rewind(shop: Shop, t: Timing, place: int) -> None:
    """Leaves the machines as they are before this place."""
    count, unseen = len(t.genes), len(t.last)
    for machine in range(unseen):
        t.last[machine] = count + machine
    while place and unseen:
        place -= 1
        operation, own = parts_of(shop, t.genes[unsigned(place)])
        machine = unsigned(shop.first[unsigned(operation)] + own)
        is_last = t.last[machine] >= count
        t.last[machine] = operation if is_last else t.last[machine]
        unseen -= is_last


@inline
def total(shop: Shop, t: Timing) -> Any:
    """The cost of all genes, but for the moved operations."""
    count = len(t.genes)
    return shop.ceiling + t.missed[count] if t.missed[count] else t.objective[count] * shop.ties


@routine
def retime(shop: Shop, t: Timing, first: int) -> Any:
    """From this place on. Returns the `total`."""
    rewind(shop, t, first)
    for place in range(first, len(t.genes)):
        put(shop, t, place, t.genes[unsigned(place)])
    return total(shop, t)


@inline
def is_moved(shop: Shop, gene: Any, start: Any) -> Any:
    operation, own = parts_of(shop, gene)
    planned_start = shop.planned_start[operation]
    return planned_start >= 0 and (own != shop.planned[operation] or start != planned_start)


@inline
def moved(shop: Shop, t: Timing) -> int:
    count = 0
    for gene in t.genes if shop.ties > 1 and not t.missed[len(t.genes)] else t.genes[:0]:
        count += is_moved(shop, gene, t.start[gene >> shop.shift])
    return count


@inline
def copy(source: Array, target: Array, first: int, end: int) -> None:
    for place in range(first, end):
        target[unsigned(place)] = source[unsigned(place)]


@inline
def sort_by(keys: Array, shift: int, items: Array, first: int, end: int) -> None:
    """A stable insertion sort by `keys[item >> shift]`: for items that are nearly in order."""
    for place in range(first + 1, end):
        item, gap = items[unsigned(place)], place
        key = keys[unsigned(item >> shift)]
        while gap > first and keys[unsigned(items[unsigned(gap - 1)] >> shift)] > key:
            items[unsigned(gap)] = items[unsigned(gap - 1)]
            gap -= 1
        items[unsigned(gap)] = item


@inline
def stretch_at(shop: Shop, machine: int, moment: Any) -> Any:
    """The last one that has opened by then."""
    low, high = shop.stretch_from[machine], shop.stretch_from[machine + 1] - 1
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if shop.opens[middle] <= moment else (low, middle - 1)
    return low
