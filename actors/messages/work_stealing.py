"""Work stealing: the coordinator leases intervals to slaves, or to relays that lease them on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hybridray.problems.core.units import Cost
from hybridray.search.coded_tree import Span
from hybridray.search.intervals import Interval, IntervalPool


class LeaseReport(NamedTuple):
    """A borrower's report. What it was lent and does not list as held goes back to the pool."""

    closed: list[Span]
    held: list[Interval]
    returned: list[Interval]  # listed for their bounds
    idle: bool
    parts: int = 1  # how many equal parts a fresh tree is to be cut into
    wanted: int = 1  # intervals, if it is idle: a relay asks for one for each idle worker
    outlook: float = 0  # the slices that its lease still needs, or 0 if it cannot say


class LeaseReply(NamedTuple):
    """A dispatcher's reply. Stealing is by request: the holder chooses what to give up."""

    reference: Cost | None  # what the tree is frozen at
    lease: Interval | None = None
    share: bool = False  # give up a part
    recall: bool = False  # give up everything
    more: Sequence[Interval] = ()  # further leases, for a relay
    outlook: float = 0  # the mean of the borrowers' that can say


class Dispatcher:
    """Keeps free intervals ready for the idle borrowers, and one to spare."""

    def __init__(self, pool: IntervalPool, reference: Cost | None) -> None:
        self.pool, self.reference = pool, reference
        self.idle: dict[str, int] = {}  # how many intervals each wants
        self._borrowers: set[str] = set()
        self._outlooks: dict[str, float] = {}

    def answer(self, sender: str, leases: LeaseReport) -> LeaseReply:
        self._borrowers.add(sender)
        for span in leases.closed:
            self.pool.close(*span)
        for interval in (*leases.held, *leases.returned):
            self.pool.tighten(interval)
        self.pool.release(sender, keep=leases.held)
        free = self.pool.held_by(None)
        count = min(leases.wanted, len(free)) if leases.idle else 0
        chosen = (self.choose(sender, self.pool.held_by(None)) for _ in range(count))
        lent = list(filter(None, chosen))
        lease = lent[0] if lent else None
        if leases.idle and lease is None:
            self.idle[sender] = leases.wanted
        else:
            self.idle.pop(sender, None)
        wanted = sum(self.idle.values()) + (len(self._borrowers) > 1)
        share = not leases.idle and len(free) < wanted
        self._outlooks.pop(sender, None)
        if 0 < leases.outlook < math.inf:
            self._outlooks[sender] = leases.outlook
        outlook = sum(self._outlooks.values()) / max(len(self._outlooks), 1)
        return LeaseReply(self.reference, lease, share, more=lent[1:], outlook=outlook)

    def choose(self, sender: str, free: list[Interval]) -> Interval | None:
        """Lends the interval that holds the global bound down; of several, the largest."""
        start, end, _ = min(free, key=lambda each: (each.bound, -each.size))
        return self.pool.lend(sender, start, end)

    def forget(self, sender: str) -> None:
        self.pool.release(sender)
        self.pool.merge()
        self.idle.pop(sender, None)
        self._outlooks.pop(sender, None)
        self._borrowers.discard(sender)
