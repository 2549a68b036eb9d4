"""Finds places for all facilities when some are forbidden, or shows that there are none."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array


class Clash(NamedTuple):
    """A Hall violator: all that these facilities may take is one location too few."""

    facilities: list[int]
    locations: list[int]


class Matching:
    """Bipartite matching by augmenting paths. A set of locations is the bits of an integer."""

    def __init__(self, forbidden: Array) -> None:
        rows = np.packbits(~forbidden, axis=1, bitorder="little")
        self._options = [int.from_bytes(row.tobytes(), "little") for row in rows]
        self._locations = forbidden.shape[1]

    def nearest(self, wishes: Sequence[int]) -> list[int] | Clash:
        """Allowed places. A facility gets its wish, unless that is forbidden or must make room."""
        options = self._options
        places = [wish if options[each] >> wish & 1 else -1 for each, wish in enumerate(wishes)]
        holders = {place: each for each, place in enumerate(places) if place >= 0}
        vacant = 2**self._locations - 1 - sum(1 << place for place in holders)
        homeless = [each for each, place in enumerate(places) if place < 0]
        for first in sorted(homeless, key=lambda each: options[each].bit_count()):
            wanted_by: dict[int, int] = {}
            for facility in self._displaced(first, holders, wanted_by):
                if found := options[facility] & vacant:
                    break
            else:
                return Clash(
                    sorted([first, *map(holders.__getitem__, wanted_by)]), sorted(wanted_by)
                )
            place = next(_members(found >> wishes[facility] << wishes[facility] or found))
            vacant ^= 1 << place
            while place >= 0:
                holders[place], places[facility], place = facility, place, places[facility]
                facility = wanted_by.get(place, -1)
        return places

    def _displaced(
        self, first: int, holders: dict[int, int], wanted_by: dict[int, int]
    ) -> Iterator[int]:
        """Breadth first, the facilities whose move would make room for `first`."""
        yield first
        queue, seen = [first], 0
        for facility in queue:
            for location in _members(self._options[facility] & ~seen):
                wanted_by[location] = facility
                queue.append(holders[location])
                yield holders[location]
            seen |= self._options[facility]


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
