"""The knapsack's tree: first the number of items, then the item nearest 1/2 in the LP."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import prover_of
from hybridray.problems.kernels.depth_first import (
    Cursor,
    DepthFirstTree,
    depth_first,
    keep,
    offer,
)
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.knapsack.proofs.nodes import (
    ITEM,
    LEAF,
    UP,
    Bounder,
    assess,
    child,
    child_count,
    parts,
)


class Nodes(NamedTuple):
    bounder: Bounder
    planes: Array  # [rank, (least, most)]: the numbers of items in the root's children
    path: Array  # [depth + 1]: a node. Before them all, the root as it was given


class HyperplaneTree(DepthFirstTree):
    def __init__(self, model: Model, bounder: Bounder, root: Array, planes: Array) -> None:
        path = np.zeros((len(prover_of(model).radices()) + 2, len(root)), root.dtype)
        path[0] = root
        super().__init__(model, search, Nodes(bounder, planes.copy(), path), model.size)

    def branching(self, depth: int) -> tuple[Array, Array]:
        """An item's lower half is 0, its upper 1. The number of items counts as one more gene."""
        size = len(self.cursor.genes)
        branch = parts(self.state.path[depth + 1], size).branch.astype(int)
        values = branch[UP] ^ np.arange(2) if depth else self.state.planes[:, 0]
        values = values[: 0 if branch[ITEM] == LEAF else None, None]
        return np.full_like(values, branch[ITEM] if depth else size), values


@kernel
def search(nodes: Nodes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, nodes, cursor, effort, most)


@inline
def _visit(s: Nodes, cursor: Cursor, depth: int, rank: int) -> int:
    """Items are fixed against the reference, which was an incumbent or a cutoff when it was set."""
    size = len(cursor.genes)
    node = child(s.path[depth], s.path[depth + 1], size, s.planes, rank, depth)
    limit = cursor.limit[0]
    bound, cost = assess(s.bounder, node, limit, cursor.reference[0])
    offer(cursor, cost, s.bounder.genes)
    if cursor.lists_all:  # the children may hold others that are nearly as good
        cursor.limit[0] = limit
    if node.branch[ITEM] != LEAF:
        for each in range(child_count(s.planes, depth)):
            keep(cursor, depth, each, bound)
    return s.bounder.effort[0]
