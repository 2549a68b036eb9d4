"""The change in cost of every swap of two facilities, kept up to date in vector lanes.

`site[i, l]` is what facility i would cost at location l, with all others where they are. A swap
changes it by a rank-1 update, and from it any one delta follows in O(1). The deltas of the two
swapped facilities are worked out that way; every other delta[i, j] drifts by
-(u[i] - u[j]) * (v[i] - v[j]).

Invariant: after `swap`, the stored deltas are one drift behind. The next scan applies that drift
through `drifted`, and looks for its minimum in the same pass.

Pair tables hold the lower triangle in strips one vector wide: the pair (i, j) is at
[j // lanes, i, j % lanes]. Integers may wrap around on the way: only the deltas have to fit.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned
from hybridray.problems.qap.heuristics.lanes import Lanes

# The entries of `Swaps.score`. The current cost includes penalties, and the best one never does.
CURRENT, BEST, NOISE, VIOLATIONS = range(4)


class Swaps(NamedTuple):
    """It begins with the fields of `Lanes`."""

    flow: Array
    distance: Array
    both_flow: Array
    both_distance: Array
    linear: Array
    forbidden: Array
    twin: Array
    never: Any
    barrier: Any
    place: Array  # [i]: the current solution
    site: Array  # [i, l]
    own: Array  # [i]: site[i, place[i]]
    delta: Array  # a pair table
    u: Array  # [term, i]: the last swap's change in flows
    v: Array  # [term, i]: and in distances, by facility
    line: Array  # [i]: scratch
    score: Array  # [CURRENT, BEST, the NOISE that a record must exceed, VIOLATIONS], in 64 bits
    best: Array  # [i]: the best solution since the restart


def swap_table(shared: Lanes) -> Swaps:
    (terms, size, _), lane = shared.flow.shape, shared.flow.dtype
    return Swaps(
        *shared,
        place=np.arange(size, dtype=np.uint32),
        site=simd.aligned((size, size + (size % 128 == 0)), lane),  # an odd stride suits caches
        own=simd.aligned((size,), lane),
        delta=pair_table(size, lane),
        u=simd.aligned((terms, size), lane),
        v=simd.aligned((terms, size), lane),
        line=simd.aligned((size,), lane),
        score=np.zeros(4, np.float64 if lane.kind == "f" else np.int64),
        best=np.arange(size, dtype=np.uint32),
    )


def pair_table(size: int, lane: np.dtype[Any]) -> Array:
    return simd.aligned((simd.padded(size, lane) // simd.padded(1, lane), size, 1), lane)


@kernel
def rebuild(t: Swaps, first: int, last: int) -> None:
    """Works out these strips of `site` afresh, and with the last of all strips the deltas too."""
    size, terms = len(t.place), len(t.flow)
    for strip in range(first, last):
        block = strip * simd.lanes(t.site)
        for i in range(size):
            total = simd.load(t.linear, (i, block))
            for term in range(terms):
                flows = t.flow[terms - 1 - term, i]  # column i of this term, as a row
                for k in range(size):
                    total += flows[k] * simd.load(t.distance, (term, t.place[k], block))
            simd.store(t.site, (i, block), total)
    if last == len(t.delta):
        for i in range(size):
            t.own[i] = t.site[i, t.place[i]]
            t.u[0, i] = 0
        for i in range(size):
            _renew_deltas(t, i)


@inline
def _delta_of(t: Swaps, r: Any, s: Any) -> Any:
    """The change in cost if r and s were swapped, from `site` alone."""
    x, y = t.place[r], t.place[s]
    pair = t.both_flow[r, s] * t.both_distance[x, y]
    return t.site.dtype.type(t.site[r, y] + t.site[s, x] - t.own[r] - t.own[s] + pair)


@routine
def _move(t: Swaps, r: int, s: int) -> None:
    """Swaps r and s in the solution and in `site`, but leaves the deltas as they are."""
    size, step = len(t.place), simd.lanes(t.site)
    x, y = t.place[r], t.place[s]
    exchange(t, r, s, _delta_of(t, r, s))
    for term in range(len(t.flow)):
        for block in range(0, size, step):
            u = simd.load(t.flow, (term, r, block)) - simd.load(t.flow, (term, s, block))
            w = simd.load(t.distance, (term, y, block)) - simd.load(t.distance, (term, x, block))
            simd.store(t.u, (term, block), u)
            simd.store(t.line, block, w)
        for i in range(size):
            t.v[term, i] = t.line[t.place[i]]
            factor = t.u[term, i]
            if factor != 0:
                for block in range(0, size, step):
                    change = factor * simd.load(t.line, block)
                    simd.store(t.site, (i, block), simd.load(t.site, (i, block)) + change)
        for block in range(0, size, step):
            change = simd.load(t.u, (term, block)) * simd.load(t.v, (term, block))
            simd.store(t.own, block, simd.load(t.own, block) + change)
    t.own[r], t.own[s] = t.site[r, y], t.site[s, x]
    keep_record(t)


@inline
def exchange(t: Any, r: Any, s: Any, delta: Any) -> None:
    """Swaps r and s in `place` and `score` alone."""
    x, y = t.place[r], t.place[s]
    t.place[r], t.place[s] = y, x
    t.score[CURRENT] += delta
    if len(t.forbidden):
        entered = signed(t.forbidden[r, y]) + signed(t.forbidden[s, x])
        t.score[VIOLATIONS] += entered - signed(t.forbidden[r, x]) - signed(t.forbidden[s, y])


@inline
def keep_record(t: Any) -> None:
    if t.score[CURRENT] < t.score[BEST] and not t.score[VIOLATIONS]:
        t.score[BEST] = t.score[CURRENT]
        for i in range(len(t.place)):
            t.best[i] = t.place[i]


@inline
def swap(t: Swaps, r: int, s: int) -> None:
    """Swaps r and s. A scan must follow before the next swap."""
    _move(t, r, s)
    step = simd.lanes(t.site)
    for term in range(1, len(t.flow)):
        for strip in range(len(t.delta)):
            u, v = simd.load(t.u, (term, strip * step)), simd.load(t.v, (term, strip * step))
            for i in range(strip * step, len(t.place)):
                drifted(t, term, strip, unsigned(i), u, v)
    _renew_deltas(t, r)
    _renew_deltas(t, s)


@inline
def drifted(t: Swaps, term: int, strip: int, i: Any, u: Any, v: Any) -> Any:
    """Brings one vector of deltas up to date, given the strip's own part of u and v."""
    delta = simd.load(t.delta, (strip, i, 0)) - (u - t.u[term, i]) * (v - t.v[term, i])
    simd.store(t.delta, (strip, i, 0), delta)
    return delta


