"""The knapsack's tree: first the number of items, then the item nearest 1/2 in the LP."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.model import Model
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, record
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.knapsack.nodes import BRANCH, COUNT, LEAF, LEAN, Bounder, assess


class Nodes(NamedTuple):
    bounder: Bounder
    counts: Array  # [rank]: the hyperplanes
    root: Array
    path: Array  # [depth]: a node


class HyperplaneTree(DepthFirstTree):
    def __init__(self, model: Model, bounder: Bounder, root: Array, counts: Array) -> None:
        path = np.zeros((model.size + 2, len(root)), root.dtype)
        nodes = Nodes(bounder, counts.copy(), root.copy(), path)
        super().__init__(model, search, nodes, model.size)

    def branching(self, depth: int) -> tuple[Array, Array]:
        """The number of items counts as one more gene, after the last."""
        node = self.state.path[depth].astype(int)
        values = node[LEAN] ^ np.arange(2) if depth else self.state.counts
        values = values[: 0 if node[BRANCH] == LEAF else None, None]
        return np.full_like(values, node[BRANCH] if depth else len(self.cursor.genes)), values


@kernel
def search(nodes: Nodes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, nodes, cursor, effort, most)


@inline
def _visit(s: Nodes, cursor: Cursor, depth: int, rank: int) -> int:
    """Items are fixed against the reference, which was an incumbent or a cutoff when it was set."""
    node, parent = s.path[depth], s.path[depth - 1] if depth else s.root
    for place in range(len(node)):
        node[place] = parent[place]
    if depth == 1:
        node[COUNT] = s.counts[rank]
    elif depth:
        node[parent[BRANCH]] = parent[LEAN] ^ rank
    bound, cost = assess(s.bounder, node, cursor.limit[0], cursor.reference[0], False)
    if cost < cursor.limit[0]:
        for item in range(len(cursor.genes)):
            cursor.genes[item] = s.bounder.genes[item]
        record(cursor, cost, len(cursor.genes))
    if node[BRANCH] != LEAF:
        for child in range(2 if depth else len(s.counts)):
            keep(cursor, depth, child, bound)
    return s.bounder.effort[0]
