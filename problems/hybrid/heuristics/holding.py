"""Holds operations back to their starts in the earlier plan, wherever that costs nothing."""

from typing import Any

from hybridray.problems.core.components import Array
from hybridray.problems.hybrid.shop import Shop, parts_of
from hybridray.problems.hybrid.timing import (
    Timing,
    arrival_of,
    behind,
    moved,
    put,
    rewind,
    setup_before,
    stretch_at,
)
from hybridray.problems.kernels.jit import inline, routine


@routine
def hold(shop: Shop, t: Timing, held: Timing, latest: Array) -> int:
    """Times the genes of `t`, which holds none, into `held`. Returns how many operations move."""
    _latest_starts(shop, t, held, latest)
    rewind(shop, held, 0)
    for place, gene in enumerate(t.genes):
        operation, own = parts_of(shop, gene)
        planned, is_held = shop.planned_start[operation], False
        if own == shop.planned[operation] and t.start[operation] < planned <= latest[operation]:
            last = held.last[shop.first[operation] + own]
            arrival = max(planned, arrival_of(shop, held.end, operation))
            is_held = (
                behind(shop, held.end, held.stretch, last, operation, own, arrival)[0] == planned
            )
        put(shop, held, place, gene + is_held)
    return moved(shop, held)


@inline
def _latest_starts(shop: Shop, t: Timing, scratch: Timing, latest: Array) -> None:
    """That leave the objective as it is. Until its turn, an operation has its latest end here."""
    count, following = len(t.genes), scratch.last
    for operation in range(count):
        cheap = max(t.end[operation], shop.due[operation]) if shop.weight[operation] else 2**62
        allowed = t.objective[count] if shop.is_makespan else cheap
        latest[operation] = min(shop.latest[operation], allowed)
    for machine in range(len(following)):
        following[machine] = -1
    for place in range(count - 1, -1, -1):
        operation, own = parts_of(shop, t.genes[place])
        machine, end = shop.first[operation] + own, latest[operation]
        later = following[machine]
        if later >= 0:
            setup = setup_before(shop, machine, operation, later)
            end = min(end, _latest_start(shop, machine, latest[later], setup, True))
        start = _latest_start(shop, machine, end, shop.time[operation, own], shop.pause)
        latest[operation], following[machine] = start, operation
        latest[shop.previous[operation]] = min(latest[shop.previous[operation]], start)
        for other in shop.awaited[shop.awaited_from[operation] : shop.awaited_from[operation + 1]]:
            latest[other] = min(latest[other], start)


@inline
def _latest_start(shop: Shop, machine: int, end: Any, length: Any, may_pause: bool) -> Any:
    stretch = stretch_at(shop, machine, end)
    end = min(end, shop.closes[stretch])
    while end - length < shop.opens[stretch] and stretch > shop.stretch_from[machine]:
        length -= (end - shop.opens[stretch]) * may_pause
        stretch -= 1
        end = shop.closes[stretch]
    return end - length
