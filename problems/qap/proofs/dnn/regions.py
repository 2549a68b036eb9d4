"""Regions of locations whose borders make up most of the distances.

On a grid, the distance of two locations is the number of grid lines between them. So the cost is
the flow that crosses each line, and an inequality on a line's two sides bears on the cost.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array

MOST_REGIONS = 12
LEAST_GAIN = 0.001  # of the fit, for one more region


class Regions(NamedTuple):
    sides: Array  # [region, location]: 1 inside and -1 outside
    fit: float  # the share of the distances' variance that the borders explain


def regions(distance: Array) -> Regions:
    """Each edge of a shortest spanning tree offers one: the locations nearer to one of its ends.

    They are picked one by one, each for what it adds to a least-squares fit.
    """
    both, pairs = distance * 1.0 + distance.T, np.triu_indices(len(distance), 1)
    if not both[pairs].size or not (spread := np.ptp(both[pairs])):
        return Regions(np.zeros((0, len(distance))), 0.0)
    both = (both - both[pairs].min()) / spread
    np.fill_diagonal(both, -1)
    inside = np.array([both[one] < both[other] for one, other in _spanning_tree(both)])
    borders = _centred(inside[:, pairs[0]] != inside[:, pairs[1]])
    rest, chosen = _centred(both[pairs]), []
    total = rest @ rest
    for _ in range(MOST_REGIONS):
        gains = (borders @ rest).clip(0) ** 2 / np.square(borders).sum(axis=1).clip(1e-6)
        if gains[best := gains.argmax()] < LEAST_GAIN * total:
            break
        unit = borders[best] / np.linalg.norm(borders[best])
        rest, borders = rest - (rest @ unit) * unit, borders - np.outer(borders @ unit, unit)
        chosen.append(best)
    return Regions(2.0 * inside[chosen] - 1, float(1 - rest @ rest / total))


def _spanning_tree(distance: Array) -> list[tuple[int, int]]:
    """By Prim's algorithm."""
    edges, is_joined = [], np.arange(len(distance)) == 0
    while not is_joined.all():
        leaving = np.where(np.outer(is_joined, ~is_joined), distance, np.inf)
        edges.append(divmod(int(leaving.argmin()), len(distance)))
        is_joined[edges[-1][1]] = True
    return edges


def _centred(rows: Array) -> Array:
    return rows - rows.mean(axis=-1, keepdims=True)
