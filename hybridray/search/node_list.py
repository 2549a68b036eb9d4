"""The lists TREE and FORBIDDEN of Framinan and Pastor, over one interval of the coded tree."""

import heapq
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes, Path, Tree
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.model import PermutationModel
from hybridray.search.coded_tree import CodedTree
from hybridray.search.intervals import Interval


class Node(NamedTuple):
    priority: tuple[float, ...]  # lower goes first
    path: Path
    bound: Cost


class _Opened(NamedTuple):
    """An expanded node, as FORBIDDEN keeps it."""

    places: Array
    values: Array
    bounds: dict[int, Cost]  # by rank; a missing child was never worth a bound


class NodeList:
    """When TREE is full, new nodes go on a stack that is emptied first.

    That is a depth-first search, which needs little memory and loses no node. A full FORBIDDEN just
    stops growing. Only a beam `width` drops nodes, and `dropped` then keeps the bound valid.
    """

    def __init__(
        self,
        model: PermutationModel,
        tree: Tree,
        interval: Interval,
        memory: int,
        width: int | None,
    ) -> None:
        self._model, self._tree, self._code = model, tree, CodedTree(model.radices())
        self.interval, self._memory, self._width = interval, memory, width
        self._heap, self._stack = [Node((), (), interval.bound)], list[Node]()
        self._opened: dict[Path, _Opened] = {}
        self._by_level: Counter[int] = Counter()
        self.dropped: Cost = math.inf  # the least bound among nodes that the width cut off

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    def bound(self) -> Cost:
        return min([self.dropped, *(node.bound for node in (*self._heap, *self._stack))])

    def pop(self) -> Node | None:
        """GetNodeFromTree. With a width, only so many nodes of each level are ever opened."""
        while len(self):
            node = self._stack.pop() if self._stack else heapq.heappop(self._heap)
            self._by_level[len(node.path)] += 1
            if self._by_level[len(node.path)] <= (self._width or math.inf):
                return node
            self.dropped = min(self.dropped, node.bound)
        return None

    def open(self, node: Node, limit: Cost) -> tuple[list[tuple[Cost, Path]], Candidate | None]:
        """The children that belong in TREE, with their bounds; and the solution, at a leaf."""
        ranks, bounds, found = self._tree.expand(node.path)
        bounds_by_rank = dict(zip(ranks.tolist(), bounds.tolist(), strict=True))
        if len(node.path) < self._model.size and len(self._opened) < self._memory // 10:
            self._opened[node.path] = _Opened(*self._tree.choices(node.path), bounds_by_rank)
        start, depth = self._code.number(node.path), min(len(node.path) + 1, self._model.size)
        weight = self._code.weight(depth)
        first, last = (
            (self.interval.start - start) // weight,
            (self.interval.end - 1 - start) // weight,
        )
        children = [
            (max(bound, node.bound), (*node.path, rank))
            for rank, bound in bounds_by_rank.items()
            if bound < limit and first <= rank <= last
        ]
        return children, found

    def push(self, nodes: list[Node]) -> None:
        if self._stack or len(self._heap) + len(nodes) > self._memory:
            self._stack += sorted(nodes, reverse=True)
        else:
            for node in nodes:
                heapq.heappush(self._heap, node)

    def update(self, limit: Cost) -> None:
        """UpdateTree: what can no longer beat the incumbent leaves TREE, and so is forbidden."""
        self._stack = [node for node in self._stack if node.bound < limit]
        self._heap = [node for node in self._heap if node.bound < limit]
        heapq.heapify(self._heap)

    def is_forbidden(self, genes: Genes, limit: Cost) -> bool:
        """Whether a solution lies under a node whose bound has reached the limit."""
        path: Path = ()
        while opened := self._opened.get(path):
            rank = int((genes[opened.places] == opened.values).all(axis=1).argmax())
            if opened.bounds.get(rank, -math.inf) >= limit:
                return True
            path = (*path, rank)
        return False

    def fixed(self, path: Path) -> Genes:
        """The genes that a node fixes, and -1 for the others."""
        genes = np.full(self._model.count * self._model.size, -1, np.int32)
        for depth, rank in enumerate(path):
            places, values = (self._opened.get(path[:depth]) or self._tree.choices(path[:depth]))[
                :2
            ]
            genes[places[rank]] = values[rank]
        return genes

    def dive(self, path: Path) -> Genes:
        """The leaf that is reached by always taking the child with the least bound."""
        while len(path) < self._model.size:
            ranks, bounds, _ = self._tree.expand(path)
            path = (*path, int(ranks[bounds.argmin()]))
        return self.fixed(path)
