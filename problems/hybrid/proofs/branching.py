"""The tree over all timetables: a node places one more operation, on one of its machines.

A rank is a gene. Among the best timetables, take one with the least sum of starts, and list its
operations by start. Each rule below that leaves out children keeps that one.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.hybrid.proofs.bounds import LEFT, Bounds, bound, bounds_of
from hybridray.problems.hybrid.shop import Shop, gene_of, parts_of
from hybridray.problems.hybrid.timing import (
    HOPELESS,
    arrival_of,
    behind,
    charged,
    is_moved,
    timing,
)
from hybridray.problems.kernels.branching import Branching, propose
from hybridray.problems.kernels.depth_first import offer
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.offspring import Offspring

# A state has these, and then a `Timing`'s ends, stretches and last operations.
START, OPERATION, OBJECTIVE, MOVED, HEADER = range(5)


class Data(NamedTuple):
    shop: Shop
    bounds: Bounds
    twin: Array  # [machine]: the one before it that nothing tells from it, or -1
    has_setups: Array  # [stage]


def branching(shop: Shop, twin: Array) -> Branching:
    has_setups = shop.setups.max(axis=(1, 2))[shop.table[shop.stage_from[:-1]]] > 0
    data, count = Data(shop, bounds_of(shop), twin, has_setups), len(shop.job)
    radices, children = [count << shop.shift] * count, 2 * shop.time.size
    return Branching(_descend, _branch, data, _root(shop), radices, most_children=children)


def root_bound(shop: Shop) -> int:
    """On the cost."""
    least = _root_bound(shop, bounds_of(shop), _root(shop))
    return min(least * shop.ties, shop.ceiling)


def _root(shop: Shop) -> Array:
    t = timing(shop)
    t.end[: len(shop.job)] = LEFT
    return np.concatenate([[0, -1, 0, 0], t.end, t.stretch, t.last])


@kernel
def _root_bound(shop: Shop, bounds: Bounds, root: Array) -> int:
    end, _, last = _parts(shop, root)
    return bound(shop, bounds, end, last, 0, 0)


@inline
def _parts(shop: Shop, state: Array) -> tuple[Array, Array, Array]:
    size = len(shop.family)
    middle = HEADER + size
    return state[HEADER:middle], state[middle : middle + size], state[middle + size :]


@inline
def _times(shop: Shop, state: Array, gene: int) -> tuple[Any, Any, Any]:
    (operation, own), (end, stretch, last) = parts_of(shop, gene), _parts(shop, state)
    arrival = max(arrival_of(shop, end, operation), shop.planned_start[operation] * (gene & 1))
    return behind(shop, end, stretch, last[shop.first[operation] + own], operation, own, arrival)


@inline
def _descend(d: Data, parent: Array, depth: int, gene: int, child: Array) -> None:
    shop = d.shop
    (operation, own), (end, stretch, last) = parts_of(shop, gene), _parts(shop, child)
    child[START], end[operation], stretch[operation] = _times(shop, parent, gene)
    child[OPERATION] = last[shop.first[operation] + own] = operation
    child[OBJECTIVE] = charged(shop, parent[OBJECTIVE], operation, end[operation])
    child[MOVED] += is_moved(shop, gene, child[START])


@inline
def _branch(d: Data, node: Array, path: Array, out: Offspring) -> int:
    shop, (end, _, last) = d.shop, _parts(d.shop, node)
    if len(path) == len(shop.job):
        offer(out, node[OBJECTIVE] * shop.ties + node[MOVED], path)
        return 50
    least = bound(shop, d.bounds, end, last, node[START], node[OBJECTIVE])
    least = min(least, shop.ceiling // shop.ties) * shop.ties + node[MOVED]
    effort = 300 + 60 * (len(shop.job) - len(path))
    if least >= min(out.limit[0], shop.ceiling):
        return effort
    if len(path) < shop.started:
        propose(out, shop.frozen[len(path)], least, least)
        return effort
    too_late = _first_gap(d, node)
    for operation in range(len(shop.job)):
        for own in range(shop.time.shape[1] if _is_ready(shop, end, operation) else 0):
            if shop.time[operation, own] < 0:
                continue
            gene = gene_of(shop, operation, own)
            planned = shop.planned_start[operation] if own == shop.planned[operation] else -1
            for held in range(2):
                start, finish, _ = _times(shop, node, gene + held)
                fits = finish <= shop.latest[operation] and (not held or start == planned)
                if fits and start < too_late and _is_needed(d, node, path, gene, start):
                    propose(out, gene + held, least, least)
                if start >= planned:
                    break
    return effort


@inline
def _is_ready(shop: Shop, end: Array, operation: int) -> bool:
    is_ready = end[operation] == LEFT and end[shop.previous[operation]] != LEFT
    for place in range(shop.awaited_from[operation], shop.awaited_from[operation + 1]):
        is_ready = is_ready and end[shop.awaited[place]] != LEFT
    return is_ready


@inline
def _first_gap(d: Data, node: Array) -> Any:
    """If the next start were this late, some operation could have been done before it for free.

    That is known only for one with no setups, and no start to keep.
    """
    shop, end, first = d.shop, _parts(d.shop, node)[0], HOPELESS
    for operation in range(len(shop.job)):
        is_free = shop.planned_start[operation] < 0 and not d.has_setups[shop.stage[operation]]
        for own in range(shop.time.shape[1] if is_free and _is_ready(shop, end, operation) else 0):
            if shop.time[operation, own] >= 0:
                start, finish, _ = _times(shop, node, gene_of(shop, operation, own))
                first = min(first, max(finish, start + 1))
    return first


@inline
def _is_needed(d: Data, node: Array, path: Array, gene: int, start: Any) -> bool:
    """Starts never fall, equal ones go by number, and of twins that would do the first is taken.

    After an operation that takes no time, one with a lower number may have had to wait for it.
    """
    shop, (end, _, last) = d.shop, _parts(d.shop, node)
    operation, own = parts_of(shop, gene)
    is_lower = operation < node[OPERATION] and end[node[OPERATION]] > node[START]
    if len(path) > shop.started and start < node[START] + is_lower:
        return False
    mine, twin = last[shop.first[operation] + own], d.twin[shop.first[operation] + own]
    while twin >= 0:
        theirs = last[twin]
        is_same = end[theirs] == end[mine] and shop.family[theirs] == shop.family[mine]
        if is_same if d.has_setups[shop.stage[operation]] else end[theirs] <= start:
            return False
        twin = d.twin[twin]
    return True
