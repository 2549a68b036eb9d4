"""How late a schedule can end."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.rules import Rules


def longest_makespan(times: Array) -> float:
    """A critical path has n + m - 1 operations, so none is longer than the largest so many."""
    return float(np.sort(times, axis=None)[1 - sum(times.shape) :].sum(dtype=np.float64))


def horizon(rules: Rules) -> float:
    """No order of the jobs, or of some of them, ends later.

    A critical path starts at a release and has at most one setup for each job. Blocking does not
    add to its operations, but without waiting it may take in any number of them.
    """
    times, setups = rules.times, rules.setups
    no_wait = rules.buffer == "no-wait"
    latest = float(times.sum(dtype=np.float64)) if no_wait else longest_makespan(times)
    if rules.release is not None:
        latest += float(rules.release.max())
    if setups is not None:
        latest += float(setups.reshape(-1, len(times)).max(axis=0).sum(dtype=np.float64))
    return latest
