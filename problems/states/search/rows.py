"""The arrays of a beam over states, and what is done with the row of one state."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.pointers import (
    Pointer,
    as_float,
    copy_four,
    mixed,
    row_at,
)
from hybridray.problems.states.layout import HEADER, REST, VALUE

SUM, MAX, MIN = range(3)  # how costs combine, once they are all to be minimised
DEAD, NONE = -2, -1  # the LINK of a child that is dominated; the end of a chain or of a path
NO_THRESHOLD = 2**63 - 1
SCANNED = 16  # children of a chain that a new one is compared with. Longer chains are sorted.

_COUNTS = """width depth parents next_parent children mask threshold crowded kept
first_cut found_at nodes work failed ran_short has_posted owner_from part_mask part"""
TALLY = np.dtype(
    [(name, np.int64) for name in _COUNTS.split()]
    + [(name, np.float64) for name in ("limit", "cut", "found")],
    align=True,
)


class Beam(NamedTuple):
    """One worker's part of a beam. Tables of rows have spare ones, as sets are read past an end."""

    tally: Array  # one TALLY
    parents: Array  # [place, word]: the level that is being expanded
    children: Array  # [place, word]: the next, with room for twice the width and a batch
    table: Array  # [slot]: half of a key's hash, and 1 + the place of its chain's first child
    scratch: Array  # [place]: for selecting and sorting
    history: Array  # the LINK of each state that was ever kept: its parent's id, and the choice
    batch: Array  # [place, word]: children that are yet to be merged, with their hashes in NEXT
    posted: Array  # [worker]: where the next child that it owns goes, among those that are sent
    notes: Array  # [2, word]: what `expand` says beside the children; and the row that failed
    starts: Array  # [node]: where its arcs begin, in the graph of the choices that may be made
    arcs: Array  # [arc, 2]: a choice, and the node that it leads to
    parts: Array  # [part, 3]: at a depth, only states whose hash under a mask is this are kept
    place: int  # among the workers
    most_kept: int  # states in the history
    sets_from: int  # as in the `Layout`
    key_from: int
    combine: int
    sign: float
    is_whole: bool
    data: int  # the addresses of the model's `Functions`
    expand: int
    rest: int


@inline
def combined(beam: Beam, value: float, cost: float) -> float:
    if beam.combine == SUM:
        return value + cost
    return max(value, cost) if beam.combine == MAX else min(value, cost)


@inline
def estimate(beam: Beam, row: Pointer) -> float:
    """No path through this state costs less."""
    return combined(beam, as_float(row[VALUE]), as_float(row[REST]))


@inline
def hash_of(row: Pointer, first: int, end: int) -> int:
    result = end
    for word in range(first, end):
        result = mixed(result, row[word])
    return mixed(result, 1)


@inline
def copy(beam: Beam, source: Pointer, target: Pointer) -> None:
    """Four words at a time. A row has more, so the last four may overlap those before."""
    last, word = beam.parents.shape[1] - 4, 0
    while word < last:
        copy_four(source, target, word)
        word += 4
    copy_four(source, target, last)


@inline
def fail(beam: Beam, row: Pointer) -> None:
    """The user's function has gone wrong in this state. Plain Python will say how."""
    beam.tally[0].failed = 1
    copy(beam, row, row_at(beam.notes, 1))


@inline
def no_worse(beam: Beam, one: Pointer, other: Pointer) -> tuple[bool, bool]:
    """Whether each of two states is no worse than the other, leaving aside their values."""
    first = second = True
    word = HEADER
    while word < beam.key_from and (first or second):
        a, b = one[word], other[word]
        first &= a <= b if word < beam.sets_from else a & ~b == 0
        second &= b <= a if word < beam.sets_from else b & ~a == 0
        word += 1
    return first, second
