"""The steady-state memetic algorithm that the problems share (Gallardo et al.).

A problem supplies one function, and binds it as it does for `depth_first`:

    breed(state, pool, mother, father) -> (cost, length)

It writes a feasible child into `pool.child`, from two rows of `pool.genes`. They are the same row
when there is to be no crossover.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.errors import require_memory
from hybridray.problems.core.model import Model
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.random import RandomState, below, random_state, uniform

CROSSOVER, MUTATION, LOCAL_SEARCH = range(3)
_MEMBERS, _STALE = range(2)


class Pool(NamedTuple):
    genes: Genes  # [member, gene]
    lengths: Array  # [member]
    costs: Array  # [member]
    keys: Array  # [member]: a hash of its genes
    child: Genes
    salts: Array  # [gene]: for the hash
    rates: Array  # [CROSSOVER, MUTATION, LOCAL_SEARCH]
    tally: Array  # [_MEMBERS, _STALE]
    random: RandomState


@inline
def evolve(breed: Any, state: Any, pool: Pool, children: int) -> None:
    for _ in range(children):
        mother, father = choose_parents(pool)
        cost, length = breed(state, pool, mother, father)
        pool.tally[_STALE] += 1
        _insert(pool, cost, length)


@inline
def choose_parents(pool: Pool) -> tuple[int, int]:
    mother = _tournament(pool)
    return mother, _tournament(pool) if uniform(pool.random) < pool.rates[CROSSOVER] else mother


@inline
def next_mutation(pool: Pool, after: int) -> int:
    """The next gene to mutate, when each does with the same chance."""
    rate = pool.rates[MUTATION]
    gap = np.log1p(-uniform(pool.random)) / np.log1p(-rate) if rate > 0 else np.inf
    return after + 1 + int(min(gap, 2.0**40))


@inline
def _tournament(pool: Pool) -> int:
    one, other = below(pool.random, pool.tally[_MEMBERS]), below(pool.random, pool.tally[_MEMBERS])
    return one if pool.costs[one] <= pool.costs[other] else other


@inline
def _insert(pool: Pool, cost: Any, length: int) -> None:
    key = length
    for gene in range(length):
        key += (pool.child[gene] + 1) * pool.salts[gene]
    members = pool.tally[_MEMBERS]
    repeats, least, most = 0, pool.costs[0], pool.costs[0]
    for member in range(members):
        repeats += pool.keys[member] == key
        least, most = min(least, pool.costs[member]), max(most, pool.costs[member])
    if repeats:
        return
    if not members or cost < least:
        pool.tally[_STALE] = 0
    place = members
    if members < len(pool.costs):
        pool.tally[_MEMBERS] += 1
    else:
        place = below(pool.random, members)
        while pool.costs[place] != most:
            place = place + 1 if place + 1 < members else 0
    pool.costs[place], pool.keys[place], pool.lengths[place] = cost, key, length
    for gene in range(length):
        pool.genes[place, gene] = pool.child[gene]


@kernel
def admit(pool: Pool, cost: Any, length: int, bred: bool) -> None:
    """Inserts `pool.child`, for callers outside a kernel."""
    pool.tally[_STALE] += bred
    _insert(pool, cost, length)


class SteadyState:
    """A `Population`, given a problem's kernel. Each child replaces the worst member."""

    def __init__(
        self,
        model: Model,
        run: Callable[[Pool, int], int | None],
        stride: int,
        shape: tuple[int, int],
        rng: np.random.Generator,
        crossover: float = 0.9,
        mutation: float | None = None,
        local_search: float = 0.01,
    ) -> None:
        """`shape` is the number of members, and the most genes that one can have."""
        self._model, self._run, self.stride = model, run, stride
        size, width = shape
        require_memory(4 * size * width, f"a population of {size:,}")
        mutation = 1 / model.size if mutation is None else mutation
        self._pool = Pool(
            np.zeros(shape, np.int32),
            lengths=np.zeros(size, np.int64),
            costs=np.zeros(size, np.int64 if model.units.whole else np.float64),
            keys=np.zeros(size, np.int64),
            child=np.zeros(width, np.int32),
            salts=rng.integers(2**63, size=width),
            rates=np.array([crossover, mutation, local_search], np.float64),
            tally=np.zeros(2, np.int64),
            random=random_state(rng),
        )
        self.add(model.candidate(model.opening(rng)))
        run(self._pool, 0)
        self.clear()

    @property
    def stale(self) -> int:
        return int(self._pool.tally[_STALE])

    def clear(self) -> None:
        self._pool.tally[:] = 0

    def add(self, candidate: Candidate) -> None:
        pool, length = self._pool, len(candidate.genes)
        if length <= len(pool.child):
            pool.child[:length] = candidate.genes
            admit(pool, pool.costs.dtype.type(candidate.cost), length, False)

    def evolve(self, children: int) -> int | None:
        return self._run(self._pool, children)

    def members(self, most: int) -> list[Candidate]:
        pool = self._pool
        order = pool.costs[: pool.tally[_MEMBERS]].argsort(kind="stable")[:most]
        return [
            Candidate(pool.costs[i].item(), pool.genes[i, : pool.lengths[i]].copy()) for i in order
        ]
