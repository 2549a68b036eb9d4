"""The doubly nonnegative bound, by the ADMM of Oliveira, Wolkowicz and Xu (2018).

A solution x, with a leading 1, is lifted to Y = x xᵀ. Its cost is then linear in Y. Such a Y lies
in a box: its entries are from 0 to 1, and 0 where two assignments clash. It is also positive
semidefinite, with its range in the subspace where x meets the assignment constraints. ADMM projects
onto the two sets in turn, and Z collects their differences.

The bound needs no convergence. For any Z, cost = ⟨L + Z, Y⟩ - ⟨Z, Y⟩. The first term is bounded as
Gilmore and Lawler do, and the second by Z's largest eigenvalue in the subspace, times Y's trace.
"""

import numpy as np
from threadpoolctl import ThreadpoolController

from hybridray.problems.core.components import Array
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.rounding import Rounding
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.root_bound import least_assignment

MOST_SIZE = 36  # a step takes the eigenvectors of n² + 1 rows: most of a second at this size
BOUND_EVERY, PATIENCE = 10, 150  # steps
DAMPING = 0.9  # of Z's two updates a step, as in the Peaceman-Rachford form of Graham et al. (2022)
MARGIN = 1e-11  # of the norms, which is far more than all rounding


class DoublyNonnegative:
    """A `Relaxation`. Row and column 1 + n × i + j stand for facility i at location j."""

    def __init__(self, form: Form, forbidden: Array, rounding: Rounding) -> None:
        self._form, self._forbidden, self._rounding = form, forbidden, rounding
        self._size = size = len(form.flow)
        self.slices = 0.2 + (size / 16) ** 5
        self._penalty = size
        self._steps = self._gained_at = 0
        self._best = -np.inf
        self._threads = ThreadpoolController()

    @property
    def settled(self) -> bool:
        return self._steps > self._gained_at + PATIENCE

    def step(self) -> Cost | None:
        with self._threads.limit(limits=1, user_api="blas"):  # the other cores have their workers
            if not self._steps:
                self._begin()
            self._steps += 1
            self._iterate()
            if self._steps % BOUND_EVERY:
                return None
            bound = self._bound()
        if bound > self._best + 1e-4 * abs(bound):
            self._best, self._gained_at = bound, self._steps
        return self._rounding.lift(bound)

    def _begin(self) -> None:
        size = self._size
        flow, distance, linear = (table.astype(np.float64) for table in self._form)
        pairs = np.kron(flow, distance)
        self._costs = np.pad((pairs + pairs.T) / 2 + np.diag(linear.ravel()), (1, 0))
        projected = self._projected(self._costs)
        self._scale = (np.linalg.norm(projected) or 1) / size**2
        self._gradient = projected / self._scale
        same, allowed = np.eye(size, dtype=bool), np.append(True, ~self._forbidden)
        clash = np.kron(same, ~same) | np.kron(~same, same)
        self._box = ~np.pad(clash, (1, 0)) & np.outer(allowed, allowed)
        self._y = self._box / (size * (size - 1))  # the mean of all solutions
        self._y[0] = self._y[:, 0] = allowed / size
        np.fill_diagonal(self._y, self._y[0])
        self._y[0, 0] = 1
        self._z = np.zeros_like(self._y)

    def _iterate(self) -> None:
        y, z, penalty = self._y, self._z, self._penalty
        values, vectors = np.linalg.eigh(self._projected(y + z / penalty))
        root = vectors[:, values > 1e-9] * np.sqrt(values[values > 1e-9])
        semidefinite = root @ root.T
        z += DAMPING * penalty * (y - semidefinite)
        self._y = (semidefinite - (self._gradient + z) / penalty).clip(0, 1) * self._box
        self._y[0, 0] = 1
        z += DAMPING * penalty * (self._y - semidefinite)

    def _bound(self) -> float:
        size, shifted = self._size, self._gradient + self._z
        pairs = np.where(self._box, shifted, np.inf)[1:, 1:].reshape((size,) * 4)
        cheapest = pairs.min(axis=3)  # [i, j, k]: of k's places beside i at j; for k = i, just j
        cells = np.nan_to_num(cheapest.sum(axis=2), posinf=0)  # no solution has an infinite one
        cells += (shifted[0, 1:] + shifted[1:, 0]).reshape(size, size)
        largest = np.linalg.eigvalsh(self._projected(self._z + self._z.T) / 2)[-1]
        bound = shifted[0, 0] + least_assignment(cells, self._forbidden) - (size + 1) * largest
        norms = np.linalg.norm(self._costs) + self._scale * np.linalg.norm(self._z)
        return float(self._scale * bound - MARGIN * size**2 * norms)

    def _projected(self, matrix: Array) -> Array:
        """P M Pᵀ, where P projects onto the subspace: the mean solution, and all with zero sums."""
        size = self._size
        mean = np.append(1, np.full(size**2, 1 / size)) / np.sqrt(2)
        for _ in range(2):
            cells = matrix[1:].reshape(size, size, -1)
            cells = cells - cells.mean(axis=0)
            cells -= cells.mean(axis=1, keepdims=True)
            matrix = np.outer(mean, mean @ matrix)
            matrix[1:] += cells.reshape(size**2, -1)
            matrix = np.ascontiguousarray(matrix.T)
        return matrix
