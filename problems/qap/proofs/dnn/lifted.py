"""A QAP as a quadratic form: a solution x, with a leading 1, costs offset + unit × xᵀ L x.

With n free facilities, row and column 1 + n × i + j of L stand for facility i at location j.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.proofs.dnn.constraints import basis_of, projected
from hybridray.problems.qap.proofs.root_bound import least_assignment

BARRED = 1e4  # in L, for pairs that no solution has: any number would be valid there
MARGIN = 1e-12  # of the largest number in a sum: far more than its rounding, for each term


class Lifted(NamedTuple):
    size: int
    costs: Array  # L, which is symmetric
    offset: float  # lowered by more than all rounding in L could add
    unit: float

    def child(self, i: int, j: int) -> "Lifted":
        """The QAP that is left once facility i has location j."""
        return self._replace(size=self.size - 1, costs=folded(self.costs, self.size, i, j))

    def cost(self, bound: float) -> float:
        """Turns a bound on xᵀ L x into one on the cost."""
        return self.offset + self.unit * bound


def lift(form: Form, forbidden: Array) -> Lifted:
    """Takes out what is the same for all solutions, and scales the rest to a norm of n."""
    size = len(form.flow)
    flow, distance, linear = (table.astype(np.float64) for table in form)
    pairs = np.kron(flow, distance)
    costs = np.pad((pairs + pairs.T) / 2 + np.diag(linear.ravel()), (1, 0))
    peak = float(np.abs(flow).max() * np.abs(distance).max() + np.abs(linear).max()) or 1.0
    costs = projected(projected(costs / peak, basis_of(size)).T, basis_of(size))
    centre = np.append(1, np.full(size**2, 1 / size)) / 2  # times any solution, it gives 1
    mean = 4 * float(centre @ costs @ centre)
    costs -= mean * np.outer(centre, centre)
    unit = max(float(np.linalg.norm(costs)) / size, 1e-6)
    same, allowed = np.eye(size, dtype=bool), np.append(True, ~forbidden)
    clash = np.pad(np.kron(same, ~same) | np.kron(~same, same), (1, 0))
    costs = np.where(clash | ~np.outer(allowed, allowed), BARRED, (costs + costs.T) / (2 * unit))
    return Lifted(size, costs, peak * (mean - MARGIN * size**4), peak * unit)


def kept_rows(size: int, i: int, j: int) -> Array:
    """Those that remain once facility i has location j."""
    cells = np.arange(1, size**2 + 1).reshape(size, size)
    return np.append(0, np.delete(np.delete(cells, i, 0), j, 1))


def folded_rows(matrix: Array, size: int, i: int, j: int) -> Array:
    """The chosen cell's row joins the leading one, as both stand for a 1."""
    rows = matrix[kept_rows(size, i, j)]
    rows[0] += matrix[1 + size * i + j]
    return rows


def folded(matrix: Array, size: int, i: int, j: int) -> Array:
    rows = folded_rows(matrix, size, i, j)
    result = rows.take(kept_rows(size, i, j), axis=1)
    result[:, 0] += rows[:, 1 + size * i + j]
    return result


def least_pairs(matrix: Array, size: int) -> float:
    """A bound on xᵀ M x, less M's first entry, in the manner of Gilmore and Lawler."""
    pairs = matrix[1:, 1:].reshape(size, size, -1)  # [facility, location, cell]
    by_facility = pairs.min(axis=1, keepdims=True)
    by_location = (pairs - by_facility).min(axis=0)
    cells = by_facility.sum(axis=(0, 1)) + by_location.sum(axis=0) + matrix[0, 1:] + matrix[1:, 0]
    return least_assignment(cells.reshape(size, size).astype(float), np.zeros((size, size), bool))
