"""Which pass of a beam over states comes next, and what the passes so far have proved.

Each pass is wider than the last, until one cuts nothing. If memory runs out first, the paths are
split into parts by the hash of the state that they pass at the first level that was cut. A part
that still does not fit is split again. The parts cover all paths, so the search stays complete.
"""

import math
from typing import NamedTuple

from hybridray.problems.core.units import Cost
from hybridray.problems.states.layout import Part

SPLIT = 4
EARLY = 10**8  # work, about a second's, until which any proof counts as near
FILLED = 0.6  # and after that, if a pass has used less than this share of its width


class Strategy(NamedTuple):
    width: int  # of the first pass
    growth: int  # of the width after a pass with no record. 1 is for a single pass.
    improving: tuple[float, float]  # work for each unit in passes: near a proof, and far from one
    shared_from: int  # the work in a level that is worth a message to each worker
    megabytes: float


class Outcome(NamedTuple):
    """Of a pass, over all its workers."""

    bound: Cost  # on the paths of its part. It is infinite if none that it lost is of any use.
    first_cut: int  # depth
    work: int
    nodes: int
    levels: int
    is_full: bool  # it cannot be wider
    is_record: bool


class Widening:
    def __init__(self, strategy: Strategy, width: int, level_work: float) -> None:
        """A resumed run has its `width`, and the work that a level of it is expected to take."""
        self._strategy, self.width, self.level_work = strategy, width or strategy.width, level_work
        self._open: list[tuple[Cost, Part]] = [(-math.inf, ())]
        self._work, self._is_split = 0, False

    @property
    def is_over(self) -> bool:
        return not self._open or (self._strategy.growth == 1 and self._work > 0)

    @property
    def part(self) -> Part:
        return self._open[-1][1]

    @property
    def bound(self) -> Cost:
        return min((bound for bound, _ in self._open), default=math.inf)

    def advance(self, outcome: Outcome, limit: Cost) -> float:
        """Returns the work that is now due for improving paths. Costs must be below `limit`."""
        bound, part = self._open.pop()
        bound = max(bound, outcome.bound)
        self._work += outcome.work
        has_room = outcome.nodes < FILLED * self.width * outcome.levels
        is_near = not self._is_split and (self._work < EARLY or has_room)
        growth = (
            self._strategy.growth
            if is_near and not outcome.is_record
            else max(2, self._strategy.growth // 2)
        )
        self.level_work = outcome.work / outcome.levels
        if bound < limit and outcome.is_full:
            self._is_split = True
            self._open += [(bound, each) for each in _split(part, outcome.first_cut)]
        elif bound < limit:
            self._open.append((bound, part))
            self.width, self.level_work = self.width * growth, self.level_work * growth
        return outcome.work * self._strategy.improving[not is_near]


def _split(part: Part, depth: int) -> list[Part]:
    others = tuple(each for each in part if each[0] != depth)
    _, mask, value = next((each for each in part if each[0] == depth), (depth, 0, 0))
    return [
        (*others, (depth, SPLIT * (mask + 1) - 1, value + k * (mask + 1))) for k in range(SPLIT)
    ]
