"""Block coordinate ascent on the messages, one facility at a time.

A facility *collects*: each of its cells lowers its messages until its least rest towards each other
is zero, and keeps the difference as slack. It then *settles*: the least slack of its cells is paid,
and what the others have over that goes back into their messages.

With true minima this stalls far below the RLT bound, so `relax` takes soft ones and overshoots.
That leaves some rests negative. `certify` then makes a bound of it, on a copy.
"""

from typing import Any

import numpy as np

from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, routine, unsigned
from hybridray.problems.kernels.messages import (
    EXCLUDED,
    INFINITE,
    is_excluded,
    lesser,
    one_share,
    overshoot,
    pay,
)
from hybridray.problems.qap.proofs.rlt.node import (
    BLOCKS,
    DISTANCE,
    FROM_PLACE,
    LEVEL,
    MOST_SIZE,
    PAIRS,
    PLACES,
    TO_FACILITY,
    TO_PLACE,
    Node,
    blocks,
    evens,
    halves,
    odds,
    others,
    pairs,
    publish,
    read,
    turned,
    words,
    write,
)

# Scratch for the facility i that is being worked on. Its rests and replies have the heat added.
STAR = np.dtype(
    [
        ("replies", np.int32, (MOST_SIZE, MOST_SIZE)),  # [k, 2 × pair of l + i % 2]: u(k, l, i)
        ("rests", np.int32, (BLOCKS, MOST_SIZE, PAIRS, PLACES)),  # [block, k, pair of l]: less u, v
        ("sent", np.int32, (MOST_SIZE, PLACES)),  # [k]: u(i, j, k) for one block, in both halves
        ("floors", np.int32, (BLOCKS, PAIRS, PLACES)),  # the messages after collecting
        ("slack", np.int32, (MOST_SIZE,)),  # [j]: after collecting
        ("bounds", np.int32, (MOST_SIZE, MOST_SIZE)),  # [i, j]: see `certify`
    ]
)
Star = Any  # a record of that type

_swapped = simd.shuffle(1, 0)


@routine
def relax(node: Node, star: Star, heat: int) -> None:
    """One sweep towards the optimum of the smoothed relaxation."""
    for i in range(node.left):
        _hear(node, node, star, i, heat)
        _collect_from_facilities(node, star, i, heat, True)
        _spread(node, star, TO_FACILITY, i)
        _collect_from_places(node, star, i, heat)
        _spread(node, star, TO_PLACE, i)
        publish(node, i)


@routine
def certify(node: Node, copy: Node, star: Star, again: bool) -> int:
    """A bound, from new messages to facilities that leave no rest negative. They go into `copy`.

    Each facility hands what it has over to those whose turn is yet to come. Called `again`, it goes
    on from the copy in the other direction. Only then is no rest negative all along, so that
    `star.bounds` holds a bound for each cell.
    """
    source, left = copy if again else node, node.left
    copy.left, copy.paid = left, source.paid
    for turn in range(left):
        i = left - 1 - turn if again else turn
        _hear(copy, source, star, i, 0)
        _collect_from_facilities(node, star, i, 0, False)
        least = _gather(source, star, TO_FACILITY, i)
        pay(copy, least)
        first, last = (0, i) if again else (i + 1, left)
        for block in range(blocks(left)):
            over, share, barred = _divide(star, block, least, max(last - first, 1))
            simd.store(star.bounds, (i, PLACES * block), over + copy.paid)
            for pair in range(pairs(left)):
                floor, k = _floor(star, block, pair), others(node, pair)
                raised = simd.where((k >= first) & (k < last) & (floor > 0), share, 0)
                over -= _both(raised)
                write(copy, TO_FACILITY, block, i, pair, simd.maximum(floor + raised, barred))
            _keep_slack(copy, i, block, over, barred)
    return copy.paid


@inline
def _hear(earlier: Node, later: Node, star: Star, i: int, heat: int) -> None:
    """Lays out what the facilities before and after i send it. It and the padding send infinity."""
    left = later.left
    for block in range(blocks(left)):
        for k in range(left):
            sent = turned(read(earlier if k < i else later, TO_FACILITY, block, k, i >> 1))
            simd.store(star.replies, (k, PLACES * block), words(simd.saturated_sum(sent, heat)))
        infinite = words(others(later, 0) | INFINITE)
        simd.store(star.replies, (i, PLACES * block), infinite)
        simd.store(star.replies, (i if left & 1 == 0 else left, PLACES * block), infinite)


