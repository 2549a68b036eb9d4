"""The B&B island of Mehdi et al.: it borrows intervals, and lends them to its slaves as nodes."""

import heapq
from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from hybridray.actors.lending import Account, Lender, Loan
from hybridray.actors.post import Letter, Post
from hybridray.actors.role import Role
from hybridray.problems.protocols import Path
from hybridray.problems.units import Cost
from hybridray.search.coded_tree import CodedTree, Span
from hybridray.search.intervals import Interval, IntervalPool

MOST_PROMISING, MOST_NODES = 64, 256
_UPSTREAM = ""  # among the hungry: the coordinator, on behalf of another island


class Harvest(NamedTuple):
    """What a GA's final populations came to."""

    migrations: int
    improved: bool  # the incumbent
    nodes: list[tuple[Cost, Path]]  # good solutions' costs, and their largest open ancestors


class Terrain(NamedTuple):
    """Where a GA's next populations come from. No interval is the empty population that ends it."""

    reference: Cost
    intervals: list[Interval]  # unexplored, the largest first


class NodeLender(Lender):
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

    def answer(self, sender: str, account: Account) -> Loan:
        loan = super().answer(sender, account)
        return loan._replace(recall=any(map(self._holds_up_promising, account.held)))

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


class BBIsland(Role):
    """Ends its GA when the intervals get too small, or when the GA has stopped helping.

    That is when the migrations since the GA's last record outnumber both `patience` and those
    before it.
    """

    def __init__(
        self, post: Post, radices: Sequence[int], couples: int, smallest: int, patience: int
    ) -> None:
        super().__init__(post)
        self._lender = NodeLender(CodedTree(radices))
        self._couples, self._smallest, self._patience = couples, smallest, patience
        self._closed: list[Span] = []
        self._returned: list[Interval] = []
        self._migrations = self._last_record = 0
        self._asked = False

    def answer(self, sender: str, report: Letter, reply: Letter) -> None:
        if account := report.get(Account):
            self._closed += account.closed
            reply.put(self._lender.answer(sender, account))
        if harvest := report.get(Harvest):
            self._migrations += harvest.migrations
            if harvest.improved:
                self._last_record = self._migrations
            self._lender.mark(harvest.nodes)
            if self._lender.reference is not None:
                reply.put(Terrain(self._lender.reference, self._terrain()))

    def write(self, report: Letter) -> None:
        pool = self._lender.pool
        self._asked = not pool.size
        report.put(
            Account(self._closed, pool.intervals(), self._returned, self._asked, self._couples)
        )
        self._closed, self._returned = [], []

    def read(self, reply: Letter) -> None:
        loan, lender = reply.get(Loan), self._lender
        if loan is None:
            return
        lender.reference = loan.reference
        lender.hungry.discard(_UPSTREAM)
        if loan.lease:
            lender.pool.add(loan.lease)
            self._asked = False
        elif loan.share and (free := lender.pool.held_by(None)):
            self._returned.append(free[-1])
            lender.pool.close(free[-1].start, free[-1].end)
        elif loan.share:
            lender.hungry.add(_UPSTREAM)

    def forget(self, sender: str) -> bool:
        self._lender.forget(sender)
        return True

    def urgent(self) -> bool:
        return bool(self._returned) or not (self._lender.pool.size or self._asked)

    def describe(self) -> str:
        lender = self._lender
        return f"{len(lender.pool.intervals())} intervals, {len(lender.promising)} promising nodes"

    def _terrain(self) -> list[Interval]:
        stale = self._migrations - self._last_record
        if self._patience and stale > max(self._patience, self._last_record):
            return []
        large = [each for each in self._lender.pool.intervals() if each.size >= self._smallest]
        return heapq.nlargest(8, large, key=lambda each: each.size)
