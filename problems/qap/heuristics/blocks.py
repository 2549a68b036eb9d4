"""Finds blocks in a QAP's tables: groups, such as the rooms of a wing, whose rows are alike."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.blas import one_thread
from hybridray.problems.core.components import Array
from hybridray.problems.qap.form import Form

SIZES = range(24, 751)  # swaps are enough for a smaller table, and a larger one takes too long
# How much further apart blocks must lie than the parts of any one of them. Chance and plain grids
# reach the lower figure, so that counts only where both tables have blocks of the same sizes.
CLEAR_GAP, MATCHED_GAP = 1.5, 1.2
LEAST_PAIRED = 0.6  # the share of the items whose block has another of its size to change with
MOST_LEVELS = 3


class Hierarchy(NamedTuple):
    """The blocks of the facilities, or of the locations."""

    of_facilities: bool
    levels: list[Array]  # [item]: the number of its block. Each level divides the one before.
    order: Array  # of the items, in which blocks that are made up alike have their parts alike


class Blocks(NamedTuple):
    sides: list[Hierarchy]  # none, one or both
    matched: bool  # both have the same sizes of blocks at each level


class _Level(NamedTuple):
    closeness: float  # of its blocks to each other: one over their gap
    labels: Array


def find_blocks(form: Form) -> Blocks:
    if len(form.flow) not in SIZES:
        return Blocks([], False)
    with one_thread():
        found = _all_levels(form.flow), _all_levels(form.distance)
    shared = found[0].keys() & found[1].keys()
    sides = []
    for side, levels in enumerate(found):
        ranked = sorted(shared or levels, key=lambda sizes: found[0 if shared else side][sizes][0])
        clear = [each for each in ranked if shared or levels[each].closeness * CLEAR_GAP < 1]
        if chosen := [levels[sizes].labels for sizes in sorted(clear[:MOST_LEVELS], key=len)]:
            keys = [key for labels in chosen for key in (np.bincount(labels)[labels], labels)]
            sides.append(Hierarchy(side == 0, chosen, np.lexsort(keys[::-1])))
    return Blocks(sides, bool(shared))


def _levels(table: Array, rows: Array) -> dict[tuple[int, ...], _Level]:
    """The divisions that stand out, by the sizes of their blocks. Item i is in row `rows[i]`."""
    levels = {}
    for (within, groups), (between, _) in pairwise(_merges(_unlikeness(table))):
        if between > MATCHED_GAP * within:
            _, labels, sizes = np.unique(groups[rows], return_inverse=True, return_counts=True)
            paired = (np.bincount(sizes)[sizes] > 1) & (sizes > 1)
            if paired[labels].mean() >= LEAST_PAIRED:
                levels[tuple(sorted(sizes.tolist()))] = _Level(within / between, labels)
    return levels


def _all_levels(table: Array) -> dict[tuple[int, ...], _Level]:
    """Large entries within small blocks hide the large blocks, so it looks again without them."""
    levels = _levels(table, np.arange(len(table)))
    closeness, labels = min(levels.values(), key=lambda each: each[0], default=(1, None))
    if labels is None or closeness * CLEAR_GAP > 1 or labels.max() < 5:
        return levels
    shares = np.eye(labels.max() + 1)[labels] / np.bincount(labels)
    means = shares.T @ table @ shares
    return _levels(means - np.diag(means.diagonal()), labels) | levels


def _unlikeness(table: Array) -> Array:
    """The distance between two items' rows and columns, without their entries for each other."""
    table = table / (np.abs(table).max() or 1)
    products = table @ table.T + table.T @ table
    squares = products.diagonal()[:, None] - products - 2 * table**2
    return np.sqrt((squares + squares.T).round(9).clip(0))


def _merges(apart: Array) -> Iterator[tuple[float, Array]]:
    """Average linkage. Yields how far apart the two nearest groups were, and the labels after."""
    size = len(apart)
    labels, counts = np.arange(size), np.ones(size)
    np.fill_diagonal(apart, np.inf)
    for _ in range(size - 1):
        a, b = divmod(int(apart.argmin()), size)
        labels = np.where(labels == b, a, labels)
        yield float(apart[a, b]), labels
        mean = (counts[a] * apart[a] + counts[b] * apart[b]) / (counts[a] + counts[b])
        apart[a] = apart[:, a] = mean
        apart[b] = apart[:, b] = np.inf
        counts[a] += counts[b]
