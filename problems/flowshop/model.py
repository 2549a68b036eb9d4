"""The plain flow shop for the searches: the makespan, with no other rule."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hybridray.problems.core.components import Array, Beam
from hybridray.problems.core.mix import Heuristic, Mix, Polish, Widen
from hybridray.problems.core.prover import Prover
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.flowshop.heuristics import insertion
from hybridray.problems.flowshop.heuristics.beam import TwoEndedBeam
from hybridray.problems.flowshop.heuristics.buffer_beam import STRENGTHS, BufferBeam
from hybridray.problems.flowshop.heuristics.moves import Moves
from hybridray.problems.flowshop.horizon import longest_makespan
from hybridray.problems.flowshop.order_model import (
    MOST_FOR_PROVER_ALONE,
    MOST_FOR_TREE,
    OrderModel,
    lane_type,
)
from hybridray.problems.flowshop.proofs.prover import FlowShopProver
from hybridray.problems.flowshop.proofs.two_ended.nodes import least_ends

LONG = 100, 30  # jobs and machines, from which on the bound is a poor guide for a beam


class FlowShopModel(OrderModel):
    def __init__(self, times: Array, units: Units) -> None:
        longest_first = np.argsort(-times.sum(axis=1), kind="stable")
        super().__init__(units, longest_first, float(times.mean()))
        self.times, self.longest = times, longest_makespan(times)
        self.lane = lane_type(self.longest)
        self._is_long = bool((np.array(times.shape) >= LONG).all())

    def moves(self) -> Moves:
        return insertion.moves(self.times, self.lane)

    def bounds(self) -> Iterator[Cost]:
        front, back = least_ends(self.times)
        yield int(max((front + self.times.sum(axis=0) + back).max(), self.times.sum(axis=1).max()))

    def prover(self) -> Prover:
        available = self.size <= MOST_FOR_TREE
        return FlowShopProver(self, available=available, times=self.times, lane=self.lane)

    def beam(self, guide: str) -> Beam:
        by_buffers = guide in STRENGTHS or (self._is_long and guide != "bound")
        kind = BufferBeam if by_buffers else TwoEndedBeam
        return kind(self, self.times, self.longest, guide)

    def mix(self, workers: int) -> Mix:
        """Widening beams, iterated greedy and the prover."""
        if self.size <= MOST_FOR_PROVER_ALONE:
            return Mix([[]] * workers, head_start=0)
        greedy = partial(Polish, "ig", {"removed": 2, "temperature": 0.7, "thorough": True})
        first: list[Heuristic] = [Widen("strong"), greedy(0.5)]
        second: list[Heuristic] = [Widen("bound"), Widen("light buffers"), greedy(1.0)]
        if self._is_long:
            first = [Widen("buffers", 4), greedy(0.5)]
            second = [Widen("light buffers", 3), Widen("bound", 0.5), greedy(0.5)]
        if workers == 1:
            return Mix([[*first[:-1], *second[:-1], greedy(1.5)]], head_start=10)
        return Mix([first, second, *[[greedy(1.0)]] * (workers - 2)], head_start=10)
