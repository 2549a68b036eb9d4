"""Finds the sets of stops that a fractional tour leaves too seldom, after Stoer and Wagner."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import inline, kernel

VIOLATED = 2 - 1e-4  # a tour crosses the border of any set twice


def subtours(traffic: Array) -> Array:
    """[set, stop], given how much goes from each stop to each. None is missed if there are any."""
    stops = len(traffic)
    members, is_violated = np.eye(stops, dtype=bool), np.zeros(stops, bool)
    _merge_all(traffic + traffic.T, members, is_violated, np.zeros(stops), np.arange(stops))
    found = members[is_violated]
    return found ^ (found.sum(axis=1, keepdims=True) > stops // 2)


@kernel
def _merge_all(links: Array, members: Array, is_violated: Array, ties: Array, left: Array) -> None:
    """Each phase merges one group away, whose row of `members` then stays as it is."""
    for count in range(len(links), 1, -1):
        _order_by_ties(links, ties, left, count)
        kept, last = left[count - 2], left[count - 1]
        is_violated[last] = ties[last] < VIOLATED
        for stop in range(len(links)):
            members[kept, stop] |= members[last, stop]
            links[stop, kept] = links[kept, stop] = links[kept, stop] + links[last, stop]


@inline
def _order_by_ties(links: Array, ties: Array, left: Array, count: int) -> None:
    """Each group in `left` comes to be the one that is most tied to those before it."""
    for place in range(count):
        ties[left[place]] = 0
    for place in range(1, count):
        best = place
        for other in range(place, count):
            ties[left[other]] += links[left[place - 1], left[other]]
            if ties[left[other]] > ties[left[best]]:
                best = other
        left[place], left[best] = left[best], left[place]
