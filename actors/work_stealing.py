"""Work stealing: the coordinator leases intervals to slaves, or to relays that lease them on."""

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


class LeaseReply(NamedTuple):
    """A dispatcher's reply. Stealing is by request: the holder chooses what to give up."""

    reference: Cost | None  # what the tree is frozen at
    lease: Interval | None = None
    share: bool = False  # give up a part
    recall: bool = False  # give up everything


class Dispatcher:
    """Keeps a free interval ready for each idle borrower, and one to spare."""

    def __init__(self, pool: IntervalPool, reference: Cost | None) -> None:
        self.pool, self.reference = pool, reference
        self.idle: set[str] = set()
        self._borrowers: set[str] = set()

    def answer(self, sender: str, leases: LeaseReport) -> LeaseReply:
        self._borrowers.add(sender)
        for span in leases.closed:
            self.pool.close(*span)
        for interval in (*leases.held, *leases.returned):
            self.pool.tighten(interval)
        self.pool.release(sender, keep=leases.held)
        free = self.pool.held_by(None)
        lease = self.choose(sender, free) if leases.idle and free else None
        if leases.idle and lease is None:
            self.idle.add(sender)
        else:
            self.idle.discard(sender)
        wanted = len(self.idle) + (len(self._borrowers) > 1)
        return LeaseReply(self.reference, lease, share=not leases.idle and len(free) < wanted)

    def choose(self, sender: str, free: list[Interval]) -> Interval | None:
        """Lends the interval that holds the global bound down; of several, the largest."""
        start, end, _ = min(free, key=lambda each: (each.bound, -each.size))
        return self.pool.lend(sender, start, end)

    def forget(self, sender: str) -> None:
        self.pool.release(sender)
        self.pool.merge()
        self.idle.discard(sender)
        self._borrowers.discard(sender)
