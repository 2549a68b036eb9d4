"""The steps of a shop that is a tour: a bound on its length, and each job's nearest successors.

Some jobs are far from all others, so steps are compared less a price for the job that they lead to.
The best prices are those of the assignment problem. Any give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.numeric import frozen
from hybridray.problems.flowshop.variants.shop import Shop
from hybridray.problems.kernels.assignment import assignment, least_cost

NEIGHBOURS = 10
MOST_FOR_ASSIGNMENT = 700  # jobs
ROWS = 64  # worked on at a time
FAR = 2**60


class Distances(NamedTuple):
    prices: Array  # [job]
    nearest: Array  # [job, rank]: by the step less the price
    bound: int  # on the makespan
    regret: float  # what the second nearest adds to a step, on average


def distances(shop: Shop) -> Distances:
    stops = shop.jobs + 1
    prices, count = _prices(shop), min(NEIGHBOURS, shop.jobs)
    nearest, steps = np.zeros((stops, count), np.uint32), np.zeros((stops, count), np.int64)
    for first in range(0, stops, ROWS):
        rows = steps_from(shop, first, ROWS) - prices
        near = rows.argpartition(count - 1, axis=1)[:, :count]
        lengths = np.take_along_axis(rows, near, axis=1)
        nearest[first : first + ROWS] = np.take_along_axis(near, lengths.argsort(axis=1), axis=1)
        steps[first : first + ROWS] = np.sort(lengths, axis=1)
    bound = sum(map(int, [*steps[:, 0], *prices, *shop.times[:, 0]]))
    regret = float((steps[:, :2].max(axis=1) - steps[:, 0]).mean())
    return Distances(frozen(prices), frozen(nearest), bound, regret)


def _prices(shop: Shop) -> Array:
    stops = shop.jobs + 1
    if shop.jobs > MOST_FOR_ASSIGNMENT:
        least = [steps_from(shop, first, ROWS).min(axis=0) for first in range(0, stops, ROWS)]
        return np.min(least, axis=0)
    solver = assignment(stops)
    solver.cost[:, :stops] = steps_from(shop, 0, stops)
    least_cost(solver, stops)
    return solver.v[:stops].astype(np.int64)


def steps_from(shop: Shop, first: int, count: int) -> Array:
    """[job, successor] for some jobs: the setup, or after nobody the release time."""
    stops = shop.jobs + 1
    steps = shop.setups[first : first + count, 0, :stops].astype(np.int64)
    if first + count >= stops:
        steps[-1] = shop.release[:stops]
    np.fill_diagonal(steps[:, first:], FAR)
    return steps
