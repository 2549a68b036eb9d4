"""Meets narrow rows by merging lists, after Wagner's generalised birthday algorithm (2002).

A row whose minimum is a few units from its capacity is met by one solution in hundreds, and six
such rows by none that a local search could try. So the items are dealt into 2, 4, 8 or more groups,
and each group lists its cheapest changes to the LP's solution. Two lists are merged into the pairs
that cancel each other in a few rows. Later merges keep those rows, and settle some more.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.knapsack.items import Items
from hybridray.problems.knapsack.proofs.relaxation import Solved

NARROW = 8  # a narrow row allows at most one part in so many of its typical weight
LEAST_ODDS, MOST_ROWS = 2.0**20, 64  # against meeting all narrow rows; and rows of any kind
GROUP = 62  # items, at most: a change has a bit for each
SHORTEST, LONGEST = 2**12, 2**16  # lists
STEP = 2**15  # entries of lists
MOST_DEPTH = 5
SURPLUS = 2  # pairs, for each one that is kept


class Ranges(NamedTuple):
    """A row and its opposite as one, the narrowest first."""

    weights: Array  # [row, item]
    low: Array  # [row]: or minus infinity
    high: Array  # [row]
    typical: Array  # [row]: the mean size of its weights, apart from zeros


def ranges(items: Items) -> Ranges:
    tops = np.abs(items.weights).max(axis=1, initial=1)
    shapes = np.rint(items.weights / tops[:, None] * 2**30).astype(np.int64)
    first: dict[bytes, int] = {}
    low = np.full(len(tops), -np.inf)
    for row, shape in enumerate(shapes):
        if (opposite := first.get((-shape).tobytes())) is None:
            first[shape.tobytes()] = row
        else:
            low[opposite] = -float(items.capacities[row]) * (tops[opposite] / tops[row])
    kept = np.array(list(first.values()))
    unit = np.gcd.reduce(items.weights[kept], axis=1).clip(1)
    weights = items.weights[kept] // unit[:, None]
    low, high = np.ceil(low[kept] / unit - 1e-6), items.capacities[kept] // unit
    typical = np.abs(weights).sum(axis=1, dtype=float).clip(1) / (weights != 0).sum(axis=1).clip(1)
    order = ((high - low + 1) / typical).argsort(kind="stable")
    return Ranges(weights[order], low[order], high[order], typical[order])


def has_narrow_rows(items: Items) -> bool:
    if items.is_plain or len(items.capacities) > 2 * MOST_ROWS:
        return False
    _, low, high, typical = ranges(items)
    odds = typical / np.maximum(high - low + 1, 1)
    return len(odds) <= MOST_ROWS and np.log(odds[odds >= NARROW]).sum() >= np.log(LEAST_ODDS)


class Changes(NamedTuple):
    """A list, the least loss first."""

    sums: Array  # [change, row]: what it adds to the loads, less its share of what they lack
    losses: Array  # [change]: at the LP's prices
    flips: Array  # [change, group]: a bit for each item that gains or loses a copy


class ListMerging:
    """A `Walk`, whose step makes a few lists. A round that succeeds is followed by a shallower one.

    Shallow rounds change fewer items, and so lose less. They need longer lists, which come in time.
    """

    stride = 1

    def __init__(self, model: Model, items: Items, lp: Solved, rng: np.random.Generator) -> None:
        self._model, self._items, self._lp, self._rng = model, items, lp, rng
        self._rows, self._steps = ranges(items), self._rounds()

    def restart(self, genes: Genes) -> None:
        self._best = self._model.candidate(genes)

    def advance(self, steps: int) -> None:
        left = steps * STEP
        while left > 0:
            left -= next(self._steps)

    def current(self) -> Candidate:
        return self._best

    def best(self) -> Candidate:
        return self._best

    def _rounds(self) -> Iterator[int]:
        """Gives the length of each list that it has set out to make."""
        depth, length = MOST_DEPTH, SHORTEST
        while True:
            most_groups = self._model.size / np.log2(length)  # of which each can fill a list
            depth = int(np.clip(min(depth, np.log2(most_groups) + 0.5), 1, MOST_DEPTH))
            found = yield from self._round(depth, length)
            depth, length = depth - 1 if found else depth + 1, min(length * 4 // 3, LONGEST)

    def _round(self, depth: int, length: int) -> Generator[int, None, bool]:
        """Says whether it found a solution."""
        (weights, low, high, typical), rng = self._rows, self._rng
        start = np.rint(self._lp.values).astype(np.int64)
        signs = np.where(start > rng.random(len(start)) * self._items.copies, -1, 1)
        losses = np.abs(self._lp.reduced) * rng.lognormal(0, 0.1, len(start))
        groups, lists = _dealt(losses, 2**depth, rng), []
        for group in groups:
            lists.append(_cheapest((weights[:, group] * signs[group]).T, losses[group], length))
            yield length
        # A row with no minimum gets one, so that each has a middle to aim at.
        loads = weights @ start
        least = np.maximum(low, np.minimum(high - typical * rng.uniform(1, 4), 2.0 * loads - high))
        half = ((high - least) // 2).astype(np.int64)
        last = yield from _all_merged(_centred(lists, high - half - loads), half, length, rng)
        if last is None:
            return False
        loads = last.sums + (high - half)
        flips = last.flips[((low <= loads) & (loads <= high)).all(axis=1)][:256]
        genes = np.tile(start, (len(flips), 1)).astype(np.int32)
        for group, bits in zip(groups, flips.T, strict=True):
            genes[:, group] += _unpacked(bits, len(group)) * signs[group]
        if len(genes):
            found = self._model.candidate(genes[(genes @ self._items.profits).argmax()])
            self._best = min(self._best, found, key=lambda each: each.cost)
        return len(genes) > 0


def _dealt(losses: Array, count: int, rng: np.random.Generator) -> list[Array]:
    """Groups of the most doubtful items, each with its share of the cheap ones."""
    items = losses.argsort(kind="stable")[: GROUP * count]
    hands = np.arange(len(items)) // count
    items = items[np.lexsort((rng.random(len(items)), hands))]
    return [items[group::count] for group in range(count)]


def _cheapest(effects: Array, losses: Array, length: int) -> Changes:
    """Among all subsets of a group's items."""
    totals, flips = np.zeros(1), np.zeros(1, np.int64)
    for item in losses.argsort(kind="stable"):
        more = totals + losses[item]
        fit = more.searchsorted(totals[-1]) if len(totals) == length else length
        totals, flips = np.append(totals, more[:fit]), np.append(flips, flips[:fit] | 1 << item)
        kept = totals.argsort(kind="stable")[:length]
        totals, flips = totals[kept], flips[kept]
    sums = np.zeros((len(flips), effects.shape[1]), np.int64)
    for first in range(0, len(effects), 8):
        some = effects[first : first + 8]
        sums += (_unpacked(np.arange(256), len(some)) @ some)[flips >> first & 255]
    return Changes(sums, totals, flips[:, None])


