"""The one mechanism behind every variant: a job is appended to the state of a prefix.

That state is when each machine is free, the last job, and the cost so far. `append` moves the
machines on and `charge` the cost. Each has a twin that does the same in every lane of a vector.
No other kernel knows an objective, except for bounds and for Taillard's acceleration.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.core.numeric import frozen
from hybridray.problems.flowshop.horizon import horizon
from hybridray.problems.flowshop.order_model import lane_type
from hybridray.problems.flowshop.rules import Rules
from hybridray.problems.flowshop.variants.no_wait import as_one_machine
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, signed, unsigned


class Shop(NamedTuple):
    """Read-only. Job number `jobs` is nobody: it comes before the first job and after the last."""

    times: Array  # [job, machine]
    by_machine: Array  # [machine, job]
    release: Array  # [job]
    deadlines: Array  # [job]
    weights: Array  # [job], in the type of the costs
    setups: Array  # [previous, table, next]
    table_step: int  # 1 if each machine has its own table, 0 if they share one
    jobs: int
    has_setups: bool
    blocking: bool
    summed: bool  # the cost is a sum over the jobs, and not the makespan


def compiled(rules: Rules) -> tuple[Shop, int]:
    """The shop for these rules in ticks, and the part of the cost that no order can avoid."""
    jobs, latest, deadlines = len(rules.times), horizon(rules), rules.deadlines()
    summed, lane = deadlines is not None, lane_type(latest)
    nothing = np.zeros(jobs, np.int64)
    deadlines = nothing if deadlines is None else deadlines
    weights = nothing if rules.weights is None else rules.weights
    overdue = zip(weights.tolist(), np.maximum(0, -deadlines).tolist(), strict=True)
    narrow = weights.dtype.kind == "i" and max(1, weights.sum()) * (latest + 1) < 2**31
    if rules.buffer == "no-wait":
        rules = as_one_machine(rules)
    tables = np.zeros((1, 0, jobs)) if rules.setups is None else rules.setups
    tables = tables if tables.ndim == 3 else tables[np.newaxis]
    shop = Shop(
        frozen(np.pad(rules.times, ((0, 1), (0, 0))).astype(lane)),
        by_job(rules.times.T, lane),
        by_job(nothing if rules.release is None else rules.release, lane),
        by_job(deadlines.clip(0, int(latest)), lane),
        by_job(weights, np.int32 if narrow else np.float64),
        by_job(tables.swapaxes(0, 1), lane, spare_rows=1),
        table_step=int(len(tables) > 1),
        jobs=jobs,
        has_setups=rules.setups is not None,
        blocking=rules.buffer == "blocking",
        summed=summed,
    )
    return shop, int(sum(weight * delay for weight, delay in overdue))


def by_job(values: Array, dtype: Any, spare_rows: int = 0) -> Array:
    """With room on the last axis for nobody, and for a vector of the narrowest lanes anywhere."""
    shape = [*values.shape[:-1], simd.padded(values.shape[-1] + 1, np.uint16)]
    shape[0] += spare_rows
    table = simd.aligned(tuple(shape), dtype)
    table[tuple(map(slice, values.shape))] = values
    return frozen(table)


@inline
def job_at(shop: Shop, order: Genes, count: int, position: int) -> Any:
    """Nobody, outside the first `count` positions."""
    return unsigned(order[unsigned(position)] if 0 <= position < count else shop.jobs)


@inline
def setup(shop: Shop, previous: Any, machine: int, job: Any) -> Any:
    return shop.setups[previous, unsigned(machine * shop.table_step), job]


@inline
def setups_after(shop: Shop, previous: Any, machine: int, block: int) -> Any:
    """The setups for a vector of jobs, from job number `block` on."""
    return simd.load(shop.setups, (previous, machine * shop.table_step, block))


@inline
def append(shop: Shop, before: Array, after: Array, previous: Any, job: Any) -> int:
    """From when each machine is free `before` the job to `after` it. Returns the job's end."""
    arrival = signed(shop.release[job])
    for machine in range(len(shop.by_machine)):
        ready = signed(before[machine])
        if shop.has_setups:
            ready += signed(setup(shop, previous, machine, job))
        start = max(arrival, ready)
        if shop.blocking and machine:
            after[unsigned(machine - 1)] = start
        after[machine] = arrival = start + signed(shop.times[job, machine])
    return arrival


@inline
def append_lanes(shop: Shop, operation: Any, lanes: Any, arrival: Any, after: Array) -> Any:
    """`append` in every lane, into `after[machine, lane]`.

    `operation(shop, lanes, machine)` gives two vectors: when the machine is free and set up, and
    how long the job takes there. So the caller decides which job follows what in each lane.
    """
    for machine in range(len(shop.by_machine)):
        ready, time = operation(shop, lanes, machine)
        start = simd.maximum(arrival, ready)
        if shop.blocking and machine:
            simd.store(after, (machine - 1, 0), start)
        arrival = start + time
        simd.store(after, (machine, 0), arrival)
    return arrival


@inline
def charge(shop: Shop, cost: Any, job: Any, end: int) -> Any:
    """The cost of a prefix after one more job. It never falls if the cost or the end rises."""
    if shop.summed:
        return cost + shop.weights[job] * max(0, end - signed(shop.deadlines[job]))
    return end


@inline
def charge_lanes(shop: Shop, cost: Any, weights: Any, deadlines: Any, ends: Any) -> Any:
    if shop.summed:
        return (
            cost + simd.convert(simd.maximum(ends, deadlines) - deadlines, shop.weights) * weights
        )
    return simd.convert(ends, shop.weights)


@inline
def append_block(
    shop: Shop, operation: Any, lanes: Any, block: int, cost: Any, after: Array
) -> Any:
    """Appends job number `block` and those after it, one in each lane, and returns the costs."""
    ends = append_lanes(shop, operation, lanes, simd.load(shop.release, block), after)
    weights = simd.load_like(shop.weights, block, ends)
    return charge_lanes(shop, cost, weights, simd.load(shop.deadlines, block), ends)


@inline
def cost_of(shop: Shop, order: Genes, count: int, free: Array) -> int:
    """The cost of the first `count` jobs. `free` is scratch."""
    for machine in range(len(shop.by_machine)):
        free[machine] = 0
    cost, previous = 0, unsigned(shop.jobs)
    for position in range(count):
        job = unsigned(order[position])
        cost = charge(shop, cost, job, append(shop, free, free, previous, job))
        previous = job
    return signed(cost)


@kernel
def costs(state: Any, population: Genes, result: Array) -> None:
    """For the state of any `Moves` that has a `shop`, and `spare` room for its machines."""
    for row in range(len(population)):
        result[row] = cost_of(state.shop, population[row], population.shape[1], state.spare)