@routine
def _renew_deltas(t: Swaps, r: int) -> None:
    """Works out the deltas of r, and adds the drift that the next scan will take off again."""
    size, row, x = len(t.place), unsigned(r), t.place[r]
    for j in range(size):
        y = t.place[j]
        t.line[j] = t.site[row, y] + t.site[j, x] + t.both_flow[row, j] * t.both_distance[x, y]
    for block in range(0, size, simd.lanes(t.site)):
        delta = simd.load(t.line, block) - simd.load(t.own, block) - t.own[row]
        delta = simd.where(simd.load(t.twin, block) == t.twin[row], t.never, delta)
        u, v = simd.load(t.u, (0, block)), simd.load(t.v, (0, block))
        simd.store(t.line, block, delta + (u - t.u[0, row]) * (v - t.v[0, row]))
    set_pairs(t.delta, r, t.line)


@inline
def set_pairs(table: Array, r: int, line: Array) -> None:
    """Writes line[j] as the entry of the pair (r, j), for every j."""
    step = simd.lanes(table)
    home, lane = unsigned(r) // unsigned(step), unsigned(r) % unsigned(step)
    for strip in range(signed(home) + 1):
        simd.store(table, (strip, r, 0), simd.load(line, strip * step))
    for j in range(signed(home) * step, table.shape[1]):
        table[home, unsigned(j), lane] = line[unsigned(j)]


@inline
def pair_entry(table: Array, i: Any, j: Any) -> Any:
    step = unsigned(simd.lanes(table))
    low, high = unsigned(min(i, j)), unsigned(max(i, j))
    return table[low // step, high, low % step]
