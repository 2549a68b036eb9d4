"""Graphs that keep a beam near good paths. A state is at a node, and may take that node's arcs.

In an ordering, most choices are made once. The few that are not, such as opening a station or
going back to the depot, are left free everywhere. In any other path, a choice belongs to its
position.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array

Arcs = Any  # three arrays: their nodes, their choices, and the nodes that they lead to
MOST_UNUSED = 20  # choices that are not in an ordering, and that one graph offers


class Graph(NamedTuple):
    starts: Array
    arcs: Array


class Course(NamedTuple):
    """A path as the graphs see it."""

    choices: Array  # without those that are free
    free: Array
    unused: Array
    is_ordering: bool

    @classmethod
    def of(cls, path: Array, count: int) -> "Course":
        uses = np.bincount(path, minlength=count)
        is_ordering = bool(2 * (uses == 1).sum() > len(path))
        free = (uses > 1) & is_ordering
        return cls(path[~free[path]], np.flatnonzero(free), np.flatnonzero(uses == 0), is_ordering)


def unrestricted(count: int) -> Graph:
    return _graph(1, [_pairs(np.zeros(1, int), np.arange(count), 0)])


def exchanged(course: Course, places: Array, rng: np.random.Generator, share: float = 1) -> Graph:
    """The choices at these places are made anew, and the others stay where they are.

    Only a `share` of the new arcs is kept.
    """
    path, unused = course.choices, _some(course, rng)
    stays = np.delete(np.arange(len(path)), places)
    pool = path[places] if course.is_ordering else np.unique(path)
    new = [_pairs(places, rng.permutation(np.append(pool, unused)), 1)]
    if course.is_ordering and len(unused):  # a path may grow
        new.append(_pairs(places, unused, 0))
    return _graph(
        len(path) + 1,
        [(stays, path[stays], stays + 1), *_thinned(new, share, rng), _free(course, len(path))],
    )


def reinserted(course: Course, places: Array, rng: np.random.Generator, share: float = 1) -> Graph:
    """The choices at these places may come anywhere or never. The others keep their order."""
    path = np.delete(course.choices, places)
    pool = rng.permutation(np.union1d(course.choices[places], _some(course, rng)[: len(places)]))
    nodes = np.arange(len(path) + 1)
    new = _thinned([_pairs(nodes, pool, 0)], share, rng)
    return _graph(len(nodes), [(nodes[:-1], path, nodes[1:]), *new, _free(course, len(path))])


def reordered(course: Course, places: Array, rng: np.random.Generator, share: float = 1) -> Graph:
    """The path is cut at these places, and its pieces may come in any order."""
    path, firsts = course.choices, np.union1d(places, [0])[: len(course.choices)]
    inner, ends = np.delete(np.arange(len(path)), firsts), np.append(firsts, len(path))
    nodes = np.arange(len(path) + 1)
    if share == 1:  # it then does not matter which piece has ended
        nodes[ends], ends = 0, ends[:1]
    sources, entered, _ = _pairs(ends, rng.permutation(firsts), 0)
    new = _thinned([(sources, path[entered], nodes[entered + 1])], share, rng)
    return _graph(
        len(nodes), [(inner, path[inner], nodes[inner + 1]), *new, _free(course, len(path))]
    )


def avoiding(course: Course, count: int, rng: np.random.Generator, share: float) -> Graph:
    """All arcs but for a share of the path's own. Nodes are as in `crossed`."""
    path, positions = course.choices, np.arange(len(course.choices))
    own = np.append(0, path + 1)[:-1] if course.is_ordering else positions
    nodes = np.arange(count + 1 if course.is_ordering else 2 * len(path) + 1)
    sources, choices, targets = _pairs(nodes, np.arange(count), 1)
    targets = choices + 1 if course.is_ordering else targets.clip(max=nodes[-1])
    barred = (own * count + path)[rng.random(len(path)) < share]
    return _graph(len(nodes), [np.delete([sources, choices, targets], barred, axis=1)])


def distance(one: Course, other: Course) -> float:
    """The share of one's arcs, as in `crossed`, that the other lacks."""
    a, b = (
        set(pairwise([-1, *x]) if one.is_ordering else enumerate(x))
        for x in (one.choices.tolist(), other.choices.tolist())
    )
    return len(a - b) / max(1, len(a))


def crossed(courses: Sequence[Course], count: int) -> Graph:
    """What follows a choice in one of some orderings may follow it. Otherwise, positions count."""
    if courses[0].is_ordering:
        arcs: Any = [(np.append(0, x.choices + 1)[:-1], x.choices, x.choices + 1) for x in courses]
        nodes, arcs = count + 1, [*arcs, _free(courses[0], count)]
    else:
        arcs = [
            (np.arange(len(x.choices)), x.choices, np.arange(len(x.choices)) + 1) for x in courses
        ]
        nodes = max(len(each.choices) for each in courses) + 1
    joined = np.hstack([np.array(each, np.int64) for each in arcs])
    return _graph(
        nodes, [joined[:, np.unique(joined[0] * count + joined[1], return_index=True)[1]]]
    )


def _some(course: Course, rng: np.random.Generator) -> Array:
    return rng.permutation(course.unused)[:MOST_UNUSED] if len(course.unused) else course.unused


def _free(course: Course, last: int) -> Arcs:
    return _pairs(np.arange(last + 1), course.free, 0)


def _pairs(nodes: Array, choices: Array, step: int) -> Arcs:
    """An arc for each choice from each node, which leads so many nodes on."""
    sources = nodes.repeat(len(choices))
    return sources, np.tile(choices, len(nodes)), sources + step


def _thinned(arcs: list[Arcs], share: float, rng: np.random.Generator) -> list[Arcs]:
    return arcs if share == 1 else [np.array(x)[:, rng.random(len(x[0])) < share] for x in arcs]


def _graph(nodes: int, arcs: Sequence[Arcs]) -> Graph:
    sources, choices, targets = (np.concatenate([each[k] for each in arcs]) for k in range(3))
    order, table = np.argsort(sources, kind="stable"), np.empty((len(sources), 2), np.int64)
    table[:, 0], table[:, 1] = choices[order], targets[order]
    return Graph(np.searchsorted(sources[order], np.arange(nodes + 1)).astype(np.int64), table)
