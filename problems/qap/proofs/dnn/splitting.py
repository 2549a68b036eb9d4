"""Solves the DNN relaxation by Douglas-Rachford splitting, with no large eigenvalue problem.

The cost is linear in Y = x xᵀ. Such a Y lies in a box, as its entries are from 0 to 1, and meets
the cuts of `triangles.py`. It also lies in a cone: it is positive semidefinite, and Y A = 0. Like
the ADMM of Oliveira, Wolkowicz and Xu (2018), a step projects onto the box and the cone in turn.

The nearest point of the cone to a matrix W is W + D, for some

    D = U Uᵀ - A Cᵀ - C Aᵀ.

C is exact, given the sums W A. For U, which would take W's negative eigenvectors, one gradient step
from the last U does nearly as well, and a few columns are enough. So a step is two products of
matrices and a few passes over them, in single precision.

The bound needs no convergence. Whatever U and C are, xᵀ D x = |Uᵀx|² ≥ 0 for every solution, so a
bound on xᵀ (L - D) x, less the cuts, holds for xᵀ L x too. That is worked out in double precision.
"""

import math

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import kernel
from hybridray.problems.qap.proofs.dnn.constraints import (
    basis_of,
    correction,
    project,
    projected,
    subtract_constraints,
)
from hybridray.problems.qap.proofs.dnn.lifted import (
    BARRED,
    MARGIN,
    Lifted,
    folded,
    folded_rows,
    kept_rows,
    least_pairs,
)
from hybridray.problems.qap.proofs.dnn.triangles import Triangles

WEIGHTS = (0.5, 0.8, 1.2)  # of L, at depths 0, 1 and below: a warm start can bear more
RANK = 0.11  # U's columns, as a share of its rows
LEADING = 8  # eigenvectors of Y that are followed, as U must move slowly along them
OVERSHOOT = 1.7  # of the splitting's step. Alone it converges below 2, but the cuts lag behind it
CUT_EVERY = 3  # steps: an odd number, as W swings back and forth from one to the next


class Splitting:
    """W is `_iterate`, and `_primal`, which is W + D, tends to the best Y.

    Between steps, `_scratch` holds the last point in the box.
    """

    def __init__(
        self, lifted: Lifted, cuts: Triangles, depth: int, iterate: Array, factor: Array
    ) -> None:
        self.lifted, self._cuts, self._depth, self._weight = lifted, cuts, depth, _weight(depth)
        basis = basis_of(lifted.size).astype(np.float32)
        self._gradient = np.multiply(lifted.costs, self._weight, dtype=np.float32)
        self._gradient[0, 0] = -BARRED  # which holds Y's first entry at 1
        factor = projected(factor.astype(np.float32), basis)
        self._factor = factor @ np.linalg.eigh(factor.T @ factor)[1][:, -_rank(lifted.size) :]  # U
        self._multipliers = np.zeros((2 * lifted.size, len(basis)), np.float32)  # Cᵀ
        self._iterate = np.ascontiguousarray(iterate, np.float32)
        self._scratch = self._factor @ self._factor.T
        self._primal = self._iterate + self._scratch
        self._cut_matrix = np.zeros_like(self._primal)
        self._cut_constant = cuts.write(self._cut_matrix)
        self._leading = _noise(len(basis), min(LEADING, (lifted.size - 1) ** 2))
        self.steps, self.has_cuts = 0, cuts.multipliers.size > 0
        for _ in range(3):
            self._leading = np.linalg.qr(projected(self._primal @ self._leading, basis))[0]

    @classmethod
    def cold(cls, lifted: Lifted, sides: Array) -> "Splitting":
        """Starts from the mean of all solutions. The `sides` are those of the cuts' regions."""
        size = lifted.size
        mean = (lifted.costs < BARRED) / (size * (size - 1))
        mean[0] = mean[:, 0] = 1 / size
        np.fill_diagonal(mean, 1 / size)
        mean[0, 0] = 1
        return cls(lifted, Triangles(sides), 0, mean, _noise(len(mean), _rank(size)) * 0.3 / size)

    def child(self, i: int, j: int) -> "Splitting":
        """For the QAP in which free facility i has free location j. It keeps what D has reached."""
        size, gain = self.lifted.size, _weight(self._depth + 1) / self._weight
        kept, cuts = kept_rows(size, i, j), self._cuts.child(i, j, gain)
        iterate = self._primal[kept].take(kept, axis=1).clip(0, 1)
        iterate -= gain * folded(self._primal - self._iterate, size, i, j)
        factor = math.sqrt(gain) * folded_rows(self._factor, size, i, j)
        return Splitting(self.lifted.child(i, j), cuts, self._depth + 1, iterate, factor)

    def step(self) -> None:
        size, self.steps = self.lifted.size, self.steps + 1
        if self.has_cuts and self.steps % CUT_EVERY == 0:
            self._cuts.project(self._scratch)
            self._cut_constant = self._cuts.write(self._cut_matrix)
        self._multipliers += correction(self._primal, size)
        across = self._primal @ np.hstack([self._factor, self._leading])
        project(across, size)
        self._factor = self._factor - self._descent(*np.hsplit(across, [self._factor.shape[1]]))
        _dual(self._factor, self._multipliers, self._scratch)
        _reflect(self._iterate, self._scratch, self._gradient, self._cut_matrix, self._primal)

    def estimate(self) -> float:
        """Nearly `bound`, in a tenth of the time. Rounding may have made it too high."""
        rest = self._iterate - self._primal
        first = float(rest[0, 0]) - self._cut_constant
        rest += self._gradient
        rest -= self._cut_matrix
        least = first + least_pairs(rest, self.lifted.size)
        return self.lifted.cost(self.lifted.costs[0, 0] + least / self._weight)

    def bound(self) -> float:
        size, costs = self.lifted.size, self.lifted.costs
        factor, multipliers = self._factor.astype(np.float64), self._multipliers.astype(np.float64)
        dual, cuts = np.empty_like(costs), np.zeros_like(costs)
        constant = self._cuts.write(cuts)
        largest = size * BARRED + np.square(factor).sum() + np.abs(multipliers).sum() + constant
        if not np.isfinite(largest):
            return -math.inf
        _dual(factor, multipliers, dual)
        rest = costs - (dual + cuts) / self._weight
        margin = MARGIN * size**2 * (largest / min(self._weight, 1) + abs(costs[0, 0]))
        least = rest[0, 0] - constant / self._weight + least_pairs(rest, size)
        return float(self.lifted.cost(least - margin))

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


def _dual(factor: Array, multipliers: Array, out: Array) -> None:
    np.matmul(factor, factor.T, out=out)
    subtract_constraints(out, multipliers, np.ascontiguousarray(multipliers.T))


@kernel
def _reflect(iterate: Array, dual: Array, gradient: Array, cuts: Array, primal: Array) -> None:
    """Moves W by the difference between the box's point, which replaces D, and the cone's."""
    zero, one, overshoot = np.float32(0), np.float32(1), np.float32(OVERSHOOT)
    for p in range(len(iterate)):
        for q in range(len(iterate)):
            in_cone = iterate[p, q] + dual[p, q]
            in_box = min(max(in_cone + dual[p, q] - gradient[p, q] + cuts[p, q], zero), one)
            move = overshoot * (in_box - in_cone)
            iterate[p, q] += move
            dual[p, q], primal[p, q] = in_box, in_cone + move
