"""The slave, which searches the intervals that it is lent."""

import math
import statistics
import time
from collections import deque

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.work_stealing import LeaseReply, LeaseReport
from hybridray.actors.role import Role
from hybridray.problems.core.shares import percent
from hybridray.search.coded_tree import CodedTree, Span
from hybridray.search.interval_search import IntervalSearch
from hybridray.search.intervals import Interval

MOST_FINDS = 32  # in a slice of a tree that lists solutions, and so stops at each
RECENT = 15  # slices that got further, by which a usual one is judged


class Slave(Role):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._tree, self._code = context.prover.tree(), CodedTree(context.prover.radices())
        self._search: IntervalSearch | None = None
        self._slices = self._all_slices = 0  # spent on this lease, and on all
        self._closed: list[Span] = []
        self._returned: list[Interval] = []
        self._urgent, self._mean_outlook = True, 0.0
        self._done, self._gains = 0.0, deque[float](maxlen=RECENT)  # shares of the lease
        self._is_settled = False  # whether the interval is all that is left of the search

    def step(self) -> bool:
        if self._search is None:
            return False
        context, start = self.context, time.thread_time()
        for _ in range(MOST_FINDS if context.incumbent.is_exhaustive else 1):
            nodes, found = self._search.step(context.limit, context.allow(2**62))
            context.offer(found, "bb")
            context.count("nodes", nodes)
            context.spend(nodes)
            if not found or context.finished:
                break
        context.outbox.proving_seconds += time.thread_time() - start
        self._slices, self._all_slices = self._slices + 1, self._all_slices + 1
        self._is_settled, before, self._done = False, self._done, self._tree.progress()
        if self._done > before:
            self._gains.append(self._done - before)
        if self._search.exhausted:
            self._settle()
            self._urgent = True
        return True

    def outlook(self) -> float:
        """A guess at the slices that the proof still needs from this slave, as in `_own_outlook`.

        An easy lease is no reason to hurry while the others hold hopeless ones.
        """
        own = self._own_outlook()
        return self._mean_outlook if 0 <= own < self._mean_outlook else own

    def usual_outlook(self) -> float:
        """The slices that a lease would need if all were like the median of the recent ones.

        In a very uneven tree the easy subtrees make all the progress, so `outlook` is too hopeful.
        """
        return 1 / statistics.median(self._gains) if len(self._gains) == RECENT else 0

    def write(self, report: Message) -> None:
        held = self._settle()
        idle, outlook = not held and not self.context.finished, self._own_outlook()
        report.put(LeaseReport(self._closed, held, self._returned, idle, outlook=outlook))
        self._closed, self._returned, self._urgent = [], [], False

    def read(self, reply: Message) -> None:
        grant = reply.get(LeaseReply)
        if grant is None:
            return
        self._mean_outlook = grant.outlook
        if grant.lease:
            assert grant.reference is not None
            self._tree.freeze(grant.reference)
            self._search, self._slices = IntervalSearch(self._tree, self._code, grant.lease), 0
            self._done = 0
        elif self._search and (grant.recall or self.context.finished):
            self._returned += self._settle()
            self._search, self._urgent = None, True
        elif self._search and grant.share and (part := self._search.split(self.context.limit)):
            self._returned.append(part)
            self._urgent, self._is_settled = True, False

    def urgent(self) -> bool:
        return self._urgent

    def describe(self) -> str:
        if self._search is None:
            return "waiting for an interval"
        return f"holds {percent(self._search.interval.size / self._code.size)} of the tree"

    def _own_outlook(self) -> float:
        """The slices that the lease still needs, or NaN if the tree cannot say yet.

        It is 0 while the lease is young beside the earlier ones, as its top nodes close nothing.
        """
        if self._search is None or self._slices <= self._all_slices // 10:
            return 0
        return self._slices * (1 - self._done) / self._done if self._done else math.inf

    def _settle(self) -> list[Interval]:
        """Books what has been explored as closed, and returns what has not."""
        if self._search is None:
            return []
        if self._is_settled:
            return [self._search.interval]
        lease, rest = self._search.interval, self._search.rest()
        self._closed.append((lease.start, rest.start if rest else lease.end))
        if rest is None:
            self._search = None
            return []
        self._search.interval, self._is_settled = rest, True
        return [rest]
