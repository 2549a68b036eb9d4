"""Crossover and mutation for genes that are one permutation."""

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.random import below, uniform
from hybridray.problems.kernels.steady_state import Pool, next_mutation


@inline
def breed_order(pool: Pool, mother: int, father: int, kept: Array) -> None:
    """Uniform order crossover, then swaps.

    A random half of the mother's items stay in place; the others follow the father's order.
    """
    child, size = pool.child, len(pool.child)
    for place in range(size):
        child[place] = pool.genes[mother, place]
        kept[child[place]] = uniform(pool.random) < 0.5
    source = 0
    for place in range(size):
        if not kept[child[place]]:
            while kept[pool.genes[father, source]]:
                source += 1
            child[place] = pool.genes[father, source]
            source += 1
    place = next_mutation(pool, -1)
    while place < size:
        other = below(pool.random, size)
        child[place], child[other] = child[other], child[place]
        place = next_mutation(pool, place)
