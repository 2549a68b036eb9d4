"""Which swaps an annealing tries, and how often.

A swap changes the cost little if its two locations have much the same distances to all others, as
neighbours on a floor do. Nearly all swaps that succeed are of that kind, so they are tried most.
Either table may be the one with such neighbours. Where neither is, all pairs count about alike.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.blas import one_thread
from hybridray.problems.core.components import Array
from hybridray.problems.qap.heuristics.lanes import Lanes

NEIGHBOUR = 3  # the gap from a row to its third nearest is what counts as near
FALL = 1.5  # beyond that, tries fall with this power of the gap
MOST_REPEATS = 100  # of one pair in the list


class Proposals(NamedTuple):
    pairs: Array  # [turn, 2]: every pair at least once, in random order
    weights: Array  # [turn]: the mean number of repeats over this pair's
    of_locations: bool  # or else of facilities


@one_thread()
def proposals(lanes: Lanes, rng: np.random.Generator) -> Proposals:
    size = len(lanes.linear)
    pairs = np.transpose(np.triu_indices(size, 1)).astype(np.uint16)
    tables = lanes.flow[0, :, :size], lanes.distance[0, :, :size]
    by_facility, by_location = (_nearness(table)[tuple(pairs.T)] for table in tables)
    of_locations = bool(by_location.sum() <= by_facility.sum())
    nearness = by_location if of_locations else by_facility
    repeats = np.round(nearness / max(nearness.min(), 1 / MOST_REPEATS)).clip(1).astype(int)
    turns = rng.permutation(np.repeat(np.arange(len(pairs)), repeats))
    return Proposals(
        pairs[turns], (repeats.mean() / repeats).astype(np.float32)[turns], of_locations
    )


def _nearness(table: Array) -> Array:
    """For each two rows, from 1 where they are alike down to 0."""
    rows = table / 2 + table.T / 2
    rows /= np.abs(rows).max() or 1
    products = rows @ rows.T
    squares = products.diagonal()
    gaps = (squares + squares[:, None] - 2 * products - 2 * rows**2).clip(0) + 1e-9
    near = np.sort(gaps)[:, min(NEIGHBOUR, len(rows) - 1)]
    return 1 / (1 + (gaps / np.maximum(near, near[:, None])) ** FALL)
