"""A strong bound for when few jobs are left: a dynamic programme over their subsets.

All orders of a subset are merged into one state, with the earliest moment that any of them gives
each machine and the least cost. That state dominates them all, and as `append` and `charge` are
monotone, whatever follows it is a lower bound. It needs to know no rule and no objective.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.variants.shop import Shop, append_block, setups_after
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, routine, signed, unsigned

MOST_JOBS = 32  # every job has a lane, so in larger shops most of the work would be wasted
MOST_LEFT = 10
MOST_BYTES = 2**24


class Subsets(NamedTuple):
    """A subset has a bit for each job that is left. Its rows are for each job that may follow."""

    free: Array  # [subset, block, machine, lane]: the state after that job
    costs: Array  # [subset, job]
    ready: Array  # [machine, lane]: scratch
    most_left: int


def subsets(shop: Shop) -> Subsets:
    ready = simd.aligned((len(shop.by_machine), 1), shop.times.dtype)
    blocks = -(-shop.jobs // ready.shape[1])
    fitting = (MOST_BYTES // (blocks * ready.nbytes)).bit_length() - 1
    most = max(0, min(MOST_LEFT, shop.jobs, fitting)) if shop.jobs <= MOST_JOBS else 0
    rows = 2**most if most else 0
    free = simd.aligned((rows, blocks, *ready.shape), ready.dtype)
    return Subsets(free, np.zeros((rows, MOST_JOBS), shop.weights.dtype), ready, most)


@routine
def look_ahead(
    shop: Shop, s: Subsets, free: Array, paid: Any, last: Any, left: Array, count: int
) -> int:
    """The bound for the state of a prefix that ends in `last`, and leaves `count` jobs."""
    lanes, everyone = simd.lanes(s.ready), (1 << count) - 1
    for subset in range(everyone):
        cost = _least_cost(s, subset, left) if subset else paid
        for block in range(s.free.shape[1]):
            if not subset:
                _merge(shop, s, free, last, block * lanes, True)
            members = subset
            while members:
                rank = simd.lowest_bit(members)
                job, others = unsigned(left[rank]), unsigned(subset ^ (1 << rank))
                state = s.free[others, job // unsigned(lanes), :, job % unsigned(lanes)]
                _merge(shop, s, state, job, block * lanes, members == subset)
                members &= members - 1
            which, after = (s.ready, block * lanes), s.free[subset, block]
            costs = append_block(shop, _merged, which, block * lanes, cost, after)
            simd.store(s.costs, (subset, block * lanes), costs)
    return signed(_least_cost(s, everyone, left))


@inline
def _least_cost(s: Subsets, subset: int, left: Array) -> Any:
    members, least = subset, np.inf
    while members:
        rank = simd.lowest_bit(members)
        least = min(least, s.costs[unsigned(subset ^ (1 << rank)), unsigned(left[rank])])
        members &= members - 1
    return least


@inline
def _merge(shop: Shop, s: Subsets, free: Array, last: Any, block: int, first: bool) -> None:
    """Lowers `ready` to when one state's machines are set up for each job of a block."""
    for machine in range(len(s.ready)):
        ready = simd.splat(s.ready, free[machine])
        if shop.has_setups:
            ready += setups_after(shop, last, machine, block)
        if not first:
            ready = simd.minimum(ready, simd.load(s.ready, (machine, 0)))
        simd.store(s.ready, (machine, 0), ready)


@inline
def _merged(shop: Shop, lanes: Any, machine: int) -> Any:
    ready, block = lanes
    return simd.load(ready, (machine, 0)), simd.load(shop.by_machine, (machine, block))
