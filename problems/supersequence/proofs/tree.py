"""The supersequence's tree: each node appends one symbol that embeds something."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.model import Model
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, record
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.supersequence.proofs.bounds import Tables, bound_children


class Nodes(NamedTuple):
    tables: Tables
    at: Array  # [depth, string]: how much of it is embedded
    path: Array  # [depth]: symbols


class PrefixTree(DepthFirstTree):
    def __init__(self, model: Model, tables: Tables, horizon: int) -> None:
        """The tree ends at a length that some solution is known to have."""
        at = np.zeros((horizon + 1, len(tables.lengths)), np.int16)
        super().__init__(model, search, Nodes(tables, at, np.zeros(horizon, np.int32)), horizon)

    def branching(self, depth: int) -> tuple[Array, Array]:
        symbols = np.arange(len(self.state.tables.child) - 1 if depth < len(self.state.path) else 0)
        return np.full((len(symbols), 1), depth), symbols[:, None]


@kernel
def search(nodes: Nodes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, nodes, cursor, effort, most)


@inline
def _visit(s: Nodes, cursor: Cursor, depth: int, rank: int) -> int:
    t = s.tables
    if depth:
        s.path[depth - 1] = rank
        for string in range(len(t.lengths)):
            before = s.at[depth - 1, string]
            s.at[depth, string] = before + (t.text[string, before] == rank)
    if bound_children(t, s.at[depth]) == 0 and depth < cursor.limit[0]:
        for place in range(depth):
            cursor.genes[place] = s.path[place]
        record(cursor, depth, depth)
    for symbol in range(len(t.child) - 1):
        if t.child[symbol] and depth + t.child[symbol] <= len(s.path):
            keep(cursor, depth, symbol, depth + t.child[symbol])
    return 30 + 5 * len(t.lengths) + 2 * len(t.pairs) + 3 * len(t.child)
