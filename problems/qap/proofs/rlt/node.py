"""A node: a way to write the cost from which a bound can be read off.

Free facilities are i and k, and free places j and l, all counted from 0. Each cell (i, j) sends a
message to each other facility, u(i, j, k), and to each other place, v(i, j, l). For every solution
p that uses no excluded cell, and whatever the messages are,

    total(p) = paid + sum of slack(i, p i) + sum over i < k of rest(i, p i, k, p k),
    rest(i, j, k, l) = pair cost + u(i, j, k) + u(k, l, i) + v(i, j, l) + v(k, l, j) - LEVEL.

So `paid` is a bound once no slack and no rest is negative. The rests are too many to be stored.
Messages lie between 0 and INFINITE. Those of a cell to its own facility or place stay 0.

A *sheet* holds a 16-bit number for each place and each "other", a facility or a place. One vector
of it covers a block of 16 places and a pair of others: a word a place, with the even other first.
"""

import math
from typing import Any

import numpy as np
from numba import types

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, routine
from hybridray.problems.kernels.messages import EXCLUDED, INFINITE, is_excluded, pay
from hybridray.problems.permutation.scaling import Scaled, from_zero, less_row_minima, quantised
from hybridray.problems.qap.form import Form

MOST_SIZE = 48
PLACES = 16  # in a block
BLOCKS, PAIRS = MOST_SIZE // PLACES, MOST_SIZE // 2 + 1  # an odd count spreads over the cache
LEVEL = 20_480  # messages begin at a quarter of this, so that they can fall as well as rise
FACILITY, LOCATION = 0, 1  # the two sides of an assignment
# The sheets of facility i: u(i, j, k), v(i, j, l) and v(i, l, j). Sheet t of DISTANCE is term t's.
TO_FACILITY, TO_PLACE, FROM_PLACE, DISTANCE = range(4)
_TWICE = 2**16 + 1  # puts a number into both halves of a word

NODE = np.dtype(
    [
        ("sheets", np.int32, (4, BLOCKS, MOST_SIZE + 1, PAIRS, PLACES)),  # [kind, block, i, pair]
        ("slack", np.int32, (MOST_SIZE, MOST_SIZE)),  # [i, j]
        ("flow", np.int32, (2, MOST_SIZE, MOST_SIZE)),  # [term, i, k]: in both halves
        ("free", np.int32, (2, MOST_SIZE)),  # [side, i or j]: the item that it stands for
        ("left", np.int64),  # how many are free
        ("terms", np.int64),
        ("paid", np.int64),
    ]
)
Node = Any  # a record of that type

halves, words = simd.reinterpret(types.int16), simd.reinterpret(types.int32)
evens, odds = simd.shuffle(0, 0), simd.shuffle(1, 1)
turned = simd.shuffle(0, 2, 1, 3)  # transposes each square of two places and two others


def scale(form: Form, forbidden: Array) -> Scaled:
    """Takes out what every solution pays, and rounds the rest down. It needs two facilities."""
    size, apart = len(form.flow), ~np.eye(len(form.flow), dtype=bool)
    (flow, least_flow), (distance, least_distance) = (
        from_zero(tables, apart) for tables in np.array(form.terms()).swapaxes(0, 1)
    )
    linear, by_facility = less_row_minima(form.linear, forbidden)
    linear, by_location = less_row_minima(linear.T, forbidden.T)
    paid = [
        least_flow * math.fsum(distance.flat) / 2,
        least_distance * math.fsum(flow.flat) / 2,
        least_flow * least_distance * len(flow) * math.comb(size, 2),
    ]
    return quantised(flow, distance, linear.T, by_facility + by_location + paid, apart)


def write_instance(node: Node, scaled: Scaled, forbidden: Array) -> None:
    """Makes a node of the whole instance, with no message sent. `copy` completes it."""
    terms, size, _ = scaled.flow.shape
    node["left"], node["terms"], node["free"] = size, terms, np.arange(MOST_SIZE)
    node["flow"][:terms, :size, :size] = scaled.flow.astype(np.int32) * _TWICE
    node["slack"] = EXCLUDED
    node["slack"][:size, :size] = np.where(forbidden, EXCLUDED, scaled.linear)

    plain = np.zeros((4, size, MOST_SIZE, 2 * PAIRS), np.int16)  # [kind, i, place, other]
    apart = ~np.eye(size, dtype=bool)
    plain[TO_FACILITY, :, :size, :size] = LEVEL // 4 * apart[:, None]
    plain[TO_PLACE, :, :size, :size] = LEVEL // 4 * apart
    plain[: TO_PLACE + 1, node["slack"][:size] == EXCLUDED] = INFINITE
    plain[DISTANCE, :terms, :size, :size] = scaled.distance
    as_words = plain.view(np.int32).reshape(4, size, BLOCKS, PLACES, PAIRS)
    node["sheets"][:, :, :size] = as_words.transpose(0, 2, 1, 4, 3)


@inline
def blocks(left: int) -> int:
    return (left + PLACES - 1) >> 4


@inline
def pairs(left: int) -> int:
    return (left + 1) >> 1


@inline
def read(node: Node, kind: int, block: int, i: int, pair: int) -> Any:
    simd.stay_rolled()
    return halves(simd.load(node.sheets, (kind, block, i, pair, 0)))


