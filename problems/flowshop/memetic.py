"""The flow shop's memetic operators: order crossover, and now and then a descent by insertions."""

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.insertion import Insertions, descend, makespan
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.random import uniform
from hybridray.problems.kernels.steady_state import LOCAL_SEARCH, Pool, evolve
from hybridray.problems.permutation.orders import breed_order


@kernel
def run(state: tuple[Insertions, Array], pool: Pool, children: int) -> None:
    evolve(_breed, state, pool, children)


@inline
def _breed(
    state: tuple[Insertions, Array], pool: Pool, mother: int, father: int
) -> tuple[int, int]:
    (scratch, kept), jobs = state, len(pool.child)
    breed_order(pool, mother, father, kept)
    if uniform(pool.random) < pool.rates[LOCAL_SEARCH]:
        return descend(scratch, pool.child, jobs, pool.random), jobs
    return makespan(scratch, pool.child, jobs), jobs
