"""Cutting a level to its width. That lowers `cut`, so no path that is lost costs less than it."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline, routine
from hybridray.problems.kernels.pointers import (
    Pointer,
    as_float,
    rank,
    row_at,
)
from hybridray.problems.states.layout import HEADER, LINK, NEXT, REST, VALUE
from hybridray.problems.states.search.rows import (
    DEAD,
    NO_THRESHOLD,
    NONE,
    SCANNED,
    Beam,
    combined,
    copy,
    estimate,
    no_worse,
)

SWEPT = 256  # children of a sorted chain that one is compared with, at most


@inline
def guide(beam: Beam, row: Pointer, value: float, rest: float) -> int:
    """Lower is more promising: by the estimate, then by the bound, then by a field such as time."""
    first = rank(combined(beam, value, rest) if beam.rest else value)
    third = rank(np.float64(row[HEADER])) if beam.sets_from > HEADER else 0
    return first << 32 | (rank(rest) + 2**31) >> 14 << 14 | (third + 2**31) >> 18


@inline
def lose(beam: Beam, least: float) -> None:
    tally = beam.tally[0]
    tally.cut, tally.first_cut = min(tally.cut, least), min(tally.first_cut, tally.depth + 1)


@routine
def trim(beam: Beam, width: int) -> None:
    """Leaves the best so many children at the front, with no index."""
    tally, alive = beam.tally[0], 0
    if tally.crowded:
        _sweep(beam)
    for place in range(tally.children):
        row = row_at(beam.children, place)
        if row[LINK] != DEAD and estimate(beam, row) < tally.limit:
            row[NEXT] = beam.scratch[alive] = guide(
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
            lose(beam, estimate(beam, row))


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
                and not no_worse(beam, row_at(beam.children, chain[rival]), row)[0]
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
