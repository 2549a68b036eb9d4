"""Renumberings of the items and of the places in p and in q, and the exchange of p and q."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.permutation.symmetry import automorphisms
from hybridray.problems.q3ap.form import Form
from hybridray.problems.q3ap.proofs.cell_bounds import FIRST, ITEM, SECOND


class Symmetries(NamedTuple):
    """At most 62, so that a set of them is the bits of an integer."""

    maps: Array  # [symmetry, axis, own]: its image
    mirrored: Array  # [symmetry]: whether it then exchanges p and q


def symmetries(form: Form) -> Symmetries:
    size = len(form.linear)
    if form.table.size:
        return Symmetries(np.zeros((0, 3, size), np.uint32), np.zeros(0, bool))
    items, places = (
        [list(range(size)), *automorphisms(table, labels.reshape(size, -1), most=7)]
        for table, labels in ((form.weight, form.linear), (form.distance, form.linear.T))
    )
    every = itertools.product(items, places, places, (False, True))
    chosen = list(itertools.islice(every, 1, 63))
    maps = np.array([each[:3] for each in chosen], np.uint32)
    return Symmetries(maps, np.array([each[3] for each in chosen]))


@inline
def still_alive(s: Symmetries, alive: int, cell: Any) -> int:
    """Those of the symmetries in `alive` that leave this cell in place."""
    still = 0
    for symmetry in range(len(s.mirrored) if alive else 0):
        still |= alive & (_image(s, symmetry, cell) == cell) << symmetry
    return still


@inline
def is_repeat(s: Symmetries, alive: int, axis: int, cell: Any) -> bool:
    """Whether a symmetry in `alive` maps a cell to an earlier one on the same line."""
    for symmetry in range(len(s.mirrored) if alive else 0):
        if alive >> symmetry & 1:
            other = _image(s, symmetry, cell)
            if other[axis] == cell[axis] and other < cell:
                return True
    return False


@inline
def _image(s: Symmetries, symmetry: int, cell: Any) -> Any:
    first, second = s.maps[symmetry, FIRST, cell[FIRST]], s.maps[symmetry, SECOND, cell[SECOND]]
    if s.mirrored[symmetry]:
        first, second = second, first
    return s.maps[symmetry, ITEM, cell[ITEM]], first, second
