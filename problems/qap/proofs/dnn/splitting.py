"""Solves the DNN relaxation by Douglas-Rachford splitting, with no large eigenvalue problem.

The cost is linear in Y = x xᵀ. Such a Y lies in a box: its entries are from 0 to 1. It also lies
in a cone: it is positive semidefinite, and Y B = 0. Like the ADMM of Oliveira, Wolkowicz and Xu
(2018), a step projects onto each of the two in turn.

The nearest point of the cone to a matrix W is W + D, for some

    D = U Uᵀ - B Cᵀ - C Bᵀ.

C is exact after one product. For U, which would take W's negative eigenvectors, one gradient step
from the last U does nearly as well, and a few columns are enough. So a step is a few products of
matrices, in single precision.

The bound needs no convergence. Whatever U and C are, xᵀ D x = |Uᵀx|² ≥ 0 for every solution, so a
bound on xᵀ (L - D) x holds for xᵀ L x too. That is worked out in double precision.
"""

import math

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import kernel
from hybridray.problems.qap.proofs.dnn.lifted import (
    BARRED,
    MARGIN,
    Lifted,
    constraints,
    folded,
    folded_rows,
    kept_rows,
    least_pairs,
    projected,
)

WEIGHTS = (0.6, 1.4, 2.5)  # of L, at depths 0, 1 and below: a warm start can bear more
RANK = 0.14  # U's columns, as a share of its rows
LEADING = 8  # eigenvectors of Y that are followed, as U must move slowly along them
OVERSHOOT = 1.9  # of the splitting's step, which converges for anything below 2


class Splitting:
    """W is `_iterate`, D is `_dual`, and their sum `_primal` tends to the best Y."""

    def __init__(self, lifted: Lifted, depth: int, iterate: Array, factor: Array) -> None:
        self.lifted, self._depth, self._weight = lifted, depth, _weight(depth)
        self._basis = basis = constraints(lifted.size).astype(np.float32)
        self._gradient = np.multiply(lifted.costs, self._weight, dtype=np.float32)
        self._gradient[0, 0] = -BARRED  # which holds Y's first entry at 1
        factor = projected(factor.astype(np.float32), basis)
        self._factor = factor @ np.linalg.eigh(factor.T @ factor)[1][:, -_rank(lifted.size) :]  # U
        self._multipliers = np.zeros_like(basis)  # C
        self._iterate = np.ascontiguousarray(iterate, np.float32)
        self._dual = self._factor @ self._factor.T
        self._primal = self._iterate + self._dual
        self._leading = _noise(len(basis), min(LEADING, (lifted.size - 1) ** 2))
        for _ in range(3):
            self._leading = np.linalg.qr(projected(self._primal @ self._leading, basis))[0]

    @classmethod
    def cold(cls, lifted: Lifted) -> "Splitting":
        """Starts from the mean of all solutions."""
        size = lifted.size
        mean = (lifted.costs < BARRED) / (size * (size - 1))
        mean[0] = mean[:, 0] = 1 / size
        np.fill_diagonal(mean, 1 / size)
        mean[0, 0] = 1
        return cls(lifted, 0, mean, _noise(len(mean), _rank(size)) * 0.3 / size)

    def child(self, i: int, j: int) -> "Splitting":
        """For the QAP in which free facility i has free location j. It keeps what D has reached."""
        size, gain = self.lifted.size, _weight(self._depth + 1) / self._weight
        kept = kept_rows(size, i, j)
        iterate = self._primal[kept].take(kept, axis=1).clip(0, 1)
        iterate -= gain * folded(self._dual, size, i, j)
        factor = math.sqrt(gain) * folded_rows(self._factor, size, i, j)
        return Splitting(self.lifted.child(i, j), self._depth + 1, iterate, factor)

    def step(self) -> None:
        basis, factor = self._basis, self._factor
        products = self._primal @ np.hstack([basis, factor, self._leading])
        along, across = np.hsplit(products, [basis.shape[1]])
        self._multipliers += along - basis @ (basis.T @ along) / 2
        slope, leading = np.hsplit(projected(across, basis), [factor.shape[1]])
        self._factor = factor - self._descent(slope, leading)
        _dual(self._factor, basis, self._multipliers, self._dual)
        _reflect(self._iterate, self._dual, self._gradient, self._primal)

    def estimate(self) -> float:
        """Nearly `bound`, in a third of the time. Rounding may have made it too high."""
        least = least_pairs(self._gradient - self._dual, self.lifted.size) - float(self._dual[0, 0])
        return self.lifted.cost(self.lifted.costs[0, 0] + least / self._weight)

    def bound(self) -> float:
        size, costs = self.lifted.size, self.lifted.costs
        factor = self._factor.astype(np.float64) / math.sqrt(self._weight)
        multipliers = self._multipliers.astype(np.float64) / self._weight
        largest = size * BARRED + np.square(factor).sum() + np.abs(multipliers).sum()
        if not np.isfinite(largest):
            return -math.inf
        rest = costs - _dual(factor, constraints(size), multipliers)
        margin = MARGIN * size**2 * (largest + abs(costs[0, 0]))
        return float(self.lifted.cost(rest[0, 0] + least_pairs(rest, size) - margin))

    def _descent(self, slope: Array, leading: Array) -> Array:
        """The step for U, down the slope of |W + D|², whose curvature comes from UᵀU and from Y.

        `leading` is Y times the last guess at its leading eigenvectors, which it improves.
        """
        values, turn = np.linalg.eigh(self._leading.T @ leading)
        vectors, curvature = self._leading @ turn, max(float(values[0]), 0.1)
        damping = 1 - 2 * curvature / (values.clip(0) + 2 * curvature)
        slope = slope - (vectors * damping) @ (vectors.T @ slope)
        self._leading = np.linalg.qr(leading + 0.1 * self._leading)[0]
        gram = self._factor.T @ self._factor
        step = slope @ np.linalg.inv(1.5 * gram + curvature * np.eye(len(gram), dtype=gram.dtype))
        reach = np.square(step).sum(axis=0) / (gram.diagonal() + curvature)
        return step / np.sqrt(np.maximum(1, 8 * reach))  # no column moves by much of its length


def step_effort(size: int) -> int:
    """What a step takes, on the scale of the RLT tree's effort."""
    return int(100_000 + size**4 * (2.2 + size**2 / 400))


def _weight(depth: int) -> float:
    return WEIGHTS[min(depth, len(WEIGHTS) - 1)]


def _rank(size: int) -> int:
    return max(int(RANK * size**2), 2 * size)


def _noise(rows: int, columns: int) -> Array:
    return np.random.default_rng(0).standard_normal((rows, columns), np.float32)


def _dual(factor: Array, basis: Array, multipliers: Array, out: Array | None = None) -> Array:
    left, right = [factor, basis, multipliers], [factor, -multipliers, -basis]
    return np.matmul(np.hstack(left), np.hstack(right).T, out=out)


@kernel
def _reflect(iterate: Array, dual: Array, gradient: Array, primal: Array) -> None:
    """Moves W by the difference between the cone's point and the box's."""
    zero, one, overshoot = np.float32(0), np.float32(1), np.float32(OVERSHOOT)
    for p in range(len(iterate)):
        for q in range(len(iterate)):
            in_cone = iterate[p, q] + dual[p, q]
            in_box = min(max(in_cone + dual[p, q] - gradient[p, q], zero), one)
            move = overshoot * (in_box - in_cone)
            iterate[p, q] += move
            primal[p, q] = in_cone + move
