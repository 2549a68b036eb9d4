"""The two-ended tree, one node at a time.

The one-machine bound is worked out for every job at both ends, with the jobs in vector lanes: a
*block* is one vector of jobs. The node branches at the end that leaves its children less room under
the frozen reference.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import Cursor, keep, record
from hybridray.problems.kernels.jit import inline, signed, unsigned

FRONT, BACK = 0, 1
WORD = 64  # jobs in a word of a set


class Nodes(NamedTuple):
    """The nodes from the root to the current one.

    The root has a *level* of 1. It is made from level 0 by placing a job that takes no time.
    """

    by_job: Array  # [job, machine], and then that job
    bounds: Array  # [block]: scratch. See `_records`
    times: Array  # [block, machine]
    loads: Array  # [level, machine]
    never: Array  # [0]: above any makespan
    free: Array  # [level, block]: a bit for each lane whose job is free
    side: Array  # [level]: where the node branches
    job_of: Array  # [level, rank]: for the children that were kept
    path: Array  # [level]: the job that was placed last


def _records(lane: np.dtype[Any]) -> tuple[np.dtype[Any], ...]:
    """Fields lie at fixed distances, so the inner loop needs few pointers."""
    lanes = simd.padded(1, lane)
    bounds, times = [("sides", lane, (2, lanes))], [("lanes", lane, (lanes,))]
    load = [
        ("ends", lane, (2,)),  # [side]: the time that the jobs at that end take
        ("rests", lane, (2,)),  # [side]: the work of the free jobs, and the other end's time
    ]
    return np.dtype(bounds), np.dtype(times), np.dtype(load)


def least_ends(times: Array) -> tuple[Array, Array]:
    """The least time that any job needs before each machine, and after it."""
    through = times.cumsum(axis=1)
    return (through - times).min(axis=0), (through[:, -1:] - through).min(axis=0)


def of_shop(times: Array, lane: np.dtype[Any]) -> Nodes:
    (jobs, machines), lanes = times.shape, simd.padded(1, lane)
    levels, blocks, (bounds, row, load) = jobs + 2, -(-jobs // lanes), _records(lane)
    s = Nodes(
        np.pad(times, ((0, 1), (0, 0))).astype(lane, order="C"),
        simd.aligned_records(blocks, bounds),
        simd.aligned_records(blocks * machines, row).reshape(blocks, machines),
        np.zeros((levels, machines), load),
        np.array([np.iinfo(lane).max], lane),
        free=np.zeros((levels, blocks), np.int64),
        side=np.zeros(levels, np.uint8),
        job_of=np.zeros((levels, jobs), np.uint32),
        path=np.full(levels, jobs, np.uint32),
    )
    columns = np.arange(blocks * lanes).reshape(blocks, lanes).clip(max=jobs)
    s.times["lanes"] = s.by_job[columns].swapaxes(1, 2)
    s.free[1] = (columns < jobs) @ 2 ** np.arange(lanes)
    s.loads["ends"][0] = ends = np.transpose(least_ends(times))
    s.loads["rests"][0] = times.sum(axis=0)[:, None] + ends[:, ::-1]
    return s


@inline
def visit(s: Nodes, cursor: Cursor, depth: int, rank: int) -> int:
    if depth:
        _take(s, depth + 1, rank)
    _branch(s, cursor, depth + 1)
    if depth == len(s.by_job) - 1:
        _finish(s, cursor)
    return effort(s)


@inline
def effort(s: Nodes) -> int:
    return 25 + s.times.size * 3 // 2


@inline
def fitted(s: Nodes, cost: int) -> int:
    """The nearest cost that a lane can hold."""
    return max(0, min(cost, signed(s.never[0])))


@inline
def room(bounds: Any, reference: int, never: Any) -> Any:
    """How far bounds lie below the reference. It is capped, so that a word's sum fits a lane."""
    return simd.minimum(reference - simd.minimum(bounds, reference), never // WORD)


@inline
def _take(s: Nodes, level: int, rank: int) -> None:
    """Takes a job from the free ones."""
    parent, child = unsigned(level - 1), unsigned(level)
    s.path[child] = s.job_of[parent, unsigned(rank)]
    own, lane = divmod(s.path[child], unsigned(simd.lanes(s.never)))
    for block in range(len(s.bounds)):
        simd.stay_rolled()
        s.free[child, block] = s.free[parent, block]
    s.free[child, own] ^= 1 << signed(lane)


@inline
def _branch(s: Nodes, cursor: Cursor, level: int) -> None:
    """Picks the end, and keeps its children."""
    here = unsigned(level)
    side = s.side[here] = better_side(s, level, fitted(s, cursor.reference[0]), True)
    limit, before = fitted(s, cursor.limit[0]), 0
    for block in range(len(s.bounds)):
        simd.stay_rolled()
        free, bounds = s.free[here, block], s.bounds[block].sides
        alive = simd.bits(simd.load(bounds, (side, 0)) < limit)
        while alive:
            lane = simd.lowest_bit(alive)
            child = before + simd.count_bits(free & ((1 << lane) - 1))
            s.job_of[here, unsigned(child)] = block * simd.lanes(s.never) + lane
            keep(cursor, level - 1, child, signed(bounds[side, unsigned(lane)]))
            alive &= alive - 1
        before += simd.count_bits(free)


@inline
def better_side(s: Nodes, level: int, reference: int, places: bool) -> Any:
    """Bounds all children at both ends, and returns the end that leaves them less room."""
    more = _bound_block(s, level, unsigned(0), reference, places)
    for block in range(1, len(s.bounds)):
        more += _bound_block(s, level, unsigned(block), reference, False)
    return np.uint8(more * (1 - 2 * s.side[unsigned(level - 1)]) > 0)


@inline
def _bound_block(s: Nodes, level: int, block: Any, reference: int, places: bool) -> int:
    """Bounds its jobs at both ends. Returns their room at the node's own end, less that at the far.

    A bound is the longest path that leaves one end, follows the lane's job over some machines, and
    takes in the free work of one machine on its way to the other end. It can be summed from either
    end, so one pass serves both. The first block's pass also `places` the node's job: each of the
    three waits for the last machine's result, and so they wait together.
    """
    parent, here = unsigned(level - 1), unsigned(level)
    job, side, machines = s.path[here], unsigned(s.side[parent]), s.by_job.shape[1]
    k, direction, other = signed(side) * (machines - 1), 1 - 2 * signed(side), side ^ unsigned(1)
    end, ready, path = 0, simd.splat(s.never, 0), simd.splat(s.never, 0)
    near = far = simd.where(simd.mask(s.free[here, block], ready), ready, s.never[0])
    for _ in range(machines):
        simd.stay_rolled()
        load = s.loads[here, unsigned(k)]
        if places:
            old, time = s.loads[parent, unsigned(k)], signed(s.by_job[job, unsigned(k)])
            end = max(end, signed(old.ends[side])) + time
            rest, far_end = signed(old.rests[side]) - time, signed(old.ends[other])
            load.ends[side], load.ends[other] = end, far_end
            load.rests[side], load.rests[other] = rest, end + rest - far_end
        times = simd.load(s.times[block, unsigned(k)].lanes, 0)
        start = simd.maximum(ready, load.ends[side])
        path = simd.maximum(path + times, load.rests[other])
        near = simd.maximum(near, start + load.rests[side])
        far = simd.maximum(far, path + load.ends[other])
        ready, k = start + times, k + direction
    simd.store(s.bounds[block].sides, (side, 0), near)
    simd.store(s.bounds[block].sides, (other, 0), far)
    rooms = room(near, reference, s.never[0]), room(far, reference, s.never[0])
    return signed(simd.total(rooms[0])) - signed(simd.total(rooms[1]))


@inline
def _finish(s: Nodes, cursor: Cursor) -> None:
    """With no job left, the two ends meet on some machine, and that is the makespan."""
    jobs, span = len(s.by_job) - 1, 0
    for load in s.loads[jobs + 1]:
        simd.stay_rolled()
        span = max(span, signed(load.ends[FRONT] + load.ends[BACK]))
    if span < cursor.limit[0]:
        backs = 0
        for depth in range(jobs):
            simd.stay_rolled()
            side, job = s.side[depth + 1], s.path[depth + 2]
            cursor.genes[jobs - 1 - backs if side else depth - backs] = job
            backs += side
        record(cursor, span, jobs)
