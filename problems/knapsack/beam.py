"""Beam search for the knapsack: guided by the LP bound, and completing each node by first fit."""

import math

import numpy as np

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.offspring import Offspring, collect, enlist, offspring, reset
from hybridray.problems.knapsack.nodes import (
    BRANCH,
    COUNT,
    LEAF,
    LEAN,
    Bounder,
    assess,
    assess_freely,
)
from hybridray.problems.knapsack.packing import repaired


class LPBeam:
    """The root has a child for each of the `counts`: the hyperplanes, or just ANY."""

    def __init__(self, model: Model, bounder: Bounder, root: Array, counts: Array) -> None:
        self._model, self._bounder, self._counts = model, bounder, counts.copy()
        self._root = root[np.newaxis].copy()
        self.node_bytes = 4 * root.nbytes
        rows = len(bounder.lp.basis)
        self.stride = max(1, 10**7 // (3000 + (model.size + 8 * rows) * (rows + 4) * 4))
        most = max(2 * self.stride, len(counts)) + 1
        self._out = offspring(most, len(root), root.dtype, model.size)
        self.expand(self._root[:0], 0, 0, math.inf)
        self.complete(root, 0, np.random.default_rng(0))

    def root(self) -> Array:
        return self._root

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        counts = self._counts[:0] if depth else self._counts
        _expand(self._bounder, nodes, counts, reset(self._out, limit, threshold))
        return collect(self._out, self._model)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        return moves

    def sift(self, nodes: Array) -> Array | None:
        return None

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        assess_freely(self._bounder, node.copy())
        genes = self._bounder.genes.copy()
        repaired(self._bounder.packing, genes)  # needed only if rounding found the node empty
        return genes


@kernel
def _expand(b: Bounder, nodes: Array, counts: Array, out: Offspring) -> None:
    for parent in range(len(nodes)):
        for rank in range(len(counts) or 2):
            child = out.moves[out.listed[0]]
            for place in range(len(child)):
                child[place] = nodes[parent, place]
            if len(counts):
                child[COUNT] = counts[rank]
            else:
                child[child[BRANCH]] = child[LEAN] ^ rank
            _rate(b, child, parent, out)


@inline
def _rate(b: Bounder, child: Array, parent: int, out: Offspring) -> None:
    bound, cost = assess(b, child, out.limit[0], out.limit[0], True)
    if cost < out.limit[0]:
        out.limit[0], out.found[0] = cost, len(b.genes)
        for item in range(len(b.genes)):
            out.genes[item] = b.genes[item]
    if child[BRANCH] != LEAF:
        enlist(out, parent, bound, bound)
