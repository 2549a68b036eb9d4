"""A node: a way to write the cost from which a bound can be read off, as in the QAP's tree.

A cell c = (i, j, l) sends a message to each other item, u(c, k), and to each other place in p and
in q, v(c, x) and w(c, y). With d = (k, x, y), and for every solution that uses no excluded cell,

    total = paid + sum of slack(c) + sum over pairs of rest(c, d),
    rest(c, d) = pair cost + u(c, k) + v(c, x) + w(c, y) + u(d, i) + v(d, j) + w(d, l) - LEVEL.

All of these count the free ones only. A *row* has a lane for each cell of an item: j × left + l.
"""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, routine, unsigned
from hybridray.problems.kernels.messages import EXCLUDED, INFINITE, MOST_HEAT, is_excluded, pay
from hybridray.problems.permutation.scaling import Scaled, from_zero, less_row_minima, quantised
from hybridray.problems.q3ap.form import Form
from hybridray.problems.q3ap.proofs.cell_bounds import FIRST, ITEM, SECOND

MOST_SIZE = 16
LANES, HALF = 32, 16  # of a vector. The places of one axis fit half a vector
ROW = HALF * HALF + LANES
LEVEL = 20_400  # messages begin at a sixth of this
PRODUCT = 3  # the kinds of row are the three axes, for u, v and w, and then one for each term

NODE = np.dtype(
    [
        # [axis, i, k or x or y]: messages. [PRODUCT + term, x, y]: the product of the two distances
        ("rows", np.int16, (PRODUCT + 2, MOST_SIZE, MOST_SIZE, ROW)),
        ("slack", np.int32, (MOST_SIZE, ROW)),  # [i, lane]
        ("weight", np.int16, (2, HALF, HALF)),  # [term, i, k]
        ("free", np.uint32, (3, HALF)),  # [axis, index]: rising
        ("left", np.int64),  # how many are free
        ("terms", np.int64),
        ("paid", np.int64),
    ]
)
# For the node that is being worked on: v(d, j) + w(d, l) + MOST_HEAT, a row for each cell d.
REPLIES = np.dtype(
    [
        ("rows", np.int16, (MOST_SIZE * (MOST_SIZE**2 * HALF**2 + LANES),)),  # see `first_reply`
        ("turned", np.int16, (HALF * HALF, HALF)),  # [lane of d, l]: w(d, l) for one item
    ]
)
Node = Any  # a record of the first type
Replies = Any  # and of the second


def scale(form: Form) -> Scaled:
    """Its distances are [term, x, y, j, l]. No weight may be negative."""
    size, weight = len(form.weight), form.weight * 1.0
    towards = np.einsum("jx,ly->xyjl", form.distance * 1.0, form.distance * 1.0)
    if (form.distance == form.distance.T).all():
        weights, products = np.array([weight + weight.T]), np.array([towards])
    else:
        weights = np.array([weight, weight.T])
        products = np.array([towards, towards.transpose(2, 3, 0, 1)])
    apart = ~np.eye(size, dtype=bool)
    real = apart[:, None, :, None] & apart[:, None]
    products, least = from_zero(products, real)
    linear, paid = less_row_minima(form.linear.reshape(size, -1), np.zeros((size, 1), bool))
    return quantised(weights, products, linear, [*paid, *(least * weight.ravel())], real)


def write_instance(node: Node, scaled: Scaled) -> None:
    """Makes a node of the whole instance, with no message sent."""
    terms, size, _ = scaled.flow.shape
    node["left"], node["terms"], node["free"] = size, terms, np.arange(HALF)
    node["weight"][:terms, :size, :size] = scaled.flow
    node["slack"], node["rows"][:PRODUCT] = EXCLUDED, INFINITE
    node["slack"][:size, : size**2] = scaled.linear
    rows: Array = node["rows"][:, :size, :size, : size**2]
    rows[PRODUCT : PRODUCT + terms] = scaled.distance.reshape(terms, size, size, -1)
    for axis, own in enumerate(np.indices((size,) * 3).reshape(3, size, 1, -1)):
        rows[axis] = LEVEL // 6 * (own != np.arange(size)[:, None])


@inline
def width(left: int) -> int:
    """The lanes of a row, in whole vectors."""
    return (left * left + LANES - 1) & -LANES


@inline
def first_reply(left: int, k: int) -> int:
    """Where the rows of item k begin. They lie close, to stay in the cache."""
    return k * (left * left * width(left) + LANES)


@inline
def read(node: Node, kind: int, i: int, other: int, lane: int) -> Any:
    simd.stay_rolled()
    return simd.load(node.rows, (kind, i, other, lane))


