"""The flow shop's tree: each node puts one more job at the front or at the back of the schedule.

The one-machine bound is worked out for every job at both ends, with the jobs in vector lanes. The
node branches at the end that leaves its children less room under the frozen reference.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, record
from hybridray.problems.kernels.jit import inline, kernel, signed, unsigned

FRONT, BACK = 0, 1


class Nodes(NamedTuple):
    """The nodes from the root to the current one."""

    by_job: Array  # [job, machine]
    by_machine: Array  # [machine, job]
    never: Array  # [0]: above any makespan
    ends: Array  # [depth, side, machine]: the time that the jobs at that end take
    left: Array  # [depth, machine]: the work of the free jobs
    placed: Array  # [depth, job]: `never` for a job that is not free, else 0
    side: Array  # [depth]: where the node branches
    job_of: Array  # [depth, rank]: for the children that were kept
    path: Array  # [depth]: the job that was placed there
    bounds: Array  # [side, job]: scratch


def least_ends(times: Array) -> tuple[Array, Array]:
    """The least time that any job needs before each machine, and after it."""
    through = times.cumsum(axis=1)
    return (through - times).min(axis=0), (through[:, -1:] - through).min(axis=0)


class TwoEndedTree(DepthFirstTree):
    def __init__(self, model: Model, times: Array, lane: np.dtype[Any]) -> None:
        jobs, machines = times.shape
        never = np.iinfo(lane).max
        nodes = Nodes(
            simd.aligned_copy(times, lane),
            simd.aligned_copy(times.T, lane),
            np.array([never], lane),
            ends=simd.aligned((jobs + 1, 2, machines), lane),
            left=simd.aligned((jobs + 1, machines), lane),
            placed=simd.aligned((jobs + 1, jobs), lane),
            side=np.zeros(jobs + 1, np.uint8),
            job_of=np.zeros((jobs + 1, jobs), np.uint32),
            path=np.zeros(jobs + 1, np.int32),
            bounds=simd.aligned((2, jobs), lane),
        )
        nodes.ends[0, :, :machines], nodes.left[0, :machines] = least_ends(times), times.sum(axis=0)
        nodes.placed[0, jobs:] = never
        super().__init__(model, search, nodes, jobs)

    def branching(self, depth: int) -> tuple[Array, Array]:
        nodes = self.state
        free, backs = np.flatnonzero(nodes.placed[depth] == 0), int(nodes.side[:depth].sum())
        position = len(nodes.by_job) - 1 - backs if nodes.side[depth] == BACK else depth - backs
        return np.full((len(free), 1), position), free[:, None]


@kernel
def search(nodes: Nodes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, nodes, cursor, effort, most)


@inline
def _visit(s: Nodes, cursor: Cursor, row: int, rank: int) -> int:
    depth, jobs, machines = unsigned(row), len(s.by_job), len(s.by_machine)
    if row:
        _descend(s, unsigned(row - 1), depth, s.job_of[unsigned(row - 1), unsigned(rank)])
    if row == jobs:
        _finish(s, cursor)
        return 10 * jobs
    reference = max(0, min(cursor.reference[0], signed(s.never[0])))
    front_room, back_room = _bound_children(s, depth, reference)
    side = s.side[depth] = np.uint8(back_room < front_room)
    limit, before = max(0, min(cursor.limit[0], signed(s.never[0]))), 0
    for block in range(0, jobs, simd.lanes(s.bounds)):
        free = simd.bits(simd.load(s.placed, (depth, block)) == 0)
        alive = simd.bits(simd.load(s.bounds, (side, block)) < limit)
        while alive:
            job = unsigned(block + simd.lowest_bit(alive))
            child = before + simd.count_bits(free & ((alive & -alive) - 1))
            s.job_of[depth, unsigned(child)] = job
            keep(cursor, row, child, signed(s.bounds[side, job]))
            alive &= alive - 1
        before += simd.count_bits(free)
    return 40 + machines * (2 + 3 * s.bounds.shape[1] // simd.lanes(s.bounds))


@inline
def _descend(s: Nodes, parent: Any, depth: Any, job: Any) -> None:
    machines, side, step = len(s.by_machine), s.side[parent], simd.lanes(s.bounds)
    s.path[parent] = job
    for block in range(0, len(s.by_job), step):
        here = simd.iota(s.placed) + block == job
        placed = simd.where(here, s.never[0], simd.load(s.placed, (parent, block)))
        simd.store(s.placed, (depth, block), placed)
    for block in range(0, machines, step):
        left = simd.load(s.left, (parent, block)) - simd.load(s.by_job, (job, block))
        simd.store(s.left, (depth, block), left)
        simd.store(s.ends, (depth, 1 - side, block), simd.load(s.ends, (parent, 1 - side, block)))
    ready, k, direction = 0, side * (machines - 1), 1 - 2 * signed(side)
    for _ in range(machines):
        machine = unsigned(k)
        ready = max(ready, signed(s.ends[parent, side, machine])) + signed(s.by_job[job, machine])
        s.ends[depth, side, machine] = ready
        k += direction


@inline
def _bound_children(s: Nodes, depth: Any, reference: int) -> tuple[int, int]:
    """Fills `bounds`, and returns the room that each end's children have under the reference."""
    machines, front_room, back_room = len(s.by_machine), 0, 0
    for block in range(0, len(s.by_job), simd.lanes(s.bounds)):
        front = back = simd.load(s.placed, (depth, block))
        ahead = behind = simd.splat(s.bounds, 0)
        for step in range(machines):
            ahead, front = _pass(s, depth, FRONT, unsigned(step), block, ahead, front)
            behind, back = _pass(s, depth, BACK, unsigned(machines - 1 - step), block, behind, back)
        simd.store(s.bounds, (FRONT, block), front)
        simd.store(s.bounds, (BACK, block), back)
        front_room += _room(s, front, reference)
        back_room += _room(s, back, reference)
    return front_room, back_room


@inline
def _pass(s: Nodes, depth: Any, side: int, machine: Any, block: int, ready: Any, bound: Any) -> Any:
    """Takes each lane's job over one machine, where all free work and the other end must follow."""
    start = simd.maximum(ready, s.ends[depth, side, machine])
    rest = s.left[depth, machine] + s.ends[depth, 1 - side, machine]
    return start + simd.load(s.by_machine, (machine, block)), simd.maximum(bound, start + rest)


@inline
def _room(s: Nodes, bounds: Any, reference: int) -> int:
    room = reference - simd.minimum(bounds, reference)
    return signed(simd.total(simd.minimum(room, s.never[0] // 64)))


@inline
def _finish(s: Nodes, cursor: Cursor) -> None:
    """With no job left, the two ends meet on some machine, and that is the makespan."""
    jobs, span = len(s.by_job), 0
    for machine in range(len(s.by_machine)):
        span = max(span, signed(s.ends[jobs, FRONT, machine] + s.ends[jobs, BACK, machine]))
    if span < cursor.limit[0]:
        backs = 0
        for depth in range(jobs):
            cursor.genes[jobs - 1 - backs if s.side[depth] else depth - backs] = s.path[depth]
            backs += s.side[depth]
        record(cursor, span, jobs)