@inline
def _collect_from_facilities(node: Node, star: Star, i: int, heat: int, soft: bool) -> None:
    """The floor of each u(i, j, k), for two facilities k at a time."""
    count, is_even, is_skew = pairs(node.left), others(node, 0) == 0, node.terms > 1
    for block in range(blocks(node.left)):
        for pair in range(count):
            k = 2 * pair
            flow, next_flow = _flow(node, 0, i, k), _flow(node, 0, i, k + 1)
            low = next_low = flow | INFINITE
            for l in range(count):
                distance = read(node, DISTANCE, block, 0, l)
                rest = simd.high_product(flow, distance)
                next_rest = simd.high_product(next_flow, distance)
                if is_skew:
                    distance = read(node, DISTANCE, block, 1, l)
                    rest += simd.high_product(_flow(node, 1, i, k), distance)
                    next_rest += simd.high_product(_flow(node, 1, i, k + 1), distance)
                rest = _with_replies(node, star, rest, i, k, block, l)
                next_rest = _with_replies(node, star, next_rest, i, k + 1, block, l)
                if soft:
                    simd.store(star.rests, (block, k, l, 0), words(rest))
                    simd.store(star.rests, (block, k + 1, l, 0), words(next_rest))
                sent = read(node, TO_PLACE, block, i, l)
                low = lesser(low, simd.saturated_sum(rest, sent), heat, soft)
                next_low = lesser(next_low, simd.saturated_sum(next_rest, sent), heat, soft)
            # Each has a minimum over the even places and one over the odd ones.
            straight = simd.where(is_even, low, next_low)
            crossed = _swapped(simd.where(is_even, next_low, low))
            _keep_floor(star, block, pair, lesser(straight, crossed, heat, soft), heat)


@inline
def _flow(node: Node, term: int, i: int, k: int) -> Any:
    return halves(simd.splat(node.flow, node.flow[term, unsigned(i), unsigned(k)]))


@inline
def _with_replies(node: Node, star: Star, cost: Any, i: int, k: int, block: int, l: int) -> Any:
    """Adds the two messages of the cells (k, l). A sum that saturates is too low, which is safe."""
    reply = halves(simd.splat(node.flow, star.replies[unsigned(k), unsigned(2 * l + (i & 1))]))
    return simd.saturated_sum(simd.saturated_sum(cost, read(node, FROM_PLACE, block, k, l)), reply)


@inline
def _collect_from_places(node: Node, star: Star, i: int, heat: int) -> None:
    """The floor of each v(i, j, l), from the rests that the step before has left."""
    count = pairs(node.left)
    for block in range(blocks(node.left)):
        for pair in range(count):
            sent = read(node, TO_FACILITY, block, i, pair)
            simd.store(star.sent, (2 * pair, 0), words(evens(sent)))
            simd.store(star.sent, (2 * pair + 1, 0), words(odds(sent)))
        for l in range(count):
            low, next_low = _with_sent(star, block, 0, l), _with_sent(star, block, 1, l)
            for pair in range(1, count):
                low = lesser(low, _with_sent(star, block, 2 * pair, l), heat, True)
                next_low = lesser(next_low, _with_sent(star, block, 2 * pair + 1, l), heat, True)
            _keep_floor(star, block, l, lesser(low, next_low, heat, True), heat)


@inline
def _with_sent(star: Star, block: int, k: int, l: int) -> Any:
    simd.stay_rolled()
    rest, sent = simd.load(star.rests, (block, k, l, 0)), simd.load(star.sent, (k, 0))
    return simd.saturated_sum(halves(rest), halves(sent))


@inline
def _keep_floor(star: Star, block: int, pair: int, least: Any, heat: int) -> None:
    """Where there is no rest at all, the least is infinite and the floor is 0."""
    simd.store(star.floors, (block, pair, 0), words(simd.maximum(LEVEL + heat - least, 0)))


@inline
def _floor(star: Star, block: int, pair: int) -> Any:
    simd.stay_rolled()
    return halves(simd.load(star.floors, (block, pair, 0)))


@inline
def _gather(node: Node, star: Star, kind: int, i: int) -> int:
    """The slack of each cell with its messages at their floors. Returns the least."""
    least = simd.splat(star.slack, EXCLUDED)
    for block in range(blocks(node.left)):
        before = slack = simd.load(node.slack, (i, PLACES * block))
        for pair in range(pairs(node.left)):
            slack += _both(read(node, kind, block, i, pair) - _floor(star, block, pair))
        slack = simd.where(is_excluded(before), EXCLUDED, slack)
        simd.store(star.slack, PLACES * block, slack)
        least = simd.minimum(least, slack)
    return simd.least(least)


@inline
def _spread(node: Node, star: Star, kind: int, i: int) -> None:
    """Settles in even shares."""
    least = _gather(node, star, kind, i)
    pay(node, least)
    for block in range(blocks(node.left)):
        over, share, barred = _divide(star, block, least, node.left - 1)
        for pair in range(pairs(node.left)):
            floor = _floor(star, block, pair)
            raised = overshoot(read(node, kind, block, i, pair), floor + share)
            raised = simd.where(floor > 0, raised, 0)
            over -= _both(raised - floor)
            write(node, kind, block, i, pair, simd.maximum(raised, barred))
        _keep_slack(node, i, block, over, barred)


@inline
def _divide(star: Star, block: int, least: int, count: int) -> tuple[Any, Any, Any]:
    """What each cell has over the least, one share of that, and INFINITE if it is excluded."""
    slack = simd.load(star.slack, PLACES * block)
    share = one_share(slack - least, count)
    barred = simd.where(is_excluded(slack), simd.splat(star.slack, INFINITE), 0)
    return slack - least, evens(halves(share)), evens(halves(barred))


@inline
def _keep_slack(node: Node, i: int, block: int, slack: Any, barred: Any) -> None:
    simd.store(node.slack, (i, PLACES * block), simd.where(words(barred) > 0, EXCLUDED, slack))


@inline
def _both(vector: Any) -> Any:
    """For each place, the sum of its two lanes."""
    return (words(vector) << 16 >> 16) + (words(vector) >> 16)
