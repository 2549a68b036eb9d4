"""The fewest stations on an assembly line, each with tasks that fit into the cycle time."""

from typing import NamedTuple

import numpy as np

import hybridray as hr


class Tasks(NamedTuple):
    cycle: int
    time: np.ndarray
    before: list[hr.Set]
    halves: np.ndarray  # of a station, that each task takes at least


class Line(NamedTuple):
    left: hr.Set
    idle: int  # in the last station


def fits(s, task, d):
    return task in s.left and d.time[task] <= s.idle and not d.before[task] & s.left


def assign(s, task, d):
    """One more choice opens a station, which is of use only when nothing fits any more."""
    if task == len(d.time):
        is_full = len(s.left) > 0 and not any(fits(s, other, d) for other in s.left)
        return (Line(s.left, d.cycle), 1) if is_full else None
    return (Line(s.left.minus(task), s.idle - d.time[task]), 0) if fits(s, task, d) else None


def bound(s, d):
    by_work = (sum(d.time[task] for task in s.left) - s.idle) / d.cycle
    halves = sum(d.halves[task] for task in s.left)
    return max(by_work, (halves + 1) // 2 - (2 * s.idle >= d.cycle))


def done(s, d):
    return None if s.left else 0


def line_balancing(cycle, time, precedences):
    n = len(time)
    before = [hr.Set(n, [a for a, b in precedences if b == task]) for task in range(n)]
    tasks = Tasks(cycle, time, before, np.sign(2 * time - cycle) + 1)
    start = Line(hr.Set(n, range(n)), 0)
    return hr.StateProblem(start, n + 1, assign, done, data=tasks, bound=bound, more=["idle"])


rng = np.random.default_rng(1)
pairs = np.argwhere(np.triu(rng.random((40, 40)) < 0.1, 1))
problem = line_balancing(60, rng.integers(5, 45, 40), pairs)
