"""The tree and the beam of a user's problem. A node is a prefix, then the rest, rising."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, record


class Prefixes(NamedTuple):
    model: Model
    bounds: Callable[[Array, int], Array]
    effort: int  # of one bound, in nanoseconds


def _extended(order: Array, depth: int, rank: int) -> Array:
    child = order.copy()
    child[depth], child[depth + 1 : depth + rank + 1] = (
        order[depth + rank],
        order[depth : depth + rank],
    )
    return child


class PrefixTree(DepthFirstTree):
    """The shared depth-first search, run as plain Python."""

    def __init__(self, prefixes: Prefixes) -> None:
        size = prefixes.model.size
        self._prefixes, orders = prefixes, np.tile(np.arange(size), (size + 1, 1))
        super().__init__(
            prefixes.model, partial(depth_first, self._visit), orders, size, np.float64
        )

    def branching(self, depth: int) -> tuple[Array, Array]:
        free = self.state[depth, depth:, None].copy()
        return np.full_like(free, depth), free

    def _visit(self, orders: Array, cursor: Cursor, depth: int, rank: int) -> int:
        model, bounds, effort = self._prefixes
        if depth:
            orders[depth] = _extended(orders[depth - 1], depth - 1, rank)
        if depth < model.size:
            for child, bound in enumerate(bounds(orders[depth], depth).tolist()):
                keep(cursor, depth, child, max(bound, -1e308))
        elif (cost := model.cost(orders[depth])) < cursor.limit[0]:
            cursor.genes[:] = orders[depth]
            record(cursor, cost, depth)
        return 10_000 + (effort + 1000) * (model.size - depth)


class PrefixBeam:
    """Guided by the bound."""

    def __init__(self, prefixes: Prefixes) -> None:
        self._model, self._bounds, effort = prefixes
        self.node_bytes = 8 * self._model.size
        self.stride = max(1, 10**7 // (5000 + effort * self._model.size))

    def root(self) -> Array:
        return np.arange(self._model.size)[np.newaxis]

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        found, bounds = None, np.zeros((0, 1))
        if depth < self._model.size:
            bounds = np.array([self._bounds(node, depth) for node in nodes])
        else:
            found = min(map(self._model.candidate, nodes), key=lambda each: each.cost)
        parents, ranks = np.nonzero(bounds < limit)
        kept = bounds[parents, ranks]
        return Children(parents, ranks[:, None], kept, kept, math.inf, found)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        grown = nodes[parents]
        for child, (rank,) in zip(grown, moves, strict=True):
            child[:] = _extended(child, depth, rank)
        return grown

    def sift(self, nodes: Array) -> Array | None:
        return None

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        return np.append(node[:depth], rng.permutation(node[depth:])).astype(np.int32)
