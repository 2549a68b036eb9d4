"""The moves on an order of the jobs."""

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.random import RandomState, below


@inline
def rearrange(random: RandomState, order: Array, one: int, other: int) -> None:
    """Swaps the jobs at two places, or moves one or a few from either end to the other."""
    kind = below(random, 8)
    if kind < 3:
        order[one], order[other] = order[other], order[one]
        return
    for _ in range(1 if kind < 7 else 2 + below(random, 3)):
        if kind < 5 or (kind == 7 and (one + other) & 1):
            job = order[one]
            for place in range(one, other):
                order[place] = order[place + 1]
            order[other] = job
        else:
            job = order[other]
            for place in range(other, one, -1):
                order[place] = order[place - 1]
            order[one] = job
