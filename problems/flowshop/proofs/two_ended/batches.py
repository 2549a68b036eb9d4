"""The two-ended tree's nodes in vector lanes: several times the rate of one node at a time.

A single node is a chain of steps that each wait for the last, and of branches that a CPU cannot
predict. A *batch* is a vector of nodes of one level, in the tree's order. Each level holds one. It
is filled with the children of one batch after another from the level above, and is then bounded.

So nodes are bounded a little ahead of their turn, but the tree is the same. Of the children that
wait for a batch, the first of the deepest level is the first open node of the tree.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.proofs.two_ended.nodes import BACK, FRONT, WORD, room
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.instruction_sets import fills_one_register, pick
from hybridray.problems.kernels.jit import inline, routine, signed, unsigned

PATIENCE = 256  # batches, after which those that are not full are bounded too

Sums = tuple[Any, Any, Any, Any]  # two paths, and the bounds at the front and at the back


class Batches(NamedTuple):
    by_machine: Array  # [machine, job]
    heads: Array  # [level]: see `of_shop`
    loads: Array  # [level, machine]
    placed: Array  # [level, job, lane]: the level that placed the job, or 0 if it is free
    children: Array  # [level, word, lane]: the jobs of those that wait, as a set
    free: Array  # [word]: scratch: the jobs that are free in any lane
    rests: Array  # [machine]: scratch: for each side, the free work and the other end's time
    bounds: Array  # [job]: scratch: for each side
    never: Array  # [0]: above any makespan


def of_shop(times: Array, lane: np.dtype[Any]) -> Batches:
    (jobs, machines), lanes = times.shape, simd.padded(1, lane)
    levels, words = jobs + 2, -(-jobs // WORD)
    head = [
        ("parents", lane, (lanes,)),  # their lanes
        ("jobs", lane, (lanes,)),  # that were placed last
        ("sides", lane, (lanes,)),  # where those go, and once bounded, where the children's go
        ("earlier", np.int64, (lanes,)),  # nodes met up to each, on its level and those above
        ("met", np.int64),  # nodes on this level, since `nodes_passed` last counted
        ("waiting", np.int64),  # a bit for each lane that has children that wait
        ("filled", np.int64),  # lanes with a node that is not bounded yet
    ]
    load = [
        ("ends", lane, (2, lanes)),  # [side]: the time that the jobs at that end take
        ("work", lane, (lanes,)),  # of the free jobs
    ]
    by_side = np.dtype([("sides", lane, (2, lanes))])
    return Batches(
        simd.aligned_copy(times.T, lane),
        simd.aligned_records(levels, np.dtype(head)),
        simd.aligned_records(levels * machines, np.dtype(load)).reshape(levels, machines),
        simd.aligned((levels, jobs, lanes), lane),
        simd.aligned((levels, words, lanes), np.int64),
        free=np.zeros(words, np.int64),
        rests=simd.aligned_records(machines, by_side),
        bounds=simd.aligned_records(jobs, by_side),
        never=np.array([np.iinfo(lane).max], lane),
    )


@routine
def advance(b: Batches, top: int, bottom: int, limit: int, reference: int) -> tuple[int, int]:
    """Searches on from the children that wait between these levels, and leaves no batch part full.

    Returns the deepest level at which children then wait, or `top - 1`, and the nodes bounded. It
    stops at a child that is a whole schedule.
    """
    jobs, level, patience, count = b.placed.shape[1], bottom + 1, PATIENCE, 0
    while level <= min(jobs, bottom + 1):
        head = b.heads[unsigned(level)]
        if b.heads[unsigned(level - 1)].waiting:
            _fill(b, unsigned(level))
        if head.filled == simd.lanes(b.never) or (head.filled and not patience):
            count += head.filled
            _place(b, unsigned(level))
            _branch(b, unsigned(level), limit, reference)
            bottom, patience = max(bottom, level), max(patience - 1, 0)
            if level < jobs or head.waiting or not patience:
                level += 1
        elif not patience:
            level += 1
        elif level > top + 1:
            level -= 1
        else:
            patience = 0
    while bottom >= top and not b.heads[unsigned(bottom)].waiting:
        bottom -= 1
    return bottom, count


@inline
def first_child(b: Batches, level: Any) -> tuple[Any, Any]:
    """The parent's lane and the job of the first child that waits."""
    lane, word = unsigned(simd.lowest_bit(b.heads[level].waiting)), unsigned(0)
    while not b.children[level, word, lane]:
        word += unsigned(1)
    return lane, word * unsigned(WORD) + unsigned(simd.lowest_bit(b.children[level, word, lane]))


