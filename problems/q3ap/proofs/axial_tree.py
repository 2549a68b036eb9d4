"""The Q3AP's tree. A node branches on one item or one place, into the m² cells that use it.

The bound adds the cost among the chosen cells to a three-dimensional assignment of the free ones,
each priced with the chosen cells and at its least with the other free items. Of children that a
symmetry maps to each other, only the first is kept.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import (
    Cursor,
    DepthFirstTree,
    depth_first,
    hopeless,
    keep,
    least_work,
    offer,
    rounded,
)
from hybridray.problems.kernels.jit import inline, kernel, unsigned
from hybridray.problems.permutation.rounding import Rounding
from hybridray.problems.q3ap.form import Factors, Form, cost, factors
from hybridray.problems.q3ap.proofs.axial import Ascent, ascend, ascent
from hybridray.problems.q3ap.proofs.cell_bounds import (
    FIRST,
    ITEM,
    SECOND,
    Sorting,
    add_abel_sums,
    add_cheapest_partners,
    sorting,
)
from hybridray.problems.q3ap.proofs.lines import cell_on, line_choices
from hybridray.problems.q3ap.proofs.symmetry import Symmetries, is_repeat, still_alive, symmetries

MOST_SIZE = 40
AXIS, INDEX = 0, 1  # of a branch


class Nodes(NamedTuple):
    """The nodes from the root to the current one. a, b and c count the free ones on each axis."""

    form: Form
    factors: Factors
    sorting: Sorting
    ascent: Ascent
    symmetries: Symmetries
    rounding: Rounding
    free: Array  # [depth, axis, a]: rising
    alive: Array  # [depth]: a bit for each symmetry that leaves all chosen cells in place
    paid: Array  # [depth]: the cost among the chosen cells
    linear: Array  # [depth, b, c, a]: a cell's cost with the chosen ones
    prices: Array  # [depth, axis - 1, b or c]: a child's ascent starts from its parent's
    branch: Array  # [depth, (AXIS, INDEX)]
    genes: Array  # p and q, for the items that are placed
    tally: Array  # [axis, index]: scratch for choosing the branch


class Q3APTree(DepthFirstTree):
    def __init__(self, model: Model, form: Form, rounding: Rounding) -> None:
        size = len(form.linear)
        require_size(size, MOST_SIZE, "items in a tree search")
        shape = symmetries(form)
        nodes = Nodes(
            form,
            factors(form),
            sorting(form),
            ascent(size),
            shape,
            rounding,
            free=np.tile(np.arange(size, dtype=np.uint32), (size + 1, 3, 1)),
            alive=np.full(size + 1, 2 ** len(shape.mirrored) - 1),
            paid=np.zeros(size + 1),
            linear=simd.aligned((size + 1, size, size, size + 1), np.float64),
            prices=np.zeros((size + 1, 2, size)),
            branch=np.zeros((size + 1, 2), np.int64),
            genes=np.zeros(2 * size, np.int32),
            tally=simd.aligned((3, size), np.float64),
        )
        nodes.linear[0, :, :, :size] = np.moveaxis(form.linear, 0, 2)
        super().__init__(model, search, nodes, 2 * size, form.linear.dtype)

    def branching(self, depth: int) -> tuple[Array, Array]:
        size, (axis, index) = len(self.state.form.linear), self.state.branch[depth]
        return line_choices(self.state.free[depth, :, : size - depth], axis, index, size)


@kernel
def search(nodes: Nodes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, nodes, cursor, effort, most)


@inline
def _visit(s: Nodes, cursor: Cursor, depth: int, rank: int) -> int:
    size = len(s.form.linear)
    left = size - depth
    if depth:
        _descend(s, depth, rank)
    else:
        s.prices[0] = 0
    if left == 0:
        offer(cursor, cost(s.form, s.genes), s.genes)
        return size * size
    effort = _bound_cells(s, depth, left)
    (slack, step), paid = s.rounding, s.paid[depth]
    pruned = hopeless(cursor, slack, step)
    enough = pruned - paid
    aim = cursor.reference[0] - paid
    rest = ascend(s.ascent, s.prices[depth], left, aim + abs(aim) / 64, enough)
    if rest < enough:
        bound = paid + rest
        axis, index = _choose(s, depth, left, cursor.reference[0] - step + slack - bound)
        s.branch[depth, AXIS], s.branch[depth, INDEX] = axis, index
        for first in range(left):
            for second in range(left):
                a, b, c = cell_on(axis, index, first, second)
                child = bound + s.ascent.cell[b, c, a]
                if child < pruned and not (s.alive[depth] and _is_repeat(s, depth, axis, a, b, c)):
                    keep(cursor, depth, first * left + second, rounded(cursor, child, slack, step))
    return effort


@inline
def _descend(s: Nodes, depth: int, rank: int) -> None:
    """Chooses the cell that a child stands for, and closes the gaps that it leaves."""
    parent, size = depth - 1, len(s.form.linear)
    left = size - depth
    first, second = divmod(rank, left + 1)
    at = cell_on(s.branch[parent, AXIS], s.branch[parent, INDEX], first, second)
    k = s.free[parent, ITEM, at[ITEM]]
    x, y = s.free[parent, FIRST, at[FIRST]], s.free[parent, SECOND, at[SECOND]]
    s.genes[k], s.genes[size + k] = x, y
    s.paid[depth] = s.paid[parent] + s.linear[parent, at[FIRST], at[SECOND], at[ITEM]]
    for axis in range(3):
        for a in range(left):
            before = unsigned(a + (a >= at[axis]))
            s.free[depth, axis, a] = s.free[parent, axis, before]
            if axis:
                s.prices[depth, axis - 1, a] = s.prices[parent, axis - 1, before]
    s.alive[depth] = still_alive(s.symmetries, s.alive[parent], (k, x, y))
    _add_chosen(s, depth, left, at, k, x, y)


@inline
def _add_chosen(s: Nodes, depth: int, left: int, at: Any, k: Any, x: Any, y: Any) -> None:
    (weight, distance), scratch, free = s.factors, s.tally, s.free
    ways = len(weight) if len(s.form.weight) else 0
    for way in range(ways):
        for a in range(left):
            scratch[way, a] = weight[way, k, free[depth, ITEM, a]]
    for block in range(0, left, simd.lanes(s.linear)):
        stays = simd.iota(s.linear) < at[ITEM] - block
        for b in range(left):
            for c in range(left):
                old_b, old_c = b + (b >= at[FIRST]), c + (c >= at[SECOND])
                same = simd.load(s.linear, (depth - 1, old_b, old_c, block))
                row = simd.where(
                    stays, same, simd.load(s.linear, (depth - 1, old_b, old_c, block + 1))
                )
                j, l = free[depth, FIRST, b], free[depth, SECOND, c]
                if ways:
                    row += distance[0, x, j] * distance[0, y, l] * simd.load(scratch, (0, block))
                if ways == 2:
                    row += distance[1, x, j] * distance[1, y, l] * simd.load(scratch, (1, block))
                simd.store(s.linear, (depth, b, c, block), row)
    for b in range(0 if ways else left):
        for c in range(left):
            for a in range(left):
                i, j, l = free[depth, ITEM, a], free[depth, FIRST, b], free[depth, SECOND, c]
                s.linear[depth, b, c, a] += s.form.table[k, x, y, j, l, i]


@inline
def _bound_cells(s: Nodes, depth: int, left: int) -> int:
    for block in range(0, left, simd.lanes(s.linear)):
        for b in range(left):
            for c in range(left):
                simd.store(s.ascent.cell, (b, c, block), simd.load(s.linear, (depth, b, c, block)))
    if len(s.sorting.is_free):
        add_abel_sums(s.sorting, s.free, depth, left, s.ascent.cell)
        return 500 + left**4
    add_cheapest_partners(s.form, s.free[depth], left, s.tally, s.ascent.cell)
    return 500 + 2 * left ** (6 if len(s.form.table) else 4)


@inline
def _choose(s: Nodes, depth: int, left: int, room: float) -> tuple[int, int]:
    """Turns cells into reduced costs, and picks the line whose cells have the least room left."""
    cell, prices = s.ascent.cell, s.prices
    scale = 1 / room if room > 0 else 1e100
    for axis in range(3):
        for index in range(left):
            s.tally[axis, index] = 0
    for block in range(0, left, simd.lanes(cell)):
        least, real = simd.load(s.ascent.best_least, block), simd.iota(cell) < left - block
        by_item = simd.splat(cell, 0)
        for b in range(left):
            for c in range(left):
                reduced = simd.load(cell, (b, c, block)) - least
                reduced -= prices[depth, 0, b] + prices[depth, 1, c]
                simd.store(cell, (b, c, block), reduced)
                work = simd.where(real, simd.maximum(1 - reduced * scale, 0), 0)
                by_item += work
                total = simd.total(work)
                s.tally[FIRST, b] += total
                s.tally[SECOND, c] += total
        simd.store(s.tally, (ITEM, block), by_item)
    if s.alive[depth]:
        _discount_repeats(s, depth, left, scale)
    return least_work(s.tally, left)


@inline
def _discount_repeats(s: Nodes, depth: int, left: int, scale: float) -> None:
    for a in range(left):
        for b in range(left):
            for c in range(left):
                for axis in range(3):
                    if _is_repeat(s, depth, axis, a, b, c):
                        s.tally[axis, (a, b, c)[axis]] -= max(1 - s.ascent.cell[b, c, a] * scale, 0)


@inline
def _is_repeat(s: Nodes, depth: int, axis: int, a: int, b: int, c: int) -> bool:
    cell = s.free[depth, ITEM, a], s.free[depth, FIRST, b], s.free[depth, SECOND, c]
    return is_repeat(s.symmetries, s.alive[depth], axis, cell)
