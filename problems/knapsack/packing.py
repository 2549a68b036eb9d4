"""Exact work on solutions: their loads, and Chu and Beasley's repair for a plain knapsack."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, signed, unsigned
from hybridray.problems.knapsack.items import Items


class Packing(NamedTuple):
    profits: Array  # [item]
    weights: Array  # [item, row]
    capacities: Array  # [row]
    copies: Array  # [item]
    tolls: Array  # [row]: see `Items.tolls`
    order: Array  # the items by falling pseudo-utility
    rank: Array  # [item]: its place in that order
    room: Array  # [row]: what the solution at hand leaves
    listed: Array  # scratch: items
    ceiling: int
    only_fills: bool  # no weight is negative


def packing(items: Items, order: Array) -> Packing:
    least, most = items.extreme_loads()
    rooms = np.abs([items.capacities - least, items.capacities - most, least, most])
    lane = np.int32 if rooms.max() < 2**31 else np.int64
    return Packing(
        items.profits.copy(),
        simd.aligned_copy(items.weights.T, lane),
        simd.aligned_copy(items.capacities, lane),
        items.copies.copy(),
        items.tolls(),
        order.astype(np.uint32),
        order.argsort(),
        simd.aligned(items.capacities.shape, lane),
        np.zeros((2, len(order) + 1), np.uint32),
        items.ceiling,
        only_fills=not least.any(),
    )


@inline
def weigh(p: Packing, genes: Genes) -> tuple[int, int, int]:
    """Fills `room`, and lists the items left out and those chosen, each in order of utility.

    Returns the profit, and the lengths of the two lists.
    """
    profit, out, chosen = 0, unsigned(0), unsigned(0)
    for item in p.order:
        p.listed[0, out] = p.listed[1, chosen] = item
        chosen += unsigned(genes[item] != 0)
        out += unsigned(genes[item] == 0)
        profit += genes[item] * p.profits[item]
    for block in range(0, len(p.room), simd.lanes(p.room)):
        room = simd.load(p.capacities, block)
        for place in range(signed(chosen)):
            item = p.listed[1, place]
            room -= simd.load(p.weights, (item, block)) * genes[item]
        simd.store(p.room, block, room)
    return profit, signed(out), signed(chosen)


@inline
def is_over(p: Packing) -> Any:
    over = 0
    for block in range(0, len(p.room), simd.lanes(p.room)):
        over |= simd.bits(simd.load(p.room, block) < 0)
    return over != 0


@inline
def repair(p: Packing, genes: Genes) -> int:
    """Drops the least useful items until all fit, then adds useful ones. Gives the profit."""
    profit, out, chosen = weigh(p, genes)
    kept = chosen
    while is_over(p):
        kept -= 1
        profit += add(p, genes, p.listed[1, kept], -1)
    # Items just dropped are candidates again, in their turn: two sorted lists are merged.
    for place in range(out):
        item = p.listed[0, place]
        if fits(p, item):
            while kept < chosen and p.rank[p.listed[1, kept]] < p.rank[item]:
                profit += _add_if_fits(p, genes, p.listed[1, kept])
                kept += 1
            profit += _add_if_fits(p, genes, item)
    for place in range(kept, chosen):
        profit += _add_if_fits(p, genes, p.listed[1, place])
    return profit


@inline
def fits(p: Packing, item: Any) -> Any:
    over = 0
    for block in range(0, len(p.room), simd.lanes(p.room)):
        over |= simd.bits(simd.load(p.weights, (item, block)) > simd.load(p.room, block))
    return over == 0


@inline
def _add_if_fits(p: Packing, genes: Genes, item: Any) -> int:
    return add(p, genes, item, 1) if fits(p, item) else 0


@inline
def add(p: Packing, genes: Genes, item: Any, count: int) -> int:
    """Adds copies of an item, or takes them out. Gives the change in profit."""
    genes[item] += count
    for block in range(0, len(p.room), simd.lanes(p.room)):
        weights = simd.load(p.weights, (item, block))
        simd.store(p.room, block, simd.load(p.room, block) - weights * count)
    return p.profits[item] * count
