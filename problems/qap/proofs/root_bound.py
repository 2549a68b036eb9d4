"""The Gilmore-Lawler bound at the root, in plain numpy, and weaker forms for large instances."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.assignment import BARRED, assignment, least_cost
from hybridray.problems.qap.form import Form

MOST_ASSIGNED = 256  # above this size, each facility takes its cheapest location
MOST_PAIRED = 1000  # and above this one, the best distances that any location has


def root_bound(form: Form, forbidden: Array) -> float:
    cells = form.linear.astype(np.float64)
    for flow, distance in form.terms():
        cells += _least_products(_sorted_rows(flow)[:, ::-1], _sorted_rows(distance)) / 2
    return least_assignment(cells, forbidden)


def least_assignment(cells: Array, forbidden: Array) -> float:
    """A lower bound on the sum of one cell from each row and column: exact, if that is quick."""
    size, cells = len(cells), np.where(forbidden, BARRED, cells)
    if size > MOST_ASSIGNED:
        return float(cells.min(axis=1).sum())
    lap = assignment(size)
    lap.cost[:, :size] = cells
    return least_cost(lap, size)


def _sorted_rows(table: Array) -> Array:
    """Without the diagonal."""
    rows = table.astype(np.float64, order="C")
    np.fill_diagonal(rows, np.inf)
    rows.sort()
    return rows[:, :-1]


def _least_products(flows: Array, distances: Array) -> Array:
    """[facility, location], given falling flows and rising distances."""
    if len(flows) <= MOST_PAIRED:
        return flows @ distances.T
    least = flows.clip(min=0) @ distances.min(axis=0) + flows.clip(max=0) @ distances.max(axis=0)
    return least[:, None]
