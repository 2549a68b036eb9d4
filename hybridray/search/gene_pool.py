"""A population of permutations that is kept apart, less and less so as its epoch goes on."""

import numpy as np

from hybridray.problems.core.components import Candidate, Genes
from hybridray.problems.permutation.model import PermutationModel


class GenePool:
    """Of two members within `spacing` of each other, only the better one may stay."""

    def __init__(self, model: PermutationModel, rng: np.random.Generator, size: int) -> None:
        self._model, self._rng, self.size = model, rng, size
        self.members: list[Candidate] = []

    @property
    def full(self) -> bool:
        return len(self.members) >= self.size

    def distances(self, genes: Genes) -> np.ndarray:
        """To each member, as a share of the genes."""
        others = np.array([member.genes for member in self.members]).reshape(-1, len(genes))
        return (others != genes).mean(axis=1)

    def add(self, child: Candidate, spacing: float) -> bool:
        """Says whether the child was taken."""
        near = np.flatnonzero(self.distances(child.genes) <= spacing).tolist()
        costs = [member.cost for member in self.members]
        rivals = near or (list(range(len(costs))) if self.full else [])
        if not rivals:
            self.members.append(child)
            return True
        worst = max(rivals, key=costs.__getitem__)
        if child.cost >= (min(costs[each] for each in near) if near else costs[worst]):
            return False
        self.members[worst] = child
        return True

    def cross(self) -> Genes:
        """Uniform crossover of two members. Genes that would clash are drawn at random."""
        rng, size = self._rng, self._model.size
        one, other = rng.choice(len(self.members), 2, replace=len(self.members) < 2)
        mother, father = self.members[one].genes, self.members[other].genes
        child = np.empty_like(mother)
        from_mother = rng.random(size) < 0.5
        for first in range(0, len(child), size):
            part = np.s_[first : first + size]
            genes = np.where(from_mother, mother[part], -1)
            unused = np.ones(size + 1, bool)
            for parent in father[part], mother[part]:
                unused[genes] = False
                genes = np.where((genes < 0) & unused[parent], parent, genes)
            unused[genes] = False
            genes[genes < 0] = rng.permutation(np.flatnonzero(unused[:size]))
            child[part] = genes
        return child
