"""Renumberings of the items and of the places in p and in q, and the exchange of p and q."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.permutation.symmetry import automorphisms
from hybridray.problems.q3ap.cell_bounds import FIRST, ITEM, SECOND
from hybridray.problems.q3ap.form import Form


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
def image(s: Symmetries, symmetry: int, i: Any, j: Any, l: Any) -> Any:
    first, second = s.maps[symmetry, FIRST, j], s.maps[symmetry, SECOND, l]
    if s.mirrored[symmetry]:
        first, second = second, first
    return s.maps[symmetry, ITEM, i], first, second
