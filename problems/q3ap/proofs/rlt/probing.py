"""Bounds a vector of a node's children at once, one in each lane, without making them.

Most children are closed with much to spare, and need no new messages to places. Without those, the
rest of a pair of cells is the same for all children, but for the messages between its two items. So
the rests are tabulated once, and a sweep over the items serves every lane: a child costs a tenth of
what its own first sweep would.

In each lane, a solution that uses the lane's cell and no excluded one costs at least

    what is paid + sum of slack(c) + sum over pairs of (rest(c, d) + sent(c, k) + sent(d, i)),

and neither a slack nor a pair's term is ever negative. A cell whose slack fills the lane's room is
of no use there, so its messages may be as large as we like.
"""

from typing import Any

import numpy as np

from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, routine, signed, unsigned
from hybridray.problems.kernels.messages import INFINITE, MOST_HEAT, is_excluded
from hybridray.problems.q3ap.proofs.cell_bounds import FIRST, ITEM, SECOND
from hybridray.problems.q3ap.proofs.rlt.node import (
    LANES,
    LEVEL,
    MOST_SIZE,
    PRODUCT,
    Node,
    Replies,
    first_reply,
    message,
    read,
    width,
)

MOST = 8000  # of a slack and of a message, so that two of them and a rest fit a lane
GROUP = 6  # cells that collect together, in registers
_CELLS = MOST_SIZE**2 + GROUP

