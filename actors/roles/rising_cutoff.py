"""Raises the bound during a long proof, whose own bound stays at that of its weakest open node."""

import math
from functools import cached_property

from hybridray.actors.context import Context
from hybridray.actors.role import Role
from hybridray.problems.core.components import Tree
from hybridray.problems.core.units import Cost
from hybridray.search.coded_tree import CodedTree
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval

FIRST_RISE = 1 / 16  # of the gap
GROWTH = 1.7  # of the work from one pass to the next, as it is aimed at
PATIENCE = 6  # times the slices of the last pass, after which a pass begins again with less
HOPELESS = 1000  # times its slices so far: a pass that cannot be made smaller is then given up


class RisingCutoff(Role):
    """Searches a whole tree of its own, again and again. Each pass proves its cutoff a bound.

    Its nodes are no part of the proof, and are not counted.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._search: IntervalSearch | None = None
        self._cutoff: Cost = -math.inf
        self._rise = self._least_rise = 0.0
        self._slices = self._last_slices = 0
        self._is_given_up = False

    @cached_property
    def _tree(self) -> Tree:
        return self.context.prover.tree()

    def step(self) -> bool:
        context = self.context
        if self._is_given_up or not 0 < context.limit - context.bound < math.inf:
            return False
        if self._search is None or self._cutoff <= context.bound:
            self._search = self._begin()
        cutoff = min(self._cutoff, context.limit, context.best.cost)
        context.offer(self._search.step(cutoff, 2**62)[1], "bb")
        self._slices += 1
        if self._search.exhausted:
            context.prove(cutoff)
            growth = max(self._slices / max(self._last_slices, 1), 1.01)
            self._rise *= min(max(math.log(GROWTH) / math.log(growth), 0.5), 2)
            self._search, self._last_slices = None, self._slices
        elif self._slices > PATIENCE * (self._last_slices + 8):
            if self._rise > self._least_rise:
                self._search, self._rise = None, self._rise / 3
            elif self._slices > 100:
                self._is_given_up = self._tree.progress() < 1 / HOPELESS
        return True

    def _begin(self) -> IntervalSearch:
        context = self.context
        gap, is_whole = context.limit - context.bound, isinstance(context.best.cost, int)
        self._least_rise = max(gap / 1000, is_whole)
        self._rise = max(self._rise or FIRST_RISE * gap, self._least_rise)
        cutoff = (
            math.ceil(context.bound) + int(self._rise) if is_whole else context.bound + self._rise
        )
        self._cutoff, self._slices = min(cutoff, context.limit), 0
        self._tree.freeze(self._cutoff)
        code = CodedTree(context.prover.radices())
        return IntervalSearch(self._tree, code, Interval(0, code.size))
