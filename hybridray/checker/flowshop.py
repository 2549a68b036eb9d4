"""The rules for the makespan of a permutation flow shop.

A node has placed some jobs at the front of the order, and some at the back. It consists of:

    front[k]   machine k cannot start a free job before this time
    back[k]    once machine k has done the free jobs, at least this much time is still needed
    work[k]    the free jobs' time on machine k
    free[job]  1 or 0

So each of its orders takes at least front[k] + work[k] + back[k], on every machine. Read backwards,
a flow shop is a flow shop with the same makespan, so one rule serves both ends.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hybridray.checker import exact
from hybridray.checker.compiling import piece, scratch
from hybridray.checker.errors import NoCertificate, Rejected
from hybridray.checker.instance import BETTER, Instance
from hybridray.checker.tape import Array, Tape, take

MOST_JOBS = 2000
FRONT, BACK, WORK, FREE = range(4)  # each begins at this many times the number of machines


class State(NamedTuple):
    times: Array  # [machine, job]. Jobs without time pad it, which suits vector instructions
    limit: int  # a better order takes less
    ends: Array  # [job]: scratch
    bounds: Array  # [job]: scratch


@piece
def step(s: State, node: Array, children: Array, tape: Tape) -> int:
    """Some free job comes next at the chosen end. It has a child unless it reaches the limit."""
    (machines, padded), side = s.times.shape, take(tape, FRONT, BACK)
    near, far, work, free = side * machines, (1 - side) * machines, WORK * machines, FREE * machines
    first, way = (machines - 1, -1) if side == BACK else (0, 1)
    for job in range(padded):
        s.ends[job] = s.bounds[job] = 0
    for turn in range(machines):
        k = first + way * turn
        ready, rest = node[near + k], node[work + k] + node[far + k]
        for job in range(padded):
            start = max(s.ends[job], ready)
            s.bounds[job] = max(s.bounds[job], start + rest)
            s.ends[job] = start + s.times[k, job]
    count = left = 0
    for job in range(len(node) - free):
        left += node[free + job]
        if node[free + job] & (s.bounds[job] < s.limit):
            for place in range(len(node)):
                children[count, place] = node[place]
            end = children[count, free + job] = 0
            for turn in range(machines):
                k = first + way * turn
                end = children[count, near + k] = max(end, node[near + k]) + s.times[k, job]
                children[count, work + k] -= s.times[k, job]
            count += 1
    if not left:  # its parent found this whole order to be under the limit
        raise Rejected(BETTER)
    return count


class FlowShop(Instance):
    step = staticmethod(step)

    def __init__(self, arrays: Mapping[str, Array]) -> None:
        if arrays.keys() & {"objective", "release", "setups", "buffer"}:
            raise NoCertificate(
                "the checker knows a flow shop only by its makespan, "
                "with no release times, setups, blocking or no-wait"
            )
        exact.require_only(arrays, "times", "due", "weights")  # the makespan reads only the first
        exact.require_size(len(arrays["times"]), MOST_JOBS, "jobs")
        times, self.scale = exact.whole(arrays["times"], "the times")
        exact.require_room(5 * times.sum(), "the times")  # a front or a back is under twice the sum
        self.times = times.astype(np.int64, order="C")
        self.tables, self.most_children = [self.times], len(times)
        through = self.times.cumsum(axis=1)  # some job is first, and some job is last
        front, back = (through - self.times).min(axis=0), (through[:, -1:] - through).min(axis=0)
        self.root = np.hstack([front, back, self.times.sum(axis=0), [1] * len(times)])[None]

    def value(self, solution: Any) -> int:
        jobs, machines = self.times.shape
        if sorted(exact.indices(solution, jobs)) != list(range(jobs)):
            raise Rejected("the solution is no order of the jobs")
        ends = [0] * (machines + 1)
        for job in solution:
            for k, time in enumerate(self.times[job].tolist(), 1):
                ends[k] = max(ends[k], ends[k - 1]) + time
        return ends[-1]

    def state(self, claim: int | None) -> State:
        times = np.pad(self.times, ((0, -len(self.times) % 8), (0, 0))).T.copy()
        limit = int(times.sum()) + 1 if claim is None else claim
        return State(times, limit, scratch(times.shape[1]), scratch(times.shape[1]))
