"""The B&B island of Mehdi et al.: it borrows intervals, and lends them to its slaves as nodes."""

import heapq
from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.work_stealing import Dispatcher, LeaseReply, LeaseReport
from hybridray.actors.roles.sub_coordinator import SubCoordinator
from hybridray.problems.core.components import Path
from hybridray.problems.core.units import Cost
from hybridray.search.coded_tree import CodedTree, Span
from hybridray.search.intervals import Interval, IntervalPool

MOST_PROMISING, MOST_NAMED, MOST_NODES = 64, 64, 256


class GAReport(NamedTuple):
    """What a GA's final populations came to."""

    migrations: int
    improved: bool  # the incumbent
    nodes: list[tuple[Cost, Path]]  # good solutions' costs, and their largest open ancestors


class OpenIntervals(NamedTuple):
    """Where a GA's next populations come from. No interval is the empty population that ends it."""

    reference: Cost
    intervals: list[Interval]  # unexplored, the largest first


class NodeDispatcher(Dispatcher):
    """With the paper's three pools: of intervals, of nodes, and of promising nodes."""

    def __init__(self, code: CodedTree) -> None:
        super().__init__(IntervalPool(), None)
        self._code = code
        self._nodes: deque[Path] = deque()
        self.promising: list[tuple[Cost, Span]] = []

    def mark(self, nodes: list[tuple[Cost, Path]]) -> None:
        marked = [*self.promising, *((cost, self._code.range(node)) for cost, node in nodes)]
        best = {span: cost for cost, span in sorted(marked, reverse=True)}
        still_open = [(cost, span) for span, cost in best.items() if self.pool.overlaps(*span)]
        self.promising = heapq.nsmallest(MOST_PROMISING, still_open)

    def answer(self, sender: str, leases: LeaseReport) -> LeaseReply:
        grant = super().answer(sender, leases)
        return grant._replace(recall=any(map(self._holds_up_promising, leases.held)))

    def choose(self, sender: str, free: list[Interval]) -> Interval | None:
        self.mark([])
        for _, span in self.promising:
            if lease := self.pool.lend(sender, *span):
                return lease
        while True:
            if not self._nodes:
                self._nodes.extend(islice(self._code.unfold(*free[0][:2]), MOST_NODES))
            # Small nodes are mostly pruned at once, so they go along with the next large one.
            depths = [len(node) for node in self._nodes]
            run = [self._nodes.popleft() for _ in range(depths.index(min(depths)) + 1)]
            if lease := self.pool.lend(sender, *self._code.fold(run)):
                return lease

    def _holds_up_promising(self, held: Interval) -> bool:
        """Whether a slave's lease has a promising node ahead, and is not itself in one."""
        spans = [span for _, span in self.promising]
        ahead = any(held.start < start < held.end for start, _ in spans)
        return ahead and not any(start <= held.start < end for start, end in spans)


class BBIsland(SubCoordinator):
    """Names the unexplored intervals to its GA, and ends it when they get too small.

    With `patience`, it also does so when the migrations since the GA's last record outnumber both
    that and those before the record.
    """

    batches = False  # the paper's island holds one interval

    def __init__(
        self, context: Context, radices: Sequence[int], couples: int, smallest: int, patience: int
    ) -> None:
        self._dispatcher: NodeDispatcher
        code = CodedTree(radices)
        super().__init__(context, couples, NodeDispatcher(code))
        self._latest = [Interval(0, code.size)]  # they stand while the island waits for more
        self._smallest, self._patience = smallest, patience
        self._migrations = self._last_record = 0

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        super().answer(sender, report, reply)
        if ga_report := report.get(GAReport):
            self._migrations += ga_report.migrations
            if ga_report.improved:
                self._last_record = self._migrations
            self._dispatcher.mark(ga_report.nodes)
            if self._dispatcher.reference is not None:
                reply.put(OpenIntervals(self._dispatcher.reference, self._unexplored()))

    def describe(self) -> str:
        pool, promising = self._dispatcher.pool, self._dispatcher.promising
        return f"{len(pool.intervals())} intervals, {len(promising)} promising nodes"

    def _runs_dry(self) -> bool:
        """As in the paper, it works through one part of the tree at a time."""
        return not self._dispatcher.pool.size and self._idle_workers > 0

    def _unexplored(self) -> list[Interval]:
        stale = self._migrations - self._last_record
        if self._patience and stale > max(self._patience, self._last_record):
            return []
        self._latest = _joined(self._dispatcher.pool.intervals()) or self._latest
        large = [each for each in self._latest if each.size >= self._smallest]
        return heapq.nlargest(MOST_NAMED, large, key=lambda each: each.size)


def _joined(intervals: list[Interval]) -> list[Interval]:
    """Neighbours as one, whoever holds them."""
    pool = IntervalPool(intervals)
    pool.merge()
    return pool.intervals()
