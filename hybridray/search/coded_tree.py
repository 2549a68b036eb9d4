"""The numbering of a search tree (Mezmaz, Melab and Talbi), which makes subtrees into intervals."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import mul

from hybridray.problems.core.components import Path

Span = tuple[int, int]  # the leaves from start up to, but without, end


class CodedTree:
    """Numbers the leaves from left to right, in Python's unbounded integers.

    A node at depth d has `radices[d]` children: (n - d)^m in the tree of m permutations.
    """

    def __init__(self, radices: Sequence[int]) -> None:
        self._weights = list(accumulate(reversed(radices), mul, initial=1))[::-1]
        self.size = self._weights[0]

    def weight(self, depth: int) -> int:
        """The number of leaves under a node at this depth."""
        return self._weights[depth]

    def number(self, node: Path) -> int:
        """The number of a node's first leaf."""
        return sum(map(mul, node, self._weights[1:]))

    def range(self, node: Path) -> Span:
        start = self.number(node)
        return start, start + self.weight(len(node))

    def leaf(self, number: int) -> Path:
        ranks = []
        for weight in self._weights[1:]:
            rank, number = divmod(number, weight)
            ranks.append(rank)
        return tuple(ranks)

    def fold(self, nodes: Sequence[Path]) -> Span:
        """The interval that a run of neighbouring nodes covers."""
        return self.number(nodes[0]), self.range(nodes[-1])[1]

    def unfold(self, start: int, end: int) -> Iterator[Path]:
        """The fewest nodes that cover an interval exactly, from left to right."""
        while start < end:
            node = self.largest_ancestor(self.leaf(start), start, end)
            yield node
            start += self.weight(len(node))

    def largest_ancestor(self, leaf: Path, start: int, end: int) -> Path:
        """The highest node above a leaf of this interval that lies wholly inside it."""
        number = 0
        for depth, rank in enumerate(leaf):
            if start <= number and number + self._weights[depth] <= end:
                return leaf[:depth]
            number += rank * self._weights[depth + 1]
        return leaf
