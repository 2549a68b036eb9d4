"""The genetic algorithm of Mehdi et al., which never leaves an interval of the coded tree.

Each individual descends from a node that lies wholly inside the interval. It inherits the genes
that this node fixes, and neither operator touches them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes, Path
from hybridray.problems.core.prover import Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.jit import inline, kernel, preload
from hybridray.problems.kernels.random import RandomState, below, random_state, uniform
from hybridray.problems.permutation.model import PermutationModel
from hybridray.search.coded_tree import CodedTree
from hybridray.search.intervals import Interval

MOST_REMEMBERED = 256  # nodes


class Population(NamedTuple):
    genes: Genes  # [individual, gene]
    fixed: Array  # [individual, gene]: whether its node fixes that gene
    costs: Array  # [individual]

    def best(self) -> Candidate:
        row = self.costs.argmin()
        return Candidate(self.costs[row].item(), self.genes[row].copy())


class IntervalGA:
    def __init__(
        self, prover: Prover, rng: np.random.Generator, crossover: float, mutation: float
    ) -> None:
        model = cast(PermutationModel, prover.model)
        self._model, self._rng, self._rates = model, rng, (crossover, mutation)
        self._tree, self._code = prover.tree(), CodedTree(prover.radices())
        self._random = random_state(rng)
        self._reference: Cost | None = None
        self._branchings: dict[Path, tuple[Array, Array]] = {}
        sample = Population(*self._blank(1), model.costs(model.random(rng)[np.newaxis]))
        preload(_breed, sample, *self._blank(1), model.size, *self._rates, self._random)
        preload(_mark_copies, sample, np.zeros(1, np.int64), np.zeros(1, bool))

    def freeze(self, reference: Cost) -> None:
        if reference != self._reference:
            self._reference = reference
            self._tree.freeze(reference)
            self._branchings.clear()

    def draw(self, interval: Interval, count: int) -> Population:
        """Individuals spread evenly over the interval."""
        genes, fixed = self._blank(count)
        width = interval.size.bit_length() // 8 + 8
        draws = [int.from_bytes(self._rng.bytes(width)) % interval.size for _ in range(count)]
        for row, offset in enumerate(sorted(draws)):
            leaf = self._code.leaf(interval.start + offset)
            node = self._code.largest_ancestor(leaf, interval.start, interval.end)
            genes[row] = self._model.random(self._rng)
            for depth, rank in enumerate(node):
                places, values = self._choices(node[:depth])
                for place, value in zip(places[rank], values[rank], strict=True):
                    put(genes[row], place, value, self._model.size)
                    fixed[row, place] = True
        return Population(genes, fixed, self._model.costs(genes))

    def evolve(self, population: Population) -> Population:
        """One generation: the best distinct ones of the children and their parents live on."""
        count = len(population.costs)
        genes, fixed = self._blank(count)
        _breed(population, genes, fixed, self._model.size, *self._rates, self._random)
        children = genes, fixed, self._model.costs(genes)
        both = Population(*map(np.concatenate, zip(children, population, strict=True)))
        order, is_copy = both.costs.argsort(kind="stable"), np.zeros(2 * count, bool)
        _mark_copies(both, order, is_copy)
        survivors = order[is_copy.argsort(kind="stable")[:count]]
        return Population(*(part.take(survivors, axis=0) for part in both))

    def largest_ancestor(self, genes: Genes, intervals: Sequence[Interval]) -> Path | None:
        """The highest node above a solution that lies inside one of these intervals."""
        node: Path = ()
        while True:
            start, end = self._code.range(node)
            intervals = [each for each in intervals if each.start < end and start < each.end]
            if not intervals:
                return None
            if any(each.start <= start and end <= each.end for each in intervals):
                return node
            places, values = self._choices(node)
            node = (*node, int((genes[places] == values).all(axis=1).argmax()))

    def _choices(self, node: Path) -> tuple[Array, Array]:
        """The tree's, remembered: most individuals share their first few ancestors."""
        if node not in self._branchings:
            if len(self._branchings) == MOST_REMEMBERED:
                self._branchings.clear()
            places, values = self._tree.choices(node)
            self._branchings[node] = places.copy(), values.copy()
        return self._branchings[node]

    def _blank(self, count: int) -> tuple[Genes, Array]:
        shape = count, self._model.count * self._model.size
        return np.zeros(shape, np.int32), np.zeros(shape, bool)


@kernel
def _breed(
    parents: Population,
    genes: Genes,
    fixed: Array,
    size: int,
    crossover: float,
    mutation: float,
    random: RandomState,
) -> None:
    for child in range(len(genes)):
        mother = _tournament(parents, random)
        father = _tournament(parents, random) if uniform(random) < crossover else mother
        for place in range(genes.shape[1]):
            genes[child, place] = parents.genes[father, place]
            fixed[child, place] = parents.fixed[mother, place]
        cut = below(random, size)
        _partially_mapped(genes[child], fixed[child], parents.genes[mother], size, cut)
        if uniform(random) < mutation:
            _swap_free(genes[child], fixed[child], size, random)


@kernel
def _mark_copies(population: Population, order: Array, is_copy: Array) -> None:
    """Marks each rank whose individual repeats an earlier one. `order` sorts them by cost."""
    genes, _, costs = population
    for rank in range(len(order)):
        row, earlier = order[rank], rank - 1
        while earlier >= 0 and costs[order[earlier]] == costs[row] and not is_copy[rank]:
            is_copy[rank] = _same(genes[row], genes[order[earlier]])
            earlier -= 1


@inline
def _same(one: Genes, other: Genes) -> bool:
    place = 0
    while place < len(one) and one[place] == other[place]:
        place += 1
    return place == len(one)


@inline
def _tournament(parents: Population, random: RandomState) -> int:
    one, other = below(random, len(parents.costs)), below(random, len(parents.costs))
    return one if parents.costs[one] <= parents.costs[other] else other


@inline
def _partially_mapped(genes: Genes, fixed: Array, mother: Genes, size: int, cut: int) -> None:
    """One-point PMX on the father's genes: the mother's go where fixed, and before the cut."""
    for first in range(0, len(genes), size):
        for place in range(first, first + size):
            if fixed[place] or place < first + cut:
                put(genes, place, mother[place], size)


@inline
def _swap_free(genes: Genes, fixed: Array, size: int, random: RandomState) -> None:
    """Swaps two places in some of the permutations: of two, in either or in both.

    A node fixes the same places in each.
    """
    one = other = free = 0
    for place in range(size):  # a reservoir sample of two
        if not fixed[place]:
            free += 1
            slot = free - 1 if free <= 2 else below(random, free)
            one = place if slot == 0 else one
            other = place if slot == 1 or free == 1 else other
    count = len(genes) // size
    chosen = 1 + below(random, (1 << count) - 1)  # a bit for each permutation
    for which in range(count):
        if chosen >> which & 1:
            i, j = which * size + one, which * size + other
            genes[i], genes[j] = genes[j], genes[i]


@inline
def put(genes: Genes, place: Any, value: Any, size: int) -> None:
    """Gives a gene this value, by an exchange within its permutation."""
    holder = _holder(genes, place, value, size)
    genes[holder], genes[place] = genes[place], value


@inline
def _holder(genes: Genes, place: Any, value: Any, size: int) -> int:
    holder = place - place % size
    while genes[holder] != value:
        holder += 1
    return holder
