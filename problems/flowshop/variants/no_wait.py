"""A shop in which no job waits is one machine with setups.

A job's operations then move as one, so the least time from its end to the next job's end depends
on those two jobs alone. The last machine stands for the whole shop, and that time is a setup.
"""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.horizon import horizon
from hybridray.problems.flowshop.rules import Rules

CHUNK = 2**17  # entries that are worked on at a time, so that they stay in the cache


def as_one_machine(rules: Rules) -> Rules:
    """Rules under which every job of every order ends at the same moment as under these."""
    times = rules.times.astype(np.int32 if horizon(rules) < 2**30 else np.int64)
    after = times[:, ::-1].cumsum(axis=1, dtype=times.dtype)[:, ::-1] - times
    until_last = after + times - times[:, -1:]  # from its start here to its start on the last one
    release = until_last[:, 0] + (0 if rules.release is None else rules.release)
    if rules.setups is not None and rules.setups.ndim == 3:
        setups = (rules.setups - after.T[:, :, None] + until_last.T[:, None, :]).max(axis=0)
    else:
        setups = _delays(after, np.ascontiguousarray(until_last.T))
        if rules.setups is not None:
            np.add(setups, rules.setups, out=setups, casting="unsafe")
    return rules._replace(times=times[:, -1:], release=release, setups=setups, buffer="unlimited")


def _delays(after: Array, until_last: Array) -> Array:
    """[previous, next]: the greatest until_last[machine, next] - after[previous, machine]."""
    jobs, machines = after.shape
    delays = np.zeros((jobs, jobs), after.dtype)
    rows = min(jobs, max(1, CHUNK // jobs))
    depth = max(1, CHUNK // (rows * jobs))
    for row in range(0, jobs, rows):
        part = delays[row : row + rows]
        for k in range(0, machines, depth):
            gaps = (
                until_last[k : k + depth, None]
                - after[row : row + rows, k : k + depth].T[..., None]
            )
            np.maximum(part, gaps.max(axis=0) if depth > 1 else gaps[0], out=part)
    return delays
