"""The order of jobs on one machine with the least sum of weight × tardiness."""

from typing import NamedTuple

import numpy as np

import hybridray as hr


class Jobs(NamedTuple):
    time: np.ndarray
    weight: np.ndarray
    due: np.ndarray
    before: list[hr.Set]


class Machine(NamedTuple):
    left: hr.Set
    now: int


def run(s, job, d):
    if job not in s.left or d.before[job] & s.left:
        return None
    end = s.now + d.time[job]
    return Machine(s.left.minus(job), end), d.weight[job] * max(0, end - d.due[job])


def done(s, d):
    return None if s.left else 0


def bound(s, d):
    """No job ends sooner than if it came next."""
    return sum(d.weight[job] * max(0, s.now + d.time[job] - d.due[job]) for job in s.left)


def weighted_tardiness(time, weight, due):
    """By Emmons's rule, a job may go before one that is no shorter, heavier or more urgent."""
    n, keys = len(time), list(zip(time, -weight, due, range(len(time)), strict=True))
    first = (time[:, None] <= time) & (weight[:, None] >= weight) & (due[:, None] <= due)
    before = [
        hr.Set(n, [a for a in range(n) if first[a, b] and keys[a] < keys[b]]) for b in range(n)
    ]
    jobs, start = Jobs(time, weight, due, before), Machine(hr.Set(n, range(n)), 0)
    return hr.StateProblem(start, n, run, done, data=jobs, bound=bound)


rng = np.random.default_rng(1)
problem = weighted_tardiness(
    rng.integers(1, 100, 30), rng.integers(1, 10, 30), rng.integers(300, 1200, 30)
)
