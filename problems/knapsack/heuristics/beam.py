"""Beam search for the knapsack: guided by the LP bound, and completing each node by first fit."""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import offer
from hybridray.problems.kernels.jit import inline, kernel, preload
from hybridray.problems.kernels.offspring import Offspring, collect, enlist, offspring, reset
from hybridray.problems.knapsack.heuristics.rebalancing import rebalance
from hybridray.problems.knapsack.packing import add, fits, repair, weigh
from hybridray.problems.knapsack.proofs.nodes import (
    ITEM,
    LEAF,
    WHOLE,
    Bounder,
    assess,
    assess_freely,
    child,
    child_count,
    round_relaxation,
)


class LPBeam:
    """The root has a child for each of the `planes`. If it `fixes`, it does so by reduced cost."""

    def __init__(
        self, model: Model, bounder: Bounder, root: Array, planes: Array, plain: bool, fixes: bool
    ) -> None:
        self._model, self._bounder, self._planes = model, bounder, planes.copy()
        self._fixes = fixes
        self._root = frozen(root[np.newaxis].copy())
        self._expand, self._complete = _KERNELS[plain]
        self.node_bytes = 4 * root.nbytes
        rows, exact_rows = len(bounder.lp.basis), len(bounder.packing.tolls)
        relaxing = (model.size + 8 * rows) * (rows + 4) * 4
        completing = model.size * exact_rows * (0.25 if plain else 8)
        self.stride = max(1, int(10**7 / (3000 + relaxing + completing)))
        most = max(2 * self.stride, len(planes)) + 1
        self._out = offspring(most, len(root), root.dtype, model.size)
        preload(self._expand, bounder, self._root, self._planes, 0, fixes, self._out)
        preload(self._complete, bounder)

    def root(self) -> Array:
        return self._root

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        out = reset(self._out, limit, threshold)
        self._expand(self._bounder, frozen(nodes.view()), self._planes, depth, self._fixes, out)
        return collect(out, self._model)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        return moves

    def sift(self, nodes: Array) -> Array | None:
        return None

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        assess_freely(self._bounder, node.copy())
        self._complete(self._bounder)
        return self._bounder.genes.copy()


@inline
def _expand(
    complete: Any, b: Bounder, nodes: Array, planes: Array, depth: int, fixes: bool, out: Any
) -> None:
    size = len(b.genes)
    for parent in range(len(nodes)):
        for rank in range(child_count(planes, depth)):
            node = child(nodes[parent], out.moves[out.listed[0]], size, planes, rank, depth + 1)
            fixing = out.limit[0] if fixes else b.packing.ceiling
            bound, cost = assess(b, node, out.limit[0], fixing)
            if node.branch[ITEM] != LEAF and cost > bound:
                cost = complete(b)
            offer(out, cost, b.genes)
            if node.branch[ITEM] != LEAF:
                enlist(out, parent, bound, bound)


@inline
def _first_fit(b: Bounder) -> int:
    """Completes a node by its own LP's pseudo-utilities, and gives the cost.

    Those put the LP's whole items first. Its fractional ones tie, and go by falling value.
    """
    round_relaxation(b, 1 - WHOLE)
    weigh(b.packing, b.genes)
    while True:
        largest, value = -1, WHOLE
        for column in b.lp.basis:
            waiting = column < len(b.genes) and not b.genes[column]
            if waiting and b.lp.x[column] > value and fits(b.packing, column):
                largest, value = column, b.lp.x[column]
        if largest < 0:
            return -repair(b.packing, b.genes)
        add(b.packing, b.genes, largest, 1)


@inline
def _nearest_fit(b: Bounder) -> int:
    round_relaxation(b, 0.5)
    return rebalance(b.packing, b.genes)


@kernel
def _expand_plain(
    b: Bounder, nodes: Array, planes: Array, depth: int, fixes: bool, out: Offspring
) -> None:
    _expand(_first_fit, b, nodes, planes, depth, fixes, out)


@kernel
def _expand_with_rules(
    b: Bounder, nodes: Array, planes: Array, depth: int, fixes: bool, out: Offspring
) -> None:
    _expand(_nearest_fit, b, nodes, planes, depth, fixes, out)


_KERNELS = {
    True: (_expand_plain, kernel(_first_fit)),
    False: (_expand_with_rules, kernel(_nearest_fit)),
}
