"""A bound for layouts in which few may move, from the layout in which all the free stay at home.

A move changes the cost by what it would alone, and by a correction for each other move. So each is
charged its own change, and half of the lowest corrections that so many others could bring.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.assigning.form import FREE, Form, clashes_at
from hybridray.problems.assigning.model import Options
from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline

MOST_MOVES, MOST_CORRECTIONS = 12, 4 * 10**6
NEVER = 1e300


class Moves(NamedTuple):
    is_used: bool
    home: Array  # [item]
    is_loose: Array  # [item]: it has several places that cost no move
    flow: Array
    distance: Array
    lowest: Array  # [item, place, others]: half the sum of the lowest corrections from so many
    stayed: Array  # [item]: scratch, like all that follows
    gains: Array  # [item]
    spare: Array  # [place]


def moves_of(f: Form) -> Moves:
    costless, (items, count) = f.allowed & (f.moves == 0), f.allowed.shape
    home, flow, d = costless.argmax(axis=1), np.array(f.flow, float), np.array(f.distance, float)
    is_used = f.moves.any() and f.most_moves <= min(MOST_MOVES, items // 2)
    is_used = bool(is_used and items * items * count <= MOST_CORRECTIONS and items * count <= 2500)
    lowest = np.zeros((items, count, MOST_MOVES + 1) if is_used else (0, 0, 0))
    for item in range(len(lowest)):
        there, back = d - d[home[item]], d.T - d.T[home[item]]  # [its place, the other's place]
        both = flow[item, :, None, None] * there + flow[:, item, None, None] * back
        changes = both - np.take_along_axis(both, home[:, None, None], axis=2)
        sums = np.sort(changes.min(axis=2), axis=0)[:MOST_MOVES].cumsum(axis=0).T / 2
        lowest[item, :, 1 : 1 + sums.shape[1]] = sums
    is_loose = is_used & (costless.sum(axis=1) > 1)
    scratch = np.zeros(items, np.int32), np.zeros(items), np.zeros(count, np.int64)
    return Moves(is_used, home, is_loose, flow, d, lowest, scratch[0], scratch[1], scratch[2])


@inline
def bound_by_moves(
    m: Moves, o: Options, linear: Array, places: Array, moves: int, rises: Array
) -> tuple[float, int]:
    """With the item to branch on, whose `rises` it fills in. That is FREE if it does not apply."""
    for item in range(len(places)):
        if not m.is_used or (places[item] == FREE and m.is_loose[item]):
            return 0.0, FREE
        m.stayed[item] = m.home[item] if places[item] == FREE else places[item]
    total = 0.0
    for item, place in enumerate(m.stayed):
        own = _cost_at(m, linear, item, place)
        total += (own + linear[item, place]) / 2
        m.gains[item] = NEVER
        for other in range(len(o.room) if places[item] == FREE else 0):
            rises[item, other] = NEVER
            if other != place and o.fits[item, other]:
                rises[item, other] = (
                    _cost_at(m, linear, item, other)
                    - own
                    + m.lowest[item, other, max(0, moves - 1)]
                )
                m.gains[item] = min(m.gains[item], rises[item, other])
    chosen, needed = _most_urgent(m, o, places)
    m.gains[chosen], last, others = 0, 0.0, 0.0
    for _ in range(moves):
        best = m.gains.argmin()
        others, last = others + last, min(0.0, m.gains[best])
        m.gains[best] = 0
    rises[chosen, m.home[chosen]] = last
    least = NEVER
    for place, fits in enumerate(o.fits[chosen]):
        least = min(least, rises[chosen, place]) if fits else least
    for place in range(len(o.room)):
        rises[chosen, place] -= least
    return NEVER if needed > moves else total + others + least, chosen


@inline
def _cost_at(m: Moves, linear: Array, item: int, place: int) -> float:
    cost = linear[item, place]
    for other, theirs in enumerate(m.stayed):
        cost += m.flow[item, other] * m.distance[place, theirs]
        cost += m.flow[other, item] * m.distance[theirs, place]
    return cost


@inline
def _most_urgent(m: Moves, o: Options, places: Array) -> tuple[int, int]:
    """An item that would break a rule at home, or else gains most; and the overfull places."""
    for place in range(len(m.spare)):
        m.spare[place] = o.form.capacities[place, 0]
    for item, place in enumerate(m.stayed):
        m.spare[place] -= o.form.sizes[item, 0]
    chosen, most, overfull = FREE, -1, 0
    for item, home in enumerate(m.stayed):
        if places[item] == FREE:
            breaks = m.spare[home] < 0 or clashes_at(o.form, m.stayed, item, home) > 0
            urgency = 2 if not o.fits[item, home] else int(breaks)
            if urgency > most or (urgency == most and m.gains[item] < m.gains[chosen]):
                chosen, most = item, urgency
    for spare in m.spare:
        overfull += spare < 0
    return chosen, overfull
