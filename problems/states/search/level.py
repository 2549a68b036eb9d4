"""The next level of a beam over states: equal states merge, and dominated ones go.

A table of hashes leads to a chain of the children that share a key. A child's bound is asked for
only once no child on its chain dominates it.
"""

import math
from typing import Any

import numpy as np

from hybridray.problems.kernels.jit import inline, routine
from hybridray.problems.kernels.pointers import (
    Pointer,
    address_of,
    as_float,
    as_word,
    call,
    pointer,
    prefetch,
    row_at,
)
from hybridray.problems.states.layout import LINK, NEXT, REST, VALUE
from hybridray.problems.states.search.cutting import guide, lose, trim
from hybridray.problems.states.search.rows import (
    DEAD,
    NONE,
    SCANNED,
    Beam,
    combined,
    copy,
    fail,
    hash_of,
    no_worse,
)

AHEAD = 6  # children, by which memory is asked for before it is needed


@routine
def merge(beam: Beam, rows: Pointer, count: int, may_cut: bool) -> None:
    """Children that other workers own must be posted before the level may be cut."""
    tally, words = beam.tally[0], beam.parents.shape[1]
    for place in range(count):
        if place + AHEAD < count:
            entry = beam.table[np.uint64(rows[(place + AHEAD) * words + NEXT] & tally.mask)]
            prefetch(address_of(row_at(beam.children, (entry & 0xFFFFFFFF) - 1)))
        if place + 3 * AHEAD < count:
            prefetch(
                beam.table.ctypes.data + 8 * (rows[(place + 3 * AHEAD) * words + NEXT] & tally.mask)
            )
        _admit(beam, pointer(address_of(rows) + 8 * words * place))
        if tally.failed:
            return
        if may_cut and is_full(tally):
            make_room(beam)
        elif 2 * tally.children > tally.mask:
            _index(beam, 4 * tally.mask + 3)


@inline
def is_full(tally: Any) -> bool:
    return tally["children"] >= 2 * tally["width"] + SCANNED


@inline
def make_room(beam: Beam) -> None:
    trim(beam, beam.tally[0].width)
    _index(beam, beam.tally[0].mask)


@inline
def _admit(beam: Beam, row: Pointer) -> None:
    tally, value, rest = beam.tally[0], as_float(row[VALUE]), as_float(row[REST])
    slot = _slot(beam, row, row[NEXT])
    first = other = (beam.table[slot] & 0xFFFFFFFF) - 1
    beaten, scanned = NONE, 0
    while other != NONE and scanned < SCANNED:
        rival = row_at(beam.children, other)
        theirs, mine = no_worse(beam, rival, row)
        if theirs and as_float(rival[VALUE]) <= value:
            return
        if mine and beaten == NONE and value <= as_float(rival[VALUE]):
            beaten = other
        if mine and theirs:
            rest = as_float(rival[REST])
        other, scanned = rival[NEXT], scanned + 1
    tally.crowded |= other != NONE
    rest = _rest(beam, row) if math.isnan(rest) else rest
    least = combined(beam, value, rest)
    if rest == math.inf or least >= tally.limit:
        return
    if beaten == NONE and guide(beam, row, value, rest) >= tally.threshold:
        lose(beam, least)
        return
    child, following = row_at(beam.children, tally.children if beaten == NONE else beaten), first
    if beaten == NONE:
        tally.children += 1
        beam.table[slot] = row[NEXT] >> 32 << 32 | tally.children
    else:
        following = child[NEXT]
    copy(beam, row, child)
    child[REST], child[NEXT] = as_word(rest), following
    if beaten != NONE:
        _drop_dominated(beam, child)


@inline
def _rest(beam: Beam, row: Pointer) -> float:
    if not beam.rest:
        return -math.inf
    succeeded, word = call(beam.rest, (beam.data, address_of(row)))
    beam.tally[0].work += 4
    if not succeeded or math.isnan(as_float(word)):
        fail(beam, row)
        return math.inf
    return beam.sign * as_float(word)


@inline
def _slot(beam: Beam, row: Pointer, code: int) -> Any:
    """Where the chain of this row's key is, or would begin."""
    mask = beam.tally[0].mask
    slot = code & mask
    while beam.table[np.uint64(slot)]:
        entry = beam.table[np.uint64(slot)]
        if entry >> 32 == code >> 32 and _same_key(
            beam, row, row_at(beam.children, (entry & 0xFFFFFFFF) - 1)
        ):
            break
        slot = (slot + 1) & mask
    return np.uint64(slot)


@inline
def _same_key(beam: Beam, row: Pointer, other: Pointer) -> bool:
    word = beam.key_from
    while word < beam.parents.shape[1] and row[word] == other[word]:
        word += 1
    return word == beam.parents.shape[1]


@inline
def _drop_dominated(beam: Beam, child: Pointer) -> None:
    """From the chain behind it."""
    last = child
    for _ in range(SCANNED):
        if last[NEXT] == NONE:
            break
        rival = row_at(beam.children, last[NEXT])
        if as_float(child[VALUE]) <= as_float(rival[VALUE]) and no_worse(beam, child, rival)[0]:
            rival[LINK], last[NEXT] = DEAD, rival[NEXT]
        else:
            last = rival


@routine
def _index(beam: Beam, mask: int) -> None:
    """Builds the table and the chains anew."""
    clear(beam, mask)
    for place in range(beam.tally[0].children):
        row = row_at(beam.children, place)
        if row[LINK] != DEAD:
            code = hash_of(row, beam.key_from, beam.parents.shape[1])
            slot = _slot(beam, row, code)
            row[NEXT] = (beam.table[slot] & 0xFFFFFFFF) - 1
            beam.table[slot] = code >> 32 << 32 | (place + 1)


@inline
def clear(beam: Beam, mask: int) -> None:
    beam.tally[0].mask = min(mask, len(beam.table) - 1)
    for slot in range(beam.tally[0].mask + 1):
        beam.table[slot] = 0