@inline
def message(node: Node, kind: int, i: int, other: int, lane: int) -> Any:
    return node.rows[unsigned(kind), unsigned(i), unsigned(other), unsigned(lane)]


@inline
def exclude(node: Node, i: int, lane: int) -> None:
    node.slack[i, lane] = EXCLUDED
    for k in range(node.left):
        node.rows[ITEM, i, k, lane] = INFINITE


@routine
def publish(node: Node, replies: Replies, k: int) -> None:
    """Renews the replies of item k's cells: infinite towards a cell that shares a place.

    Each store runs over into the next one's lanes, or into the padding.
    """
    left, at, places = node.left, first_reply(node.left, k), simd.iota(node.slack)
    for l in range(left):
        for lane in range(left * left):
            replies.turned[unsigned(lane), unsigned(l)] = message(node, SECOND, k, l, lane)
    for x in range(left):
        for y in range(left):
            lane = x * left + y
            sent = simd.saturated_sum(simd.load_like(replies.turned, (lane, 0), places), MOST_HEAT)
            sent = simd.where(places == y, INFINITE, sent)
            for j in range(left):
                simd.stay_rolled()
                more = INFINITE if j == x else message(node, FIRST, k, j, lane)
                simd.store(replies.rows, at + j * left, simd.saturated_sum(sent, more))
            at += width(left)


@routine
def copy(node: Node, target: Node, replies: Replies) -> None:
    _shrink(node, target, replies, node.left, (MOST_SIZE, MOST_SIZE, MOST_SIZE))
    for i in range(node.left):
        for lane in range(width(node.left)):
            target.slack[i, lane] = node.slack[i, lane]


@routine
def descend(node: Node, child: Node, replies: Replies, cell: tuple[int, int, int]) -> None:
    """Makes the child that has chosen this cell."""
    (i, j, l), left = cell, node.left - 1
    _shrink(node, child, replies, left, cell)
    pay(child, node.slack[i, j * node.left + l])
    for a in range(left):
        for b in range(left):
            for c in range(left):
                simd.stay_rolled()
                k, x, y = a + (a >= i), b + (b >= j), c + (c >= l)
                slack = node.slack[k, x * node.left + y]
                rest = 0 if is_excluded(slack) else _rest(node, cell, (k, x, y))
                child.slack[a, b * left + c] = slack + rest
        for lane in range(left * left, width(left)):
            child.slack[a, lane] = EXCLUDED


@inline
def _rest(node: Node, one: tuple[int, int, int], other: tuple[int, int, int]) -> int:
    (i, j, l), (k, x, y), rest = one, other, -LEVEL
    here, there = j * node.left + l, x * node.left + y
    for axis in range(3):
        rest += message(node, axis, i, other[axis], here) + message(node, axis, k, one[axis], there)
    for term in range(node.terms):
        simd.stay_rolled()
        rest += node.weight[term, i, k] * message(node, PRODUCT + term, x, y, here) >> 16
    return rest


@routine
def _shrink(node: Node, child: Node, replies: Replies, left: int, gone: Any) -> None:
    """Copies all but the slack, and leaves out one index on each axis."""
    child.left, child.terms, child.paid = left, node.terms, node.paid
    for a in range(left):
        i = a + (a >= gone[ITEM])
        for axis in range(3):
            child.free[axis, a] = node.free[axis, a + (a >= gone[axis])]
        for b in range(left):
            for axis in range(3):
                _shrink_row(node, child, axis, (i, b + (b >= gone[axis])), (a, b), gone)
            for term in range(node.terms):
                child.weight[term, a, b] = node.weight[term, i, b + (b >= gone[ITEM])]
                source = a + (a >= gone[FIRST]), b + (b >= gone[SECOND])
                _shrink_row(node, child, PRODUCT + term, source, (a, b), gone)
        publish(child, replies, a)


@inline
def _shrink_row(node: Node, child: Node, kind: int, source: Any, target: Any, gone: Any) -> None:
    left, places = child.left, simd.iota(node.slack)
    for j in range(left):
        simd.stay_rolled()
        lane = (j + (j >= gone[FIRST])) * node.left
        same = simd.load_like(node.rows, (kind, *source, lane), places)
        later = simd.load_like(node.rows, (kind, *source, lane + 1), places)
        kept = simd.where(places < gone[SECOND], same, later)
        simd.store(child.rows, (kind, *target, j * left), kept)
    simd.store(child.rows, (kind, *target, left * left), simd.splat(node.rows, INFINITE))