@inline
def write(node: Node, kind: int, block: int, i: int, pair: int, vector: Any) -> None:
    simd.store(node.sheets, (kind, block, i, pair, 0), words(vector))


@inline
def others(node: Node, pair: int) -> Any:
    """Which other each lane of a vector belongs to."""
    return halves(simd.splat(node.slack, 1 << 16)) + 2 * pair


@inline
def exclude(node: Node, i: int, j: int) -> None:
    node.slack[i, j] = EXCLUDED
    for pair in range(pairs(node.left)):
        simd.stay_rolled()
        node.sheets[TO_FACILITY, j >> 4, i, pair, j & 15] = INFINITE * _TWICE


@routine
def publish(node: Node, i: int) -> None:
    """Transposes v(i, ·, ·), and bars the other facilities from the place that i takes."""
    sheets, count = node.sheets, pairs(node.left)
    for block in range(blocks(node.left)):
        places = evens(halves(simd.iota(sheets))) + PLACES * block
        for pair in range(count):
            first = TO_PLACE, pair >> 3, i, PLACES // 2 * block, 2 * (pair & 7)
            squares = simd.load_column(sheets, first, 2)
            barred = places == others(node, pair)
            write(
                node,
                FROM_PLACE,
                block,
                i,
                pair,
                simd.where(barred, INFINITE, turned(halves(squares))),
            )


@routine
def descend(node: Node, child: Node, i: int, j: int) -> None:
    """Makes the child in which i goes to j. The last facility and the last place fill the gaps."""
    left = child.left = node.left - 1
    child.terms, child.paid = node.terms, node.paid
    pay(child, node.slack[i, j])
    for a in range(left):
        k = left if a == i else a
        child.free[FACILITY, a] = node.free[FACILITY, k]
        child.free[LOCATION, a] = node.free[LOCATION, left if a == j else a]
        for block in range(blocks(node.left)):
            slack = simd.load(node.slack, (k, PLACES * block))
            slack = simd.where(is_excluded(slack), slack, slack + _rests(node, i, j, k, block))
            simd.store(child.slack, (a, PLACES * block), slack)
            for term in range(node.terms):
                simd.stay_rolled()
                flows = simd.load(node.flow, (term, k, PLACES * block))
                simd.store(child.flow, (term, a, PLACES * block), flows)
        child.slack[a, j] = child.slack[a, left]
        child.slack[a, left] = EXCLUDED
        for term in range(2):
            child.flow[term, a, i] = node.flow[term, k, left]
        _shrink(node, child, TO_FACILITY, k, a, j, i)
        _shrink(node, child, TO_PLACE, k, a, j, j)
    for term in range(node.terms):
        _shrink(node, child, DISTANCE, term, term, j, j)
    for a in range(left):
        publish(child, a)


@routine
def copy(node: Node, target: Node) -> None:
    target.left, target.terms, target.paid = node.left, node.terms, node.paid
    for i in range(node.left):
        for block in range(blocks(node.left)):
            at = PLACES * block
            simd.store(target.slack, (i, at), simd.load(node.slack, (i, at)))
            for each in range(2):
                simd.store(target.free, (each, at), simd.load(node.free, (each, at)))
                simd.store(target.flow, (each, i, at), simd.load(node.flow, (each, i, at)))
            for pair in range(pairs(node.left)):
                for kind in TO_FACILITY, TO_PLACE, DISTANCE:
                    write(target, kind, block, i, pair, read(node, kind, block, i, pair))
        publish(target, i)


@inline
def _rests(node: Node, i: int, j: int, k: int, block: int) -> Any:
    """rest(k, l, i, j) for a block of places l, as words."""
    total = _half(node, TO_FACILITY, block, k, i) + _half(node, TO_PLACE, block, k, j)
    total += _half(node, FROM_PLACE, block, i, j) - LEVEL
    total += node.sheets[TO_FACILITY, j >> 4, i, k >> 1, j & 15] >> 16 * (k & 1) & INFINITE
    for term in range(node.terms):
        total += _half(node, DISTANCE, block, term, j) * (node.flow[term, k, i] >> 16) >> 16
    return total


@inline
def _half(node: Node, kind: int, block: int, i: int, other: int) -> Any:
    return words(read(node, kind, block, i, other >> 1)) >> 16 * (other & 1) & INFINITE


@routine
def _shrink(node: Node, child: Node, kind: int, k: int, a: int, place: int, other: int) -> None:
    """Copies sheet k to the child's sheet a, without one place and one other."""
    left = child.left
    for block in range(blocks(left)):
        places = simd.iota(node.slack) + PLACES * block
        for pair in range(pairs(node.left)):
            moved = node.sheets[kind, left >> 4, k, pair, left & 15]
            kept = simd.where(places == place, moved, words(read(node, kind, block, k, pair)))
            write(
                child,
                kind,
                block,
                a,
                pair,
                halves(simd.where(places < left, kept, INFINITE * _TWICE)),
            )
        last = read(child, kind, block, a, left >> 1)
        last = odds(last) if left & 1 else evens(last)
        _set_other(child, kind, block, a, other, last)
        _set_other(child, kind, block, a, left, last & 0)


@inline
def _set_other(node: Node, kind: int, block: int, i: int, other: int, vector: Any) -> None:
    pair = other >> 1
    both = simd.where(others(node, pair) == other, vector, read(node, kind, block, i, pair))
    write(node, kind, block, i, pair, both)
