"""The tree and the beam of a user's problem. A node is a prefix, then the rest, rising."""

import math
from time import monotonic
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Children, Genes, Tree
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.units import Cost
from hybridray.problems.custom.pace import Pace
from hybridray.problems.kernels.depth_first import (
    SLICE,
    Cursor,
    DepthFirstTree,
    depth_first,
    keep,
    record,
)
from hybridray.problems.kernels.jit import preload
from hybridray.problems.permutation.model import PermutationProver


class Prefixes:
    """The user's bound, of which `calls` make a slice."""

    def __init__(self, model: Model, loop: Any, calls: int) -> None:
        self.model, self.calls, self.pace, self._loop = model, calls, Pace(model), loop
        preload(loop, frozen(np.zeros((1, 1), np.int64)), 0, np.zeros((1, 1)), 0, 0)

    def bounds(self, nodes: Array, depth: int) -> Array:
        """[node, rank]: of each child. Those for which no time is left get none."""
        result = np.full((len(nodes), self.model.size - depth), -np.inf)
        for first, last in self.pace.parts(result.size, pausable=False):
            self._loop(nodes, depth, result, first, last)
        return result


def _extended(order: Array, depth: int, rank: int) -> Array:
    child = order.copy()
    child[depth], child[depth + 1 : depth + rank + 1] = (
        order[depth + rank],
        order[depth : depth + rank],
    )
    return child


class PrefixProver(PermutationProver):
    model: Any  # a `CustomModel`

    def tree(self) -> Tree:
        return PrefixTree(self.model.prefixes())


class PrefixTree(DepthFirstTree):
    """The shared depth-first search, run as plain Python."""

    def __init__(self, prefixes: Prefixes) -> None:
        size = prefixes.model.size
        self._prefixes, orders = prefixes, np.tile(np.arange(size), (size + 1, 1))
        super().__init__(prefixes.model, self._explore, orders, size, np.float64)

    def branching(self, depth: int) -> tuple[Array, Array]:
        free = self.state[depth, depth:, None].copy()
        return np.full_like(free, depth), free

    def _explore(self, orders: Array, cursor: Cursor, effort: int, most: int) -> int:
        self._began = monotonic()
        return depth_first(self._visit, orders, cursor, effort, most)

    def _visit(self, orders: Array, cursor: Cursor, depth: int, rank: int) -> int:
        prefixes, model = self._prefixes, self._prefixes.model
        if depth:
            orders[depth] = _extended(orders[depth - 1], depth - 1, rank)
        if depth < model.size:
            (bounds,) = prefixes.bounds(frozen(orders[depth : depth + 1]), depth).tolist()
            for child, bound in enumerate(bounds):
                keep(cursor, depth, child, bound)
        elif (cost := model.cost(orders[depth])) < cursor.limit[0]:
            cursor.genes[:] = orders[depth]
            record(cursor, cost, depth)
        if model.time_is_up() or prefixes.pace.is_long(self._began):
            return SLICE
        return 10_000 + (SLICE // prefixes.calls + 1000) * (model.size - depth)


class PrefixBeam:
    """Guided by the bound."""

    def __init__(self, prefixes: Prefixes) -> None:
        self._prefixes, self._model = prefixes, prefixes.model
        self.node_bytes = 8 * self._model.size
        self.stride = max(1, min(prefixes.calls // self._model.size, 1000))

    def root(self) -> Array:
        return np.arange(self._model.size)[np.newaxis]

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        found, bounds, cut = None, np.zeros((0, 1)), math.inf
        if depth < self._model.size:
            bounds = self._prefixes.bounds(frozen(nodes), depth)
        else:
            leaves = [self._model.candidate(node) for node in nodes if not self._model.time_is_up()]
            found = min(leaves, key=lambda each: each.cost, default=None)
            cut = math.inf if len(leaves) == len(nodes) else -math.inf
        parents, ranks = np.nonzero(bounds < limit)
        kept = bounds[parents, ranks]
        return Children(parents, ranks[:, None], kept, kept, cut, found)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        grown = nodes[parents]
        for child, (rank,) in zip(grown, moves, strict=True):
            child[:] = _extended(child, depth, rank)
        return grown

    def sift(self, nodes: Array) -> Array | None:
        return None

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        return np.append(node[:depth], rng.permutation(node[depth:].copy())).astype(np.int32)