@inline
def nodes_passed(b: Batches, top: int, bottom: int) -> int:
    """Those before the first child that waits, as a search of single nodes would count them."""
    count = 0
    if bottom >= top:
        count = b.heads[bottom].earlier[first_child(b, unsigned(bottom))[0]]
    for level in range(top, len(b.heads)):
        simd.stay_rolled()
        count += b.heads[level].met if level > bottom else 0
        b.heads[level].met = 0
    return count


@inline
def _fill(b: Batches, level: Any) -> None:
    """Copies parents into the empty lanes, once for each child that waits."""
    above = level - unsigned(1)
    head, parent = b.heads[level], b.heads[above]
    filled, met = head.filled, head.met
    while parent.waiting and filled < simd.lanes(b.never):
        lane, left = unsigned(simd.lowest_bit(parent.waiting)), 0
        for word in range(len(b.free)):
            simd.stay_rolled()
            children = b.children[above, word, lane]
            while children and filled < simd.lanes(b.never):
                head.parents[unsigned(filled)] = lane
                head.jobs[unsigned(filled)] = word * WORD + simd.lowest_bit(children)
                children, met = children & (children - 1), met + 1
                head.earlier[unsigned(filled)], filled = parent.earlier[lane] + met, filled + 1
            b.children[above, word, lane], left = children, left | children
        if not left:
            parent.waiting &= parent.waiting - 1
    parents, is_new = simd.load(head.parents, 0), simd.iota(b.never) >= head.filled
    _copy(parent.sides, 0, head.sides, 0, parents, is_new)
    for machine in range(b.loads.shape[1]):
        old, new = b.loads[above, machine], b.loads[level, machine]
        _copy(old.ends, (FRONT, 0), new.ends, (FRONT, 0), parents, is_new)
        _copy(old.ends, (BACK, 0), new.ends, (BACK, 0), parents, is_new)
        _copy(old.work, 0, new.work, 0, parents, is_new)
    for job in range(b.placed.shape[1]):
        _copy(b.placed, (above, job, 0), b.placed, (level, job, 0), parents, is_new)
    head.filled, head.met = filled, met


@inline
def _copy(source: Array, at: Any, target: Array, to: Any, parents: Any, is_new: Any) -> None:
    picked = pick(simd.load(source, at), parents)
    simd.store(target, to, simd.where(is_new, picked, simd.load(target, to)))


@inline
def _place(b: Batches, level: Any) -> None:
    """Turns each copy of a parent into its child, and finds the jobs that any has free."""
    head, machines, count = b.heads[level], b.loads.shape[1], b.placed.shape[1]
    jobs, sides = simd.load(head.jobs, 0), simd.load(head.sides, 0)
    front = back = simd.splat(b.never, 0)
    for machine in range(machines):
        load, times = b.loads[level, machine], _times(b, machine, jobs)
        old = simd.load(load.ends, (FRONT, 0))
        front = simd.maximum(front, old) + times
        simd.store(load.ends, (FRONT, 0), simd.where(sides == FRONT, front, old))
        simd.store(b.rests[machine].sides, (0, 0), times)
    for step in range(machines):
        k = unsigned(machines - 1 - step)
        load, rests = b.loads[level, k], b.rests[k].sides
        old, times = simd.load(load.ends, (BACK, 0)), simd.load(rests, (0, 0))
        back = simd.maximum(back, old) + times
        end, work = simd.where(sides == BACK, back, old), simd.load(load.work, 0) - times
        simd.store(load.ends, (BACK, 0), end)
        simd.store(load.work, 0, work)
        simd.store(rests, (FRONT, 0), work + end)
        simd.store(rests, (BACK, 0), work + simd.load(load.ends, (FRONT, 0)))
    is_empty, job_lanes = simd.iota(b.never) >= head.filled, simd.splat(b.never, 0)
    for word in range(len(b.free)):
        free = 0
        for job in range(word * WORD, min((word + 1) * WORD, count)):
            is_gone = (jobs == job_lanes) | is_empty
            placed = simd.where(is_gone, level, simd.load(b.placed, (level, job, 0)))
            simd.store(b.placed, (level, job, 0), placed)
            free |= signed(simd.bits(placed == 0) != 0) << (job & (WORD - 1))
            job_lanes += 1
        b.free[word] = free
    head.filled = 0


