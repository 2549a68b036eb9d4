"""The kernel of a beam over states: it expands levels, and hands each child to its owner."""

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
from hybridray.problems.states.layout import HEADER, LINK, MOST_EXACT, NEXT, VALUE
from hybridray.problems.states.rules import MOST_STEPS
from hybridray.problems.states.search.level import (
    NO_THRESHOLD,
    Beam,
    clear,
    combined,
    copy,
    estimate,
    fail,
    hash_of,
    merge,
    trim,
)

ALONE, EXPAND, MERGE, CLOSE = range(4)  # what the kernel is asked to do
BATCH = 128  # children that are merged together
CHOICE_BITS, PLACE_BITS = 20, 31  # of a LINK. The rest is the worker that has the parent.
ROOM = 2  # what `failed` is when the history must grow


@kernel
def run(beam: Beam, task: int, rows: int, amount: int) -> None:
    """Merges so many rows from an address; or works until the tally has reached that amount."""
    tally = beam.tally[0]
    while not tally.failed:
        count = amount if task == MERGE else 0 if task == CLOSE else _expand(beam, amount)
        if count:
            merge(beam, pointer(rows) if task == MERGE else row_at(beam.batch, 0), count)
        is_over = tally.next_parent == tally.parents
        if task == CLOSE or (task == ALONE and is_over and tally.parents and not tally.failed):
            _descend(beam)
        if task >= MERGE or tally.next_parent == tally.parents or tally.work >= amount:
            return
        if _is_outbox_full(beam) or tally.depth > MOST_STEPS:
            return


@inline
def limit_below(is_whole: bool, cost: float) -> float:
    """A whole cost must be lower by 1. A bound in floats is allowed a little noise."""
    return cost - 1 + min(1.0, 1e-6 + 1e-12 * abs(cost)) if is_whole else cost


@inline
def _expand(beam: Beam, work: int) -> int:
    """Fills the batch, and returns its length."""
    tally, count = beam.tally[0], 0
    while (
        count < BATCH
        and tally.next_parent < tally.parents
        and tally.work < work
        and not _is_outbox_full(beam)
    ):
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
        child[beam.key_from] = arc[1]
        if total < math.inf:
            count += _route(beam, child, row_at(beam.batch, count))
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
def _route(beam: Beam, child: Pointer, in_batch: Pointer) -> bool:
    """Moves a child to that place in the batch, and says so; or else to its owner's outbox.

    Nothing predicts the owner, so nothing here branches on it.
    """
    tally, words, workers = beam.tally[0], beam.parents.shape[1], len(beam.posted)
    if tally.part_mask and hash_of(child, HEADER, words) & tally.part_mask != tally.part:
        return False
    code = child[NEXT] = hash_of(child, beam.key_from, words)
    owner = (code >> 40 & 0xFFFFFF) * workers >> 24
    is_ours = owner == beam.place
    prefetch(beam.table.ctypes.data + 8 * (code & tally.mask * is_ours))
    if workers > 1 or address_of(child) != address_of(in_batch):
        outbox = address_of(row_at(beam.outboxes, owner * beam.outbox_room + beam.posted[owner]))
        copy(beam, child, pointer(outbox + is_ours * (address_of(in_batch) - outbox)))
        beam.posted[owner] += not is_ours
    return is_ours


@inline
def _is_outbox_full(beam: Beam) -> bool:
    """Whether one may lack room for the children of another parent."""
    most = 0
    for count in beam.posted:
        most = max(most, count)
    return most > 0 and most + len(beam.batch) > beam.outbox_room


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
    tally.work += 8 + before
    for place in range(len(beam.parts)):
        if beam.parts[place, 0] == tally.depth + 1:
            tally.part_mask, tally.part = beam.parts[place, 1], beam.parts[place, 2]
    clear(beam, mask)
