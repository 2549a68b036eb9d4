"""The flow shop's tree: each node puts one more job at the front or at the back of the schedule.

The one-machine bound is worked out for every job at both ends, with the jobs in vector lanes. The
node branches at the end that leaves its children less room under the frozen reference.

A *block* is one vector of jobs. Most of a large tree lies deep, so once the free jobs fit one
vector they move, in their order, to a spare block after the others.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, record
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned

FRONT, BACK = 0, 1


class Nodes(NamedTuple):
    """The nodes from the root to the current one.

    The root has a *level* of 1. It is made from level 0 by placing a job that takes no time.
    """

    by_job: Array  # [job, machine], and then that job
    blocks: Array  # [block]: see `_records`
    times: Array  # [block, machine]
    loads: Array  # [level, machine]
    never: Array  # [0]: above any makespan
    free: Array  # [level, block]: a bit for each lane whose job is free
    side: Array  # [level]: where the node branches
    column_of: Array  # [level, rank]: block × lanes + lane, for the children that were kept
    path: Array  # [level]: the job that was placed last


def _records(lane: np.dtype[Any]) -> tuple[np.dtype[Any], ...]:
    """Fields lie at fixed distances, so the inner loop needs few pointers."""
    lanes = simd.padded(1, lane)
    block = [
        ("bounds", lane, (2, lanes)),  # [side, lane]: scratch
        ("jobs", np.uint32, (lanes,)),
    ]
    load = [
        ("ends", lane, (2,)),  # [side]: the time that the jobs at that end take
        ("rests", lane, (2,)),  # [side]: the work of the free jobs, and the other end's time
    ]
    return np.dtype(block), np.dtype([("lanes", lane, (lanes,))]), np.dtype(load)


def least_ends(times: Array) -> tuple[Array, Array]:
    """The least time that any job needs before each machine, and after it."""
    through = times.cumsum(axis=1)
    return (through - times).min(axis=0), (through[:, -1:] - through).min(axis=0)


class TwoEndedTree(DepthFirstTree):
    def __init__(self, model: Model, times: Array, lane: np.dtype[Any]) -> None:
        (jobs, machines), lanes = times.shape, simd.padded(1, lane)
        levels, blocks, (block, row, load) = jobs + 2, -(-jobs // lanes) + 1, _records(lane)
        nodes = Nodes(
            np.pad(times, ((0, 1), (0, 0))).astype(lane, order="C"),
            simd.aligned_records(blocks, block),
            simd.aligned_records(blocks * machines, row).reshape(blocks, machines),
            np.zeros((levels, machines), load),
            np.array([np.iinfo(lane).max], lane),
            free=np.zeros((levels, blocks), np.int64),
            side=np.zeros(levels, np.uint8),
            column_of=np.zeros((levels, jobs), np.uint32),
            path=np.full(levels, jobs, np.uint32),
        )
        columns = np.arange(blocks * lanes).reshape(blocks, lanes).clip(max=jobs)
        nodes.blocks["jobs"], nodes.times["lanes"] = columns, nodes.by_job[columns].swapaxes(1, 2)
        nodes.free[1] = (columns < jobs) @ 2 ** np.arange(lanes)
        nodes.loads["ends"][0] = ends = np.transpose(least_ends(times))
        nodes.loads["rests"][0] = times.sum(axis=0)[:, None] + ends[:, ::-1]
        super().__init__(model, search, nodes, jobs)

    def branching(self, depth: int) -> tuple[Array, Array]:
        nodes, jobs, level = self.state, len(self.state.by_job) - 1, depth + 1
        free = np.delete(np.arange(jobs), nodes.path[2 : level + 1])
        backs = int(nodes.side[:level].sum())
        position = jobs - 1 - backs if nodes.side[level] == BACK else depth - backs
        return np.full((len(free), 1), position), free[:, None]


@kernel
def search(nodes: Nodes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, nodes, cursor, effort, most)


@inline
def _visit(s: Nodes, cursor: Cursor, depth: int, rank: int) -> int:
    jobs, machines, spare = len(s.by_job) - 1, s.by_job.shape[1], len(s.blocks) - 1
    level, packed_at = depth + 1, max(jobs - simd.lanes(s.never), 0)
    if depth > packed_at:
        _take(s, level, rank, spare, spare + 1)
    elif depth:
        _take(s, level, rank, 0, spare)
    if depth < packed_at:
        _branch(s, cursor, level, 0, spare)
        return 25 + machines * spare * 3 // 2
    if depth == packed_at:
        _pack(s.by_job, s.blocks, s.times, s.free[level])
    _branch(s, cursor, level, spare, spare + 1)
    if depth == jobs:
        _finish(s, cursor)
    return 25 + machines * 3 // 2


@inline
def _take(s: Nodes, level: int, rank: int, first: int, last: int) -> None:
    """Takes a job from the free ones, which are in the blocks from `first` up to `last`."""
    parent, child = unsigned(level - 1), unsigned(level)
    own, lane = divmod(s.column_of[parent, unsigned(rank)], unsigned(simd.lanes(s.never)))
    s.path[child] = s.blocks[own].jobs[lane]
    for block in range(first, last):
        simd.stay_rolled()
        s.free[child, unsigned(block)] = s.free[parent, unsigned(block)]
    s.free[child, own] ^= 1 << signed(lane)


@routine
def _pack(by_job: Array, blocks: Array, times: Array, free: Array) -> None:
    """Moves the free jobs to the spare block."""
    spare, count = len(blocks) - 1, 0
    for block in range(spare):
        rest = free[block]
        while rest:
            blocks[spare].jobs[unsigned(count)] = blocks[block].jobs[simd.lowest_bit(rest)]
            rest, count = rest & (rest - 1), count + 1
    for machine in range(by_job.shape[1]):
        for lane in range(simd.lanes(by_job)):
            times[spare, machine].lanes[lane] = by_job[blocks[spare].jobs[lane], machine]
    free[spare] = (1 << count) - 1


@inline
def _branch(s: Nodes, cursor: Cursor, level: int, first: int, last: int) -> None:
    """Picks the end, and keeps its children."""
    here, last_side = unsigned(level), s.side[unsigned(level - 1)]
    reference = max(0, min(cursor.reference[0], signed(s.never[0])))
    more = _bound_block(s, level, unsigned(first), reference, True)
    for block in range(first + 1, last):
        more += _bound_block(s, level, unsigned(block), reference, False)
    side = s.side[here] = np.uint8(more * (1 - 2 * last_side) > 0)
    limit, before = max(0, min(cursor.limit[0], signed(s.never[0]))), 0
    for block in range(first, last):
        simd.stay_rolled()
        free, bounds = s.free[here, unsigned(block)], s.blocks[unsigned(block)].bounds
        alive = simd.bits(simd.load(bounds, (side, 0)) < limit)
        while alive:
            lane = simd.lowest_bit(alive)
            child = before + simd.count_bits(free & ((1 << lane) - 1))
            s.column_of[here, unsigned(child)] = block * simd.lanes(s.never) + lane
            keep(cursor, level - 1, child, signed(bounds[side, unsigned(lane)]))
            alive &= alive - 1
        before += simd.count_bits(free)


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
    simd.store(s.blocks[block].bounds, (side, 0), near)
    simd.store(s.blocks[block].bounds, (other, 0), far)
    return _room(s, near, reference) - _room(s, far, reference)


@inline
def _room(s: Nodes, bounds: Any, reference: int) -> int:
    room = reference - simd.minimum(bounds, reference)
    return signed(simd.total(simd.minimum(room, s.never[0] // 64)))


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
