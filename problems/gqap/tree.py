"""The tree of a layout with capacities: a node gives one more item a place.

Its bound is Gilmore and Lawler's, made for sizes: an item's heaviest flows for their size go to the
nearest room that is left. Prices on capacities and moves then tie the items' choices together.
Where few may move, `moves.py` has a better one. Bounds are floats, made safe by a slack.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.assigning.form import FREE, find_options
from hybridray.problems.assigning.model import AssigningModel, Options, drop_twins, options_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.units import Cost
from hybridray.problems.gqap.moves import Moves, bound_by_moves, moves_of
from hybridray.problems.kernels.branching import propose
from hybridray.problems.kernels.depth_first import offer
from hybridray.problems.kernels.jit import inline, kernel, routine
from hybridray.problems.kernels.offspring import Offspring

PRICINGS = 12  # steps of the subgradient method at a node
BARRED = 1e300


class Data(NamedTuple):
    options: Options
    moves: Moves
    flows: Array  # [term, item, other]: a pair's cost is half of each end's sum over the terms
    distances: Array  # [term, place, other]
    linear: Array  # [item, place]
    densest: Array  # [term, item, :]: the others, by falling flow for their size
    nearest: Array  # [term, place, :]: the places, by rising distance
    order: Array  # the items, the most telling first
    whole: bool
    slack: float
    ceiling: float
    costs: Array  # [free item, place]: scratch, like all that follows
    rises: Array  # [free item, place]: of the bound, if it goes there
    prices: Array  # [place], and last that of a move
    excess: Array  # likewise


def data_of(model: AssigningModel) -> Data:
    f = model.form
    flow, distance, linear = (np.array(x, float) for x in f[:3])
    terms = [(flow, distance), (flow.T, distance.T)]
    if (f.distance == f.distance.T).all():
        terms = [(flow + flow.T, distance)]
    flows, distances = (np.array(each) for each in zip(*terms, strict=True))
    sizes = f.sizes[:, 0].astype(float)
    density = np.divide(flows, sizes, out=np.sign(flows) * BARRED, where=sizes > 0)
    weight = np.abs(f.flow).sum(axis=0) + np.abs(f.flow).sum(axis=1)
    prices, excess = np.zeros((2, len(distance) + 1))
    return Data(
        options_of(model),
        moves_of(f),
        flows,
        distances,
        linear,
        np.argsort(-density, kind="stable"),
        np.argsort(distances, kind="stable"),
        np.argsort(-(weight + 1.0) * (sizes + 1), kind="stable"),
        model.units.whole,
        1e-11 * model.magnitude * model.units.whole,
        float(model.ceiling),
        costs=linear.copy(),
        rises=linear.copy(),
        prices=prices,
        excess=excess,
    )


def root_bound(model: AssigningModel) -> Cost:
    d, places = data_of(model), np.full(model.size, FREE, np.int32)
    bound = _root_bound(d, places) - d.slack
    return min(int(np.ceil(bound)) if d.whole else bound, model.ceiling)


@kernel
def _root_bound(d: Data, places: Array) -> float:
    return _bound(d, places, d.ceiling, 10 * PRICINGS)[0]


@inline
def branch(d: Data, places: Array, path: Array, out: Offspring) -> int:
    f, left = d.options.form, len(places) - len(path)
    if not left:
        cost = f.linear.dtype.type(0)
        for item, place in enumerate(places):
            cost += f.linear[item, place]
            for other in range(len(places)):
                cost += f.flow[item, other] * f.distance[place, places[other]]
        offer(out, cost, places)
        return 50 + len(places) ** 2
    bound, item = _bound(d, places, min(float(out.limit[0]), d.ceiling), PRICINGS)
    if item != FREE:
        drop_twins(d.options, places, item)
        for place, fits in enumerate(d.options.fits[item]):
            least = bound + d.rises[item, place] - d.slack
            if fits and least < d.ceiling:
                least = np.ceil(least) if d.whole else least
                propose(out, item * len(d.options.room) + place, f.linear.dtype.type(least), least)
    return 200 + left * len(d.options.room) * (40 + 2 * len(places))


@routine
def _bound(d: Data, places: Array, limit: float, pricings: int) -> tuple[float, int]:
    """And the item to branch on, which does not depend on the limit. FREE at a dead end."""
    o = d.options
    moves = find_options(o.form, places, o.room, o.fits)
    item = _choose(d, places)
    if item == FREE or moves < 0:
        return 2 * d.ceiling, FREE
    bound, urgent = bound_by_moves(d.moves, o, d.linear, places, moves, d.rises)
    if urgent != FREE:
        return bound, urgent
    paid = _price_items(d, places)
    return paid + _price_room(d, places, moves, limit - paid, pricings), item


@inline
def _choose(d: Data, places: Array) -> int:
    """The first item that has just one place left, or else the first. FREE if they cannot fit."""
    o, chosen, forced, needed, smallest = d.options, FREE, FREE, 0, 2**62
    for item in d.order[::-1]:
        if places[item] == FREE:
            count = 0
            for fits in o.fits[item]:
                count += fits
            if not count:
                return FREE
            chosen, forced = item, item if count == 1 or d.moves.is_loose[item] else forced
            needed, smallest = needed + o.form.sizes[item, 0], min(smallest, o.form.sizes[item, 0])
    for room in o.room[:, 0]:
        needed -= room * (room >= smallest)
    return FREE if needed > 0 else chosen if forced == FREE else forced


@inline
def _price_items(d: Data, places: Array) -> float:
    """Fills in the least that each free item adds at each place. Returns the cost of the others."""
    paid = 0.0
    for item, own in enumerate(places):
        for place in range(len(d.options.room)):
            if place == own or (own == FREE and d.options.fits[item, place]):
                placed = free = 0.0
                for term in range(len(d.flows)):
                    for other, theirs in enumerate(places):
                        if theirs != FREE:
                            placed += d.flows[term, item, other] * d.distances[term, place, theirs]
                    free += _towards_free(d, places, term, item, place) if own == FREE else 0.0
                d.costs[item, place] = d.linear[item, place] + placed + free / 2
                paid += d.linear[item, place] + placed / 2 if own != FREE else 0.0
    return paid


@inline
def _towards_free(d: Data, places: Array, term: int, item: int, place: int) -> float:
    """As if the others could be split among places. A negative flow goes as far as can be."""
    sizes, room = d.options.form.sizes, d.options.room
    nearest, distances = d.nearest[term, place], d.distances[term, place]
    total, rank = 0.0, 0
    left = room[nearest[0], 0] - sizes[item, 0] * (nearest[0] == place)
    for other in d.densest[term, item]:
        flow, size = d.flows[term, item, other], sizes[other, 0]
        if places[other] != FREE or not flow:
            continue
        if flow < 0 or not size:
            total += flow * distances[nearest[-1 if flow < 0 else 0]]
            continue
        density = flow / size
        while size > left and rank + 1 < len(nearest):
            total, size, rank = (
                total + density * left * distances[nearest[rank]],
                size - left,
                rank + 1,
            )
            left = room[nearest[rank], 0] - sizes[item, 0] * (nearest[rank] == place)
        total, left = total + density * size * distances[nearest[rank]], left - size
    return total


@inline
def _price_room(d: Data, places: Array, moves: int, enough: float, pricings: int) -> float:
    """The best Lagrangian bound met on the free items. `rises` goes with it."""
    o, best, pace = d.options, -BARRED, 1.0
    for place in range(len(d.prices)):
        d.prices[place] = 0
    scale = 1.0 / max(1, o.form.sizes[d.order[0], 0])  # so that sizes and moves weigh alike
    for _ in range(pricings):
        value = _relaxed(d, places, moves, scale, False)
        if value > best:
            best = _relaxed(d, places, moves, scale, True)
        else:
            pace /= 2
        norm = 0.0
        for place, excess in enumerate(d.excess):
            norm += excess**2 if excess > 0 or d.prices[place] else 0
        if best >= enough or not norm:
            break
        step = pace * min(1.3 * (enough - value), 0.3 * abs(value) + 1e-6 * d.ceiling) / norm
        for place, excess in enumerate(d.excess):
            d.prices[place] = min(max(0, d.prices[place] + step * excess), d.ceiling)
    return best


@inline
def _relaxed(d: Data, places: Array, moves: int, scale: float, notes_rises: Any) -> float:
    """Each free item takes its cheapest place at these prices."""
    f, count = d.options.form, len(d.options.room)
    for place in range(count):
        d.excess[place] = -d.options.room[place, 0] * scale
    d.excess[count], value = -moves, 0.0
    for item in range(len(places)):
        if places[item] == FREE:
            size, least, chosen = f.sizes[item, 0] * scale, BARRED, 0
            for place in range(count):
                cost = (
                    d.costs[item, place]
                    + size * d.prices[place]
                    + f.moves[item, place] * d.prices[count]
                )
                if d.options.fits[item, place] and cost < least:
                    least, chosen = cost, place
                d.rises[item, place] = cost if notes_rises else d.rises[item, place]
            for place in range(count if notes_rises else 0):
                d.rises[item, place] -= least
            value += d.costs[item, chosen]
            d.excess[chosen] += size
            d.excess[count] += f.moves[item, chosen]
    for place, price in enumerate(d.prices):
        value += price * d.excess[place]
    return value
