"""The model of a problem whose solutions are permutations."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import islice
from typing import cast

import numpy as np

from hybridray.problems.core.capabilities import other_heuristics
from hybridray.problems.core.components import Array, Genes
from hybridray.problems.core.mix import Breed, Enumerate, Mix, Settings
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import Prover
from hybridray.problems.core.units import Cost

# The walks that `auto` chooses among, as far as a model has them.
WALKS: list[tuple[str, Settings]] = [
    ("rots", {}),
    ("rots", {"tenure": 2}),
    ("rots", {"tenure": 1}),
    ("breakout", {}),
    ("breakout", {"tenure": 0.3}),
    ("eo", {}),
    ("annealing", {"heat": 1}),
]
# Long annealings. Grids settle their outline while hot; rugged landscapes want the time later on.
WARM, HOT = {"heat": 0.55, "chill": 20}, {"heat": 1.2, "chill": 20}
MOST_VARIED = 500  # above this size few walks are kept, as each has tables of its own
MOST_PROVED = 40  # larger trees are out of reach, unless the first bound settles them
MOST_VARIATIONS = 200
ENUMERATION = Mix([[Enumerate()]], head_start=None, uses_tree=False)


class PermutationModel(Model):
    """Genes that are `count` permutations of `size` items, one after another."""

    count = 1

    @abstractmethod
    def costs(self, population: Genes) -> Array:
        """The cost of each row."""

    def cost(self, genes: Genes) -> Cost:
        return self.costs(genes[np.newaxis]).item()

    def random(self, rng: np.random.Generator) -> Genes:
        orders = [rng.permutation(self.size) for _ in range(self.count)]
        return np.concatenate(orders).astype(np.int32)

    def neighbour(self, genes: Genes, i: int, j: int) -> Genes:
        """The result of a move: by default, a swap."""
        moved = genes.copy()
        moved[i], moved[j] = genes[j], genes[i]
        return moved

    def neighbour_costs(self, genes: Genes) -> Array:
        """The cost after each move (i, j), as floats: infinite for one that repeats another."""
        table = np.full((self.size, self.size), np.inf)
        for i in range(1, self.size):
            if self.time_is_up():
                break
            table[i, :i] = self.costs(np.array([self.neighbour(genes, i, j) for j in range(i)]))
        return table

    def variations(self, genes: Genes) -> list[Genes]:
        """By the shortest moves."""
        pairs = ((i + far, i) for far in range(1, self.size) for i in range(self.size - far))
        most = MOST_VARIATIONS if self.size <= MOST_VARIED else 10
        return [self.neighbour(genes, *pair) for pair in islice(pairs, most)]

    def complete(self, partial: Genes, like: Genes) -> Genes:
        """Fills in the genes that are -1: by default as near to `like` as they can be."""
        genes = like.copy()
        for place in np.flatnonzero(partial >= 0).tolist():
            genes = PermutationModel.neighbour(
                self, genes, place, int((genes == partial[place]).argmax())
            )
        return genes

    def mix(self, workers: int) -> Mix:
        if any(name in self.walks for name, _ in WALKS):
            return self.breeding(workers).beside(other_heuristics(self))
        return super().mix(workers)

    def breeding(self, workers: int, own_walks: Sequence[tuple[str, Settings]] = ()) -> Mix:
        """Memetic populations over short walks: wide and shallow ones, and narrow and deep ones."""
        walks = [*own_walks, *(each for each in WALKS if each[0] in self.walks)]
        if not walks:
            return super().mix(workers)
        if self.size > MOST_VARIED:
            walks = walks[: 1 if self.size > 1500 else 2]
        wide, between, deep = (Breed(walks, *shape) for shape in [(16, 5), (12, 10), (8, 40)])
        if "annealing" in self.walks and MOST_PROVED < self.size <= MOST_VARIED:
            wide = wide._replace(rival=WARM)
            between, deep = between._replace(rival=HOT), deep._replace(rival=HOT)
        styles = [wide, deep] if workers > 1 else [between]
        head_start = 3 if self.size <= MOST_PROVED else None
        return Mix([[styles[k % len(styles)]] for k in range(workers)], head_start)


class PermutationProver(Prover):
    """Its tree places one item at each level, in all the permutations at once."""

    def radices(self) -> Sequence[int]:
        return permutation_radices(cast(PermutationModel, self.model))


def permutation_radices(model: PermutationModel) -> list[int]:
    return [free**model.count for free in range(model.size, 0, -1)]
