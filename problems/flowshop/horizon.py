"""How late a schedule can end."""

import numpy as np

from hybridray.problems.core.components import Array


def longest_makespan(times: Array) -> float:
    """A critical path has n + m - 1 operations, so none is longer than the largest so many."""
    return float(np.sort(times, axis=None)[1 - sum(times.shape) :].sum(dtype=np.float64))
