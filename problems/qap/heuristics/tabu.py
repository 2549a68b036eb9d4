"""Searches that choose among all swaps with a memory: robust tabu search, and breakout search."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine, unsigned
from hybridray.problems.kernels.random import RandomState, below, uniform
from hybridray.problems.qap.heuristics.swaps import (
    BEST,
    CURRENT,
    NOISE,
    Swaps,
    drifted,
    pair_table,
    set_pairs,
    swap,
)

ANY, ALLOWED, OVERDUE = range(3)  # kinds of swap: all, not tabu, and not made for a long time
CLOCK_END = 2**30  # the clock is set back before it gets here, as it may be kept in 32 bits


class Memory(NamedTuple):
    until: Array  # [i, l]: when facility i may return to location l
    until_by_place: Array  # [l, i]: the same
    free: Array  # a pair table: when one of the two may go to the other's location
    lowest: Array  # [kind, j]: the least delta in column j, by the last scan
    clock: Array  # [0]
    random: RandomState


def tabu_memory(t: Swaps, random: RandomState) -> Memory:
    size, lane = len(t.place), t.site.dtype
    until, by_place = simd.aligned((2, size, size), lane)
    lowest = simd.aligned((3, size), lane)
    return Memory(until, by_place, pair_table(size, lane), lowest, np.zeros(1, np.int64), random)


@kernel
def forget(t: Swaps, m: Memory) -> None:
    """Clears the memory. The dates are staggered, so that swaps fall overdue one at a time."""
    size = len(t.place)
    m.clock[0] = 0
    for i in range(size):
        for location in range(size):
            m.until[i, location] = m.until_by_place[location, i] = -(size * i + location)


@kernel
def date_swaps(t: Swaps, m: Memory) -> None:
    """Works out when each swap is free. It must follow `forget`, and any jump of the solution."""
    for i in range(len(t.place)):
        _renew_dates(t, m, i)


@kernel
def robust_tabu(t: Swaps, m: Memory, tenure: float, aspiration: int, steps: int) -> None:
    """Taillard's rule: a swap that sets a record or is overdue, or else the best one not tabu."""
    for _ in range(steps):
        m.clock[0] += 1
        now, long_ago = m.clock[0], m.clock[0] - aspiration
        best, allowed, overdue = _scan(t, m, now, long_ago)
        if best == t.never:
            _settle(t)
            return
        if _sets_record(t, best) or allowed == t.never:
            r, s = _find(t, m, ANY, best, t.never)
        elif overdue < t.barrier:
            r, s = _find(t, m, OVERDUE, overdue, long_ago)
        else:
            r, s = _find(t, m, ALLOWED, allowed, now)
        first, second = uniform(m.random) ** 3 * tenure, uniform(m.random) ** 3 * tenure
        _make(t, m, r, s, now + int(first), now + int(second))


JUMPS, LEFT, DIRECTED, STALE, PREVIOUS = range(5)  # what a breakout search remembers


@kernel
def breakout(t: Swaps, m: Memory, phase: Array, jumps: int, tenure: float, steps: int) -> None:
    """Benlic and Hao's rule: descend, then leave the local optimum by a run of forced swaps.

    The run grows while the descent falls back to the same optimum. Its swaps are mostly the best
    that are not tabu, and more often random the longer no record was set.
    """
    size = len(t.place)
    for _ in range(steps):
        m.clock[0] += 1
        now = m.clock[0]
        best, allowed, _ = _scan(t, m, now, now)
        if best == t.never:
            _settle(t)
            return
        if phase[LEFT] == 0 and best >= 0:
            phase[STALE] = 0 if t.score[CURRENT] == t.score[BEST] else phase[STALE] + 1
            fell_back = t.score[CURRENT] == phase[PREVIOUS]
            phase[JUMPS] = min(phase[JUMPS] + 1, size) if fell_back else jumps
            phase[PREVIOUS], phase[LEFT] = t.score[CURRENT], phase[JUMPS]
            phase[DIRECTED] = uniform(m.random) < max(0.75, np.exp(-phase[STALE] / 2500))
        if phase[LEFT] == 0 or _sets_record(t, best):
            r, s = _find(t, m, ANY, best, t.never)
        elif phase[DIRECTED] and allowed != t.never:
            r, s = _find(t, m, ALLOWED, allowed, now)
        else:
            r = below(m.random, size)
            s = (r + 1 + below(m.random, size - 1)) % size
        phase[LEFT] = max(phase[LEFT] - 1, 0)
        until = now + int(tenure * (0.9 + 0.2 * uniform(m.random)))
        _make(t, m, r, s, until, until)


