"""Cuts for the DNN bound: triangle inequalities on regions, as in Brixius's draft of November 2026.

Let s(i) be 1 if facility i lies in a region, and -1 if not. Of three such numbers, two are equal.
So for any three facilities, and for signs a and b,

    1 + a s(i) s(k) + b s(i) s(h) + a b s(k) s(h) ≥ 0.

Each product is a sum of entries of Y, its *moment*. So any multiple of a left side may be taken off
the cost. All triangles have a multiplier, which spares a pool of them. Most multipliers are 0.
"""

from functools import cache
from itertools import combinations

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline, kernel

SIGNS = ((1, 1), (1, -1), (-1, 1), (-1, -1))  # a and b


class Triangles:
    def __init__(self, sides: Array, multipliers: Array | None = None) -> None:
        self._sides = sides.astype(np.float32)  # [region, free location]
        self._triples = _triples(sides.shape[1])
        shape = len(sides), len(self._triples), len(SIGNS)
        self.multipliers = np.zeros(shape, np.float32) if multipliers is None else multipliers

    def child(self, i: int, j: int, gain: float) -> "Triangles":
        """Once free facility i has free location j. Its triangles are dropped."""
        kept = self.multipliers.compress((self._triples != i).all(axis=1), axis=1)
        return Triangles(np.delete(self._sides, j, 1), kept * np.float32(gain))

    def write(self, matrix: Array) -> float:
        """Fills M and returns c, such that xᵀ M x + c is the sum of the weighted left sides.

        It works in the precision of M, whose first row it leaves at 0.
        """
        (count, size), sides = self._sides.shape, self._sides.astype(matrix.dtype)
        weights = np.zeros((count, size, size), matrix.dtype)
        constant = _weigh_moments(self._triples, self.multipliers, weights)
        weights = (weights + weights.swapaxes(1, 2)) / 2
        rows = (weights.swapaxes(0, 1)[..., None] * sides[:, None]).reshape(size, count, size**2)
        rows = np.pad(rows, ((0, 0), (0, 0), (1, 0)))
        np.matmul(sides.T, rows, out=matrix[1:].reshape(size, size, -1))
        return constant

    def project(self, point: Array) -> None:
        """One round of Hildreth's method: each multiplier moves to put the point onto its cut."""
        (count, size), sides = self._sides.shape, self._sides
        rows = (sides @ point[1:].reshape(size, size, -1))[..., 1:].reshape(size, count, size, size)
        moments = np.einsum("irkl,rl->rik", rows, sides, order="C")
        overlaps = np.square(sides @ sides.T / size)  # how far one region's moments move another's
        _project(self._triples, self.multipliers, moments, overlaps, 2 / size**2)


@cache
def _triples(size: int) -> Array:
    return np.array(list(combinations(range(size), 3)), np.uint8).reshape(-1, 3)


@kernel
def _weigh_moments(triples: Array, multipliers: Array, weights: Array) -> float:
    """Returns the sum of the multipliers."""
    total = 0.0
    for region in range(len(multipliers)):
        for triple in range(len(triples)):
            for signs in range(len(SIGNS)):
                amount = multipliers[region, triple, signs]
                if amount > 0:
                    _add(weights[region], triples[triple], signs, amount)
                    total += amount
    return total


@kernel
def _project(
    triples: Array, multipliers: Array, moments: Array, overlaps: Array, rate: float
) -> None:
    """The `rate` is the multiplier that moves a moment by 1."""
    for region in range(len(moments)):
        for triple in range(len(triples)):
            i, k, h = triples[triple]
            for signs, (a, b) in enumerate(SIGNS):
                own, old = moments[region], multipliers[region, triple, signs]
                side = 1 + a * own[i, k] + b * own[i, h] + a * b * own[k, h]
                if old > 0 or side < 0:
                    new = multipliers[region, triple, signs] = max(old - rate * side / 3, 0)
                    for later in range(region, len(moments)):
                        move = overlaps[region, later] * (new - old) / rate
                        _add(moments[later], triples[triple], signs, move)


@inline
def _add(table: Array, triple: Array, signs: int, amount: float) -> None:
    (i, k, h), (a, b) = triple, SIGNS[signs]
    table[i, k] += a * amount
    table[i, h] += b * amount
    table[k, h] += a * b * amount