def _unpacked(flips: Array, count: int) -> Array:
    return flips[:, None] >> np.arange(count) & 1


def _centred(lists: list[Changes], lack: Array) -> list[Changes]:
    """Each list is to make up its own mean, and an equal part of the rest."""
    shares = np.array([each.sums.mean(axis=0) for each in lists]).astype(np.int64)
    shares += (lack - shares.sum(axis=0)) // len(lists)
    shares[0] += lack - shares.sum(axis=0)
    return [
        each._replace(sums=each.sums - share) for each, share in zip(lists, shares, strict=True)
    ]


def _all_merged(
    lists: list[Changes], half: Array, length: int, rng: np.random.Generator
) -> Generator[int, None, Changes | None]:
    """Changes whose sums should lie within ± `half`, which all merges have to share."""
    while len(lists) > 1:
        cells, merged = np.maximum((2 * half + 1) / np.sqrt(len(lists) / 2), 1), []
        for left, right in zip(lists[::2], lists[1::2], strict=True):
            merged.append(_merged(left, right, cells, length, rng))
            yield length
            if not len(merged[-1].losses):
                return None
        lists = merged
    return lists[0]


def _merged(
    left: Changes, right: Changes, cells: Array, length: int, rng: np.random.Generator
) -> Changes:
    """Pairs whose sums, one of them negated, lie in the same cell in as many rows as can be had."""
    count, wanted = len(left.losses), SURPLUS * length
    points = np.concatenate([left.sums, -right.sums]).T
    keys, pairs = np.zeros(points.shape[1], np.int64), count * len(right.losses)
    for row, cell in zip(points, cells, strict=True):
        if pairs <= 1.5 * wanted:
            break
        if (spread := row.std()) > cell / 2:
            width = max(cell, 3.5 * spread * wanted / pairs)
            keys = keys * 0x1E3779B97F4A7C15 + np.floor(row / width + rng.random()).astype(np.int64)
            ours, theirs = np.sort(keys[:count]), np.sort(keys[count:])
            pairs = int((theirs.searchsorted(ours, "right") - theirs.searchsorted(ours)).sum())
    ours, theirs = keys[:count].argsort(), keys[count:].argsort(kind="stable")
    firsts, ends = (keys[count:][theirs].searchsorted(keys[ours], end) for end in ("left", "right"))
    counts = np.minimum(ends - firsts, 8 * wanted // count)
    lefts = ours.repeat(counts)
    rights = theirs[np.arange(len(lefts)) + (firsts + counts - counts.cumsum()).repeat(counts)]
    losses = left.losses[lefts] + right.losses[rights]
    kept = losses.argsort()[:length]
    lefts, rights = lefts[kept], rights[kept]
    flips = np.hstack([left.flips[lefts], right.flips[rights]])
    return Changes(left.sums[lefts] + right.sums[rights], losses[kept], flips)
