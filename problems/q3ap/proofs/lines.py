"""A line is all the cells that share an item or a place. Both trees branch on one."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.q3ap.proofs.cell_bounds import FIRST, ITEM


@inline
def cell_on(axis: int, index: int, first: int, second: int) -> tuple[int, int, int]:
    if axis == ITEM:
        return index, first, second
    return (first, index, second) if axis == FIRST else (first, second, index)


def line_choices(free: Array, axis: int, index: int, size: int) -> tuple[Array, Array]:
    """`Tree.choices` for a line, given what is free on each axis."""
    left = free.shape[1]
    at = list(np.divmod(np.arange(left**2), left))
    at.insert(axis, np.full(left**2, index))
    i, j, l = np.take_along_axis(free, np.array(at), axis=1).astype(int)
    return np.stack([i, size + i], axis=1), np.stack([j, l], axis=1)
