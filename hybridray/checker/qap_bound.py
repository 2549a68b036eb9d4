"""A lower bound for a node of a quadratic assignment: the dual of the first-level RLT.

Free facilities are i and k, and free locations j and l. The *cell* (i, j) sends a message u(i,j,k)
to each other facility, and v(i,j,l) to each other location. Whatever these numbers are, a solution
p of the node costs what is paid already, and at least

    sum over i of slack(i, p i)  +  sum over i < k of rest(i, p i, k, p k), where
    slack(i, j)      = base(i, j) + sum over k of u(i,j,k) + sum over l of v(i,j,l)
    rest(i, j, k, l) = pair(i, j, k, l) - u(i,j,k) - u(k,l,i) - v(i,j,l) - v(k,l,j).

For each message is added once and taken away once: every other facility is somewhere, and every
other location has somebody. So once no rest is negative, the least slacks add up to a bound.

The bound rests on `set_up` and `closes`. `sweep` only looks for good messages. Any will do that are
in range, are 0 towards the cell's own facility and location, and are published in `heard`.

Overflow: in int32, a pair is at least -MOST and at most FAR, and a message lies between -4 MOST
and MOST. So a rest is within 2 FAR + 16 MOST = 2²⁸. In int64, all costs add up to under 2⁵⁸.
"""

from typing import NamedTuple

import numpy as np

from hybridray.checker.compiling import piece, scratch
from hybridray.checker.errors import Rejected
from hybridray.checker.tape import Array

FREE = -1
FACILITY, LOCATION = 0, 1  # the two sides. u goes to the first, and v to the second
COPY = 2
MOST, FAR = 2**23, 2**26
NEVER = 2**61  # the bound of a cell that is not allowed
LANES = 16  # loops over j run on to a multiple of this, which suits vector instructions

HEAD = np.dtype(
    [
        ("left", np.int64),  # how many facilities are free
        ("room", np.int64),  # a better solution adds at most this to what is paid
        ("bound", np.int64),  # and every solution at least this
    ]
)


class State(NamedTuple):
    between: Array  # [side, item, item]: the flows and the distances
    own: Array  # [facility, location]: what it costs there by itself
    allowed: Array  # [facility, location]
    most: int  # that a better solution costs
    least_shift: int  # by which no pair falls below -MOST
    inherited: Array  # [depth, facility, side, other, location]: the messages to begin with

    head: Array  # [0]. This and all below are of the node that was last set up
    free: Array  # [side, i or j]: the item that it stands for, rising
    is_open: Array  # [i, j]: whether the cell is allowed
    base: Array  # [i, j]
    pairs: Array  # [i, k, l, j]
    messages: Array  # [side, i, other, j]. Then a third kind: the u of `closes`
    heard: Array  # [k, l, j]: v(k,l,j)
    cells: Array  # [i, j]: a bound for the solutions that use the cell

    distances: Array  # [direction, l, j]. The rest are scratch
    lowest: Array  # [other, j]
    slack: Array  # [j]
    share: Array  # [j]
    least: Array  # [i]: of its slacks
    image: Array  # [item]
    ranked: Array  # [side, i or j, :]


