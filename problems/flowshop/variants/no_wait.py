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
    own_tables = rules.setups is not None and rules.setups.ndim == 3
    setups = _delays(after.T, until_last.T.copy(), rules.setups if own_tables else None)
    if rules.setups is not None and not own_tables:
        np.add(setups, rules.setups, out=setups, casting="unsafe")
    return rules._replace(times=times[:, -1:], release=release, setups=setups, buffer="unlimited")


def _delays(after: Array, until_last: Array, setups: Array | None) -> Array:
    """[previous, next]: the greatest of until_last[k, next] - after[k, previous] + the setup."""
    machines, jobs = after.shape
    delays = np.zeros((jobs, jobs), after.dtype)
    rows = min(jobs, max(1, CHUNK // jobs))
    depth = max(1, CHUNK // (rows * jobs))
    for row in range(0, jobs, rows):
        for machine in range(0, machines, depth):
            some, previous = slice(machine, machine + depth), slice(row, row + rows)
            gaps = until_last[some, np.newaxis] - after[some, previous, np.newaxis]
            if setups is not None:
                gaps = gaps + setups[some, previous]
            greatest = gaps.max(axis=0) if depth > 1 else gaps[0]
            np.maximum(delays[previous], greatest, out=delays[previous], casting="unsafe")
    return delays
