"""Exact work on solutions: loads, Chu and Beasley's repair, and the memetic operators."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, signed, unsigned
from hybridray.problems.kernels.random import random_word
from hybridray.problems.kernels.steady_state import Pool, evolve, next_mutation


class Packing(NamedTuple):
    profits: Array  # [item]
    weights: Array  # [item, constraint]
    capacities: Array  # [constraint]
    order: Array  # the items by falling pseudo-utility
    rank: Array  # [item]: its place in that order
    room: Array  # [constraint]: what the solution at hand leaves
    listed: Array  # scratch: items


def packing(profits: Array, weights: Array, capacities: Array, order: Array) -> Packing:
    lane = np.int32 if max(weights.sum(axis=1).max(), capacities.max()) < 2**31 else np.int64
    return Packing(
        profits.copy(),
        simd.aligned_copy(weights.T, lane),
        simd.aligned_copy(capacities, lane),
        order.astype(np.uint32),
        order.argsort(),
        simd.aligned((len(capacities),), lane),
        np.zeros((2, len(profits) + 1), np.uint32),
    )


@inline
def weigh(p: Packing, genes: Genes) -> tuple[int, int, int]:
    """Fills `room`, and lists the items left out and those chosen, each in order of utility.

    Returns the profit, and the lengths of the two lists.
    """
    profit, out, chosen = 0, unsigned(0), unsigned(0)
    for item in p.order:
        p.listed[0, out] = p.listed[1, chosen] = item
        chosen += unsigned(genes[item])
        out += unsigned(1 - genes[item])
        profit += genes[item] * p.profits[item]
    for block in range(0, len(p.room), simd.lanes(p.room)):
        room = simd.load(p.capacities, block)
        for place in range(signed(chosen)):
            room -= simd.load(p.weights, (p.listed[1, place], block))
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
        profit -= toggle(p, genes, p.listed[1, kept], 1)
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
    return toggle(p, genes, item, -1) if fits(p, item) else 0


@inline
def toggle(p: Packing, genes: Genes, item: Any, sign: int) -> int:
    genes[item] ^= 1
    for block in range(0, len(p.room), simd.lanes(p.room)):
        weights = simd.load(p.weights, (item, block))
        simd.store(p.room, block, simd.load(p.room, block) + weights * sign)
    return p.profits[item]


@kernel
def repaired(p: Packing, genes: Genes) -> None:
    repair(p, genes)


@kernel
def run(p: Packing, pool: Pool, children: int) -> None:
    evolve(_breed, p, pool, children)


@inline
def _breed(p: Packing, pool: Pool, mother: int, father: int) -> tuple[int, int]:
    child, one, other = pool.child, pool.genes[mother], pool.genes[father]
    for start in range(0, len(child), 32):
        coins = np.uint32(random_word(pool.random))
        for bit in range(min(32, len(child) - start)):
            item = unsigned(start + bit)
            child[item] = one[item] ^ (
                (one[item] ^ other[item]) & np.int32(coins >> np.uint32(bit))
            )
    item = next_mutation(pool, -1)
    while item < len(child):
        child[item] ^= 1
        item = next_mutation(pool, item)
    return -repair(p, child), len(child)