def state(flow: Array, distance: Array, own: Array, allowed: Array, most: int) -> State:
    n, w = len(flow), padded(len(flow))
    ends = [a * b for a in (flow.min(), flow.max()) for b in (distance.min(), distance.max())]
    return State(
        np.array([flow, distance], np.int64),
        own.astype(np.int64),
        allowed,
        most,
        least_shift=(-2 * min(ends) // MOST).bit_length(),
        inherited=np.zeros((n + 1, n, 2, n, n), np.int32),
        head=scratch(1, HEAD).view(np.recarray),
        free=scratch((2, n)),
        is_open=scratch((n, w), np.bool_),
        base=scratch((n, w)),
        pairs=scratch((n, n, n, w), np.int32),
        messages=scratch((3, n, n, w), np.int32),
        heard=scratch((n, n, w), np.int32),
        cells=scratch((n, n)),
        distances=scratch((2, n, w)),
        lowest=scratch((n, w), np.int32),
        slack=scratch(w),
        share=scratch(w, np.int32),
        least=scratch(n),
        image=scratch(n),
        ranked=scratch((2, n, n)),
    )


@piece
def padded(count: int) -> int:
    return -(-count // LANES) * LANES


@piece
def set_up(s: State, node: Array, shift: int) -> None:
    """Costs are divided by 2^shift and rounded down, and a pair is cut off at FAR."""
    head, flow, distance, left = s.head[0], s.between[FACILITY], s.between[LOCATION], 0
    for item in range(len(node)):
        s.image[item] = FREE
    for facility, location in enumerate(node):
        if location == FREE:
            s.free[FACILITY, left], left = facility, left + 1
        elif not 0 <= location < len(node) or s.image[location] != FREE:
            raise Rejected("a node is no assignment")
        else:
            s.image[location] = facility
    left = paid = 0
    for location, facility in enumerate(s.image):
        if facility == FREE:
            s.free[LOCATION, left], left = location, left + 1
        else:
            paid += s.own[facility, location]
            for other, place in enumerate(node):
                paid += 0 if place == FREE else flow[facility, other] * distance[location, place]
    head.left, head.room = left, (s.most - paid) >> shift
    _set_up_cells(s, node, shift)
    _set_up_pairs(s, shift)
    inherited = s.inherited[len(node) - left]
    for i in range(left):
        for side in range(2):
            for other in range(left):
                sent = inherited[s.free[FACILITY, i], side, s.free[side, other]]
                for j in range(left):
                    s.messages[side, i, other, j] = sent[s.free[LOCATION, j]]
        _publish(s, i)


@piece
def _set_up_cells(s: State, node: Array, shift: int) -> None:
    """A cell's base is its cost by itself and with those that are placed, less a *price*.

    Every solution takes each location once, so all prices are paid, whatever they are.
    """
    head, flow, distance = s.head[0], s.between[FACILITY], s.between[LOCATION]
    inherited = s.inherited[len(node) - head.left]
    for j in range(head.left):
        l, price = s.free[LOCATION, j], 0
        for placed, at in enumerate(node):
            price += 0 if at == FREE else int(np.int64(inherited[placed, LOCATION, l, at]))
        head.room -= price
        for i in range(head.left):
            k = s.free[FACILITY, i]
            cost = s.own[k, l]
            for placed, at in enumerate(node):
                if at != FREE:
                    cost += flow[k, placed] * distance[l, at] + flow[placed, k] * distance[at, l]
            s.base[i, j], s.is_open[i, j] = (cost >> shift) - price, s.allowed[k, l]


@piece
def _set_up_pairs(s: State, shift: int) -> None:
    """FAR also stands for the pairs that no solution has."""
    left, flow, distance = s.head[0].left, s.between[FACILITY], s.between[LOCATION]
    for l in range(left):
        for j in range(left):
            here, there = s.free[LOCATION, j], s.free[LOCATION, l]
            s.distances[0, l, j], s.distances[1, l, j] = (
                distance[here, there],
                distance[there, here],
            )
    for i in range(left):
        for k in range(left):
            one, other = s.free[FACILITY, i], s.free[FACILITY, k]
            out, back = flow[one, other], flow[other, one]
            for l in range(left):
                for j in range(padded(left)):
                    cost = (out * s.distances[0, l, j] + back * s.distances[1, l, j]) >> shift
                    s.pairs[i, k, l, j] = min(cost, FAR)
            for l in range(left):
                s.pairs[i, k, l, l] = FAR


@piece
def closes(s: State, again: bool) -> bool:
    """Whether the bound exceeds the room. It works on a copy of u, one facility after another.

    Each raises or lowers its messages until its least rests are zero, and pays its least slack.
    What its cells have over that, they pass on to the facilities that are yet to come, which only
    raises rests. After one round no rest is negative. So the round `again`, which goes backwards,
    has a bound at every turn, and with it one for each cell.
    """
    left, total = s.head[0].left, 0
    for i in range(left):
        total += s.least[i] if again else 0
        for k in range(0 if again else left):
            for j in range(padded(left)):
                s.messages[COPY, i, k, j] = s.messages[FACILITY, i, k, j]
    for turn in range(left):
        i = left - 1 - turn if again else turn
        least = _collect(s, i, FACILITY, COPY, 0)
        if least == NEVER:  # the facility may go nowhere
            s.head[0].bound = NEVER
            return True
        total += least - (s.least[i] if again else 0)
        s.least[i] = least
        for j in range(left):
            s.cells[i, j] = total - least + s.slack[j] if s.is_open[i, j] else NEVER
        _share_out(s, least, left - 1 - turn)
        for k in range(left):
            is_to_come = k < i if again else k > i
            for j in range(padded(left)):
                s.messages[COPY, i, k, j] = _in_range(s.lowest[k, j] - s.share[j] * is_to_come)
    s.head[0].bound = total
    return total > s.head[0].room


@piece
def _collect(s: State, i: int, side: int, kind: int, heat: int) -> int:
    """Finds the highest messages to one side that leave no rest negative. Gives the least slack.

    With heat, a minimum is soft: it lies lower where two values are nearer than that.
    """
    left, width, lowest = s.head[0].left, padded(s.head[0].left), s.lowest
    for other in range(left):
        for j in range(width):
            lowest[other, j] = FAR
    for k in range(left):
        for l in range(left if k != i else 0):
            other, across = (k, l) if side == FACILITY else (l, k)
            reply = s.messages[kind, k, i, l] if s.is_open[k, l] else -FAR
            for j in range(width):
                others = reply + s.heard[k, l, j] + s.messages[1 - side, i, across, j]
                rest = np.int32(s.pairs[i, k, l, j] - others)
                mean = np.right_shift(np.int32(lowest[other, j] + rest - heat), np.int32(1))
                lowest[other, j] = min(min(lowest[other, j], rest), mean)
    for j in range(left):
        lowest[i if side == FACILITY else j, j] = 0
    least = NEVER
    for j in range(width):
        s.slack[j] = s.base[i, j]
    for other in range(left):
        for j in range(width):
            lowest[other, j] = min(lowest[other, j], MOST)
            s.slack[j] += lowest[other, j] + s.messages[1 - side, i, other, j]
    for j in range(left):
        least = min(least, s.slack[j] if s.is_open[i, j] else NEVER)
    return least


@piece
def _share_out(s: State, least: int, count: int) -> None:
    for j in range(s.head[0].left):
        s.share[j] = min(max(s.slack[j] - least, 0) // max(count, 1), MOST)


@piece
def sweep(s: State, heat: int) -> None:
    """Like a round of `closes`, but for both sides, with soft minima, and overshooting by 3/8."""
    left = s.head[0].left
    for i in range(left):
        for side in range(2):
            _share_out(s, _collect(s, i, side, FACILITY, heat), left - 1)
            for other in range(left):
                for j in range(padded(left)):
                    aim = s.lowest[other, j] - s.share[j]
                    further = 3 * (aim - s.messages[side, i, other, j]) >> 3
                    s.messages[side, i, other, j] = _in_range(aim + further)
            for j in range(left):
                s.messages[side, i, i if side == FACILITY else j, j] = 0
        _publish(s, i)


@piece
def hand_down(s: State) -> None:
    """The nodes one level deeper will begin with this node's messages."""
    size, left = len(s.image), s.head[0].left
    source, target = s.inherited[size - left], s.inherited[min(size - left + 1, size)]
    for place in range(source.size):
        target.flat[place] = source.flat[place]
    for i in range(left):
        for side in range(2):
            for other in range(left):
                sent = target[s.free[FACILITY, i], side, s.free[side, other]]
                for j in range(left):
                    sent[s.free[LOCATION, j]] = s.messages[side, i, other, j]


@piece
def _publish(s: State, k: int) -> None:
    for l in range(s.head[0].left):
        for j in range(s.head[0].left):
            s.heard[k, l, j] = s.messages[LOCATION, k, j, l]


@piece
def _in_range(message: int) -> int:
    return max(-4 * MOST, min(message, MOST))
