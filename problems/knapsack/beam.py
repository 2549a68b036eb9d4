"""Beam search for the knapsack, guided by the LP bound."""

import math

import numpy as np

from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.offspring import Offspring, collect, enlist, offspring, reset
from hybridray.problems.knapsack.nodes import (
    ANY,
    BRANCH,
    COUNT,
    LEAF,
    LEAN,
    Bounder,
    Items,
    assess,
    bounder,
    hyperplanes,
    root_node,
)
from hybridray.problems.knapsack.packing import repaired
from hybridray.problems.protocols import Array, Children, Genes, Model
from hybridray.problems.units import Cost


class LPBeam:
    """As in Gallardo et al., with a first-fit completion of every node; or else on a `core`.

    The core is the items with the least reduced costs at the root. The others keep their values
    from the LP, and the root's children are the hyperplanes. A node is then far cheaper, and
    `outside` bounds what is lost.
    """

    def __init__(
        self, model: Model, items: Items, order: Array, values: Array, core: Array, outside: Cost | None
    ) -> None:
        """`values` are the LP's. `outside` is None for the paper's search, whose core is all."""
        self._model, self._core, self._outside = model, core, outside
        self._rest = (values > 0.5).astype(np.int32)
        self._rest[core] = 0
        self._profit = int(items.profits @ self._rest)
        room = items.capacities - items.weights @ self._rest
        inner = Items(items.profits[core], items.weights[:, core], room)
        self._bounder = bounder(inner, order.argsort()[core].argsort())
        self._root = root_node(inner)[np.newaxis]
        counts = hyperplanes(inner, values[core].sum())
        self._counts = np.array([ANY]) if outside is None else counts
        self.node_bytes = 4 * self._root.nbytes
        rows = len(room) + 1
        self.stride = max(1, 10**7 // (1500 + (len(core) + 3 * rows) * (rows + 4) * (8 + rows // 4) // 5))
        most = max(2 * self.stride, len(self._counts)) + 1
        self._out = offspring(most, self._root.shape[1], self._root.dtype, len(core))
        self.expand(self._root[:0], 0, 0, math.inf)
        self.complete(self._root[0], 0, np.random.default_rng(0))

    def root(self) -> Array:
        return self._root

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        out, shift = reset(self._out, limit + self._profit, threshold + self._profit), self._profit
        _expand(self._bounder, nodes, self._counts[: None if depth == 0 else 0], self._outside is None, out)
        found = None if out.found[0] < 0 else self._model.candidate(self._whole(out.genes))
        out.found[0] = -1
        parents, moves, guides, bounds, cut, _ = collect(out, self._model)
        cut = min(cut - shift, math.inf if self._outside is None else self._outside)
        return Children(parents, moves, guides - shift, bounds - shift, cut, found)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        return moves

    def sift(self, nodes: Array) -> Array | None:
        return None

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        genes = (node[: len(self._core)] == 1).astype(np.int32)
        repaired(self._bounder.packing, genes)
        return self._whole(genes)

    def _whole(self, inner: Genes) -> Genes:
        genes = self._rest.copy()
        genes[self._core] = inner
        return genes


@kernel
def _expand(b: Bounder, nodes: Array, counts: Array, complete: bool, out: Offspring) -> None:
    """The root has a child for each of the `counts`, and any other node two."""
    for parent in range(len(nodes)):
        for rank in range(len(counts) or 2):
            child = out.moves[out.count[0]]
            for place in range(len(child)):
                child[place] = nodes[parent, place]
            if len(counts):
                child[COUNT] = counts[rank]
            else:
                child[child[BRANCH]] = child[LEAN] ^ rank
            _rate(b, child, parent, complete, out)


@inline
def _rate(b: Bounder, child: Array, parent: int, complete: bool, out: Offspring) -> None:
    # The simplex may stop once it is past the threshold, as the bound only rises from there.
    stop = out.limit[0] if out.threshold[0] >= out.limit[0] else np.int64(out.threshold[0]) + 2
    bound, cost = assess(b, child, min(stop, out.limit[0]), out.limit[0], complete)
    if cost < out.limit[0]:
        out.limit[0], out.found[0] = cost, len(b.genes)
        for item in range(len(b.genes)):
            out.genes[item] = b.genes[item]
    if child[BRANCH] != LEAF:
        enlist(out, parent, bound, bound)
    elif bound < out.limit[0]:
        out.cut[0] = min(out.cut[0], bound)
