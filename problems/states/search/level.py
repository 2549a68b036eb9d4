"""The next level of a beam over states: equal states merge, dominated ones go, the rest are cut.

A table of hashes leads to a chain of the children that share a key. A child's bound is asked for
only once no child on its chain dominates it. Whatever is dropped for want of room lowers `cut`, so
every path that the beam has lost costs at least that.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline, routine
from hybridray.problems.kernels.pointers import (
    Pointer,
    address_of,
    as_float,
    as_word,
    call,
    mixed,
    pointer,
    prefetch,
    rank,
    row_at,
)
from hybridray.problems.states.layout import HEADER, LINK, NEXT, REST, VALUE

SUM, MAX, MIN = range(3)  # how costs combine, once they are all to be minimised
DEAD, NONE = -2, -1  # the LINK of a child that is dominated; the end of a chain or of a path
NO_THRESHOLD = 2**63 - 1
SCANNED = 16  # children of a chain that a new one is compared with. Longer chains are sorted.
SWEPT = 256  # and after sorting, the most that one is compared with
AHEAD = 6  # children, by which memory is asked for before it is needed

_COUNTS = """width depth parents next_parent children mask threshold crowded kept
first_cut found_at nodes work failed ran_short part_mask part"""
TALLY = np.dtype(
    [(name, np.int64) for name in _COUNTS.split()]
    + [(name, np.float64) for name in ("limit", "cut", "found")],
    align=True,
)


class Beam(NamedTuple):
    """One worker's part of a beam. Tables of rows have spare ones, as sets are read past an end."""

    tally: Array  # one TALLY
    parents: Array  # [place, word]: the level that is being expanded
    children: Array  # [place, word]: the next, with room for twice the width
    table: Array  # [slot]: half of a key's hash, and 1 + the place of its chain's first child
    scratch: Array  # [place]: for selecting and sorting
    history: Array  # the LINK of each state that was ever kept: its parent's id, and the choice
    batch: Array  # [place, word]: children that are yet to be merged, with their hashes in NEXT
    outboxes: Array  # [worker × place, word]: those that other workers own
    posted: Array  # [worker]: how many are in its outbox
    notes: Array  # [2, word]: what `expand` says beside the children; and the row that failed
    starts: Array  # [node]: where its arcs begin, in the graph of the choices that may be made
    arcs: Array  # [arc, 2]: a choice, and the node that it leads to
    parts: Array  # [part, 3]: at a depth, only states whose hash under a mask is this are kept
    place: int  # among the workers
    outbox_room: int  # rows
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
    """The early exit keeps LLVM from a vector loop that only pays for far longer rows."""
    words = beam.parents.shape[1]
    for word in range(words - 1):
        target[word] = source[word]
        if word == words - 2:
            target[word + 1] = source[word + 1]
            break


@inline
def fail(beam: Beam, row: Pointer) -> None:
    """The user's function has gone wrong in this state. Plain Python will say how."""
    beam.tally[0].failed = 1
    copy(beam, row, row_at(beam.notes, 1))


@routine
def merge(beam: Beam, rows: Pointer, count: int) -> None:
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
        if tally.children >= 2 * tally.width + SCANNED:
            trim(beam, tally.width)
            _index(beam, tally.mask)
        elif 2 * tally.children > tally.mask:
            _index(beam, 4 * tally.mask + 3)


@inline
def _admit(beam: Beam, row: Pointer) -> None:
    tally, value, rest = beam.tally[0], as_float(row[VALUE]), math.nan
    slot = _slot(beam, row, row[NEXT])
    first = other = (beam.table[slot] & 0xFFFFFFFF) - 1
    beaten, scanned = NONE, 0
    while other != NONE and scanned < SCANNED:
        rival = row_at(beam.children, other)
        theirs, mine = _no_worse(beam, rival, row)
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
    if beaten == NONE and _guide(beam, row, value, rest) >= tally.threshold:
        _lose(beam, least)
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
def _no_worse(beam: Beam, one: Pointer, other: Pointer) -> tuple[bool, bool]:
    """Whether each of two states is no worse than the other, leaving aside their values."""
    first = second = True
    word = HEADER
    while word < beam.key_from and (first or second):
        a, b = one[word], other[word]
        first &= a <= b if word < beam.sets_from else a & ~b == 0
        second &= b <= a if word < beam.sets_from else b & ~a == 0
        word += 1
    return first, second


@inline
def _drop_dominated(beam: Beam, child: Pointer) -> None:
    """From the chain behind it."""
    last = child
    for _ in range(SCANNED):
        if last[NEXT] == NONE:
            break
        rival = row_at(beam.children, last[NEXT])
        if as_float(child[VALUE]) <= as_float(rival[VALUE]) and _no_worse(beam, child, rival)[0]:
            rival[LINK], last[NEXT] = DEAD, rival[NEXT]
        else:
            last = rival


