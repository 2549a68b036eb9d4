"""Iterated tabu search (after Misevičius, 2012) for small symmetric QAPs of small whole numbers.

On such instances most of a general step is overhead, and this one is several times as fast. Every
change to the table of deltas is an addition. So an entry can carry its row in its low bits and its
tabu mark in its high ones, and the least entry is the next swap.

When r goes from location x to y, and s the other way, let u be the flows of r less those of s, v
each facility's distance to y less that to x, and g what each would pay at y more than at x. Every
delta[i, j] falls by (u[i] - u[j]) * (v[i] - v[j]). Those of r also rise by g[j] - g[r] +
2 flow[r, j] v[j], and those of s fall by the like.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.instruction_sets import pick
from hybridray.problems.kernels.jit import inline, kernel, preload, signed, unsigned
from hybridray.problems.kernels.random import RandomState, below, random_state
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.heuristics.lanes import Lanes, SharedLanes, largest_delta
from hybridray.problems.qap.heuristics.walks import Landscape

MOST, LANES, STRIPS = 64, 16, 4  # facilities, and how they lie in vectors
ROW_BITS, TABU, NEVER = 6, 2**29, 2**30  # an entry is (delta << ROW_BITS) + row + marks
ABOVE_ALL = 2**31 - 1
U, V, OF_R, OF_S, G = range(5)  # the lines. All but V are shifted as deltas are

_STATE = np.dtype(
    [
        ("delta", np.int32, (STRIPS, MOST, LANES)),  # (i, j) at [j // LANES, i, j % LANES]
        ("flow_pairs", np.int16, (MOST // 2, STRIPS, 2 * LANES)),  # two rows, interleaved
        ("flow", np.int32, (MOST, MOST)),  # shifted
        ("linear", np.int32, (MOST, MOST)),  # [location, facility]: shifted
        ("distance", np.int16, (MOST, MOST)),
        ("lines", np.int32, (5, MOST)),  # of the last swap, which the next scan applies
        ("v_pairs", np.int32, (MOST // 2,)),  # V in 16 bits
        ("place", np.int16, (MOST,)),
        ("best", np.int16, (MOST,)),
        ("tabu", np.uint8, (256, 2)),  # a ring of the last swaps
        *((name, np.int64) for name in ("oldest", "newest", "tenure")),  # of that ring
        *((name, np.int64) for name in ("size", "r", "s", "cost", "best_cost")),
        ("clock", np.int64),  # the steps to the end of the period
    ]
)
_as_halves, _as_pairs = simd.reinterpret(types.int16), simd.reinterpret(types.int32)


class Settings(NamedTuple):
    tenure: int
    period: int
    kicks: int


def suits(form: Form, shared: SharedLanes) -> bool:
    if not 2 < len(form.flow) <= MOST or (lanes := shared.tables).flow.dtype != np.int32:
        return False
    is_narrow = max(np.abs(lanes.flow).max(), np.abs(lanes.distance).max()) < 2**14
    fits = is_narrow and largest_delta(form) < TABU >> ROW_BITS + 1
    return len(lanes.flow) == 1 and not lanes.forbidden.size and bool(fits)


@kernel
def _search(states: Array, random: RandomState, settings: Settings, steps: int) -> None:
    """Each period ends with `kicks` random swaps, and the next has a tenure of its own."""
    t, (tenure, period, kicks) = states[0], settings
    for _ in range(steps):
        r, s = _scan(t)
        t.clock -= 1
        if t.clock < kicks:
            r = below(random, t.size)
            s = (r + 1 + below(random, t.size - 1)) % t.size
            if t.clock <= 0:
                t.clock, t.tenure = period + kicks, tenure // 2 + below(random, tenure) + 1
        entry = signed(t.delta[_slot(max(r, s), min(r, s))])
        _swap(t, unsigned(r), unsigned(s), ((entry + TABU // 2) % TABU - TABU // 2) >> ROW_BITS)
        if entry < TABU // 2:
            _mark(t, unsigned(r), unsigned(s), TABU)
            t.tabu[t.newest & 255, 0], t.tabu[t.newest & 255, 1] = r, s
            t.newest += 1
        while t.newest - t.oldest > t.tenure:
            _mark(t, t.tabu[t.oldest & 255, 0], t.tabu[t.oldest & 255, 1], -TABU)
            t.oldest += 1


@inline
def _scan(t: Any) -> tuple[int, int]:
    """Brings the deltas up to date, and gives the best swap that is not tabu."""
    least, where = simd.splat(t.lines, ABOVE_ALL), simd.splat(t.lines, 0)
    for strip in range((t.size + LANES - 1) // LANES):
        columns = simd.iota(t.lines) + strip * LANES
        own = _scan_strip(t, unsigned(strip), columns)
        is_less = (own < least) & (columns < t.size)
        least, where = simd.where(is_less, own, least), simd.where(is_less, columns, where)
    entry = simd.least(least)
    simd.store(t.lines, (G, 0), where)
    lane = unsigned(simd.lowest_bit(simd.bits(least == entry)))
    return signed(entry) % MOST, signed(t.lines[G, lane])


@inline
def _scan_strip(t: Any, strip: Any, columns: Any) -> Any:
    """Gives the least entry of each column."""
    lines, start = t.lines, strip * unsigned(LANES)
    for row, line in (t.r, OF_R), (t.s, OF_S):
        at = strip, unsigned(row), 0
        simd.store(t.delta, at, simd.load(t.delta, at) + simd.load(lines, (line, start)))
    u, v = simd.load(lines, (U, start)), simd.load(lines, (V, start))
    is_r, is_s, least = columns == t.r, columns == t.s, simd.splat(lines, ABOVE_ALL)
    for i in range(start, unsigned(t.size)):
        simd.stay_rolled()
        delta = simd.load(t.delta, (strip, i, 0)) - (u - lines[U, i]) * (v - lines[V, i])
        delta = simd.where(is_r, delta + lines[OF_R, i], delta)
        delta = simd.where(is_s, delta + lines[OF_S, i], delta)
        simd.store(t.delta, (strip, i, 0), delta)
        least = simd.minimum(least, delta)
    return least


@inline
def _swap(t: Any, r: Any, s: Any, delta: int) -> None:
    """Moves the two facilities, and leaves the lines for the next scan."""
    lines, x, y = t.lines, unsigned(t.place[r]), unsigned(t.place[s])
    near = simd.load(t.distance, (y, 0)) - simd.load(t.distance, (x, 0))
    far = simd.load(t.distance, (y, MOST // 2)) - simd.load(t.distance, (x, MOST // 2))
    for half in range(2):
        places = simd.load(t.place, half * MOST // 2)
        v = simd.where(places < MOST // 2, pick(near, places), pick(far, places))
        simd.store(t.v_pairs, half * LANES, _as_pairs(v))
        simd.store(lines, (V, half * MOST // 2), simd.convert(v, lines))
    _tabulate_g(t, x, y)
    v_r, v_s, g_r, g_s = lines[V, s], lines[V, r], lines[G, r], lines[G, s]
    between = -2 * (delta << ROW_BITS) - 2 * signed(t.flow[r, s]) * (v_r - v_s)
    for strip in range((t.size + LANES - 1) // LANES):
        simd.stay_rolled()
        start = unsigned(strip * LANES)
        is_r, is_s = simd.iota(lines) + start == r, simd.iota(lines) + start == s
        of_r, of_s = simd.load(t.flow, (r, start)), simd.load(t.flow, (s, start))
        g, v = simd.load(lines, (G, start)), simd.load(lines, (V, start))
        simd.store(lines, (U, start), of_r - of_s)
        simd.store(lines, (V, start), simd.where(is_r, v_r, simd.where(is_s, v_s, v)))
        simd.store(lines, (OF_R, start), simd.where(is_s, between, g - g_r + of_r * (v + v)))
        simd.store(lines, (OF_S, start), simd.where(is_r, 0, g_s - g - of_s * (v + v)))
    t.place[r], t.place[s], t.r, t.s = y, x, r, s
    t.cost += delta
    if t.cost < t.best_cost:
        t.best_cost = t.cost
        for half in range(0, MOST, MOST // 2):
            simd.store(t.best, half, simd.load(t.place, half))


@inline
def _tabulate_g(t: Any, x: Any, y: Any) -> None:
    """All strips go together, as each sum has to wait for its last term."""
    a = b = c = d = simd.splat(t.lines, 0)
    for pair in range((t.size + 1) // 2):
        simd.stay_rolled()
        v, flows = _as_halves(simd.splat(t.lines, t.v_pairs[pair])), t.flow_pairs
        a += simd.products(simd.load(flows, (pair, 0, 0)), v)
        b += simd.products(simd.load(flows, (pair, 1, 0)), v)
        c += simd.products(simd.load(flows, (pair, 2, 0)), v)
        d += simd.products(simd.load(flows, (pair, 3, 0)), v)
    for strip, g in enumerate((a, b, c, d)):
        start = unsigned(strip * LANES)
        linear = simd.load(t.linear, (y, start)) - simd.load(t.linear, (x, start))
        simd.store(t.lines, (G, start), (g << ROW_BITS) + linear)


@inline
def _mark(t: Any, r: Any, s: Any, change: int) -> None:
    """Within one strip a swap has two entries. Otherwise the second is never read."""
    t.delta[_slot(r, s)] += change
    t.delta[_slot(s, r)] += change


@inline
def _slot(i: Any, j: Any) -> tuple[Any, Any, Any]:
    return unsigned(j) // unsigned(LANES), unsigned(i), unsigned(j) % unsigned(LANES)


class IteratedTabu:
    """Tenures are about `tenure` × n. After `period` × n steps come `kicks` × n random swaps."""

    def __init__(
        self,
        model: Landscape,
        form: Form,
        lanes: Lanes,
        rng: np.random.Generator,
        tenure: float = 0.12,
        period: float = 2,
        kicks: float = 0.07,
    ) -> None:
        self._model, self._form, self._random, size = model, form, random_state(rng), model.size
        self._settings = Settings(*(max(1, round(each * size)) for each in (tenure, period, kicks)))
        self.stride = 10**7 // (60 + size**2 // 16)
        self._states = simd.aligned_records(1, _STATE)
        t, own = self._states[0], np.s_[:size, :size]
        t["flow"][own], t["distance"][own] = lanes.flow[0][own], lanes.distance[0][own]
        t["flow_pairs"] = (
            t["flow"].reshape(-1, 2, MOST).swapaxes(1, 2).reshape(-1, STRIPS, 2 * LANES)
        )
        t["flow"] <<= ROW_BITS
        t["linear"][own], t["size"] = lanes.linear[own].T << ROW_BITS, size
        is_idle = lanes.twin[:size, None] == lanes.twin[:size]
        self._marks = np.arange(size)[:, None] + NEVER * is_idle
        preload(_search, self._states, self._random, self._settings, 0)

    def restart(self, genes: Genes) -> None:
        t, size = self._states[0], self._model.size
        table = np.zeros((MOST, MOST), np.int32)
        lower = np.tril(self._form.swap_deltas(genes), -1).astype(np.int64)
        table[:size, :size] = ((lower + lower.T) << ROW_BITS) + self._marks
        t["delta"], t["lines"] = table.reshape(MOST, STRIPS, LANES).swapaxes(0, 1), 0
        t["place"][:size] = t["best"][:size] = genes
        t["cost"] = t["best_cost"] = self._model.cost(genes)
        tenure, period, kicks = self._settings
        t["tenure"], t["clock"] = tenure, period + kicks
        t["oldest"] = t["newest"] = 0

    def advance(self, steps: int) -> int:
        _search(self._states, self._random, self._settings, steps)
        return steps

    def current(self) -> Candidate:
        return self._candidate("cost", "place")

    def best(self) -> Candidate:
        return self._candidate("best_cost", "best")

    def _candidate(self, cost: str, places: str) -> Candidate:
        t = self._states[0]
        return Candidate(int(t[cost]), t[places][: self._model.size].astype(np.int32))
