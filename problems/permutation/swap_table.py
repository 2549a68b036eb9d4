"""Tabu search and extremal optimisation over any permutations, given a table of swap deltas.

A problem supplies two functions, and binds them as it does for `depth_first`:

    rate(state, table)        fills table.delta for the current solution
    apply(state, table, kind, i, j)   is told of a swap, just before it is made

A swap of kind c exchanges items i and j in every permutation whose bit is set in c + 1. So one
permutation has one kind of swap, and two have three: in the first, in the second, and in both.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.random import RandomState, random_state, uniform
from hybridray.problems.permutation.model import PermutationModel
from hybridray.problems.permutation.ranks import draw_rank, rank_chances

CURRENT, BEST = 0, 1
KIND, OTHER = 0, 1
NOT_ALLOWED = 1e306  # a delta of this or more leads to no solution, and is never aspired


class SwapTable(NamedTuple):
    place: Array  # [permutation, i]: the current solution
    best: Array  # [permutation, i]: the best since the restart
    cost: Array  # [CURRENT, BEST], as floats: they guide the search, and are never reported
    delta: Array  # [kind, i, j] for i < j
    until: Array  # [permutation, i, l]: when i may return to l
    clock: Array  # [0]
    tenure: float  # tabu search: the longest
    aspiration: float  # and the steps after which a swap is overdue
    chances: Array  # extremal optimisation: cumulative, by rank. Empty for tabu search
    fitness: Array  # [i]: its least delta
    partner: Array  # [i, (KIND, OTHER)]: and the swap that has it
    random: RandomState


@inline
def walk(rate: Any, apply: Any, state: Any, t: SwapTable, steps: int) -> None:
    for _ in range(steps):
        rate(state, t)
        t.clock[0] += 1
        kind, i, j = _extremal_swap(t) if len(t.chances) else _tabu_swap(t)
        apply(state, t, kind, i, j)
        t.cost[CURRENT] += t.delta[kind, i, j]
        for c in range(len(t.place)):
            if (kind + 1) >> c & 1:
                for item in (i, j):
                    tenure = int(uniform(t.random) ** 3 * t.tenure)
                    t.until[c, item, t.place[c, item]] = t.clock[0] + tenure
                t.place[c, i], t.place[c, j] = t.place[c, j], t.place[c, i]
        if t.cost[CURRENT] < t.cost[BEST]:
            t.cost[BEST] = t.cost[CURRENT]
            for c in range(len(t.place)):
                for item in range(t.place.shape[1]):
                    t.best[c, item] = t.place[c, item]


@inline
def _tabu_swap(t: SwapTable) -> tuple[int, int, int]:
    """The least delta among the swaps that are aspired; else allowed; else among all."""
    now, record = t.clock[0], t.cost[BEST] - t.cost[CURRENT] - 1e-13 * abs(t.cost[BEST])
    chosen, least, standing = (0, 0, 1), np.inf, 0
    for kind in range(len(t.delta)):
        for i in range(t.place.shape[1]):
            for j in range(i + 1, t.place.shape[1]):
                free = -(2**62)
                for c in range(len(t.place)):
                    if (kind + 1) >> c & 1:
                        one, other = t.until[c, i, t.place[c, j]], t.until[c, j, t.place[c, i]]
                        free = max(free, min(one, other))
                delta = t.delta[kind, i, j]
                aspired = delta < record or free < now - t.aspiration
                grade = 2 if aspired and delta < NOT_ALLOWED else int(free < now)
                if grade > standing or (grade == standing and delta < least):
                    chosen, least, standing = (kind, i, j), delta, grade
    return chosen


@inline
def _extremal_swap(t: SwapTable) -> tuple[int, int, int]:
    """The best swap of the item whose fitness has a drawn rank."""
    size = t.place.shape[1]
    for i in range(size):
        t.fitness[i] = np.inf
        for kind in range(len(t.delta)):
            for j in range(size):
                if j != i and t.delta[kind, min(i, j), max(i, j)] < t.fitness[i]:
                    t.fitness[i] = t.delta[kind, min(i, j), max(i, j)]
                    t.partner[i, KIND], t.partner[i, OTHER] = kind, j
    first, chosen = int(uniform(t.random) * size), 0  # ties go round from a random item
    for _ in range(draw_rank(t.random, t.chances) + 1):
        chosen = first
        for i in range(size):
            if t.fitness[i] < t.fitness[chosen]:
                chosen = i
        t.fitness[chosen] = np.inf
    kind, j = t.partner[chosen, KIND], t.partner[chosen, OTHER]
    return kind, min(chosen, j), max(chosen, j)


def swap_table(
    model: PermutationModel,
    name: str,
    rng: np.random.Generator,
    tenure: float = 8,
    aspiration: float = 4,
    distribution: str = "power",
    tau: float | None = None,
) -> SwapTable:
    """For `rots` or `eo`, with the settings that they have for the QAP."""
    count, size = model.count, model.size
    return SwapTable(
        place=np.tile(np.arange(size, dtype=np.uint32), (count, 1)),
        best=np.zeros((count, size), np.uint32),
        cost=np.zeros(2),
        delta=np.zeros((2**count - 1, size, size)),
        until=np.zeros((count, size, size), np.int64),
        clock=np.zeros(1, np.int64),
        tenure=float(min(tenure * size, 2**40)),
        aspiration=float(aspiration * size**2),
        chances=rank_chances(size, distribution, tau) if name == "eo" else np.zeros(0),
        fitness=np.zeros(size),
        partner=np.zeros((size, 2), np.int64),
        random=random_state(rng),
    )


def start_from(table: SwapTable, genes: Genes, cost: Cost) -> None:
    table.place[:] = table.best[:] = genes.reshape(table.place.shape)
    table.cost[:] = cost


def forget(table: SwapTable) -> None:
    """Clears the memory. The dates are staggered, so that swaps fall overdue one at a time."""
    table.until[:] = -np.arange(table.until[0].size).reshape(table.until[0].shape)
    table.clock[0] = 0
