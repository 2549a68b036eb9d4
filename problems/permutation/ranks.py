"""The distributions over ranks from which extremal optimisation draws its next variable."""

import math

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.random import RandomState, uniform

DISTRIBUTIONS = ("power", "exponential", "normal", "gamma")


def rank_chances(size: int, distribution: str = "power", tau: float | None = None) -> Array:
    """Cumulative chances of the ranks, the least fit first. A larger tau is always greedier."""
    ranks = np.arange(1.0, size + 1)
    if tau is None:
        tau = 1 + 1 / math.log(max(size, 2)) if distribution == "power" else min(1, 15 / size)
    logarithms = {
        "power": -tau * np.log(ranks),
        "exponential": -tau * ranks,
        "normal": -((tau * (ranks - 1)) ** 2) / 2,
        "gamma": np.log(ranks) - 2 * tau * ranks,
    }[distribution]
    total = np.cumsum(np.exp(logarithms - logarithms.max()))
    return total / total[-1]


@inline
def draw_rank(random: RandomState, chances: Array) -> int:
    drawn, rank = uniform(random), 0
    for chance in chances:
        rank += chance <= drawn
    return rank
