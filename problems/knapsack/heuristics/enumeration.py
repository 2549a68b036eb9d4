"""Tries every solution of a tiny knapsack in numpy, which is done before a kernel could compile."""

import math

import numpy as np

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.knapsack.items import Items

MOST_SUMS = 2**23  # solutions × rows


def is_tiny(items: Items) -> bool:
    return np.log2(items.copies + 1).sum() <= math.log2(MOST_SUMS / (len(items.capacities) + 1))


def first_fit(items: Items) -> Genes:
    """Takes the items by falling profit, each as often as it fits."""
    genes, room = np.zeros(len(items.profits), np.int32), items.capacities
    for item in sorted(np.flatnonzero(items.profits > 0), key=lambda each: -items.profits[each]):
        weights = items.weights[:, item]
        most = (room[weights > 0] // weights[weights > 0]).min(initial=items.copies[item])
        genes[item] = max(most, 0)
        room = room - weights * genes[item]
    return genes


class Enumeration:
    """A `Beam` whose root has every solution for a child. None is cut, so it ends in a proof."""

    stride = 1
    node_bytes = 8

    def __init__(self, model: Model, items: Items) -> None:
        self._model, self._items = model, items

    def root(self) -> Array:
        return np.zeros((1, 0), np.int32)

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        found = self._model.candidate(self.complete(nodes[0], depth))
        none = np.zeros(0, np.int64)
        return Children(none, nodes[:0], none, none, math.inf, found)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        return moves

    def sift(self, nodes: Array) -> Array | None:
        return None

    def complete(self, node: Array, depth: int, rng: np.random.Generator | None = None) -> Genes:
        """The best solution, or the empty one if none is feasible."""
        profits, weights, capacities, copies = self._items
        gains = self._sums(profits)
        for row, capacity in zip(weights, capacities, strict=True):
            gains[self._sums(row) > capacity] = -self._items.ceiling
        return np.array(np.unravel_index(gains.argmax(), copies[::-1] + 1), np.int32)[::-1]

    def _sums(self, values: Array) -> Array:
        """For every solution, with the first item's count changing fastest."""
        sums = np.zeros(1, np.int64)
        for value, copies in zip(values, self._items.copies, strict=True):
            sums = np.add.outer(value * np.arange(copies + 1), sums).ravel()
        return sums
