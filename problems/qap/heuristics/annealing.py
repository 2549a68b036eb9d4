"""Simulated annealing for the QAP, over a list of swaps in which the promising ones recur.

Trying a swap takes O(n), and so does making it. With the table of `swaps` that would be O(1) and
O(n²), which only pays while fewer than one try in some hundreds succeeds.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, unsigned
from hybridray.problems.kernels.random import RandomState, below, random_state
from hybridray.problems.qap.heuristics.lanes import Lanes
from hybridray.problems.qap.heuristics.proposals import Proposals, proposals
from hybridray.problems.qap.heuristics.swaps import exchange, keep_record

QUANTILES = 4096  # of the exponential distribution, which spare a logarithm for each try


class Annealer(NamedTuple):
    """Invariant: `reach` and `holder` agree with `place`."""

    flow: Array  # [term, i, k]: F[i, k] of `Form.terms`, in 16 bits where the tables allow
    reach: Array  # [term, l, k]: D[l, place[k]], likewise
    linear: Array  # [i, l]: that of `Lanes`, or no rows if it is all zeros
    forbidden: Array
    place: Array  # [i]: the current solution
    holder: Array  # [l]: its inverse
    score: Array  # as in `Swaps`
    best: Array
    proposals: Proposals
    cursor: Array  # [0]: the next proposal
    allowances: Array  # [quantile]: the rise in cost that is accepted at a temperature of 1
    random: RandomState


def annealer(lanes: Lanes, rng: np.random.Generator) -> Annealer:
    (terms, size, _), lane = lanes.flow.shape, lanes.flow.dtype
    fits = all(-(2**14) < each.min() <= each.max() < 2**14 for each in (lanes.flow, lanes.distance))
    narrow = np.int16 if lane == np.int32 and fits else lane
    place = np.arange(size, dtype=np.uint32)
    return Annealer(
        simd.aligned_copy(lanes.flow[::-1, :, :size], narrow),
        simd.aligned((terms, size, size), narrow),
        lanes.linear if lanes.linear.any() else lanes.linear[:0],
        lanes.forbidden,
        place,
        holder=place.copy(),
        score=np.zeros(4, np.float64 if lane.kind == "f" else np.int64),
        best=place.copy(),
        proposals=proposals(lanes, rng),
        cursor=np.zeros(1, np.int64),
        allowances=-np.log((np.arange(QUANTILES) + 0.5) / QUANTILES),
        random=random_state(rng),
    )


def follow_places(t: Annealer, lanes: Lanes) -> None:
    """Restores the invariant after `place` was written."""
    t.holder[t.place] = np.arange(len(t.place))
    t.reach[..., : len(t.place)] = lanes.distance[::-1, :, t.place]


@kernel
def anneal(t: Annealer, temperature: float, tries: int) -> float:
    """Works at one temperature. Returns how many swaps would have changed the cost if all pairs
    had been tried equally often."""
    pairs, weights, of_locations = t.proposals
    at, accepted = unsigned(t.cursor[0]), 0.0
    for _ in range(tries):
        r, s = np.uint32(pairs[at, 0]), np.uint32(pairs[at, 1])
        if of_locations:
            r, s = t.holder[r], t.holder[s]
        delta = _delta(t, r, s)
        if delta < temperature * t.allowances[unsigned(below(t.random, QUANTILES))]:
            _swap(t, r, s, delta)
            accepted += weights[at] * (delta != 0)
        at += unsigned(1)
        if at == len(pairs):
            at = unsigned(0)
    t.cursor[0] = at
    return accepted


@inline
def _delta(t: Annealer, r: Any, s: Any) -> Any:
    x, y = t.place[r], t.place[s]
    flows = distances = 0
    total = simd.products(simd.splat(t.flow, 0), simd.splat(t.flow, 0))
    for term in range(len(t.flow)):
        flows, distances = flows + t.flow[term, r, s], distances + t.reach[term, y, r]
        for block in range(0, len(t.place), simd.lanes(t.flow)):
            simd.stay_rolled()
            u = simd.load(t.flow, (term, r, block)) - simd.load(t.flow, (term, s, block))
            v = simd.load(t.reach, (term, y, block)) - simd.load(t.reach, (term, x, block))
            total += simd.products(u, v)
    # The sum took the pair's own cost off twice. A single term holds only half of that.
    delta = simd.total(total) + flows * distances * (3 - len(t.flow))
    if len(t.linear):
        delta += t.linear[r, y] + t.linear[s, x] - t.linear[r, x] - t.linear[s, y]
    return t.linear.dtype.type(delta)


@inline
def _swap(t: Annealer, r: Any, s: Any, delta: Any) -> None:
    exchange(t, r, s, delta)
    t.holder[t.place[r]], t.holder[t.place[s]] = r, s
    for term in range(len(t.reach)):
        for location in range(len(t.place)):
            row = t.reach[term, location]
            row[r], row[s] = row[s], row[r]
    keep_record(t)
