"""Block coordinate ascent on the messages, one item at a time, as in `qap/proofs/rlt/sweeps.py`.

One pass over an item's rests serves two of its three kinds of message. Those to the items are
renewed each time, and those to the places in p and in q take turns.
"""

from typing import Any

import numpy as np

from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, routine
from hybridray.problems.kernels.messages import (
    EXCLUDED,
    INFINITE,
    MOST_HEAT,
    is_excluded,
    lesser,
    one_share,
    overshoot,
    pay,
)
from hybridray.problems.q3ap.proofs.cell_bounds import FIRST, ITEM, SECOND
from hybridray.problems.q3ap.proofs.rlt.node import (
    LANES,
    LEVEL,
    MOST_SIZE,
    PRODUCT,
    ROW,
    Node,
    Replies,
    first_reply,
    message,
    publish,
    read,
    width,
)

# Scratch for the item i that is being worked on.
STAR = np.dtype(
    [
        # [k, place]: the least rest over the third axis, without the messages to these two
        ("lows", np.int16, (MOST_SIZE, MOST_SIZE, ROW)),
        ("floors", np.int16, (MOST_SIZE, ROW)),  # [other]: the messages after collecting
        ("slack", np.int32, (ROW,)),  # after collecting
        ("bounds", np.int32, (MOST_SIZE, ROW)),  # [i, lane]: see `certify`
    ]
)
Star = Any  # a record of that type


@routine
def relax(node: Node, replies: Replies, star: Star, heat: int, turn: int) -> None:
    """One sweep towards the optimum of the smoothed relaxation."""
    left = node.left
    for i in range(left):
        axis = SECOND if (turn + i) & 1 else FIRST
        _collect_from_items(node, (node, node), replies, star, i, axis, heat, True)
        _settle(node, node, star, ITEM, i, (0, left, left - 1), True)
        _collect_from_places(node, star, i, heat)
        _settle(node, node, star, axis, i, (0, left, left - 1), True)
        publish(node, replies, i)


@routine
def certify(node: Node, copy: Node, replies: Replies, star: Star, again: bool) -> int:
    """A bound, from new messages to items that leave no rest negative. They go into `copy`.

    Called `again`, it goes back the other way, and leaves a bound for each cell in `star.bounds`.
    """
    source, left = copy if again else node, node.left
    copy.left, copy.paid = left, source.paid
    for turn in range(left):
        i = left - 1 - turn if again else turn
        _collect_from_items(node, (copy, source), replies, star, i, FIRST, 0, False)
        first, last = (0, i) if again else (i + 1, left)
        _settle(source, copy, star, ITEM, i, (first, last, max(last - first, 1)), False)
    return copy.paid


@inline
def _collect_from_items(
    node: Node, senders: Any, replies: Replies, star: Star, i: int, axis: int, heat: int, soft: bool
) -> None:
    """The floor of each u(c, k). The `senders` have u(d, i) for the items before and after i."""
    left, is_skew, infinite = node.left, node.terms > 1, simd.splat(node.rows, INFINITE)
    for lane in range(0, width(left), LANES):
        for k in range(left):
            sender, start = senders[0] if k < i else senders[1], first_reply(left, k) + lane
            weight, low = simd.splat(node.rows, node.weight[0, i, k]), infinite
            for place in range(0 if k == i else left):
                least = infinite
                for third in range(left):
                    x, y = (place, third) if axis == FIRST else (third, place)
                    rest = simd.high_product(weight, read(node, PRODUCT, x, y, lane))
                    if is_skew:
                        back = read(node, PRODUCT + 1, x, y, lane)
                        rest += simd.high_product(back, node.weight[1, i, k])
                    reply = simd.load(replies.rows, start + (x * left + y) * width(left))
                    rest = simd.saturated_sum(rest, reply)
                    rest = simd.saturated_sum(rest, message(sender, ITEM, k, i, x * left + y))
                    rest = simd.saturated_sum(
                        rest, read(node, FIRST + SECOND - axis, i, third, lane)
                    )
                    least = lesser(least, rest, heat, soft)
                if soft:
                    least = simd.maximum(least, heat)
                    simd.store(star.lows, (k, place, lane), least)
                rest = simd.saturated_sum(least, read(node, axis, i, place, lane))
                low = lesser(low, rest, heat, soft)
            _keep_floor(star, k, lane, low)


@inline
def _collect_from_places(node: Node, star: Star, i: int, heat: int) -> None:
    """The floor of each message along the axis that the step before was given."""
    for lane in range(0, width(node.left), LANES):
        for place in range(node.left):
            low = simd.splat(node.rows, INFINITE)
            for k in range(node.left):
                if k != i:
                    least, sent = (
                        simd.load(star.lows, (k, place, lane)),
                        read(node, ITEM, i, k, lane),
                    )
                    low = lesser(low, simd.saturated_sum(least, sent), heat, True)
            _keep_floor(star, place, lane, low)


@inline
def _keep_floor(star: Star, other: int, lane: int, least: Any) -> None:
    """Where there is no rest at all, the least is infinite and the floor is 0."""
    simd.store(star.floors, (other, lane), simd.maximum(LEVEL + MOST_HEAT - least, 0))


@routine
def _settle(
    source: Node, node: Node, star: Star, axis: int, i: int, takers: Any, soft: bool
) -> None:
    """Pays the least slack. What is over goes to the `takers`: from, up to, and how many."""
    least, (first, last, count) = _gather(source, star, axis, i), takers
    pay(node, least)
    for lane in range(0, width(node.left), LANES):
        slack = simd.load_like(star.slack, lane, simd.iota(node.rows))
        over = slack - least
        simd.store(star.bounds, (i, lane), over + node.paid)
        share = simd.convert(one_share(over, count), node.rows)
        for other in range(node.left):
            floor = simd.load(star.floors, (other, lane))
            raised = floor + share if first <= other < last else floor
            raised = overshoot(read(node, axis, i, other, lane), raised) if soft else raised
            raised = simd.where(floor > 0, raised, 0)
            over -= simd.convert(raised - floor, star.slack)
            kept = simd.where(is_excluded(slack), INFINITE, raised)
            simd.store(node.rows, (axis, i, other, lane), kept)
        simd.store(node.slack, (i, lane), simd.where(is_excluded(slack), EXCLUDED, over))


@inline
def _gather(node: Node, star: Star, axis: int, i: int) -> int:
    """The slack of each cell with its messages at their floors. Returns the least."""
    least = simd.convert(simd.splat(node.rows, 0), star.slack) + EXCLUDED
    for lane in range(0, width(node.left), LANES):
        before = slack = simd.load_like(node.slack, (i, lane), least)
        for other in range(node.left):
            freed = read(node, axis, i, other, lane) - simd.load(star.floors, (other, lane))
            slack += simd.convert(freed, star.slack)
        slack = simd.where(is_excluded(before), EXCLUDED, slack)
        simd.store(star.slack, lane, slack)
        least = simd.minimum(least, slack)
    return simd.least(least)
