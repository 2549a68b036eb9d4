"""The flow shop's memetic operators: order crossover, and now and then a descent by insertions."""

from typing import Any, NamedTuple

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.random import uniform
from hybridray.problems.kernels.steady_state import LOCAL_SEARCH, Pool
from hybridray.problems.permutation.orders import breed_order


class Breeder(NamedTuple):
    state: Any  # of the `Moves`
    kept: Array  # [job]: scratch
    most_ratings: int


@inline
def breed(descend: Any, b: Breeder, pool: Pool, mother: int, father: int) -> tuple[int, int]:
    breed_order(pool, mother, father, b.kept)
    most = b.most_ratings if uniform(pool.random) < pool.rates[LOCAL_SEARCH] else 0
    return descend(b.state, pool.child, len(pool.child), pool.random, most), len(pool.child)
