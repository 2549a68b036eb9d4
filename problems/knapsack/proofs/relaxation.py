"""The relaxation at the root, which all searches start from."""

import math
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simplex
from hybridray.problems.knapsack.items import Items
from hybridray.problems.knapsack.packing import Packing, packing
from hybridray.problems.knapsack.proofs.nodes import Bounder, assess_freely, parts, root_node
from hybridray.problems.knapsack.proofs.surrogate import surrogate_rows

MOST_COUNTED = 2**20  # with more copies than this in all, their number makes no hyperplanes
MOST_EFFORT = 4e8  # multiplications in the root's pivots: about a third of a second


class Solved(NamedTuple):
    bound: int
    values: Array  # [item]
    reduced: Array  # [item]


class Relaxation:
    """The LP over `items`, solved once. If that takes too long, a smaller one stands in for it."""

    def __init__(self, items: Items, effort: float = MOST_EFFORT) -> None:
        self._items, self._rows, self._rhs = items, items.weights, items.capacities
        total, size, rows = int(items.copies.sum()), len(items.copies), len(items.capacities)
        self._most = total if total <= MOST_COUNTED else 0
        tables = packing(items, np.arange(size))
        pivots = effort / (rows * (size + 4 * rows))
        hopeless = pivots < min(size / 2, 2 * rows)
        self.is_surrogate = hopeless or not self._solve(tables, pivots)
        if self.is_surrogate:
            kept = min(rows // 2, int((effort / 20 / (size + 500)) ** 0.5))
            self._rows, self._rhs = surrogate_rows(items, kept)
            self._solve(tables, math.inf)

    def bounder(self, packing: Packing) -> Bounder:
        """A new one, for one component."""
        items, size = self._items, len(self._items.copies)
        rows = np.vstack([self._rows, np.full(size, float(self._most > 0))])
        rhs = np.append(self._rhs, self._most).astype(np.float64)
        lp = simplex.relaxation(items.profits, rows, rhs, items.copies)
        genes = np.zeros(size, np.int32)
        return Bounder(lp, packing, genes, np.zeros(1, np.int64))

    def order(self) -> Array:
        """By Chu and Beasley's pseudo-utility: the profit over the weights at the LP's prices."""
        profits, reduced = self._items.profits, self.solved.reduced
        if self._items.is_plain:
            return ((profits - reduced) / profits).argsort(kind="stable")
        sizes = np.abs(profits) + np.abs(profits - reduced)  # either may be negative, or 0
        return (-reduced / np.maximum(sizes, 1e-9)).argsort(kind="stable")

    def planes(self, singles: int) -> Array:
        """The least and the most items in each child of the root, the nearest to the LP's first.

        After so many single hyperplanes, what remains on either side of them is one child.
        """
        most, (_, weights, capacities, _) = self._most, self._items
        if self._items.is_plain:
            most = (np.sort(weights).cumsum(axis=1) <= capacities[:, None]).sum(axis=1).min()
        counts = np.arange(most + 1)
        distances = np.abs(counts - round(self.solved.values.sum(), 6))
        near = counts[distances.argsort(kind="stable")[:singles]]
        sides = [(0, near.min() - 1), (near.max() + 1, most)]
        return np.array([*zip(near, near, strict=True), *(s for s in sides if s[0] <= s[1])])

    def whole_space(self) -> Array:
        """`planes`, for a search that does without them."""
        return np.array([[0, self._most]])

    def _solve(self, tables: Packing, pivots: float) -> bool:
        """Says whether so many pivots were enough."""
        self.root = root_node(self._items.copies, self._most, len(self._rhs) + 1)
        bounder = self.bounder(tables)
        lp, hurried = bounder.lp, pivots < bounder.lp.most_pivots
        if hurried:
            bounder = bounder._replace(lp=lp._replace(most_pivots=int(pivots)))
        self.solved = solve_plane(bounder, self.root, self.whole_space()[0])
        if self.solved.bound >= self._items.ceiling:
            return True
        parts(self.root, len(bounder.genes)).basis[:] = lp.basis
        return not hurried or np.allclose(lp.x, lp.x.clip(lp.low, lp.high), rtol=0)


def solve_plane(bounder: Bounder, root: Array, plane: Array) -> Solved:
    size, row = len(bounder.genes), root.copy()
    node = parts(row, size)
    node.low[size], node.high[size] = plane
    bound, lp = assess_freely(bounder, row), bounder.lp
    return Solved(bound, lp.x[:size].clip(0, bounder.packing.copies), lp.reduced[:size].copy())
