"""Forward beam search for the variants, after Libralesso, Focke, Secardin and Jost (2022).

A child's bound is the cost of its prefix. Its guide is linear: that cost, a price on the moment
at which each machine is free, and a price for each job that is left. `guides` sets the prices.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.units import Cost
from hybridray.problems.flowshop.variants.heuristics.guides import Guide, Prices
from hybridray.problems.flowshop.variants.shop import (
    Shop,
    append,
    append_block,
    charge,
    setups_after,
)
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, signed, unsigned
from hybridray.problems.kernels.offspring import Offspring, collect, enlist, offspring, reset
from hybridray.problems.permutation.model import PermutationModel

PAID, KEY, LAST = range(3)  # columns of `Level.totals`. The key is a hash of the jobs placed
HEADER_BYTES = 24
MOST_RIVALS = 8  # earlier nodes that one is compared with


class Level(NamedTuple):
    """Nodes, a row each, seen as floats and in the lanes' type. Each column is one or the other."""

    totals: Array  # [node, PAID, KEY or LAST]
    lanes: Array  # [node, column]
    free: int  # the first of the columns that say when each machine is free
    places: int  # and of those that give each job's place, from 1, or 0 if it is left


class Scratch(NamedTuple):
    after: Array  # [machine, lane]
    costs: Array  # [lane]
    guides: Array  # [lane]


