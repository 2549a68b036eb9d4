"""The projected eigenvalue bound of Hadley, Rendl and Wolkowicz (1992).

A permutation matrix is the constant matrix 1/n plus an orthogonal map of the vectors that sum to
zero. The constant part gives linear costs. The rest is bounded over all orthogonal maps.
"""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.proofs.root_bound import MOST_ASSIGNED, least_assignment

MOST_SIZE = 1000  # the eigenvalues of larger tables would take seconds
MARGIN = 1e-11  # of the norms. LAPACK's error is a small multiple of n × 2⁻⁵³ of them


def eigenvalue_bound(form: Form, forbidden: Array) -> float:
    flow, distance, linear = (table.astype(np.float64) for table in form)
    size = len(flow)
    sums = [(flow.sum(axis=axis), distance.sum(axis=axis)) for axis in (0, 1)]
    cells = linear + sum(np.outer(*pair) for pair in sums) / size
    bound = least_assignment(cells, forbidden)
    if size > MOST_ASSIGNED:  # that was a weak bound, and sorting solves each term of rank one
        paired = sum(_least_product(*pair) for pair in sums) / size
        bound = max(bound, paired + least_assignment(linear, forbidden))
    bound -= flow.sum() * distance.sum() / size**2
    (flow_even, flow_odd), (distance_even, distance_odd) = _parts(flow), _parts(distance)
    bound += _least_product(np.linalg.eigvalsh(flow_even), np.linalg.eigvalsh(distance_even))
    if flow_odd.any() and distance_odd.any():  # von Neumann's inequality
        bound -= np.linalg.svdvals(flow_odd) @ np.linalg.svdvals(distance_odd)
    norms = np.linalg.norm(flow) * np.linalg.norm(distance) + np.abs(linear).max(axis=1).sum()
    return float(bound - MARGIN * size * norms)


def _parts(table: Array) -> tuple[Array, Array]:
    """Its symmetric and its antisymmetric part, on the vectors that sum to zero."""
    # This reflection takes the constant vector to the first axis, so the others span the rest.
    mirror = np.ones(len(table))
    mirror[0] += np.sqrt(len(table))
    mirror *= np.sqrt(2) / np.linalg.norm(mirror)

    def projected(part: Array) -> Array:
        part = part - np.outer(mirror, mirror @ part)
        return (part - np.outer(part @ mirror, mirror))[1:, 1:]

    return projected((table + table.T) / 2), projected((table - table.T) / 2)


def _least_product(one: Array, other: Array) -> float:
    """The least scalar product over all orders."""
    return float(np.sort(one) @ np.sort(other)[::-1])
