"""The plain flow shop for the searches: the makespan, with no other rule."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hybridray.problems.core.components import Array, Beam, Path, Tree
from hybridray.problems.core.errors import require_size, unknown
from hybridray.problems.core.mix import Heuristic, Mix, Polish, Widen
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.flowshop.heuristics import insertion
from hybridray.problems.flowshop.heuristics.beam import TwoEndedBeam
from hybridray.problems.flowshop.heuristics.moves import Moves
from hybridray.problems.flowshop.horizon import longest_makespan
from hybridray.problems.flowshop.order_model import (
    MOST_FOR_PROVER_ALONE,
    MOST_FOR_TREE,
    OrderModel,
    lane_type,
)
from hybridray.problems.flowshop.proofs.prefix_tree import PrefixTree
from hybridray.problems.flowshop.proofs.two_ended_tree import TwoEndedTree, least_ends

TREES = {"two-ended": TwoEndedTree, "lb1": PrefixTree}


class FlowShopModel(OrderModel):
    tree_name = "two-ended"
    tree_names = tuple(TREES)

    def __init__(self, times: Array, units: Units) -> None:
        longest_first = np.argsort(-times.sum(axis=1), kind="stable")
        super().__init__(units, longest_first, float(times.mean()))
        self.times, self.longest = times, longest_makespan(times)
        self.lane = lane_type(self.longest)

    def moves(self) -> Moves:
        return insertion.moves(self.times, self.lane)

    def bound(self) -> Cost | None:
        front, back = least_ends(self.times)
        return int(max((front + self.times.sum(axis=0) + back).max(), self.times.sum(axis=1).max()))

    def tree(self) -> Tree:
        require_size(self.size, MOST_FOR_TREE, "jobs in a tree search")
        return TREES[self.tree_name](self, self.times, self.lane)

    def use_tree(self, name: str) -> None:
        if name not in TREES:
            raise unknown("bound", name, TREES)
        self.tree_name = name

    def earlier_tree(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Model | None:
        if name not in TREES or version != self.tree_version:
            return None
        stored = self.for_worker()
        stored.use_tree(name)
        return stored

    def beam(self, guide: str) -> Beam:
        return TwoEndedBeam(self, self.times, self.longest, guide)

    def mix(self, workers: int) -> Mix:
        """Widening beams, iterated greedy and the prover."""
        if self.size <= MOST_FOR_PROVER_ALONE:
            return Mix([[]] * workers, head_start=0)
        greedy = partial(Polish, "ig", {"removed": 2, "temperature": 0.7, "thorough": True})
        beams = [Widen(guide) for guide in ("strong", "bound", "idle")]
        if workers == 1:
            return Mix([[*beams, greedy(1.5)]], head_start=10)
        first: list[list[Heuristic]] = [[beams[0], greedy(0.5)], [*beams[1:], greedy(1.0)]]
        return Mix([*first, *[[greedy(1.0)]] * (workers - 2)], head_start=10)
