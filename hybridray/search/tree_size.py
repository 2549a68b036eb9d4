"""Estimates the work in the open part of a tree, as a multiple of that in a closed part.

The share of the leaves says little, as pruning is uneven. A subtree's size goes far more with its
root's *room*: the limit less its bound. There are two estimates, and the cost of a node picks one.

- Dear nodes have strong bounds, and their trees are regular. Each node's work is shared out among
  its children by their rooms. That needs only the nodes on the borders of the two parts.
- Cheap nodes make trees too uneven for that, but many can be sampled. Each part is counted by
  stochastic enumeration (Rubinstein, 2013): a beam of random nodes, which stand for the others.
"""

import time
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

from hybridray.problems.core.components import Array, Expansion, Path, Tree
from hybridray.problems.core.units import Cost
from hybridray.search.coded_tree import CodedTree, Span

DEAR = 0.001  # seconds for the root's child with the least bound
POWER = 3  # of its room, to which a dear node's work is taken to be in proportion
FINE = 0.05  # of the smaller part: a node on the border with more work than this is expanded
LEAST_WIDTH, MOST_WIDTH = 4, 1000  # of the beam
MOST_KEPT = 5000  # expansions

ROOT: Path = ()
Part = Callable[[int, int], int]  # how many of its leaves lie within a span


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


class TreeSample:
    def __init__(self, tree: Tree, code: CodedTree, stopping: Callable[[], bool]) -> None:
        self._tree, self._code, self._stopping = tree, code, stopping
        self._expansions: dict[Path, Expansion] = {ROOT: tree.expand(ROOT)}
        start, (ranks, bounds, _) = time.thread_time(), self._expansions[ROOT]
        tree.expand(tuple(ranks[bounds.argsort()[:1]].tolist()))
        self.dear = time.thread_time() - start > DEAR
        self._rng = np.random.default_rng(0)
        self._width, self._seconds_per_width = LEAST_WIDTH, 0.0

    def left_per_done(
        self, earlier: Leaves, now: Leaves, limit: Cost, seconds: float
    ) -> float | None:
        """The work in the leaves that are open now, over that in those closed since `earlier`.

        It has about `seconds` of CPU time for new nodes. None if it cannot tell.
        """
        if len(self._expansions) > MOST_KEPT:
            self._expansions = {ROOT: self._expansions[ROOT]}
        parts = (lambda *span: earlier.within(*span) - now.within(*span)), now.within
        if self.dear:
            done, left = self._shared_out(parts, limit, expanding=seconds > 0)
        elif self._width * self._seconds_per_width <= seconds:
            start = time.thread_time()
            done, left = (self._counted(part, limit) for part in parts)
            self._seconds_per_width = (time.thread_time() - start) / self._width
            affordable = seconds / max(self._seconds_per_width, 1e-9)
            self._width = int(min(max(1.25 * self._width, affordable), MOST_WIDTH))
        else:
            return None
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

    def _counted(self, part: Part, limit: Cost) -> float:
        """Each node of the beam comes with the number of nodes that it stands for."""
        beam, nodes = [(ROOT, 1.0)], 0.0
        while beam and not self._stopping():
            level = [
                (child, count, room)
                for node, count in beam
                for child, room in self._children(node, limit).items()
                if part(*self._code.range(child))
            ]
            nodes += sum(count for _, count, _ in level)
            chances = _chances(np.array([count * room for _, count, room in level]), self._width)
            drawn = np.diff(np.floor(chances.cumsum() + self._rng.random()), prepend=0).nonzero()[0]
            beam = [(level[k][0], level[k][1] / chances[k]) for k in drawn]
        return nodes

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


def _chances(weights: Array, total: int) -> Array:
    """In proportion to the weights, as far as none is above 1."""
    chances = np.ones(len(weights))
    small = np.full(len(weights), len(weights) > total)
    while small.any():
        chances[small] = weights[small] * (total - (~small).sum()) / weights[small].sum()
        if chances.max() <= 1:
            break
        small &= chances < 1
        chances[~small] = 1
    return chances
