"""The memetic operators, and the two repairs as Python calls them.

A plain knapsack and one with rules have kernels of their own, so that each compiles one repair.
"""

import numpy as np

from hybridray.problems.core.components import Genes
from hybridray.problems.kernels.jit import inline, kernel, unsigned
from hybridray.problems.kernels.random import below, random_word
from hybridray.problems.kernels.steady_state import Pool, evolve, next_mutation
from hybridray.problems.knapsack.heuristics.rebalancing import rebalance
from hybridray.problems.knapsack.packing import Packing, repair


@kernel
def repaired(p: Packing, genes: Genes) -> None:
    repair(p, genes)


@kernel
def rebalanced(p: Packing, genes: Genes) -> None:
    rebalance(p, genes)


@kernel
def run_plain(p: Packing, pool: Pool, children: int) -> None:
    evolve(_breed_plain, p, pool, children)


@kernel
def run_with_rules(p: Packing, pool: Pool, children: int) -> None:
    evolve(_breed_with_rules, p, pool, children)


@inline
def _breed_plain(p: Packing, pool: Pool, mother: int, father: int) -> tuple[int, int]:
    _cross(pool, mother, father)
    child, item = pool.child, next_mutation(pool, -1)
    while item < len(child):
        child[item] ^= 1
        item = next_mutation(pool, item)
    return -repair(p, child), len(child)


@inline
def _breed_with_rules(p: Packing, pool: Pool, mother: int, father: int) -> tuple[int, int]:
    """A mutation moves an item's count up or down, by a few copies more often than by many."""
    _cross(pool, mother, father)
    child, item = pool.child, next_mutation(pool, -1)
    while item < len(child):
        count, most = child[item], p.copies[item]
        step = 1 + (below(pool.random, most) >> below(pool.random, 1 + int(np.log2(most))))
        up = count == 0 or (count < most and below(pool.random, 2) == 0)
        child[item] = min(count + step, most) if up else max(count - step, 0)
        item = next_mutation(pool, item)
    return rebalance(p, child), len(child)


@inline
def _cross(pool: Pool, mother: int, father: int) -> None:
    """Uniform crossover, with a coin from each bit of a random word."""
    child, one, other = pool.child, pool.genes[mother], pool.genes[father]
    for start in range(0, len(child), 32):
        coins = np.uint32(random_word(pool.random))
        for bit in range(min(32, len(child) - start)):
            item = unsigned(start + bit)
            mask = np.int32(coins << np.uint32(31 - bit)) >> np.int32(31)
            child[item] = one[item] ^ ((one[item] ^ other[item]) & mask)
