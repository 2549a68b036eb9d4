"""A population of permutations that is kept apart, less and less so as its epoch goes on."""

from collections.abc import Sequence

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.kernels.jit import inline, kernel, preload
from hybridray.problems.kernels.random import RandomState, below, random_state
from hybridray.problems.permutation.model import PermutationModel


class GenePool:
    """Of two members within `spacing` of each other, only the better one may stay."""

    def __init__(
        self,
        model: PermutationModel,
        rng: np.random.Generator,
        size: int,
        members: Sequence[Candidate] = (),
    ) -> None:
        self.size, self.members = size, list(members)
        self._random, self._unused = random_state(rng), np.zeros(model.size, bool)
        self._genes = np.zeros((max(size, len(members)), model.count * model.size), np.int32)
        for row, member in enumerate(members):
            self._genes[row] = member.genes
        preload(_cross, self._genes, 0, self._random, self._unused, self._genes[0])

    @property
    def full(self) -> bool:
        return len(self.members) >= self.size

    def distances(self, genes: Genes) -> Array:
        """To each member, as a share of the genes."""
        return (self._genes[: len(self.members)] != genes).sum(axis=1) / len(genes)

    def add(self, child: Candidate, spacing: float) -> bool:
        """Says whether the child was taken."""
        near = np.flatnonzero(self.distances(child.genes) <= spacing).tolist()
        costs = [member.cost for member in self.members]
        rivals = near or (list(range(len(costs))) if self.full else [])
        if not rivals:
            self._genes[len(self.members)] = child.genes
            self.members.append(child)
            return True
        worst = max(rivals, key=costs.__getitem__)
        if child.cost >= (min(costs[each] for each in near) if near else costs[worst]):
            return False
        self.members[worst], self._genes[worst] = child, child.genes
        return True

    def cross(self) -> Genes:
        """Uniform crossover of two members. Genes that would clash are drawn at random."""
        child = np.empty_like(self._genes[0])
        _cross(self._genes, len(self.members), self._random, self._unused, child)
        return child


@kernel
def _cross(members: Genes, count: int, random: RandomState, unused: Array, child: Genes) -> None:
    """Where genes are several permutations, a place has the same parent in each."""
    size, one = len(unused), below(random, count)
    mother, father = members[one], members[(one + 1 + below(random, count - 1)) % count]
    for place in range(size):
        from_mother = below(random, 2)
        for each in range(place, len(child), size):
            child[each] = mother[each] if from_mother else -1
    for first in range(0, len(child), size):
        part = child[first : first + size]
        for gene in range(size):
            unused[gene] = True
        for gene in part:
            if gene >= 0:
                unused[gene] = False
        _inherit(part, father[first:], unused)
        _inherit(part, mother[first:], unused)
        _draw_the_rest(part, random, unused)


@inline
def _inherit(child: Genes, parent: Genes, unused: Array) -> None:
    for place in range(len(child)):
        if child[place] < 0 and unused[parent[place]]:
            child[place], unused[parent[place]] = parent[place], False


@inline
def _draw_the_rest(child: Genes, random: RandomState, unused: Array) -> None:
    left = 0
    for gene in range(len(child)):
        left += unused[gene]
    for place in range(len(child)):
        if child[place] < 0:
            gene, skipped = -1, below(random, left)
            while skipped >= 0:
                gene += 1
                skipped -= unused[gene]
            child[place], unused[gene], left = gene, False, left - 1
