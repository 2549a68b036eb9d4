"""When a machine is open, in plain code."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

NEVER = 2**60  # a moment after all others


def merged(intervals: Iterable[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    """The same time, as intervals that are in order, apart and not empty."""
    result: list[tuple[Any, Any]] = []
    for begin, end in sorted(each for each in intervals if each[0] < each[1]):
        if result and begin <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        else:
            result.append((begin, end))
    return result


class OpenTime:
    """The stretches between a machine's closed times, from 0 on. The last never ends."""

    def __init__(self, closed: Iterable[tuple[int, int]]) -> None:
        self.closed = merged(closed)
        self.opens = [0, *(end for _, end in self.closed)]
        self.closes = [*(begin for begin, _ in self.closed), 2 * NEVER]
        lengths = (end - begin for begin, end in zip(self.opens, self.closes, strict=True))
        self.before = list(accumulate(lengths, initial=0))  # the open time before each stretch

    def until(self, moment: Any) -> Any:
        """How much open time lies before a moment."""
        k = max(0, bisect_right(self.opens, moment) - 1)
        return self.before[k] + min(moment, self.closes[k]) - self.opens[k]

    def end_of(self, start: Any, length: int) -> Any:
        """When so much open time has passed."""
        if not length:
            return start
        total = self.until(start) + length
        k = bisect_left(self.before, total) - 1
        return self.opens[k] + total - self.before[k]

    def start_for(self, end: Any, length: int) -> Any:
        """The last moment from which so much open time passes by the end."""
        if not length:
            return end
        total = max(0, self.until(end) - length)
        k = bisect_right(self.before, total) - 1
        return self.opens[k] + total - self.before[k]

    def obstacle(self, start: Any, end: Any) -> tuple[int, int] | None:
        """The first closed time that reaches into this span."""
        k = bisect_right(self.opens, start, 1) - 1
        return self.closed[k] if k < len(self.closed) and self.closed[k][0] < end else None

    def longest(self, earliest: int) -> int:
        """Of the stretches from a moment on, while the machine is not closed for good."""
        spans = zip(self.opens, self.closes, strict=True)
        return max((b - max(a, earliest) for a, b in spans if a < NEVER), default=0)