class ForwardBeam:
    def __init__(self, model: PermutationModel, shop: Shop, guide: Guide) -> None:
        self._model, self._shop, self._guide = model, shop, guide
        jobs, machines, lane = shop.jobs, len(shop.by_machine), shop.times.dtype
        after = simd.aligned((machines, 1), lane)
        costs, guides = (
            np.zeros(after.shape[1], kind) for kind in (shop.weights.dtype, np.float32)
        )
        self._scratch = Scratch(after, costs, guides)
        self._salts = np.random.default_rng(0).integers(2**40, size=jobs).astype(np.float64)
        row = HEADER_BYTES + (machines + simd.padded(jobs, lane)) * lane.itemsize
        self._root = np.zeros((1, math.ceil(row / 8)))
        self._root[0, LAST] = jobs
        self.node_bytes = 2 * self._root.nbytes  # half of what is grown may be sifted out
        blocks = math.ceil(jobs / after.shape[1])
        self.stride = max(1, 10**7 // (200 + 3 * jobs + 3 * blocks * machines))
        self._out = offspring(self.stride * jobs, 1, np.int32, 0)
        children = self.expand(self.root(), 0, math.inf, math.inf)
        self.sift(self.grow(self.root(), 0, children.parents[:1], children.moves[:1]))

    def root(self) -> Array:
        return frozen(self._root)

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        level, out = self._level(frozen(nodes.view())), reset(self._out, limit, threshold)
        _expand(self._shop, level, self._guide.prices(depth), self._scratch, out)
        children = collect(out, self._model)
        if depth < self._shop.jobs - 1 or not len(children.bounds):
            return children
        best = [children.bounds.argmin()]
        (leaf,) = self.grow(nodes, depth, children.parents[best], children.moves[best])
        found = self._model.candidate(self._places(leaf).argsort())
        none = collect(reset(out, limit, threshold), self._model)
        return none._replace(cut=children.cut, found=found)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        grown = nodes[parents]
        _place(self._shop, self._level(grown), moves[:, 0].copy(), depth, self._salts)
        return grown

    def sift(self, nodes: Array) -> Array | None:
        fresh, slots = (
            np.ones(len(nodes), bool),
            np.full(2 << len(nodes).bit_length(), -1, np.int32),
        )
        _sift(self._shop, self._level(frozen(nodes.view())), slots, fresh)
        return fresh

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        places = self._places(node).astype(int)
        partial = np.full(len(places), -1, np.int32)
        partial[places[places > 0] - 1] = np.flatnonzero(places)
        return self._model.complete(partial, np.arange(len(partial), dtype=np.int32))

    def _level(self, nodes: Array) -> Level:
        lanes = nodes.view(self._shop.times.dtype)
        free = HEADER_BYTES // lanes.itemsize
        return Level(nodes, lanes, free, free + len(self._shop.by_machine))

    def _places(self, node: Array) -> Array:
        level = self._level(node[np.newaxis])
        return level.lanes[0, level.places :][: self._shop.jobs]


@inline
def _left(shop: Shop, places: Array, block: int) -> int:
    """A bit for each job of a block that is left."""
    return simd.bits((simd.load(places, block) == 0) & (simd.iota(places) + block < shop.jobs))


@kernel
def _expand(shop: Shop, level: Level, prices: Prices, s: Scratch, out: Offspring) -> None:
    for parent in range(len(level.totals)):
        free, places = level.lanes[parent, level.free :], level.lanes[parent, level.places :]
        paid, last = level.totals[parent, PAID], unsigned(level.totals[parent, LAST])
        owed = _price_of_left(shop, places, prices)
        for block in range(0, shop.jobs, simd.lanes(s.after)):
            left = _left(shop, places, block)
            if not left:
                continue
            costs = append_block(shop, _after, (free, last, block), block, paid, s.after)
            simd.store(s.costs, 0, costs)
            simd.store(s.guides, 0, _price_of_machines(s, prices))
            while left:
                lane = unsigned(simd.lowest_bit(left))
                job, cost = unsigned(block) + lane, s.costs[lane]
                guide = prices.cost * cost + s.guides[lane] + owed - prices.jobs[job]
                row = enlist(out, parent, guide, signed(cost))
                if row >= 0:
                    out.moves[row, 0] = job
                left &= left - 1


@inline
def _after(shop: Shop, lanes: Any, machine: int) -> Any:
    free, last, block = lanes
    ready = simd.splat(free, free[machine])
    if shop.has_setups:
        ready += setups_after(shop, last, machine, block)
    return ready, simd.load(shop.by_machine, (machine, block))


@inline
def _price_of_left(shop: Shop, places: Array, prices: Prices) -> float:
    total = simd.convert(simd.splat(places, 0), prices.jobs)
    for block in range(0, shop.jobs, simd.lanes(places)):
        placed = simd.load(places, block)
        total += simd.where(placed == 0, simd.load_like(prices.jobs, block, placed), 0)
    return simd.total(total)


@inline
def _price_of_machines(s: Scratch, prices: Prices) -> Any:
    total = simd.convert(simd.splat(s.after, 0), s.guides)
    for machine in range(len(s.after)):
        total += simd.convert(simd.load(s.after, (machine, 0)), s.guides) * prices.machines[machine]
    return total


@kernel
def _place(shop: Shop, level: Level, jobs: Genes, depth: int, salts: Array) -> None:
    for row in range(len(jobs)):
        job, free, totals = unsigned(jobs[row]), level.lanes[row, level.free :], level.totals[row]
        end = append(shop, free, free, unsigned(totals[LAST]), job)
        totals[PAID], totals[LAST] = charge(shop, totals[PAID], job, end), job
        totals[KEY] += salts[job]
        level.lanes[row, level.places + jobs[row]] = depth + 1


@kernel
def _sift(shop: Shop, level: Level, slots: Array, fresh: Array) -> None:
    """`slots` is an empty hash table of rows, whose size is a power of two."""
    for row in range(len(fresh)):
        key = signed(level.totals[row, KEY] + 7919 * level.totals[row, LAST] * shop.has_setups)
        for probe in range(key, key + MOST_RIVALS):
            rival = slots[probe & (len(slots) - 1)]
            if rival < 0:
                slots[probe & (len(slots) - 1)] = row
                break
            if _dominates(shop, level, rival, row):
                fresh[row] = False
                break


@inline
def _dominates(shop: Shop, level: Level, one: int, other: int) -> bool:
    """Whether whatever follows the other node would cost no more after the one.

    Where the one frees a machine later, no job that is left is delayed by more than that.
    """
    mine, theirs = level.totals[one], level.totals[other]
    if mine[KEY] != theirs[KEY] or (shop.has_setups and mine[LAST] != theirs[LAST]):
        return False
    delay, free, their_free = 0, level.lanes[one, level.free :], level.lanes[other, level.free :]
    for machine in range(len(shop.by_machine)):
        delay = max(delay, signed(free[machine]) - signed(their_free[machine]))
    if mine[PAID] + delay > theirs[PAID] or (delay and not shop.summed):
        return False
    weight, places, their_places = (
        0.0,
        level.lanes[one, level.places :],
        level.lanes[other, level.places :],
    )
    for block in range(0, shop.jobs, simd.lanes(places)):
        if _left(shop, places, block) != _left(shop, their_places, block):
            return False
        placed = simd.load(places, block)
        weight += simd.total(
            simd.where(placed == 0, simd.load_like(shop.weights, block, placed), 0)
        )
    return mine[PAID] + weight * delay <= theirs[PAID]
