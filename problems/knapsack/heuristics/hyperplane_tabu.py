"""Tabu search on one hyperplane "k items chosen" at a time, after Vasquez and Hao (2001).

An episode takes a hyperplane whose LP bound beats the record, and a core: the items with the least
reduced costs there. The others keep their values from the LP. Beating the record is one more
constraint, and each step makes the swap that leaves the least violation and has not been visited.
So the search lives among infeasible solutions, and any feasible one is a record.

Rows are scaled to 16 bits, which may round them. A solution is repaired exactly before it counts.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, preload
from hybridray.problems.knapsack.items import Items
from hybridray.problems.knapsack.proofs.nodes import Bounder
from hybridray.problems.knapsack.proofs.relaxation import Solved, solve_plane

_KEYS = 2**22
_MOST_ROWS = 100  # of more, the search watches the fullest


class Core(NamedTuple):
    """The chosen items of the core, and the others, each by slot."""

    inside: Array  # [slot, row]
    outside: Array  # [row, slot]
    items: Array  # [0 for outside or 1 for inside, slot]
    sizes: Array  # [outside, inside]
    over: Array  # [row]: the load less the capacity
    room: Array  # [row]: scratch
    scores: Array  # [lane]: scratch
    salts: Array  # [item]: a solution's key is the sum of these
    key: Array  # [0]
    visited: Array  # a bit for each key


@kernel
def _search(c: Core, steps: int) -> int:
    """Returns the steps made, which are fewer if it reached a feasible solution or a dead end."""
    for done in range(steps):
        least, leaving, entering = _best_swap(c)
        if leaving < 0:
            return done
        for row in range(len(c.outside)):
            c.over[row] += c.outside[row, entering] - c.inside[leaving, row]
            c.inside[leaving, row], c.outside[row, entering] = (
                c.outside[row, entering],
                c.inside[leaving, row],
            )
        key = c.key[0] = _key_after(c, leaving, entering)
        c.items[1, leaving], c.items[0, entering] = c.items[0, entering], c.items[1, leaving]
        c.visited[key >> 6] |= 1 << (key & 63)
        if least == 0:
            return done
    return steps


@inline
def _best_swap(c: Core) -> tuple[Any, int, int]:
    """max(0, over - out + in) is max(in, room) - room, where room is out - over."""
    step, least, best_leaving, best_entering = simd.lanes(c.over), 2**15 - 1, -1, -1
    for leaving in range(c.sizes[1]):
        rooms = simd.splat(c.over, 0)
        for block in range(0, len(c.over), step):
            room = simd.load(c.inside, (leaving, block)) - simd.load(c.over, block)
            simd.store(c.room, block, room)
            rooms += room
        base = simd.splat(c.over, 0) - simd.total(rooms)
        for block in range(0, c.sizes[0], step):
            scores = base
            for row in range(len(c.outside)):
                scores += simd.maximum(simd.load(c.outside, (row, block)), c.room[row])
            real = (simd.iota(c.over) < c.sizes[0] - block) & (scores >= 0)
            better = simd.bits(real & (scores < least))
            if better:
                simd.store(c.scores, 0, scores)
            while better:
                lane = simd.lowest_bit(better)
                key = _key_after(c, leaving, block + lane)
                if c.scores[lane] < least and not c.visited[key >> 6] >> (key & 63) & 1:
                    least, best_leaving, best_entering = c.scores[lane], leaving, block + lane
                better &= better - 1
    return least, best_leaving, best_entering


@inline
def _key_after(c: Core, leaving: int, entering: int) -> int:
    return (c.key[0] - c.salts[c.items[1, leaving]] + c.salts[c.items[0, entering]]) % _KEYS


class HyperplaneTabu:
    def __init__(
        self,
        model: Model,
        items: Items,
        bounder: Bounder,
        root: Array,
        planes: Array,
        repair: Callable[[Genes], Genes],
        rng: np.random.Generator,
        core: int = 64,
        episode: int = 20_000,
        pull: float = 4,
    ) -> None:
        self._model, self._items, self._bounder, self._root = model, items, bounder, root
        self._rng, self._core_size, self._episode, self._pull = rng, core, episode, pull
        self._planes, self._repair, self._tolls = planes, repair, items.tolls()
        self._solved: list[Solved] = []  # the first planes
        self._bar: Cost = math.inf  # what a solution has to beat
        self._finds: list[Candidate] = []
        self._left, self._core = 0, self._gather(np.zeros(model.size, np.int32), np.arange(0))
        rows = min(len(items.capacities), _MOST_ROWS) + 1
        step = 300 + (rows + 8) * min(model.size, core + rows) ** 2 // 150
        self.stride = max(1, 2 * 10**7 // step)
        self._gathering = (500_000 + model.size * (150 + 3 * len(items.capacities))) // step
        preload(_search, self._core, 0)

    def restart(self, genes: Genes) -> None:
        self._best, self._left = self._model.candidate(genes), 0
        self._bar = self._best.cost

    def collect(self, below: Cost) -> list[Candidate]:
        finds, self._finds = self._finds, []
        self._bar = min(below, self._model.ceiling)
        return finds

    def advance(self, steps: int) -> None:
        while steps > 0:
            if self._left <= 0:
                self._begin_episode()
                steps -= self._gathering
            wanted = max(1, min(steps, self._left))
            done = _search(self._core, wanted)
            steps, self._left = steps - max(done, 1), self._left - done
            if done < wanted:
                self._harvest()
                steps -= self._gathering

    def current(self) -> Candidate:
        return self._best

    def best(self) -> Candidate:
        return self._best

    def _harvest(self) -> None:
        """Goes on from a record, with the profit row raised. Anything else ends the episode."""
        core = self._core
        genes = self._rest + np.bincount(core.items[1, : core.sizes[1]], minlength=len(self._rest))
        if (found := self._model.candidate(self._repair(genes))).cost < self._bar:
            self._finds.append(found)
            self._best, self._bar = min(self._best, found, key=lambda each: each.cost), found.cost
            self._core, self._left = self._gather(genes, self._members), self._episode
        else:
            self._left = 0

    def _begin_episode(self) -> None:
        if len(self._solved) < len(self._planes):
            self._solved += [
                solve_plane(self._bounder, self._root, self._planes[len(self._solved)])
            ]
        limit = min(self._bar, self._model.ceiling)
        rooms = np.array([max(limit - plane.bound, 0) for plane in self._solved], float)
        chances = (rooms / max(rooms.max(), 1)) ** 4 + 1e-9
        _, values, reduced = self._solved[self._rng.choice(len(chances), p=chances / chances.sum())]
        size = self._core_size + min(len(self._items.capacities), _MOST_ROWS)
        doubt = np.abs(reduced) * self._rng.lognormal(0, 0.3, len(values))
        share = self._rng.uniform(0.6, 1)
        if self._model.ceiling < math.inf:  # a first solution may lie far from the LP's
            share = self._rng.uniform(0.4, 1 if self._best.cost < self._model.ceiling else 3)
        self._members = doubt.argsort(kind="stable")[: int(size * share)]
        genes = np.minimum(values.astype(np.int64), self._items.copies - 1)
        leaning = values - genes
        count = round(leaning.sum() + self._rng.uniform(-0.49, 0.49))
        leaning[self._members] += self._rng.uniform(-0.49, 0.49, len(self._members))
        genes[(-leaning).argsort(kind="stable")[:count]] += 1
        self._core, self._left = self._gather(genes, self._members), self._episode

    def _gather(self, genes: Array, members: Array) -> Core:
        """A member has a slot for each of the next few copies that it could gain, or lose."""
        profits, weights, capacities, copies = self._items
        spare = np.minimum([copies[members] - genes[members], genes[members]], 2)
        sides = [members.repeat(each) for each in spare]
        self._rest = genes - np.bincount(sides[1], minlength=len(genes))
        members = np.concatenate(sides)
        wanted = 1 - self._bar if len(members) else 0
        over = weights @ genes - capacities
        watched = np.sort((-over * self._tolls).argsort()[:_MOST_ROWS])
        rows = np.vstack([weights[:, members][watched], -profits[members]]).astype(np.float64)
        over = np.append(over[watched], wanted - profits @ genes).astype(np.float64)
        if len(members) and self._best.cost >= self._model.ceiling:
            rows[-1] = over[-1] = 0
        rows -= rows.min(axis=1, initial=np.inf)[:, None]  # swaps see only differences
        tops = np.full(len(rows), min(1023, 32_000 / len(rows)))
        tops[-1] *= self._pull
        scales = tops / np.maximum(rows.max(axis=1, initial=0), 1)
        scales = np.where(scales >= 1, np.floor(scales), scales)
        rows, over = np.rint(rows * scales[:, None]), np.ceil(over * scales).clip(-16_000, 16_000)
        items = np.zeros((2, len(members)), np.uint32)
        for side, slots in enumerate(sides):
            items[side, : len(slots)] = slots
        return Core(
            simd.aligned_copy(rows[:, len(sides[0]) :].T, np.int16),
            simd.aligned_copy(rows[:, : len(sides[0])], np.int16),
            items,
            spare.sum(axis=1),
            simd.aligned_copy(over, np.int16),
            room=simd.aligned((len(rows),), np.int16),
            scores=simd.aligned((1,), np.int16),
            salts=self._rng.integers(_KEYS, size=len(genes)),
            key=np.zeros(1, np.int64),
            visited=np.zeros(_KEYS // 64, np.int64),
        )
