"""The genetic algorithm of Mehdi et al., which never leaves an interval of the coded tree.

Each individual descends from a node that lies wholly inside the interval. It inherits the genes
that this node fixes, and neither operator touches them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes, Path
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.jit import inline, kernel, preload
from hybridray.problems.kernels.random import RandomState, below, random_state, uniform
from hybridray.problems.permutation.model import PermutationModel
from hybridray.search.coded_tree import CodedTree
from hybridray.search.intervals import Interval


class Population(NamedTuple):
    genes: Genes  # [individual, gene]
    fixed: Array  # [individual, gene]: whether its node fixes that gene
    costs: Array  # [individual]

    def best(self) -> Candidate:
        row = self.costs.argmin()
        return Candidate(self.costs[row].item(), self.genes[row].copy())


class IntervalGA:
    def __init__(
        self, model: PermutationModel, rng: np.random.Generator, crossover: float, mutation: float
    ) -> None:
        self._model, self._rng, self._rates = model, rng, (crossover, mutation)
        self._tree, self._code = model.tree(), CodedTree(model.radices())
        self._random = random_state(rng)
        sample = Population(*self._blank(1), model.costs(model.random(rng)[np.newaxis]))
        preload(_breed, sample, 0, *self._blank(1), model.size, *self._rates, self._random)

    def freeze(self, reference: Cost) -> None:
        self._tree.freeze(reference)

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
                places, values = self._tree.choices(node[:depth])
                for place, value in zip(places[rank], values[rank], strict=True):
                    put(genes[row], place, value, self._model.size)
                    fixed[row, place] = True
        return Population(genes, fixed, self._model.costs(genes))

    def evolve(self, population: Population) -> Population:
        """One generation. The best individual lives on."""
        genes, fixed = self._blank(len(population.costs))
        best = int(population.costs.argmin())
        _breed(population, best, genes, fixed, self._model.size, *self._rates, self._random)
        return Population(genes, fixed, self._model.costs(genes))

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
            places, values = self._tree.choices(node)
            node = (*node, int((genes[places] == values).all(axis=1).argmax()))

    def _blank(self, count: int) -> tuple[Genes, Array]:
        shape = count, self._model.count * self._model.size
        return np.zeros(shape, np.int32), np.zeros(shape, bool)


@kernel
def _breed(
    parents: Population,
    best: int,
    genes: Genes,
    fixed: Array,
    size: int,
    crossover: float,
    mutation: float,
    random: RandomState,
) -> None:
    for child in range(len(genes)):
        mother = _tournament(parents, random) if child else best
        for place in range(genes.shape[1]):
            genes[child, place] = parents.genes[mother, place]
            fixed[child, place] = parents.fixed[mother, place]
        if child and uniform(random) < crossover:
            father = parents.genes[_tournament(parents, random)]
            _partially_mapped(genes[child], fixed[child], father, size, below(random, size))
        if child and uniform(random) < mutation:
            _swap_free(genes[child], fixed[child], size, random)


@inline
def _tournament(parents: Population, random: RandomState) -> int:
    one, other = below(random, len(parents.costs)), below(random, len(parents.costs))
    return one if parents.costs[one] <= parents.costs[other] else other


@inline
def _partially_mapped(genes: Genes, fixed: Array, father: Genes, size: int, cut: int) -> None:
    """One-point PMX: from the cut on, the child takes the father's genes, by exchanges."""
    for first in range(0, len(genes), size):
        for place in range(first + cut, first + size):
            if not fixed[place] and not fixed[_holder(genes, place, father[place], size)]:
                put(genes, place, father[place], size)


@inline
def _swap_free(genes: Genes, fixed: Array, size: int, random: RandomState) -> None:
    first = below(random, len(genes) // size) * size
    one = other = first
    free = 0
    for place in range(first, first + size):  # a reservoir sample of two
        if not fixed[place]:
            free += 1
            slot = free - 1 if free <= 2 else below(random, free)
            one = place if slot == 0 else one
            other = place if slot == 1 or free == 1 else other
    genes[one], genes[other] = genes[other], genes[one]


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
