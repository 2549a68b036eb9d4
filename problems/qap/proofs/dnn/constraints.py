"""The assignment's constraints A, and products with them. Most are sums, as A is sparse."""

from functools import cache

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import kernel


@cache
def _columns(size: int) -> Array:
    """Columns A with Aᵀx = 0: each facility, and then each location, is used once."""
    each, ones = np.eye(size), np.ones((size, 1))
    sums = np.hstack([np.kron(each, ones), np.kron(ones, each)])
    return np.pad(sums, ((1, 0), (0, 0)), constant_values=-1)


@cache
def basis_of(size: int) -> Array:
    """Orthonormal columns B that span the constraints, one of which the others imply."""
    return np.linalg.qr(_columns(size)[:, 1:])[0]


def projected(columns: Array, basis: Array) -> Array:
    """Without their parts along the basis."""
    return columns - basis @ (basis.T @ columns)


@cache
def _inverses(size: int) -> tuple[Array, Array]:
    """The pseudoinverses of Aᵀ A and of A."""
    columns = _columns(size)
    inverse = np.linalg.pinv(columns.T @ columns, 1e-9)
    return inverse.astype(np.float32), (inverse @ columns.T).astype(np.float32)


def _sums(matrix: Array, size: int) -> Array:
    """Aᵀ M."""
    sums = np.empty((2 * size, matrix.shape[1]), matrix.dtype)
    _add_rows(matrix, sums)
    return sums


def project(columns: Array, size: int) -> None:
    """As `projected` with the whole basis, but in place, and by sums where that takes a product."""
    columns -= _inverses(size)[1].T @ _sums(columns, size)


def correction(matrix: Array, size: int) -> Array:
    """The Cᵀ for which M - A Cᵀ - C Aᵀ is orthogonal to the constraints."""
    (of_gram, of_columns), sums = _inverses(size), _sums(matrix, size)
    return of_gram @ (sums - _sums(sums.T.copy(), size) @ of_columns / 2)


@kernel
def _add_rows(matrix: Array, sums: Array) -> None:
    size = len(sums) // 2
    for row in sums:
        for q in range(len(row)):
            row[q] = -matrix[0, q]
    for p in range(1, len(matrix)):
        facility, location = sums[(p - 1) // size], sums[size + (p - 1) % size]
        for q in range(len(facility)):
            facility[q] += matrix[p, q]
            location[q] += matrix[p, q]


@kernel
def subtract_constraints(matrix: Array, rows: Array, columns: Array) -> None:
    """Takes off A Cᵀ + C Aᵀ, given Cᵀ and C. A cell's row of A has just two ones."""
    size = len(rows) // 2
    for p in range(len(matrix)):
        row, own = matrix[p], columns[p]
        for constraint in range(2 * size):
            row[0] += own[constraint]
            matrix[0, p] += own[constraint]
        for k in range(size):
            cells, places, shift = row[1 + size * k :], own[size:], own[k]
            for l in range(size):
                cells[l] -= shift + places[l]
        if p:
            facility, location = rows[(p - 1) // size], rows[size + (p - 1) % size]
            for q in range(len(matrix)):
                row[q] -= facility[q] + location[q]
