"""Estimates the work in the open part of a tree.

The share of the leaves says little, as pruning is uneven. There are two estimates, and the cost of
a node picks one.

- Cheap nodes make very uneven trees, but millions can be sampled. The search's own kernel does
  that, by partial backtracking (Purdom, 1978): see `depth_first.Sample`.
- Dear nodes have strong bounds, and their trees are regular. A subtree's size goes with its root's
  *room*: the limit less its bound. So each node's work is shared out among its children by their
  rooms. That needs only the nodes on the border between the open part and a closed one.
"""

import time
from bisect import bisect_right
from collections.abc import Callable, Generator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Expansion, Path, Tree
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.search.coded_tree import CodedTree, Span
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval

DEAR = 0.001  # seconds for the root's child with the least bound
POWER = 3  # of its room, to which a dear node's work is taken to be in proportion
FINE = 0.05  # of the smaller part: a node on the border with more work than this is expanded
MOST_KEPT = 5000  # expansions

ROOT: Path = ()
Part = Callable[[int, int], int]  # how many of its leaves lie within a span


class Leaves:
    """A set of leaves, given as disjoint spans in order."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self.spans = spans
        self._starts, self._ends = [span[0] for span in spans], [span[1] for span in spans]
        self._before = list(accumulate((end - start for start, end in spans), initial=0))

    def within(self, start: int, end: int) -> int:
        return self._below(end) - self._below(start)

    def _below(self, number: int) -> int:
        whole = bisect_right(self._ends, number)
        part = max(0, number - self._starts[whole]) if whole < len(self._starts) else 0
        return self._before[whole] + part


def is_dear(tree: Tree) -> bool:
    ranks, bounds, _ = tree.expand(ROOT)
    start = time.thread_time()
    tree.expand(tuple(ranks[bounds.argsort()[:1]].tolist()))
    return time.thread_time() - start > DEAR


class Count(NamedTuple):
    effort: float  # that a search of all the nodes would take
    sampled: int  # the effort of those that were visited


def count(
    tree: DepthFirstTree, code: CodedTree, leaves: Leaves, limit: Cost, width: float
) -> Generator[None, None, Count]:
    """Visits about `width` nodes at each depth, and pauses after each slice."""
    sample, before = tree.cursor.sample, tree.cursor.spent[0]
    sample.width[0], sample.effort[0] = width, 0
    sample.met[:] = np.minimum(sample.met / 2, 1e200)  # the last count spares this one a slow start
    for span in leaves.spans:
        search = IntervalSearch(tree, code, Interval(*span))
        while not search.exhausted:
            search.step(limit, 2**62)
            yield
    return Count(float(sample.effort[0]), int(tree.cursor.spent[0] - before))


def seconds_per_effort(tree: DepthFirstTree, code: CodedTree, leaves: Leaves, limit: Cost) -> float:
    """Of the search itself, from one slice in the largest span."""
    tree.cursor.sample.width[0] = 0
    before, start = tree.cursor.spent[0], time.thread_time()
    search = IntervalSearch(tree, code, Interval(*max(leaves.spans, key=lambda s: s[1] - s[0])))
    search.step(limit, 2**62)
    return (time.thread_time() - start) / max(int(tree.cursor.spent[0] - before), 1)


class Shares:
    """The estimate for dear nodes."""

    def __init__(self, tree: Tree, code: CodedTree, stopping: Callable[[], bool]) -> None:
        self._tree, self._code, self._stopping = tree, code, stopping
        self._expansions: dict[Path, Expansion] = {ROOT: tree.expand(ROOT)}

    def left_per_done(
        self, earlier: Leaves, now: Leaves, limit: Cost, expanding: bool
    ) -> float | None:
        """The work in the leaves that are open now, over that in those closed since `earlier`.

        It looks at new nodes only if it is `expanding`. None if it cannot tell.
        """
        if len(self._expansions) > MOST_KEPT:
            self._expansions = {ROOT: self._expansions[ROOT]}
        parts = (lambda *span: earlier.within(*span) - now.within(*span)), now.within
        done, left = self._shared_out(parts, limit, expanding)
        return float(left / done) if done and left and not self._stopping() else None

    def _shared_out(self, parts: Sequence[Part], limit: Cost, expanding: bool) -> Array:
        """The share of the whole tree's work that lies in each part.

        It goes depth first, as the tree keeps only the nodes on one path.
        """
        works, border = np.zeros(len(parts)), [(ROOT, 1.0)]
        while border and not self._stopping():
            node, work = border.pop()
            matters = work > FINE * works.min() and (expanding or node in self._expansions)
            if not (matters and (rooms := self._children(node, limit))):
                works += work * self._shares(parts, node)
                continue
            weights = np.divide(list(rooms.values()), max(rooms.values())) ** POWER
            for child, weight in zip(rooms, work * weights / weights.sum(), strict=True):
                if any((shares := self._shares(parts, child)) % 1):
                    border.append((child, weight))
                else:
                    works += weight * shares
        return works

    def _children(self, node: Path, limit: Cost) -> dict[Path, float]:
        """Those that are not pruned, each with its room."""
        if node not in self._expansions:
            self._expansions[node] = self._tree.expand(node)
        ranks, bounds, _ = self._expansions[node]
        pairs = zip(ranks.tolist(), bounds.tolist(), strict=True)
        return {(*node, rank): min(limit - bound, 1e100) for rank, bound in pairs if bound < limit}

    def _shares(self, parts: Sequence[Part], node: Path) -> Array:
        """Of a node's leaves."""
        start, end = self._code.range(node)
        return np.array([part(start, end) / (end - start) for part in parts])
