"""The pool of unexplored intervals."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from hybridray.problems.core.units import Cost


class Interval(NamedTuple):
    """The leaves from `start` up to `end`. None that is needed costs less than `bound`."""

    start: int
    end: int
    bound: Cost = -math.inf

    @property
    def size(self) -> int:
        return self.end - self.start


@dataclass(slots=True)
class _Piece:
    start: int
    end: int
    bound: Cost
    holder: str | None = None


class IntervalPool:
    """Disjoint intervals, each free or lent. Leaves stay in it until they are closed.

    That a span is closed, or has a bound, is a fact about the tree. So it is accepted from anyone
    and any number of times, which makes late and repeated reports harmless.
    """

    def __init__(self, intervals: Iterable[Interval] = ()) -> None:
        self._pieces = [_Piece(*interval) for interval in sorted(intervals)]
        self.size = sum(piece.end - piece.start for piece in self._pieces)  # leaves, exactly

    @property
    def bound(self) -> Cost:
        return min((piece.bound for piece in self._pieces), default=math.inf)

    @property
    def lent(self) -> int:
        """How many borrowers hold something."""
        return len({piece.holder for piece in self._pieces} - {None})

    def intervals(self) -> list[Interval]:
        return [Interval(piece.start, piece.end, piece.bound) for piece in self._pieces]

    def held_by(self, holder: str | None) -> list[Interval]:
        """A holder's leases, or the free intervals for None."""
        return [Interval(p.start, p.end, p.bound) for p in self._pieces if p.holder == holder]

    def add(self, interval: Interval) -> None:
        self.close(interval.start, interval.end)
        self._pieces.insert(self._cut(interval.start), _Piece(*interval))
        self.size += interval.size

    def close(self, start: int, end: int) -> None:
        inside = self._isolate(start, end)
        self.size -= sum(piece.end - piece.start for piece in self._pieces[inside])
        del self._pieces[inside]

    def remove(self, interval: Interval) -> None:
        """Unexplored, for a pool that holds only what it has borrowed and now hands this back."""
        self.close(interval.start, interval.end)

    def tighten(self, interval: Interval) -> None:
        for piece in self._pieces[self._isolate(interval.start, interval.end)]:
            piece.bound = max(piece.bound, interval.bound)

    def overlaps(self, start: int, end: int) -> bool:
        first = bisect_right(self._pieces, start, key=attrgetter("end"))
        return first < len(self._pieces) and self._pieces[first].start < end

    def lend(self, holder: str, start: int, end: int) -> Interval | None:
        """Lends the first free interval between `start` and `end`."""
        for piece in self._pieces[self._isolate(start, end)]:
            if piece.holder is None:
                piece.holder = holder
                return Interval(piece.start, piece.end, piece.bound)
        return None

    def release(self, holder: str, keep: Iterable[Interval] = ()) -> None:
        """Frees all that a holder has, but for what lies within `keep`."""
        kept = {id(p) for each in keep for p in self._pieces[self._isolate(each.start, each.end)]}
        for piece in self._pieces:
            if piece.holder == holder and id(piece) not in kept:
                piece.holder = None

    def split(self, parts: int) -> None:
        """Cuts the range from the first leaf to the last into equal parts."""
        if self._pieces:
            start, end = self._pieces[0].start, self._pieces[-1].end
            for part in range(1, parts):
                self._cut(start + (end - start) * part // parts)

    def merge(self) -> None:
        """Joins free neighbours."""
        merged = self._pieces[:1]
        for piece in self._pieces[1:]:
            last = merged[-1]
            if last.end == piece.start and last.holder is None and piece.holder is None:
                last.end, last.bound = piece.end, min(last.bound, piece.bound)
            else:
                merged.append(piece)
        self._pieces = merged

    def _isolate(self, start: int, end: int) -> slice:
        """Cuts at both ends, and gives the pieces between."""
        return slice(self._cut(start), self._cut(end))

    def _cut(self, number: int) -> int:
        """Splits the piece around a leaf there, and gives the first piece from that leaf on."""
        index = bisect_right(self._pieces, number, key=attrgetter("end"))
        if index < len(self._pieces) and (piece := self._pieces[index]).start < number:
            self._pieces.insert(index + 1, _Piece(number, piece.end, piece.bound, piece.holder))
            piece.end = number
            index += 1
        return index
