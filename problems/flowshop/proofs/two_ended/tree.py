"""The search of the two-ended tree, which takes turns between single nodes and batches.

Single nodes keep the cursor, follow an interval's edges and record schedules. Batches take over
the siblings that are left in the rows between the edges, and later say which node is next.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.model import Model
from hybridray.problems.flowshop.proofs.two_ended import batches, nodes
from hybridray.problems.flowshop.proofs.two_ended.batches import Batches
from hybridray.problems.flowshop.proofs.two_ended.nodes import BACK, FRONT, WORD, Nodes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first
from hybridray.problems.kernels.instruction_sets import picks_fast
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned

MOST_FOR_BATCHES = 500  # jobs: their memory grows with the square
GAIN = 3  # about how many nodes a batch bounds in the time of a single one


class State(NamedTuple):
    nodes: Nodes
    batches: Batches
    route: Array  # [level]: scratch: the jobs on the way to the next node


class TwoEndedTree(DepthFirstTree):
    def __init__(self, model: Model, times: Array, lane: np.dtype[Any]) -> None:
        self.has_batches = len(times) <= MOST_FOR_BATCHES
        state = State(
            nodes.of_shop(times, lane),
            batches.of_shop(times if self.has_batches else times[:0], lane),
            np.zeros(len(times) + 2, np.int64),
        )
        super().__init__(model, search, state, len(times))

    def branching(self, depth: int) -> tuple[Array, Array]:
        s, level = self.state.nodes, depth + 1
        jobs = len(s.by_job) - 1
        free = np.delete(np.arange(jobs), s.path[2 : level + 1])
        backs = int(s.side[:level].sum())
        position = jobs - 1 - backs if s.side[level] == BACK else depth - backs
        return np.full((len(free), 1), position), free[:, None]


@kernel
def search(state: State, cursor: Cursor, effort: int, most: int) -> int:
    """Effort is counted as for single nodes. Theirs is enough to outweigh the handing over."""
    jobs = state.batches.placed.shape[1]
    if not jobs or not picks_fast() or cursor.sample.width[0] > 0:
        return _singly(state.nodes, cursor, effort, most)
    count, end = 0, cursor.spent[0] + GAIN * effort
    while cursor.row[0] >= 0 and cursor.spent[0] < end and count < most:
        count += _singly(state.nodes, cursor, 10_000 + 4 * jobs * jobs, most - count)
        if cursor.lists_all and cursor.found[0] >= 0:
            break
        if 0 <= cursor.row[0] < jobs and not cursor.edges[cursor.row[0]]:
            count += _in_batches(state, cursor, end, most - count)
    return count


@routine
def _singly(s: Nodes, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(nodes.visit, s, cursor, effort, most)


@inline
def _in_batches(state: State, cursor: Cursor, end: int, most: int) -> int:
    """A cursor's row lists the children of the node at the level of the same number."""
    s, b = state.nodes, state.batches
    jobs, count = b.placed.shape[1], 0
    spare = most - (batches.PATIENCE + jobs) * simd.lanes(b.never)
    if spare < 0 or cursor.spent[0] >= end:
        return 0
    top = bottom = cursor.row[0]
    while not cursor.edges[top - 1]:
        top -= 1
    for level in range(top, bottom + 1):
        _hand_over(s, b, cursor, level)
    limit, reference = nodes.fitted(s, cursor.limit[0]), nodes.fitted(s, cursor.reference[0])
    while top <= bottom < jobs and cursor.spent[0] < end and count <= spare:
        bottom, bounded = batches.advance(b, top, bottom, limit, reference)
        cursor.spent[0] += bounded * nodes.effort(s)
        count += bounded
    if bottom < top:
        cursor.row[0] = top - 1
    else:
        _take_back(state, cursor, top, bottom)
    return batches.nodes_passed(b, top, bottom)


@inline
def _hand_over(s: Nodes, b: Batches, cursor: Cursor, level: int) -> None:
    """Makes the level's node a batch of one, whose children are those that the cursor has left."""
    for machine in range(s.by_job.shape[1]):
        simd.stay_rolled()
        old, new = s.loads[level, machine], b.loads[level, machine]
        new.ends[FRONT, 0], new.ends[BACK, 0] = old.ends[FRONT], old.ends[BACK]
        new.work[0] = old.rests[FRONT] - old.ends[BACK]
    for job in range(b.placed.shape[1]):
        simd.stay_rolled()
        b.placed[level, job, 0] = 0
    for above in range(2, level + 1):
        simd.stay_rolled()
        b.placed[level, s.path[above], 0] = above
    for word in range(len(b.free)):
        simd.stay_rolled()
        b.children[level, word, 0] = 0
    head = b.heads[level]
    head.sides[0], head.earlier[0], head.waiting = s.side[level], 0, 0
    for place in range(cursor.taken[level], cursor.listed[level]):
        if cursor.bounds[level, place] < cursor.limit[0]:
            word, bit = divmod(signed(s.job_of[level, cursor.ranks[level, place]]), WORD)
            b.children[level, word, 0] |= 1 << bit
            head.waiting = 1


@inline
def _take_back(state: State, cursor: Cursor, top: int, bottom: int) -> None:
    """Moves the cursor on to the first child that waits. Nodes bounded beyond it are dropped."""
    s, b, route = state
    lane, route[bottom] = batches.first_child(b, unsigned(bottom))
    for job in range(b.placed.shape[1]):
        simd.stay_rolled()
        if b.placed[bottom, job, lane]:
            route[b.placed[bottom, job, lane] - 1] = job
    row = top
    while row < min(cursor.row[0], bottom) and s.path[row + 1] == route[row]:
        row += 1
    cursor.row[0] = row
    for level in range(row, bottom + 1):
        while s.job_of[level, cursor.ranks[level, cursor.taken[level]]] != route[level]:
            cursor.taken[level] += 1
        if level < bottom:
            _singly(s, cursor, 1, 1)
