"""Tabu search on one hyperplane "k items chosen" at a time, after Vasquez and Hao (2001).

An episode takes a hyperplane whose LP bound beats the record, and a core: the items with the least
reduced costs there. The others keep their values from the LP. Beating the record is one more
constraint, and each step makes the swap that leaves the least violation and has not been visited.
So the search lives among infeasible solutions, and any feasible one is a record.

Rows are scaled to 16 bits, which may round them. A solution is repaired exactly before it counts.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, preload
from hybridray.problems.knapsack.nodes import COUNT, Bounder, Items, assess_freely
from hybridray.problems.knapsack.packing import repaired

_VISITED_BITS = 22


class Core(NamedTuple):
    """The chosen items of the core, and the others, each by slot."""

    inside: Array  # [slot, row]
    outside: Array  # [row, slot]
    items: Array  # [0 for outside or 1 for inside, slot]
    sizes: Array  # [outside, inside]
    over: Array  # [row]: the load less the capacity
    room: Array  # [row]: scratch
    scores: Array  # [lane]: scratch
    salts: Array  # [item]: a solution's key is the exclusive or of these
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
        c.items[1, leaving], c.items[0, entering] = c.items[0, entering], c.items[1, leaving]
        key = c.key[0] = c.key[0] ^ c.salts[c.items[1, leaving]] ^ c.salts[c.items[0, entering]]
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
                key = c.key[0] ^ c.salts[c.items[1, leaving]] ^ c.salts[c.items[0, block + lane]]
                if c.scores[lane] < least and not c.visited[key >> 6] >> (key & 63) & 1:
                    least, best_leaving, best_entering = c.scores[lane], leaving, block + lane
                better &= better - 1
    return least, best_leaving, best_entering


class HyperplaneTabu:
    def __init__(
        self,
        model: Model,
        items: Items,
        bounder: Bounder,
        root: Array,
        counts: Array,
        rng: np.random.Generator,
        core: int = 64,
        episode: int = 20_000,
        pull: float = 4,
    ) -> None:
        self._model, self._items, self._bounder, self._root = model, items, bounder, root
        self._rng, self._core_size, self._episode, self._pull = rng, core, episode, pull
        self._unsolved = counts[:8].tolist()
        self._planes: dict[int, tuple[int, Array, Array]] = {}  # bound, LP values, reduced costs
        self._left, self._core = 0, self._gather(np.zeros(model.size, np.int32), np.arange(0))
        rows = len(items.capacities) + 1
        self.stride = max(1, 10**7 // (300 + (rows + 8) * min(model.size, core + rows) ** 2 // 150))
        preload(_search, self._core, 0)
        preload(assess_freely, bounder, root.copy())
        preload(repaired, bounder.packing, bounder.genes)

    def restart(self, genes: Genes) -> None:
        self._best, self._left = self._model.candidate(genes), 0

    def advance(self, steps: int) -> None:
        while steps > 0:
            if self._left <= 0:
                self._begin_episode()
                steps -= max(1, self.stride // 20)
            wanted = max(1, min(steps, self._left))
            done = _search(self._core, wanted)
            steps, self._left = steps - max(done, 1), self._left - done
            if done < wanted:
                self._harvest()

    def current(self) -> Candidate:
        return self._best

    def best(self) -> Candidate:
        return self._best

    def _harvest(self) -> None:
        """Goes on from a record, with the profit row raised. Anything else ends the episode."""
        core, genes = self._core, self._genes
        for side in 0, 1:
            genes[core.items[side, : core.sizes[side]]] = side
        trial = genes.copy()
        repaired(self._bounder.packing, trial)
        if (found := self._model.candidate(trial)).cost < self._best.cost:
            self._best = found
            self._core, self._left = self._gather(genes, self._members), self._episode
        else:
            self._left = 0

    def _begin_episode(self) -> None:
        if self._unsolved:
            node, size = self._root.copy(), self._model.size
            node[COUNT] = self._unsolved.pop(0)
            bound, lp = assess_freely(self._bounder, node), self._bounder.lp
            self._planes[node[COUNT]] = bound, lp.x[:size].copy(), lp.reduced[:size].copy()
        rooms = np.array(
            [max(self._best.cost - plane[0], 0) for plane in self._planes.values()], float
        )
        chances = (rooms / max(rooms.max(), 1)) ** 4 + 1e-9
        count = self._rng.choice(list(self._planes), p=chances / chances.sum())
        _, values, reduced = self._planes[count]
        size = self._core_size + len(self._items.capacities)
        doubt = np.abs(reduced) * self._rng.lognormal(0, 0.3, len(values))
        self._members = doubt.argsort(kind="stable")[: int(size * self._rng.uniform(0.6, 1))]
        leaning = values.copy()
        leaning[self._members] += self._rng.uniform(-0.49, 0.49, len(self._members))
        self._genes = np.zeros(len(values), np.int32)
        self._genes[(-leaning).argsort(kind="stable")[:count]] = 1
        self._core, self._left = self._gather(self._genes, self._members), self._episode

    def _gather(self, genes: Genes, members: Array) -> Core:
        profits, weights, capacities = self._items
        wanted = 1 - self._best.cost if len(members) else 0
        rows = np.vstack([weights[:, members], -profits[members]]).astype(np.float64)
        over = np.append(weights @ genes - capacities, wanted - profits @ genes).astype(np.float64)
        rows -= rows.min(axis=1, initial=np.inf)[:, None]  # swaps see only differences
        tops = np.full(len(rows), min(1023, 32_000 / len(rows)))
        tops[-1] *= self._pull
        scales = tops / np.maximum(rows.max(axis=1, initial=0), 1)
        scales = np.where(scales >= 1, np.floor(scales), scales)
        rows, over = np.rint(rows * scales[:, None]), np.ceil(over * scales).clip(-16_000, 16_000)
        sides = [genes[members] == side for side in (0, 1)]
        items = np.zeros((2, len(members)), np.uint32)
        for side, chosen in enumerate(sides):
            items[side, : chosen.sum()] = members[chosen]
        return Core(
            simd.aligned_copy(rows[:, sides[1]].T, np.int16),
            simd.aligned_copy(rows[:, sides[0]], np.int16),
            items,
            np.array([chosen.sum() for chosen in sides]),
            simd.aligned_copy(over, np.int16),
            room=simd.aligned((len(rows),), np.int16),
            scores=simd.aligned((1,), np.int16),
            salts=self._rng.integers(2**_VISITED_BITS, size=len(genes)),
            key=np.zeros(1, np.int64),
            visited=np.zeros(2**_VISITED_BITS // 64, np.int64),
        )