@routine
def _scan(t: Swaps, m: Memory, now: int, long_ago: int) -> Any:
    """Applies the drift, and returns the least delta of each kind."""
    size, step = len(t.place), simd.lanes(t.site)
    never = simd.splat(t.site, t.never)
    all_best = all_allowed = all_overdue = never
    for strip in range(len(t.delta)):
        start = strip * step
        u, v = simd.load(t.u, (0, start)), simd.load(t.v, (0, start))
        best = allowed = overdue = never
        for i in range(start, size):
            delta, free = drifted(t, 0, strip, unsigned(i), u, v), simd.load(m.free, (strip, i, 0))
            best = simd.minimum(best, delta)
            allowed = simd.where(free < now, simd.minimum(allowed, delta), allowed)
            overdue = simd.where(free < long_ago, simd.minimum(overdue, delta), overdue)
        real = simd.iota(t.site) < size - start
        all_best = simd.minimum(all_best, _note(m, ANY, start, simd.where(real, best, never)))
        allowed, overdue = simd.where(real, allowed, never), simd.where(real, overdue, never)
        all_allowed = simd.minimum(all_allowed, _note(m, ALLOWED, start, allowed))
        all_overdue = simd.minimum(all_overdue, _note(m, OVERDUE, start, overdue))
    return simd.least(all_best), simd.least(all_allowed), simd.least(all_overdue)


@inline
def _sets_record(t: Swaps, delta: Any) -> Any:
    return delta < t.score[BEST] - t.score[CURRENT] - t.score[NOISE]


@inline
def _note(m: Memory, kind: int, start: int, lowest: Any) -> Any:
    simd.store(m.lowest, (kind, start), lowest)
    return lowest


@inline
def _find(t: Swaps, m: Memory, kind: int, delta: Any, before: Any) -> tuple[int, int]:
    """A swap with this delta that is free before that date. The last scan saw one."""
    step = simd.lanes(t.site)
    for strip in range(len(t.delta)):
        hits = simd.bits(simd.load(m.lowest, (kind, strip * step)) == delta)
        if hits:
            break
    lane, i = simd.lowest_bit(hits), strip * step
    while t.delta[strip, i, lane] != delta or m.free[strip, i, lane] >= before:
        i += 1
    return i, strip * step + lane


@routine
def _make(t: Swaps, m: Memory, r: int, s: int, r_until: int, s_until: int) -> None:
    """Swaps r and s, and bars each from the location that it leaves."""
    m.until[r, t.place[r]] = m.until_by_place[t.place[r], r] = r_until
    m.until[s, t.place[s]] = m.until_by_place[t.place[s], s] = s_until
    swap(t, r, s)
    _renew_dates(t, m, r)
    _renew_dates(t, m, s)


@inline
def _renew_dates(t: Swaps, m: Memory, r: int) -> None:
    row, x = unsigned(r), t.place[r]
    for j in range(len(t.place)):
        t.line[j] = min(m.until[row, t.place[j]], m.until_by_place[x, j])
    set_pairs(m.free, r, t.line)


@inline
def _settle(t: Swaps) -> None:
    """After a scan that no swap follows, there is no drift left to apply."""
    for i in range(len(t.place)):
        t.u[0, i] = 0
