"""The lists TREE and FORBIDDEN of Framinan and Pastor, over one interval of the coded tree."""

import heapq
import math
from collections import Counter
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple, cast

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes, Path, Tree
from hybridray.problems.core.prover import Prover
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
    fathomed: set[int]  # the ranks of the children that are in FORBIDDEN


class NodeList:
    """When TREE is full, new nodes go on a stack that is emptied first.

    That is a depth-first search, which needs little memory and loses no node. A full FORBIDDEN just
    stops growing. Only a beam `width` drops nodes, and `dropped` then keeps the bound valid.
    """

    def __init__(
        self,
        prover: Prover,
        tree: Tree,
        interval: Interval,
        memory: int,
        width: int | None,
        nodes: list[Node] | None = None,
    ) -> None:
        """It begins at the root, or with the `nodes` that another list gave up in `split`."""
        self._model = cast(PermutationModel, prover.model)
        self._tree, self._code = tree, CodedTree(prover.radices())
        self.interval, self._memory, self._width = interval, memory, width
        self._heap, self._stack = list[Node](), list[Node]()
        self.push(nodes or [Node((), (), interval.bound)])
        self._limit: Cost = math.inf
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
        if len(node.path) < self._model.size:
            fathomed = {rank for rank, bound in bounds_by_rank.items() if bound >= limit}
            self._remember(node.path, fathomed)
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
        """UpdateTree: what can no longer beat the incumbent leaves TREE."""
        if limit < self._limit:
            self._limit = limit
            self._keep(lambda node: node.bound < limit)

    @property
    def can_split(self) -> bool:
        """Not with a width, as the nodes that are left would hide those that it dropped."""
        return len(self) > 1 and self._width is None

    def split(self) -> tuple[Interval, list[Node]]:
        """Gives up the right half of TREE, and the part of the interval that holds it."""
        given = sorted((*self._heap, *self._stack), key=attrgetter("path"))[len(self) // 2 :]
        first = given[0].path
        self._keep(lambda node: node.path < first)
        start, end, bound = self.interval
        cut = self._code.number(first)
        self.interval = Interval(start, cut, bound)
        return Interval(cut, end, min(self._limit, *(node.bound for node in given))), given

    def is_forbidden(self, genes: Genes) -> bool:
        """Whether a solution lies under a node that was fathomed as its parent was opened."""
        path: Path = ()
        while opened := self._opened.get(path):
            rank = int((genes[opened.places] == opened.values).all(axis=1).argmax())
            if rank in opened.fathomed:
                return True
            path = (*path, rank)
        return False

    def fixed(self, path: Path) -> Genes:
        """The genes that a node fixes, and -1 for the others."""
        genes = np.full(self._model.count * self._model.size, -1, np.int32)
        for depth, rank in enumerate(path):
            above = path[:depth]
            places, values, _ = self._opened.get(above) or self._remember(above, set())
            genes[places[rank]] = values[rank]
        return genes

    def dive(self, path: Path) -> Genes:
        """The leaf that is reached by always taking the child with the least bound."""
        while len(path) < self._model.size:
            ranks, bounds, _ = self._tree.expand(path)
            path = (*path, int(ranks[bounds.argmin()]))
        return self.fixed(path)

    def _remember(self, path: Path, fathomed: set[int]) -> _Opened:
        opened = _Opened(*self._tree.choices(path), fathomed)
        if len(self._opened) < self._memory // 10:
            self._opened[path] = opened
        return opened

    def _keep(self, wanted: Callable[[Node], bool]) -> None:
        self._stack = list(filter(wanted, self._stack))
        self._heap = list(filter(wanted, self._heap))
        heapq.heapify(self._heap)