@inline
def _times(b: Batches, machine: int, jobs: Any) -> Any:
    times = pick(simd.load(b.by_machine, (machine, 0)), jobs)
    for first in range(simd.lanes(b.never), b.by_machine.shape[1], simd.lanes(b.never)):
        simd.stay_rolled()
        later = pick(simd.load(b.by_machine, (machine, first)), jobs)
        times = simd.where(jobs >= first, later, times)
    return times


@inline
def _branch(b: Batches, level: Any, limit: int, reference: int) -> None:
    """Picks each node's end, as a single node would, and lets its children wait."""
    head, none = b.heads[level], simd.splat(b.never, 0)
    more = empty = simd.convert(none, b.children)
    for word in range(len(b.free)):
        _bound(b, level, word)
        free, front, back = b.free[word], none, none
        while free:
            bounds = b.bounds[unsigned(word * WORD + simd.lowest_bit(free))].sides
            front += room(simd.load(bounds, (FRONT, 0)), reference, b.never[0])
            back += room(simd.load(bounds, (BACK, 0)), reference, b.never[0])
            free &= free - 1
        more += simd.convert(front, b.children) - simd.convert(back, b.children)
    at_back, head.waiting = more > 0, 0
    for word in range(len(b.free)):
        free, children = b.free[word], empty
        while free:
            bounds = b.bounds[unsigned(word * WORD + simd.lowest_bit(free))].sides
            own = simd.where(at_back, simd.load(bounds, (BACK, 0)), simd.load(bounds, (FRONT, 0)))
            children = simd.where(own < limit, children | (free & -free), children)
            free &= free - 1
        simd.store(b.children, (level, word, 0), children)
        head.waiting |= simd.bits(children != 0)
    simd.store(head.sides, 0, simd.where(at_back, BACK, none))


@inline
def _bound(b: Batches, level: Any, word: int) -> None:
    """Each job waits for its last machine's result, so three go at once where registers allow."""
    free = b.free[word]
    while free:
        one, free = _next(word, free, 0)
        first = _start(b, level, one)
        if fills_one_register():
            two, free = _next(word, free, one)
            three, free = _next(word, free, one)
            second, third = _start(b, level, two), _start(b, level, three)
            for machine in range(b.loads.shape[1]):
                simd.stay_rolled()
                first = _pass(b, level, machine, one, first)
                second = _pass(b, level, machine, two, second)
                third = _pass(b, level, machine, three, third)
            _end(b, two, second)
            _end(b, three, third)
        else:
            for machine in range(b.loads.shape[1]):
                simd.stay_rolled()
                first = _pass(b, level, machine, one, first)
        _end(b, one, first)


@inline
def _next(word: int, free: int, otherwise: Any) -> tuple[Any, int]:
    """The first job of a word, and the word without it."""
    job = word * WORD + simd.lowest_bit(free) if free else signed(otherwise)
    return unsigned(job), free & (free - 1)


@inline
def _start(b: Batches, level: Any, job: Any) -> Sums:
    zero = simd.splat(b.never, 0)
    bound = simd.where(simd.load(b.placed, (level, job, 0)) == 0, zero, b.never[0])
    return zero, zero, bound, bound


@inline
def _pass(b: Batches, level: Any, machine: int, job: Any, sums: Sums) -> Sums:
    """Takes a job's two bounds over one more machine, as `nodes._bound_block` explains."""
    ready, path, front, back = sums
    ends, rests = b.loads[level, machine].ends, b.rests[machine].sides
    time = b.by_machine[machine, job]
    start = simd.maximum(ready, simd.load(ends, (FRONT, 0)))
    path = simd.maximum(path + time, simd.load(rests, (BACK, 0)))
    front = simd.maximum(front, start + simd.load(rests, (FRONT, 0)))
    back = simd.maximum(back, path + simd.load(ends, (BACK, 0)))
    return start + time, path, front, back


@inline
def _end(b: Batches, job: Any, sums: Sums) -> None:
    simd.store(b.bounds[job].sides, (FRONT, 0), sums[2])
    simd.store(b.bounds[job].sides, (BACK, 0), sums[3])
