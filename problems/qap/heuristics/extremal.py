"""Extremal optimisation for the QAP.

A facility's fitness is the delta of its best swap: the more there is to gain, the less fit it is.
Each step draws a rank, and makes the best swap of the facility with that rank.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, unsigned
from hybridray.problems.kernels.random import RandomState, below
from hybridray.problems.permutation.ranks import draw_rank
from hybridray.problems.qap.heuristics.swaps import Swaps, drifted, swap


class Ranking(NamedTuple):
    chances: Array  # [rank]: cumulative
    fitness: Array  # [i]
    across: Array  # [i, lane]: the least delta in row i, lane by lane
    tied: Array  # scratch: the candidates of a draw
    random: RandomState


def ranking(t: Swaps, chances: Array, random: RandomState) -> Ranking:
    size, lane = len(t.place), t.site.dtype
    fitness, across = simd.aligned((size,), lane), simd.aligned((size, 1), lane)
    return Ranking(chances, fitness, across, np.zeros(size + 1, np.int64), random)


@kernel
def extremal(t: Swaps, e: Ranking, steps: int) -> None:
    for _ in range(steps):
        _rate(t, e)
        fitness = _ranked(t, e, draw_rank(e.random, e.chances))
        r = _any_with(t, e, e.fitness, fitness)
        _deltas_of(t, r)
        s = _any_with(t, e, t.line, fitness)
        swap(t, r, s if s != r else (r + 1) % len(t.place))


@inline
def _rate(t: Swaps, e: Ranking) -> None:
    """Applies the drift, and finds each facility's least delta, in its column and its row."""
    size, step = len(t.place), simd.lanes(t.site)
    never = simd.splat(t.site, t.never)
    for strip in range(len(t.delta)):
        start = strip * step
        u, v = simd.load(t.u, (0, start)), simd.load(t.v, (0, start))
        real = simd.iota(t.site) < size - start
        down = never
        for i in range(start, size):
            delta = drifted(t, 0, strip, unsigned(i), u, v)
            down = simd.minimum(down, delta)
            if strip:
                delta = simd.minimum(delta, simd.load(e.across, (i, 0)))
            simd.store(e.across, (i, 0), delta)
        simd.store(e.fitness, start, simd.where(real, down, never))
        # The columns of the next strip now have their rows complete up to it.
        if strip:
            for i in range(start, min(start + step, size)):
                e.fitness[i] = min(e.fitness[i], t.line[i])
        for i in range(start + step, min(start + 2 * step, size)):
            t.line[i] = simd.least(simd.load(e.across, (i, 0)))


@inline
def _ranked(t: Swaps, e: Ranking, rank: int) -> Any:
    """The fitness with this rank, by a quickselect that counts instead of moving."""
    size, step = len(t.place), simd.lanes(t.site)
    low, high, pivot = -t.never, t.never, e.fitness[below(e.random, size)]
    while True:
        under = up_to = 0
        for block in range(0, size, step):
            values = simd.load(e.fitness, block)
            under += simd.count_bits(simd.bits(values < pivot))
            up_to += simd.count_bits(simd.bits(values <= pivot))
        if under <= rank < up_to:
            return pivot
        low, high = (low, pivot) if rank < under else (pivot, high)
        pivot = t.never
        for block in range(0, size, step):
            values = simd.load(e.fitness, block)
            between = simd.bits((values > low) & (values < high))
            if between:
                pivot = e.fitness[block + simd.lowest_bit(between)]
                break


@inline
def _deltas_of(t: Swaps, r: int) -> None:
    """Copies the deltas of r into `line`."""
    step = simd.lanes(t.site)
    home, lane = r // step, r % step
    for strip in range(home + 1):
        simd.store(t.line, strip * step, simd.load(t.delta, (strip, r, 0)))
    for j in range((home + 1) * step, len(t.place)):
        t.line[j] = t.delta[home, j, lane]


@inline
def _any_with(t: Swaps, e: Ranking, values: Array, wanted: Any) -> int:
    """A random facility among those with the wanted value."""
    size, count = len(t.place), 0
    for block in range(0, size, simd.lanes(t.site)):
        real = simd.iota(t.site) < size - block
        hits = simd.bits((simd.load(values, block) == wanted) & real)
        while hits:
            e.tied[count] = block + simd.lowest_bit(hits)
            count += 1
            hits &= hits - 1
    return e.tied[below(e.random, count)]
