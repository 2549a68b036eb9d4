"""The kernel of a beam over states: it expands levels, and posts the children that others own."""

import math

from hybridray.problems.kernels.jit import inline, kernel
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
from hybridray.problems.states.compiling.program import STOP
from hybridray.problems.states.layout import HEADER, LINK, MOST_EXACT, NEXT, REST, VALUE
from hybridray.problems.states.rules import MOST_STEPS
from hybridray.problems.states.search.cutting import trim
from hybridray.problems.states.search.level import clear, is_full, make_room, merge
from hybridray.problems.states.search.rows import (
    DEAD,
    NO_THRESHOLD,
    Beam,
    combined,
    copy,
    estimate,
    fail,
    hash_of,
)

ALONE, EXPAND, MERGE, CLOSE, POST = range(5)  # what the kernel is asked to do
BATCH = 128  # children that are merged together
CHOICE_BITS, PLACE_BITS = 20, 31  # of a LINK. The rest is the worker that has the parent.
ROOM = 2  # what `failed` is when the history must grow


@kernel
def run(beam: Beam, task: int, rows: int, amount: int) -> None:
    """Merges so many rows from an address, or posts rows to it; or does that amount of work."""
    tally = beam.tally[0]
    if task == POST:
        _post(beam, rows)
        return
    if task == EXPAND and tally.has_posted:
        make_room(beam)
        tally.has_posted = 0
    while not tally.failed:
        count = amount if task == MERGE else 0 if task == CLOSE else _expand(beam, amount)
        if count:
            source = pointer(rows) if task == MERGE else row_at(beam.batch, 0)
            merge(beam, source, count, may_cut=task != EXPAND)
        is_over = tally.next_parent == tally.parents
        if task == CLOSE or (task == ALONE and is_over and tally.parents and not tally.failed):
            _descend(beam)
        if task >= MERGE or tally.next_parent == tally.parents or tally.work >= amount:
            return
        if is_full(tally) or tally.depth > MOST_STEPS:
            return


@inline
def limit_below(is_whole: bool, cost: float) -> float:
    """A whole cost must be lower by 1."""
    return cost - 1 + min(1.0, noise(cost)) if is_whole else cost


@inline
def noise(bound: float) -> float:
    """By how much a bound in floats may overshoot a whole number that it stands for."""
    return 1e-6 + 1e-12 * abs(bound)


@inline
def _expand(beam: Beam, work: int) -> int:
    """Fills the batch, and returns its length."""
    tally, count = beam.tally[0], 0
    while count < BATCH and tally.next_parent < tally.parents and tally.work < work:
        parent = row_at(beam.parents, tally.next_parent)
        name = beam.place << PLACE_BITS | tally.kept - tally.parents + tally.next_parent
        tally.next_parent += 1
        if estimate(beam, parent) < tally.limit:
            count = _branch(beam, parent, name, count)
        if tally.failed:
            return 0
    return count


@inline
def _branch(beam: Beam, parent: Pointer, name: int, count: int) -> int:
    tally, node, value = beam.tally[0], parent[beam.key_from], as_float(parent[VALUE])
    first, arcs = beam.starts[node], beam.starts[node + 1] - beam.starts[node]
    places = row_at(beam.arcs, first), row_at(beam.batch, count), row_at(beam.notes, 0)
    arguments = address_of(places[0]), arcs, address_of(places[1]), address_of(places[2])
    succeeded, made = call(beam.expand, (beam.data, address_of(parent)) + arguments)  # noqa: RUF005
    if not succeeded:
        fail(beam, parent)
        return 0
    tally.nodes += 1
    tally.work += 4 + arcs // 4 + 2 * made
    total = _total(beam, parent, value, beam.notes[0, STOP])
    if total < tally.limit:
        tally.found, tally.found_at, tally.limit = total, name, limit_below(beam.is_whole, total)
    for place in range(count, count + made):
        child = row_at(beam.batch, place)
        arc = row_at(beam.arcs, first + child[LINK])
        total = _total(beam, parent, value, child[VALUE])
        child[LINK], child[VALUE] = name << CHOICE_BITS | arc[0], as_word(total)
        child[REST], child[beam.key_from] = as_word(math.nan), arc[1]
        if total < math.inf:
            count += _enter(beam, child, row_at(beam.batch, count))
    return count


@inline
def _total(beam: Beam, parent: Pointer, value: float, word: int) -> float:
    """With one more cost. It is infinite if that forbids."""
    cost = beam.sign * as_float(word)
    total = combined(beam, value, cost)
    if cost == math.inf:
        return cost
    most = MOST_EXACT if beam.is_whole else 1e300
    if not (abs(cost) < most and abs(total) < most):
        fail(beam, parent)
    return total


@inline
def _enter(beam: Beam, child: Pointer, in_batch: Pointer) -> bool:
    """Moves a child to that place in the batch, and says so, if it is of this pass's part."""
    tally, words = beam.tally[0], beam.parents.shape[1]
    if tally.part_mask and hash_of(child, HEADER, words) & tally.part_mask != tally.part:
        return False
    code = child[NEXT] = hash_of(child, beam.key_from, words)
    prefetch(beam.table.ctypes.data + 8 * (code & tally.mask))
    if address_of(child) != address_of(in_batch):
        copy(beam, child, in_batch)
    return True


@inline
def _post(beam: Beam, rows: int) -> None:
    """Counts the children that each other worker owns. Given an address, it moves them there."""
    tally, words = beam.tally[0], beam.parents.shape[1]
    for place in range(tally.children):
        child = row_at(beam.children, place)
        owner = (hash_of(child, tally.owner_from, words) >> 40 & 0xFFFFFF) * len(beam.posted) >> 24
        is_sent = (owner != beam.place) & (child[LINK] != DEAD)
        if rows and is_sent:
            sent = pointer(rows + 8 * words * beam.posted[owner])
            copy(beam, child, sent)
            sent[NEXT], child[LINK] = hash_of(child, beam.key_from, words), DEAD
        beam.posted[owner] += is_sent
    tally.has_posted = 1


@inline
def _descend(beam: Beam) -> None:
    """The best children become the parents. As the history nears its limit, fewer of them do."""
    tally = beam.tally[0]
    width = min(tally.width, 1 + max(0, beam.most_kept - tally.kept) // 8)
    if tally.kept + min(width, tally.children) > len(beam.history):
        tally.failed = ROOM
        return
    mask, before = 15, tally.children
    while mask < 3 * before:
        mask = 2 * mask + 1
    trim(beam, width)
    tally.ran_short |= tally.children == width < tally.width
    for place in range(tally.children):
        child = row_at(beam.children, place)
        beam.history[tally.kept + place] = child[LINK]
        copy(beam, child, row_at(beam.parents, place))
    tally.kept += tally.children
    tally.parents, tally.next_parent, tally.children = tally.children, 0, 0
    tally.depth, tally.threshold, tally.part_mask = tally.depth + 1, NO_THRESHOLD, 0
    tally.work, tally.has_posted = tally.work + 8 + before, 0
    for place in range(len(beam.parts)):
        if beam.parts[place, 0] == tally.depth + 1:
            tally.part_mask, tally.part = beam.parts[place, 1], beam.parts[place, 2]
    clear(beam, mask)
