"""Branch and cut for a shop that is a tour, with the subtour constraints of Dantzig et al.

The node with the least bound comes first, so the bound rises until it meets the best solution. A
node is the set of steps that it allows. That is small once reduced costs have thinned it, and so
each node has a linear program of its own, with only the cuts that were tight in its parent's.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.flowshop.variants.distances import Distances, steps_from
from hybridray.problems.flowshop.variants.proofs.subtours import subtours
from hybridray.problems.flowshop.variants.shop import Shop
from hybridray.problems.kernels import simplex
from hybridray.problems.kernels.jit import kernel

MOST_JOBS = 300
MOST_CELLS = 6_000_000  # of a program: until the best solution rules out enough steps, it waits
MOST_OPEN = 50_000  # nodes, of some ten kilobytes each
MOST_CUTS = 30  # added at a time
NUDGE = 1e-4  # steps are made up to so much shorter, as ties would stall the simplex method


class Node(NamedTuple):
    """Its program has a row for leaving each stop, one for reaching each, and one for each cut."""

    steps: Array  # [column]: from × stops + to
    allowed: Array  # [column]: a step that is not is kept only while it is basic
    cuts: Array  # [cut, stop]
    basic: Array  # [column], and then [row] for the slacks

    def keeping(self, allowed: Array) -> "Node":
        columns, rows = np.split(self.basic, [len(self.steps)])
        kept = allowed | columns
        return Node(self.steps[kept], allowed[kept], self.cuts, np.append(columns[kept], rows))

    def with_cuts(self, more: Array) -> "Node":
        basic = np.append(self.basic, np.ones(len(more), bool))
        return self._replace(cuts=np.vstack([self.cuts, more]), basic=basic)

    def with_tight_cuts(self) -> "Node":
        others, loose = np.split(self.basic, [len(self.basic) - len(self.cuts)])
        return self._replace(cuts=self.cuts[~loose], basic=np.append(others, loose[~loose]))


class BranchAndCut:
    """A `Relaxation` that `Collects`. Its step is one linear program, or a part of a large one."""

    def __init__(self, model: Model, shop: Shop, distances: Distances) -> None:
        self._model, self._stops, self._least = model, shop.jobs + 1, distances.bound
        lengths = steps_from(shop, 0, self._stops) - distances.prices
        self._excess = (lengths - lengths.min(axis=1, keepdims=True)).ravel()  # over `_least`
        self._nudges = NUDGE * np.random.default_rng(0).random(len(self._excess))
        self._limit: Cost = math.inf
        self._finds: list[Candidate] = []
        self._open: list[tuple[float, int, Node]] = []  # a heap, by the bound on the excess
        self._numbers = itertools.count(0, -1)
        steps = np.flatnonzero(~np.eye(self._stops, dtype=bool)).astype(np.int32)
        basic = np.arange(len(steps) + 2 * self._stops) >= len(steps)
        root = Node(steps, np.ones(len(steps), bool), np.zeros((0, self._stops), bool), basic)
        self._push(0, root)
        self.slices = 1.0
        subtours(np.zeros((2, 2)))
        self._solved(root.keeping(steps == 1), 0)

    @property
    def settled(self) -> bool:
        return not 0 < len(self._open) <= MOST_OPEN

    def collect(self, below: Cost) -> list[Candidate]:
        self._limit = min(self._limit, below)
        finds, self._finds = self._finds, []
        return finds

    def step(self) -> Cost:
        bound, _, node = heapq.heappop(self._open)
        if bound <= self._room:
            node = node.keeping(node.allowed & (self._excess[node.steps] <= self._room))
            if len(node.basic) * 2 * self._stops > MOST_CELLS:
                self._push(bound, node)
            else:
                self._work_on(node, bound)
        least = self._least + math.ceil(self._open[0][0]) if self._open else math.inf
        return min(least, self._limit)

    @property
    def _room(self) -> float:
        """The most excess that a solution of any use has."""
        return min(self._limit - 1 - self._least, 2.0**62)

    def _push(self, bound: float, node: Node) -> None:
        heapq.heappush(self._open, (bound, next(self._numbers), node))

    def _work_on(self, node: Node, inherited: float) -> None:
        node, lp, value, is_solved = self._solved(node, self._room)
        bound, columns = max(value, inherited), len(node.steps)
        if bound > self._room:
            return
        shares, rises = lp.x[:columns], -lp.reduced[:columns]
        traffic = np.bincount(node.steps, shares, self._stops**2).reshape(self._stops, -1)
        allowed = node.allowed & (value + rises * (1 - 1e-9) <= self._room + 0.01)
        if not is_solved:
            self._push(bound, node.keeping(allowed))
        elif len(node.cuts) < 4 * self._stops and len(cuts := subtours(traffic)):
            self._push(bound, node.keeping(allowed).with_cuts(cuts[:MOST_CUTS]))
        else:
            self._try_tour(traffic.argmax(axis=1))
            for each in self._children(node.steps, allowed, shares):
                self._push(bound, node.keeping(each).with_tight_cuts())

    def _solved(self, node: Node, room: float) -> tuple[Node, simplex.LP, float, bool]:
        """The node with its new basis, its program, a bound, and whether that is the best."""
        stops, columns = self._stops, len(node.steps)
        tails, heads = np.divmod(node.steps, stops)
        ends = np.eye(stops, dtype=bool)
        rows = np.vstack(
            [ends[:, tails], ends[:, heads], node.cuts[:, tails] & node.cuts[:, heads]]
        )
        most = np.append(np.ones(2 * stops), node.cuts.sum(axis=1) - 1)
        profits = self._nudges[node.steps] - self._excess[node.steps]
        lp = simplex.relaxation(profits, rows.view(np.int8), most, np.ones(columns, np.int8))
        lp.high[:columns], lp.high[columns : columns + 2 * stops] = node.allowed, 0
        pivot = len(rows) * (columns + 4 * len(rows)) // 3  # about its nanoseconds
        lp = lp._replace(most_pivots=max(50, 4 * 10**7 // pivot))
        profit, pivots = _solve(lp, np.flatnonzero(node.basic), -room - 0.01)
        self.slices = (10**6 + (pivots + 25) * pivot + len(rows) ** 3 / 4) / 10**7
        basic = np.zeros_like(node.basic)
        basic[lp.basis] = True
        value = -profit if math.isfinite(profit) else -math.inf
        return node._replace(basic=basic), lp, value, pivots < lp.most_pivots

    def _try_tour(self, successors: Array) -> None:
        order = [successors[-1]]
        for _ in range(self._stops - 2):
            order.append(successors[order[-1]])
        if sorted(order) == list(range(self._stops - 1)):
            found = self._model.candidate(np.array(order, np.int32))
            if found.cost < self._limit:
                self._finds.append(found)
                self._limit = found.cost

    def _children(self, steps: Array, allowed: Array, shares: Array) -> list[Array]:
        """What each allows: one must take a doubtful step, and the other must not."""
        tails, heads = np.divmod(steps, self._stops)
        has_rival = allowed & (np.bincount(tails[allowed], minlength=self._stops)[tails] > 1)
        if not has_rival.any():
            successors = np.zeros(self._stops, int)
            successors[tails[allowed]] = heads[allowed]
            self._try_tour(successors)
            return []
        step = np.where(has_rival, np.minimum(shares, 1 - shares), -np.inf).argmax()
        is_it = np.arange(len(steps)) == step
        clashes = (tails == tails[step]) | (heads == heads[step])
        return [allowed & ~is_it, allowed & (is_it | ~clashes)]


@kernel
def _solve(lp: simplex.LP, basis: Array, useless: float) -> tuple[float, int]:
    value, pivots, _ = simplex.solve(lp, basis, useless)
    return value, pivots
