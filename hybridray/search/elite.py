"""The elite pool."""

from collections.abc import Iterable

import numpy as np

from hybridray.problems.core.components import Candidate, Genes


class ElitePool:
    """The best few distinct solutions seen, best first."""

    def __init__(self, size: int, members: Iterable[Candidate] = ()) -> None:
        self.size = size
        self.members: list[Candidate] = []
        for member in members:
            self.add(member)

    def add(self, candidate: Candidate) -> None:
        if not any(np.array_equal(candidate.genes, member.genes) for member in self.members):
            self.members = sorted([*self.members, candidate], key=lambda each: each.cost)[
                : self.size
            ]


def distance(one: Genes, other: Genes) -> float:
    """The share of genes in which two solutions differ."""
    return np.count_nonzero(one != other) / len(one) if len(one) == len(other) else 1.0
