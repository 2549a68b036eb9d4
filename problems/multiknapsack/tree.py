"""The multiple knapsack's tree: a node puts the most efficient free item into a bag, or out.

Its bound merges the room that is left, and fills that with fractions of items, as Dantzig does: for
each constraint, and for their weighted sum.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.assigning.form import FREE, find_options
from hybridray.problems.assigning.model import Options, drop_twins, options_of
from hybridray.problems.core.components import Array
from hybridray.problems.kernels.branching import propose
from hybridray.problems.kernels.depth_first import offer
from hybridray.problems.kernels.jit import inline, kernel, routine, signed
from hybridray.problems.kernels.offspring import Offspring

SAFETY = 1e-11  # more than rounding takes from a sum of floats, as a share of it


class Data(NamedTuple):
    options: Options
    profits: Array  # [item]
    prices: Array  # [row, resource]: the first row is the weighted sum
    weights: Array  # [row, item]
    orders: Array  # [row, :]: the items by falling efficiency
    ceiling: int
    lists_all: bool
    can_enter: Array  # [item]: scratch, like `usable`
    usable: Array  # [resource]


def by_efficiency(profits: Array, weights: Array) -> Array:
    return np.argsort(-profits / np.maximum(weights, 1e-100), kind="stable")


def data_of(model: Any) -> Data:
    f = model.form
    prices = 1 / np.maximum(f.capacities[np.newaxis, :-1].sum(axis=1), 1)
    prices = np.vstack([prices, np.eye(f.sizes.shape[1])]) if prices.size > 1 else prices
    weights = np.array([sum(map(np.multiply, row, f.sizes.T)) for row in prices])  # in one order
    orders = by_efficiency(model.profits, weights)
    scratch = np.zeros(model.size, bool), np.zeros(f.sizes.shape[1])
    rules = model.ceiling, model.lists_all
    return Data(options_of(model), model.profits.copy(), prices, weights, orders, *rules, *scratch)


def root_bound(model: Any) -> int:
    return _root_bound(data_of(model), np.full(model.size, FREE, np.int32))


@kernel
def _root_bound(d: Data, places: Array) -> int:
    return _bound(d, places)


@inline
def branch(d: Data, places: Array, path: Array, out: Offspring) -> int:
    o, bound = d.options, _bound(d, places)
    if len(path) == len(places):
        offer(out, bound, places)
    elif bound < min(out.limit[0], d.ceiling):
        item = d.orders[0, len(path)]
        drop_twins(o, places, item)
        for bag, fits in enumerate(o.fits[item]):
            if fits and (d.lists_all or not _repeats(d, item, bag)):
                propose(out, item * len(o.room) + bag, bound, bound)
    return 100 + len(places) * 3 * o.room.size


@inline
def _repeats(d: Data, item: int, bag: int) -> bool:
    """Whether an earlier twin has just as much room left, and so leads to the same profits."""
    o, repeats = d.options, False
    for twin in range(o.twins[bag], bag):
        is_same = o.twins[twin] == o.twins[bag] and o.fits[item, twin]
        for resource in range(o.room.shape[1]):
            is_same &= o.room[twin, resource] == o.room[bag, resource]
        repeats |= is_same
    return repeats


@routine
def _bound(d: Data, places: Array) -> int:
    """On the cost. It is exact if no item is free."""
    o, out, profit = d.options, len(d.options.room) - 1, 0
    find_options(o.form, places, o.room, o.fits)
    for item, place in enumerate(places):
        profit += d.profits[item] * (FREE < place < out)
        d.can_enter[item] = False
        for bag in range(out if place == FREE else 0):
            d.can_enter[item] |= o.fits[item, bag]
        if place == FREE and not (d.can_enter[item] or o.fits[item, out]):
            return d.ceiling
    if not _find_usable(d, places):
        return d.ceiling
    most = np.inf
    for row in range(len(d.prices)):
        most = min(most, _filled(d, row))
    return -profit - signed(min(most * (1 + SAFETY), d.ceiling))


@inline
def _find_usable(d: Data, places: Array) -> bool:
    """No bag takes more than the items that fit it. False if those that must go in cannot."""
    o, out, suffices = d.options, len(d.options.room) - 1, True
    for resource in range(len(d.usable)):
        usable = needed = 0
        for bag in range(out + 1):
            total = 0
            for item in range(len(places)):
                total += o.form.sizes[item, resource] * (
                    d.can_enter[item] and o.fits[item, bag] == (bag < out)
                )
            usable, needed = usable + min(total, o.room[bag, resource]) * (bag < out), total
        d.usable[resource], suffices = usable, suffices and needed <= usable
    return suffices


@inline
def _filled(d: Data, row: int) -> float:
    room = gain = 0.0
    for resource, usable in enumerate(d.usable):
        room += d.prices[row, resource] * usable * (1 + SAFETY)
    for item in d.orders[row]:
        if d.can_enter[item] and d.profits[item] > 0:
            if d.weights[row, item] > room:
                return gain + d.profits[item] * room / d.weights[row, item]
            room, gain = room - d.weights[row, item], gain + d.profits[item]
    return gain
