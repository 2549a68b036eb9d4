"""The GA's operators against plain versions. tests/problems/test_trees.py keeps it in intervals."""

import math

import cases
import numpy as np
import pytest

from hybridray.problems.kernels.random import random_state
from hybridray.search.interval_ga import IntervalGA, Population, _breed, _partially_mapped
from hybridray.search.intervals import Interval


def plain_pmx(mother, father, kept):
    """Goldberg and Lingle's rule: a gene that clashes follows the mapping until it does not."""
    mapping = {mother[place]: father[place] for place in kept}
    child = []
    for place, gene in enumerate(father):
        while place not in kept and gene in mapping:
            gene = mapping[gene]
        child.append(mother[place] if place in kept else gene)
    return child


@pytest.mark.parametrize("seed", range(20))
def test_crossover_is_one_point_pmx(seed):
    rng = np.random.default_rng(seed)
    mother, father = (rng.permuted(np.tile(np.arange(9), (2, 1)), axis=1) for _ in range(2))
    fixed, cut, child = rng.random(9) < 0.2, rng.integers(9), father.flatten()
    _partially_mapped(child, np.tile(fixed, 2), mother.ravel(), 9, cut)
    kept = {*range(cut), *np.flatnonzero(fixed)}
    expected = [plain_pmx(*parents, kept) for parents in zip(mother, father, strict=True)]
    assert child.reshape(2, 9).tolist() == expected


def test_mutation_swaps_two_free_items_in_either_permutation_or_in_both():
    genes = np.tile(np.arange(4, dtype=np.int32), (300, 2))
    parents = Population(genes, genes == 1, np.zeros(300, np.int64))
    children, fixed = np.zeros_like(genes), np.zeros_like(parents.fixed)
    _breed(parents, children, fixed, 4, 0.0, 1.0, random_state(np.random.default_rng(0)))
    changes = {tuple(np.flatnonzero(row)) for row in children != genes}
    pairs = (0, 2), (0, 3), (2, 3)
    assert changes == {c for i, j in pairs for c in ((i, j), (i + 4, j + 4), (i, j, i + 4, j + 4))}


@pytest.mark.parametrize("problem", [cases.q3ap("symmetric", 0, 5), cases.qap("float", 0, 7)])
def test_the_best_distinct_individuals_survive(problem):
    model = problem.model()
    ga = IntervalGA(model.prover(), np.random.default_rng(0), crossover=1.0, mutation=0.6)
    population = ga.evolve(ga.draw(Interval(0, math.prod(model.prover().radices())), 20))
    for _ in range(30):
        before, population = population, ga.evolve(population)
        assert len(np.unique(population.genes, axis=0)) == 20
        assert (population.costs == model.costs(population.genes)).all()
        assert (np.sort(population.costs) <= np.sort(before.costs)).all()
