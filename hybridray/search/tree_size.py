"""Estimates how large parts of a tree are beside each other, from a sample of its nodes.

The share of the leaves says little, as pruning is uneven. A subtree's size goes far more with
its root's *room*: the limit less its bound. A subtree is taken to weigh room^power / growth^depth.
The two constants are fitted so that, over the nodes sampled, children weigh what their parents do.
The sample goes to the heaviest nodes, so the model is left to guess only at light ones.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Expansion, Path, Tree
from hybridray.problems.core.units import Cost
from hybridray.search.coded_tree import CodedTree, Span

POWERS = np.arange(0, 16.1, 0.25)
MOST_KEPT = 5000  # expansions


class Leaves:
    """A set of leaves, given as disjoint spans in order."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self._starts, self._ends = [span[0] for span in spans], [span[1] for span in spans]
        self._before = list(accumulate((end - start for start, end in spans), initial=0))

    def within(self, start: int, end: int) -> int:
        return self._below(end) - self._below(start)

    def _below(self, number: int) -> int:
        whole = bisect_right(self._ends, number)
        part = max(0, number - self._starts[whole]) if whole < len(self._starts) else 0
        return self._before[whole] + part


class _Node(NamedTuple):
    path: Path
    log_room: float
    shares: tuple[
        float, float
    ]  # of its leaves: those closed since the earlier time, and those open


class TreeSample:
    """The nodes that it has expanded are kept, so each estimate costs only a few new ones."""

    def __init__(self, tree: Tree, code: CodedTree, stopping: Callable[[], bool]) -> None:
        self._tree, self._code, self._stopping = tree, code, stopping
        self._expansions: dict[Path, Expansion] = {}

    def left_per_done(self, earlier: Leaves, now: Leaves, limit: Cost, effort: int) -> float | None:
        """The work in the leaves that are open now, over that in those closed since `earlier`.

        It expands the nodes that straddle the two, and then `effort` more. None if it cannot tell.
        """
        if len(self._expansions) > MOST_KEPT:
            self._expansions.clear()
        self._sets, self._limit = (earlier, now), limit
        self._fitted: list[Array] = []  # for each node expanded: its children's weight, by power
        frontier = self._children(_Node((), math.nan, (0, 1)))
        for _ in range(effort + 20 * len(self._code.leaf(0))):
            if not frontier or self._stopping():
                return None
            shares = np.array([node.shares for node in frontier])
            weights = self._weights(frontier)
            done, left = weights @ shares
            straddling = weights * (shares.max(axis=1) < 1)
            if straddling.max() > 0.03 * min(done, left):
                chosen = straddling.argmax()
            elif (effort := effort - 1) < 0 or not (done and left):
                break
            else:
                chosen = (weights * (shares @ [1 / done, 1 / left])).argmax()
            if not self._code.weight(len(frontier[chosen].path)) > 1:
                break
            frontier += self._children(frontier.pop(chosen))
        return float(left / done) if done else None

    def _weights(self, frontier: list[_Node]) -> Array:
        growths = np.log(np.mean(self._fitted, axis=0)) if self._fitted else 0 * POWERS
        best = int(np.abs(growths).argmin())
        logs = np.array([POWERS[best] * n.log_room - growths[best] * len(n.path) for n in frontier])
        return np.exp(logs - logs.max())

    def _children(self, node: _Node) -> list[_Node]:
        """Those that are not pruned, and have leaves that were open at the earlier time."""
        if node.path not in self._expansions:
            self._expansions[node.path] = self._tree.expand(node.path)
        ranks, bounds, _ = self._expansions[node.path]
        alive = bounds < self._limit
        rooms = np.fmin(np.log(float(self._limit) - bounds[alive].astype(float)), node.log_room)
        if node.path:
            self._fitted.append(np.exp(np.outer(POWERS, rooms - node.log_room)).sum(axis=1) + 1e-3)
        children = []
        for rank, room in zip(ranks[alive].tolist(), rooms.tolist(), strict=True):
            start, end = self._code.range(path := (*node.path, rank))
            before, now = (leaves.within(start, end) for leaves in self._sets)
            if before:
                shares = (before - now) / (end - start), now / (end - start)
                children.append(_Node(path, room, shares))
        return children