# A cell's *entry* is its place in `listed`.
PROBE = np.dtype(
    [
        ("slack", np.int16, (MOST_SIZE, _CELLS, LANES)),  # [i, entry, child]
        ("sent", np.int16, (MOST_SIZE, MOST_SIZE, _CELLS, LANES)),  # [i, k, entry, child]
        ("room", np.int16, (LANES,)),  # [child]: what its bound lacks
        ("item", np.int16, (LANES,)),  # [child]: of its cell
        ("lane", np.int16, (LANES,)),  # [child]: of its cell, in that item's row
        ("rests", np.int16, (MOST_SIZE * (MOST_SIZE - 1) // 2 * MOST_SIZE**4,)),  # see `_table`
        ("aim", np.int64, (LANES,)),  # [child]: its bound plus its room
        ("listed", np.uint32, (MOST_SIZE, _CELLS)),  # [i, entry]: the cell's lane
        ("count", np.int64, (MOST_SIZE,)),  # [i]: of its entries
        ("left", np.int64),
        ("effort", np.int64),
    ]
)
Probe = Any  # a record of that type


@inline
def _table(left: int, i: int, k: int) -> tuple[int, int, int]:
    """Where two items' rests begin, and how far apart those of neighbouring cells of each lie."""
    first, last, row = min(i, k), max(i, k), width(left)
    start = (last * (last - 1) // 2 + first) * left * left * row
    return (start, 1, row) if i < k else (start, row, 1)


@routine
def tabulate(node: Node, certified: Node, replies: Replies, p: Probe) -> None:
    """Takes the rests from what `certify` left, as none is negative there."""
    left = p.left = node.left
    for k in range(left):
        for i in range(k):
            for d in range(left * left):
                if not is_excluded(node.slack[k, d]):
                    _tabulate_row(node, certified, replies, p, i, k, d)
    p.effort = left**4 * width(left) // 60


@inline
def _tabulate_row(
    node: Node, certified: Node, replies: Replies, p: Probe, i: int, k: int, d: int
) -> None:
    left, (x, y) = node.left, divmod(d, node.left)
    for lane in range(0, width(left), LANES):
        rest = simd.high_product(read(node, PRODUCT, x, y, lane), node.weight[0, i, k])
        if node.terms > 1:
            rest += simd.high_product(read(node, PRODUCT + 1, x, y, lane), node.weight[1, i, k])
        reply = simd.load(replies.rows, first_reply(left, k) + d * width(left) + lane)
        rest = simd.saturated_sum(rest, reply)
        rest = simd.saturated_sum(rest, message(certified, ITEM, k, i, d))
        rest = simd.saturated_sum(rest, read(certified, ITEM, i, k, lane))
        rest = simd.saturated_sum(rest, read(node, FIRST, i, x, lane))
        rest = simd.saturated_sum(rest, read(node, SECOND, i, y, lane))
        at = _table(left, i, k)[0] + d * width(left) + lane
        simd.store(p.rests, at, rest - (LEVEL + MOST_HEAT))


@routine
def list_cells(node: Node, p: Probe, axis: int, index: int) -> None:
    """Those that the children may use, whose own cells lie on this line."""
    left = node.left
    for i in range(left):
        count = 0
        for j in range(left):
            for l in range(left):
                simd.stay_rolled()
                is_out = is_excluded(node.slack[i, j * left + l]) or (i, j, l)[axis] == index
                p.listed[i, count] = j * left + l
                count += not is_out
        p.count[i] = count
        for entry in range(count, count + GROUP):
            p.listed[i, entry] = 0


@routine
def probe(certified: Node, p: Probe, children: int, reference: int, sweeps: int) -> None:
    """Takes the first cells in `item` and `lane`. The bound of each is then `aim` less `room`."""
    for child in range(LANES):
        simd.stay_rolled()
        paid = certified.paid + certified.slack[p.item[child], p.lane[child]]
        p.room[child] = max(min(reference - paid, INFINITE), 0) if child < children else 0
        p.aim[child] = paid + p.room[child]
    for k in range(p.left):
        _begin(certified, p, k, children)
    for sweep in range(sweeps):
        _sweep(p, sweep)


@inline
def _begin(certified: Node, p: Probe, k: int, children: int) -> None:
    """Adds its rest with each child's cell to the slack of item k's cells."""
    for child in range(children):
        start, own, other = _table(p.left, p.item[child], k)
        start, is_absent = start + own * p.lane[child], p.item[child] == k
        for entry in range(0 if is_absent else p.count[k]):
            simd.stay_rolled()
            at = unsigned(start + other * signed(p.listed[unsigned(k), unsigned(entry)]))
            p.slack[unsigned(k), unsigned(entry), unsigned(child)] = p.rests[at]
    for entry in range(p.count[k]):
        slack = simd.load(p.slack, (k, entry, 0)) + min(
            certified.slack[k, p.listed[k, entry]], MOST
        )
        slack = simd.minimum(simd.maximum(slack, 0), MOST)
        simd.store(p.slack, (k, entry, 0), simd.where(simd.load(p.item, 0) == k, 0, slack))
    p.effort += p.count[k] * children


@inline
def _sweep(p: Probe, sweep: int) -> None:
    """Each item pays its least slack, and passes the rest on. The direction changes each time."""
    left, room = p.left, simd.load(p.room, 0)
    first, step = (left - 1, -1) if sweep & 1 else (0, 1)
    for turn in range(left):
        i, least = first + step * turn, simd.splat(p.room, MOST)
        for entry in range(p.count[i]):
            least = simd.minimum(least, simd.load(p.slack, (i, entry, 0)))
        room = simd.maximum(room - simd.where(simd.load(p.item, 0) == i, 0, least), 0)
        if not simd.bits(room > 0):
            break
        is_ahead = (simd.load(p.item, 0) - i) * step > 0  # the child's own item takes no share
        _share_out(p, i, least, room, left - 1 - turn, is_ahead)
        for later in range(turn + 1, left):
            _send(p, i, first + step * later, sweep == 0)
    simd.store(p.room, 0, room)


@inline
def _share_out(p: Probe, i: int, least: Any, room: Any, later: int, is_ahead: Any) -> None:
    """Leaves each cell's share for one later item in `sent[i, i]`."""
    takers = simd.where(is_ahead, later - 1, simd.splat(p.room, later))
    part = simd.splat(p.room, INFINITE // max(later, 1))
    part = simd.where(is_ahead, INFINITE // max(later - 1, 1), part)
    for entry in range(p.count[i]):
        over = simd.load(p.slack, (i, entry, 0)) - least
        share, is_useless = simd.high_product(over + over, part), over >= room
        simd.store(p.slack, (i, entry, 0), simd.where(is_useless, MOST, over - share * takers))
        simd.store(p.sent, (i, i, entry, 0), simd.where(is_useless, 2 * MOST, share))


@routine
def _send(p: Probe, i: int, k: int, is_first: bool) -> None:
    """Adds item i's shares to its messages to item k, whose cells then collect what they can."""
    if not (p.count[i] and p.count[k]):
        return
    for entry in range(p.count[i]):
        sent = simd.splat(p.room, 0) if is_first else simd.load(p.sent, (i, k, entry, 0))
        sent = simd.minimum(sent + simd.load(p.sent, (i, i, entry, 0)), MOST)
        simd.store(p.sent, (i, k, entry, 0), sent)
    for group in range(0, p.count[k], GROUP):
        for entry, low in enumerate(_least_terms(p, i, k, group)):
            _collect(p, k, i, group + entry, low, is_first)
    p.effort += p.count[i] * p.count[k] // 4


@inline
def _least_terms(p: Probe, i: int, k: int, group: int) -> Any:
    """For each of a group of item k's cells, the least rest and message from item i."""
    (start, own, other), cells = _table(p.left, i, k), p.listed[k, group:]
    a = b = c = d = e = f = simd.splat(p.room, MOST)
    for entry in range(p.count[i]):
        sent = simd.load(p.sent, (i, k, entry, 0))
        at = start + own * signed(p.listed[unsigned(i), unsigned(entry)])
        a = simd.minimum(a, sent + p.rests[unsigned(at + other * signed(cells[0]))])
        b = simd.minimum(b, sent + p.rests[unsigned(at + other * signed(cells[1]))])
        c = simd.minimum(c, sent + p.rests[unsigned(at + other * signed(cells[2]))])
        d = simd.minimum(d, sent + p.rests[unsigned(at + other * signed(cells[3]))])
        e = simd.minimum(e, sent + p.rests[unsigned(at + other * signed(cells[4]))])
        f = simd.minimum(f, sent + p.rests[unsigned(at + other * signed(cells[5]))])
    return a, b, c, d, e, f


@inline
def _collect(p: Probe, k: int, i: int, entry: int, low: Any, is_first: bool) -> None:
    items = simd.load(p.item, 0)
    freed = low if is_first else low + simd.load(p.sent, (k, i, entry, 0))
    freed = simd.where(items == i, 0, simd.where(items == k, 0, freed))
    simd.store(
        p.slack, (k, entry, 0), simd.minimum(simd.load(p.slack, (k, entry, 0)) + freed, MOST)
    )
    simd.store(p.sent, (k, i, entry, 0), 0 - low)
