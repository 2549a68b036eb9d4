"""The tree of Framinan and Pastor: a node fixes the first jobs, and is bounded by LB1.

LB1 is the greatest, over the machines, of the earliest moment at which a free job can start there,
plus the work of all free jobs there, plus the least time that one of them needs afterwards.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, offer
from hybridray.problems.kernels.jit import inline, kernel, signed

MOST_FOR_HEADS = 10**7  # free jobs² × machines. Beyond, a machine is taken to start once it is free


class Prefixes(NamedTuple):
    """The nodes from the root to the current one, and scratch for the bounds of its children."""

    times: Array  # [machine, job]
    tails: Array  # [machine, job]: what the job needs after that machine
    never: Array  # [0]: above any makespan
    order: Genes  # [depth]: the job that was appended there
    free: Genes  # [depth, rank]: the other jobs, by number
    done: Array  # [depth, machine]: when it is done with the prefix
    work: Array  # [machine]: of the free jobs
    least_tails: Array  # [machine, 2]: the two least among the free jobs
    placed: Array  # [job]: `never` for a job that is not free, else 0
    heads: Array  # [machine, lane]: the earliest start there of the free jobs in that lane


class PrefixTree(DepthFirstTree):
    def __init__(self, model: Model, times: Array, lane: np.dtype[Any]) -> None:
        jobs, machines = times.shape
        prefixes = Prefixes(
            simd.aligned_copy(times.T, lane),
            (times.sum(axis=1) - times.cumsum(axis=1).T).astype(np.int64, order="C"),
            np.array([np.iinfo(lane).max], lane),
            order=np.zeros(jobs, np.int32),
            free=np.zeros((jobs + 1, jobs), np.int32),
            done=np.zeros((jobs + 1, machines), np.int64),
            work=np.zeros(machines, np.int64),
            least_tails=np.zeros((machines, 2), np.int64),
            placed=simd.aligned((jobs,), lane),
            heads=simd.aligned((machines, 1), lane),
        )
        prefixes.free[0] = np.arange(jobs)
        super().__init__(model, search, prefixes, jobs)

    def branching(self, depth: int) -> tuple[Array, Array]:
        free = self.state.free[depth, : len(self.state.order) - depth]
        return np.full((len(free), 1), depth), free[:, None].copy()


@kernel
def search(prefixes: Prefixes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, prefixes, cursor, effort, most)


@inline
def _visit(s: Prefixes, cursor: Cursor, depth: int, rank: int) -> int:
    count, machines = len(s.order) - depth, len(s.work)
    if depth:
        s.order[depth - 1] = s.free[depth - 1, rank]
        for other in range(count):
            s.free[depth, other] = s.free[depth - 1, other + (other >= rank)]
        _append(s, depth - 1, s.order[depth - 1])
    if not count:
        offer(cursor, s.done[depth, machines - 1], s.order)
        return 20 + machines
    _survey(s, depth, count)
    with_heads = count > 1 and count * count * machines <= MOST_FOR_HEADS
    for child in range(count):
        job = s.free[depth, child]
        _append(s, depth, job)
        if with_heads:
            _find_heads(s, depth + 1, job)
        keep(cursor, depth, child, _bound(s, depth + 1, job, with_heads))
    return 40 + count * machines * (6 + with_heads * 2 * len(s.placed) // simd.lanes(s.placed))


@inline
def _append(s: Prefixes, depth: int, job: Any) -> None:
    ready = 0
    for machine in range(len(s.work)):
        ready = max(ready, s.done[depth, machine]) + signed(s.times[machine, job])
        s.done[depth + 1, machine] = ready


@inline
def _survey(s: Prefixes, depth: int, count: int) -> None:
    """Fills `placed`, `work` and `least_tails` for the node at this depth."""
    for job in range(len(s.placed)):
        s.placed[job] = s.never[0]
    for rank in range(count):
        s.placed[s.free[depth, rank]] = 0
    for machine in range(len(s.work)):
        work, least, second = 0, signed(s.never[0]), signed(s.never[0])
        for rank in range(count):
            job = s.free[depth, rank]
            work += signed(s.times[machine, job])
            tail = s.tails[machine, job]
            least, second = min(least, tail), min(second, max(least, tail))
        s.work[machine] = work
        s.least_tails[machine, 0], s.least_tails[machine, 1] = least, second if count > 1 else 0


@inline
def _find_heads(s: Prefixes, depth: int, job: Any) -> None:
    """Tries each free job next after `job`, which ends the prefix of this depth."""
    s.placed[job] = s.never[0]
    for machine in range(len(s.work)):
        simd.store(s.heads, (machine, 0), simd.splat(s.heads, s.never[0]))
    for block in range(0, len(s.placed), simd.lanes(s.placed)):
        placed, ready = simd.load(s.placed, block), simd.splat(s.placed, 0)
        for machine in range(len(s.work)):
            start = simd.maximum(ready, s.done[depth, machine])
            earliest = simd.minimum(simd.load(s.heads, (machine, 0)), simd.maximum(start, placed))
            simd.store(s.heads, (machine, 0), earliest)
            ready = start + simd.load(s.times, (machine, block))
    s.placed[job] = 0


@inline
def _bound(s: Prefixes, depth: int, job: Any, with_heads: bool) -> int:
    bound = 0
    for machine in range(len(s.work)):
        head = s.done[depth, machine]
        if with_heads:
            head = signed(simd.least(simd.load(s.heads, (machine, 0))))
        was_least = s.tails[machine, job] == s.least_tails[machine, 0]
        work = s.work[machine] - signed(s.times[machine, job])
        bound = max(bound, head + work + s.least_tails[machine, signed(was_least)])
    return bound
