"""A quick lower bound on every order that begins with a given prefix, for a shop of any size.

Each job that is left is given the least setup that it can have. Then it is either alone in the
shop, or shares one machine with the others and is alone on the rest.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.numeric import frozen
from hybridray.problems.flowshop.variants.shop import Shop, charge
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned

NEVER = 2**62


class Loads(NamedTuple):
    """Read-only."""

    setups: Array  # [job, machine]: the least that it needs after any other job
    tails: Array  # [job, machine]: its time on the later machines
    by_ratio: Array  # [machine, rank]: the jobs by Smith's rule, the least load for a weight first


class Bounder(NamedTuple):
    loads: Loads
    ends: Array  # [job]: when it would end alone, or -1 if it is placed
    opens: Array  # [machine]: the earliest moment at which the next setup could just be in time


def loads(shop: Shop) -> Loads:
    jobs = shop.jobs
    times = shop.times[:jobs].astype(np.int64)
    setups = np.zeros_like(times)
    if shop.has_setups and jobs > 1:
        tables, others = shop.setups[:jobs, :, :jobs], ~np.eye(jobs, dtype=bool)[:, np.newaxis]
        setups[:] = tables.min(axis=0, where=others, initial=np.iinfo(tables.dtype).max).T
    weights = shop.weights[:jobs]
    ratios = np.divide(
        (times + setups).T, weights, np.full(times.T.shape, np.inf), where=weights > 0
    )
    tails = times.sum(axis=1, keepdims=True) - times.cumsum(axis=1)
    return Loads(frozen(setups), frozen(tails), frozen(ratios.argsort(axis=1).astype(np.uint32)))


def bounder(loads: Loads) -> Bounder:
    return Bounder(loads, *(np.zeros(size, np.int64) for size in loads.tails.shape))


@routine
def bound(shop: Shop, b: Bounder, free: Array, paid: Any, left: Array, count: int) -> int:
    """Given the state of a prefix, and the `count` jobs that it leaves, of which there are some."""
    alone, latest = _each_alone(shop, b, free, paid, left, count)
    shared = paid
    for machine in range(len(b.opens)):
        cost, end = _one_machine(shop, b, machine, paid)
        shared, latest = max(shared, cost), max(latest, end)
    if not shop.summed:
        return latest
    last = np.inf  # what it adds that one of the jobs ends no sooner than `latest`
    for rank in range(count):
        job = unsigned(left[rank])
        last = min(last, charge(shop, 0, job, latest) - charge(shop, 0, job, b.ends[job]))
    return signed(max(shared, alone + last))


@inline
def _each_alone(shop: Shop, b: Bounder, free: Array, cost: Any, left: Array, count: int) -> Any:
    """Fills `ends` and `opens`. Returns the cost of those ends, and the latest of them."""
    for job in range(shop.jobs):
        b.ends[job] = -1
    for machine in range(len(b.opens)):
        b.opens[machine] = NEVER
    latest, has_previous = 0, count < shop.jobs
    for rank in range(count):
        job = unsigned(left[rank])
        arrival = signed(shop.release[job])
        for machine in range(len(b.opens)):
            least = b.loads.setups[job, machine]
            start = max(arrival, signed(free[machine]) + least * has_previous)
            b.opens[machine] = min(b.opens[machine], start - least)
            arrival = start + signed(shop.times[job, machine])
        b.ends[job], latest, cost = arrival, max(latest, arrival), charge(shop, cost, job, arrival)
    return cost, latest


@inline
def _one_machine(shop: Shop, b: Bounder, machine: int, cost: Any) -> Any:
    """The least cost of the jobs that are late in any case, and the least makespan of all."""
    everyone = late = b.opens[machine]
    tail = NEVER
    for rank in range(shop.jobs):
        job = b.loads.by_ratio[machine, rank]
        if b.ends[job] >= 0:
            load = b.loads.setups[job, machine] + signed(shop.times[job, machine])
            everyone, tail = everyone + load, min(tail, b.loads.tails[job, machine])
            if b.ends[job] >= signed(shop.deadlines[job]):
                late += load
                lateness = late + b.loads.tails[job, machine] - signed(shop.deadlines[job])
                cost += shop.weights[job] * lateness
    return cost, everyone + tail


@kernel
def root_bound(shop: Shop, b: Bounder, free: Array, paid: Array, left: Array) -> int:
    """`free` and `paid` are zeros, and `left` is all the jobs."""
    return bound(shop, b, free, paid[0], left, shop.jobs)