@inline
def _guide(beam: Beam, row: Pointer, value: float, rest: float) -> int:
    """Lower is more promising: by the estimate, then by the bound, then by a field such as time."""
    first = rank(combined(beam, value, rest) if beam.rest else value)
    third = rank(np.float64(row[HEADER])) if beam.sets_from > HEADER else 0
    return first << 32 | (rank(rest) + 2**31) >> 14 << 14 | (third + 2**31) >> 18


@inline
def _lose(beam: Beam, least: float) -> None:
    tally = beam.tally[0]
    tally.cut, tally.first_cut = min(tally.cut, least), min(tally.first_cut, tally.depth + 1)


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


@routine
def trim(beam: Beam, width: int) -> None:
    """Leaves the best so many children at the front, with no index."""
    tally, alive = beam.tally[0], 0
    if tally.crowded:
        _sweep(beam)
    for place in range(tally.children):
        row = row_at(beam.children, place)
        if row[LINK] != DEAD and estimate(beam, row) < tally.limit:
            row[NEXT] = beam.scratch[alive] = _guide(
                beam, row, as_float(row[VALUE]), as_float(row[REST])
            )
            alive += 1
        else:
            row[LINK] = DEAD
    ties, last = 0, NO_THRESHOLD
    if alive > width:
        last = tally.threshold = _select(beam.scratch, alive, width - 1)
        for place in range(width):
            ties += beam.scratch[place] == last
    count, tally.children = tally.children, 0
    for place in range(count):
        row = row_at(beam.children, place)
        if row[LINK] == DEAD:
            continue
        if row[NEXT] < last or (row[NEXT] == last and ties > 0):
            ties -= row[NEXT] == last
            copy(beam, row, row_at(beam.children, tally.children))
            tally.children += 1
        else:
            _lose(beam, estimate(beam, row))


@inline
def _select(keys: Array, count: int, wanted: int) -> int:
    """Hoare's selection: the key of that rank, with none greater before it."""
    low, high = 0, count - 1
    while low < high:
        a, b, c = keys[low], keys[(low + high) // 2], keys[high]
        pivot, left, right = max(min(a, b), min(max(a, b), c)), low, high
        while left <= right:
            while keys[np.uint64(left)] < pivot:
                left += 1
            while keys[np.uint64(right)] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                left, right = left + 1, right - 1
        if wanted <= right:
            high = right
        elif wanted >= left:
            low = left
        else:
            break
    return keys[wanted]


@inline
def _sweep(beam: Beam) -> None:
    """Sorts each long chain by value, so that only an earlier child can dominate a later one.

    With a single number to compare, the last one that is left is the only one that can.
    """
    tally, chain = beam.tally[0], beam.scratch
    reach = 1 if beam.key_from == beam.sets_from == HEADER + 1 else SWEPT
    for slot in range(tally.mask + 1):
        count, place = 0, (beam.table[slot] & 0xFFFFFFFF) - 1
        while place != NONE:
            chain[count], count, place = place, count + 1, row_at(beam.children, place)[NEXT]
        if count <= SCANNED:
            continue
        _sort(beam, count)
        left = 0
        for index in range(count):
            row, rival = row_at(beam.children, chain[index]), left - 1
            while (
                rival >= max(0, left - reach)
                and not _no_worse(beam, row_at(beam.children, chain[rival]), row)[0]
            ):
                rival -= 1
            if rival >= max(0, left - reach):
                row[LINK] = DEAD
            else:
                chain[left], left = chain[index], left + 1
    tally.crowded = 0


@inline
def _sort(beam: Beam, count: int) -> None:
    """A heapsort of the places in the scratch."""
    heap = beam.scratch
    for step in range(count + count // 2 - 1, 0, -1):
        size, at = min(step, count), max(0, step - count)
        if step < count:
            heap[0], heap[step] = heap[step], heap[0]
        while 2 * at + 1 < size:
            below = 2 * at + 1
            below += below + 1 < size and _precedes(beam, heap[below], heap[below + 1])
            if not _precedes(beam, heap[at], heap[below]):
                break
            heap[at], heap[below], at = heap[below], heap[at], below


@inline
def _precedes(beam: Beam, place: int, other: int) -> bool:
    a, b = row_at(beam.children, place), row_at(beam.children, other)
    if a[VALUE] != b[VALUE]:
        return as_float(a[VALUE]) < as_float(b[VALUE])
    word = HEADER
    while word < beam.key_from - 1 and a[word] == b[word]:
        word += 1
    return a[word] < b[word]
