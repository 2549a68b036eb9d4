"""The symmetries of a QAP, in the form in which its trees ask about them."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.permutation.symmetry import automorphisms, exchanges, twins
from hybridray.problems.qap.form import Form

MOST_BITS = 62


class Symmetries(NamedTuple):
    """Side 0 has the facilities, and side 1 the locations."""

    twin: Array  # [side, item]: the first of the items that are interchangeable with it
    fixes: Array  # [side, item]: a bit for each symmetry that leaves it in place
    lowers: Array  # [side, item]: a bit for each symmetry that maps it to an earlier item
    alive: Array  # [depth, side]: the symmetries that leave all assigned items in place


def symmetries(form: Form, forbidden: Array) -> Symmetries:
    size = len(form.flow)
    sides = _sides(form, forbidden)
    fixes, lowers = np.zeros((2, 2, size), np.int64)
    for side, tables in enumerate(sides):
        for bit, images in enumerate(automorphisms(*tables, most=MOST_BITS)):
            fixes[side] |= (images == np.arange(size)) << bit
            lowers[side] |= (images < np.arange(size)) << bit
    twin = np.array([twins(*tables) for tables in sides])
    return Symmetries(twin, fixes, lowers, alive=np.full((size + 1, 2), -1))


def renumberings(form: Form, forbidden: Array) -> list[tuple[int, Array]]:
    """Each with its side. Together they give every symmetry that the trees make use of."""
    return [
        (side, np.array(order))
        for side, tables in enumerate(_sides(form, forbidden))
        for order in [*automorphisms(*tables, most=MOST_BITS), *exchanges(twins(*tables))]
    ]


def _sides(form: Form, forbidden: Array) -> list[tuple[Array, Array]]:
    return [
        (form.flow, np.hstack([form.linear, forbidden])),
        (form.distance, np.hstack([form.linear.T, forbidden.T])),
    ]


@inline
def note_cell(s: Symmetries, depth: int, facility: Any, location: Any) -> None:
    """Notes what the node at this depth has assigned."""
    s.alive[depth, 0] = s.alive[depth - 1, 0] & s.fixes[0, facility]
    s.alive[depth, 1] = s.alive[depth - 1, 1] & s.fixes[1, location]


@inline
def is_repeat(s: Symmetries, depth: int, side: int, free: Array, a: int) -> Any:
    """Whether a symmetry of a node maps its free item `free[side, a]` to an earlier one."""
    item = free[side, a]
    repeat = s.alive[depth, side] & s.lowers[side, item] != 0
    if s.twin[side, item] != item:
        for b in range(s.twin.shape[1] - depth):
            repeat |= free[side, b] < item and s.twin[side, free[side, b]] == s.twin[side, item]
    return repeat
