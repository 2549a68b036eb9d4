"""The QAP's tree: the Gilmore-Lawler bound, reduced-cost pruning, dynamic branching and symmetry.

A node branches on one free facility, or on one free location: whichever leaves the fewest children
under the frozen reference. Of children that a symmetry maps to each other, only the first is kept.
Bounds are worked out in float64 and made safe by a slack; a leaf's cost is exact.
A forbidden place is no cell of the assignment problem, so every child has a feasible completion.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.assignment import (
    BARRED,
    Assignment,
    assign,
    assignment,
    price_cells,
)
from hybridray.problems.kernels.depth_first import (
    Cursor,
    DepthFirstTree,
    depth_first,
    hopeless,
    keep,
    least_work,
    record,
    rounded,
)
from hybridray.problems.kernels.jit import inline, kernel, unsigned
from hybridray.problems.permutation.rounding import Rounding
from hybridray.problems.qap.form import Form, cost
from hybridray.problems.qap.proofs.symmetries import Symmetries, is_repeat, note_cell, symmetries

FACILITY, LOCATION = 0, 1  # the two sides of an assignment
SIDE, INDEX = 0, 1  # of a branch
MOST_SIZE = 256
_INFEASIBLE = BARRED / 2  # no solution has a bound of this or more


class Nodes(NamedTuple):
    """The nodes from the root to the current one. An index named a or b counts free items only."""

    form: Form
    table: Array  # [side, term, item, other]: F and D of `Form.terms`
    order: Array  # [side, term, item, :]: the others, by falling flow or by rising distance
    symmetries: Symmetries
    rounding: Rounding
    free: Array  # [depth, side, a]: the free items, rising
    paid: Array  # [depth]: the cost among the assigned
    linear: Array  # [depth, i, l]: the cost of i at l, with the assigned; BARRED if forbidden
    branch: Array  # [depth, (SIDE, INDEX)]: the item that the node branches on
    place: Array  # [i]: the location of each assigned facility
    is_free: Array  # [side, item]
    ranked: Array  # [side, position, a]: each free item's entries towards the others, in `order`
    lap: Assignment
    tally: Array  # [side, a]: scratch for choosing the branch


class GilmoreLawlerTree(DepthFirstTree):
    def __init__(self, model: Model, form: Form, forbidden: Array, rounding: Rounding) -> None:
        size = len(form.flow)
        require_size(size, MOST_SIZE, "free locations in a tree search")
        table = np.array(form.terms(), np.float64).swapaxes(0, 1)
        order = np.argsort([-table[FACILITY], table[LOCATION]], kind="stable")
        others = order != np.arange(size)[:, None]
        nodes = Nodes(
            form,
            simd.aligned_copy(table, np.float64),
            order[others].reshape(*table.shape[:3], size - 1).astype(np.uint32),
            symmetries(form, forbidden),
            rounding,
            free=np.tile(np.arange(size, dtype=np.uint32), (size + 1, 2, 1)),
            paid=np.zeros(size + 1),
            linear=simd.aligned((size + 1, size, size), np.float64),
            branch=np.zeros((size + 1, 2), np.int64),
            place=np.zeros(size, np.int32),
            is_free=np.zeros((2, size), np.uint64),
            ranked=simd.aligned((2, size + 1, size), np.float64),
            lap=assignment(size),
            tally=simd.aligned((2, size), np.float64),
        )
        nodes.linear[0, :, :size] = np.where(forbidden, BARRED, form.linear)
        super().__init__(model, search, nodes, size, form.flow.dtype)

    def branching(self, depth: int) -> tuple[Array, Array]:
        side, index = self.state.branch[depth]
        pairs = self.state.free[depth, :, : len(self.state.place) - depth, None].astype(int)
        pairs[side] = pairs[side, index]
        return pairs[FACILITY], pairs[LOCATION]


@kernel
def search(nodes: Nodes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, nodes, cursor, effort, most)


@inline
def _visit(s: Nodes, cursor: Cursor, depth: int, rank: int) -> int:
    size = len(s.place)
    left = size - depth
    if depth:
        _descend(s, depth, rank)
    if left == 0:
        exact = cost(s.form, s.place)
        if exact < cursor.limit[0] and s.paid[depth] < _INFEASIBLE:
            for i in range(size):
                cursor.genes[i] = s.place[i]
            record(cursor, exact, size)
        return size * size
    slack, step = s.rounding
    _bound_cells(s, depth, left)
    enough = min(hopeless(cursor, slack, step), _INFEASIBLE) - s.paid[depth]
    s.branch[depth, SIDE], s.branch[depth, INDEX] = FACILITY, 0  # if it proves infeasible
    rest = assign(s.lap, left, enough)
    if rest < enough:
        bound = s.paid[depth] + rest
        price_cells(s.lap, left)
        side, a = _choose(s, depth, left, cursor.reference[0] - step + slack - bound)
        s.branch[depth, SIDE], s.branch[depth, INDEX] = side, a
        for b in range(left):
            i, j = (a, b) if side == FACILITY else (b, a)
            repeats = is_repeat(s.symmetries, depth, 1 - side, s.free[depth], b)
            if s.lap.cost[i, j] < _INFEASIBLE and not repeats:
                keep(cursor, depth, b, rounded(cursor, bound + s.lap.cost[i, j], slack, step))
    return 200 + left * left * (10 + left // 2)


@inline
def _descend(s: Nodes, depth: int, rank: int) -> None:
    """Makes the assignment that a child stands for."""
    parent, size = depth - 1, len(s.place)
    on_facility, index = s.branch[parent, SIDE] == FACILITY, s.branch[parent, INDEX]
    chosen = (index, rank) if on_facility else (rank, index)
    for side in range(2):
        for a in range(size - depth):
            s.free[depth, side, a] = s.free[parent, side, a + (a >= chosen[side])]
    k, x = s.free[parent, FACILITY, chosen[0]], s.free[parent, LOCATION, chosen[1]]
    s.place[k] = x
    note_cell(s.symmetries, depth, k, x)
    s.paid[depth] = s.paid[parent] + s.linear[parent, k, x]
    terms = s.table.shape[1]
    for a in range(size - depth):
        i = s.free[depth, FACILITY, a]
        for block in range(0, size, simd.lanes(s.linear)):
            row = simd.load(s.linear, (parent, i, block))
            for term in range(terms):
                # The last term is the transpose of the first, so its rows are the first's columns.
                towards = simd.load(s.table, (LOCATION, terms - 1 - term, x, block))
                row += s.table[FACILITY, term, i, k] * towards
            simd.store(s.linear, (depth, i, block), row)


@inline
def _bound_cells(s: Nodes, depth: int, left: int) -> None:
    """The least that each free facility costs at each free location: big flows go the least far."""
    size = len(s.place)
    for side in range(2):
        for item in range(size):
            s.is_free[side, item] = 0
        for a in range(left):
            s.is_free[side, s.free[depth, side, a]] = 1
    for a in range(left):
        for b in range(left):
            s.lap.cost[a, b] = s.linear[
                depth, s.free[depth, FACILITY, a], s.free[depth, LOCATION, b]
            ]
    for term in range(s.table.shape[1]):
        for side in range(2):
            for a in range(left):
                item, position = s.free[depth, side, a], unsigned(0)
                for step in range(size - 1):
                    other = s.order[side, term, item, step]
                    s.ranked[side, position, a] = s.table[side, term, item, other]
                    position += s.is_free[side, other]
        for a in range(left):
            for block in range(0, left, simd.lanes(s.ranked)):
                total = simd.splat(s.ranked, 0)
                for step in range(left - 1):
                    total += s.ranked[FACILITY, step, a] * simd.load(
                        s.ranked, (LOCATION, step, block)
                    )
                simd.store(s.lap.cost, (a, block), simd.load(s.lap.cost, (a, block)) + total * 0.5)


@inline
def _choose(s: Nodes, depth: int, left: int, room: float) -> tuple[int, int]:
    """The side and item whose children promise the least work, judged by the room left to each."""
    for a in range(left):
        s.tally[FACILITY, a] = s.tally[LOCATION, a] = 0
        for side in range(2):
            s.ranked[side, 0, a] = not is_repeat(s.symmetries, depth, side, s.free[depth], a)
    scale = 1 / room if room > 0 else 1e100
    for a in range(left):
        across = simd.splat(s.tally, 0)
        for block in range(0, left, simd.lanes(s.tally)):
            reduced = simd.load(s.lap.cost, (a, block))
            share = simd.maximum(1 - simd.minimum(reduced, 1e100) * scale, 0)
            work = simd.where(simd.iota(s.tally) < left - block, share, 0)
            across += work * simd.load(s.ranked, (LOCATION, 0, block))
            down = simd.load(s.tally, (LOCATION, block)) + work * s.ranked[FACILITY, 0, a]
            simd.store(s.tally, (LOCATION, block), down)
        s.tally[FACILITY, a] = simd.total(across)
    return least_work(s.tally, left)
