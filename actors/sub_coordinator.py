"""A relay for some workers: it leases intervals from the coordinator, and leases them on."""

import math
from collections.abc import Sequence

from hybridray.actors.context import Context
from hybridray.actors.message import Message
from hybridray.actors.migration import Migration
from hybridray.actors.role import ActorSpec, Role
from hybridray.actors.work_stealing import Dispatcher, LeaseReply, LeaseReport
from hybridray.search.coded_tree import Span
from hybridray.search.intervals import Interval, IntervalPool

MOST_WORKERS = 32  # that one parent serves: each of their messages takes it about 2 ms
_UPSTREAM = ""  # among the idle: the coordinator, on behalf of workers elsewhere


class SubCoordinator(Role):
    """To the coordinator it looks like one slave, and to its workers like the coordinator."""

    def __init__(
        self, context: Context, parts: int = 1, dispatcher: Dispatcher | None = None
    ) -> None:
        """`parts` is how many equal parts a fresh tree is to be cut into."""
        super().__init__(context)
        self._dispatcher = dispatcher or Dispatcher(IntervalPool(), None)
        self._parts, self._migration = parts, Migration(context.rng)
        self._closed: list[Span] = []
        self._returned: list[Interval] = []
        self._asked = self._proving = False

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        if leases := report.get(LeaseReport):
            self._proving = True
            self._closed += leases.closed
            reply.put(self._dispatcher.answer(sender, leases))
        self._migration.answer(sender, report, reply)

    def write(self, report: Message) -> None:
        if self._proving:  # the first lease freezes the tree, so none is taken before it is needed
            self._asked, held = self._runs_dry(), self._dispatcher.pool.intervals()
            report.put(LeaseReport(self._closed, held, self._returned, self._asked, self._parts))
            self._closed, self._returned = [], []

    def read(self, reply: Message) -> None:
        grant, dispatcher = reply.get(LeaseReply), self._dispatcher
        if grant is None:
            return
        dispatcher.reference = grant.reference
        dispatcher.idle.discard(_UPSTREAM)
        if grant.lease:
            dispatcher.pool.add(grant.lease)
            self._asked = False
        elif grant.share:
            self._share()

    def forget(self, sender: str) -> bool:
        self._dispatcher.forget(sender)
        return True

    def urgent(self) -> bool:
        return bool(self._returned) or (self._proving and self._runs_dry() and not self._asked)

    def describe(self) -> str:
        return f"{len(self._dispatcher.pool.intervals())} intervals"

    @property
    def _idle_workers(self) -> int:
        """Those that want work. One that has made all its iterations does not."""
        return len(self._dispatcher.idle - {_UPSTREAM})

    def _runs_dry(self) -> bool:
        """Whether to ask for more: well before the last of its workers has nothing to do."""
        return self._idle_workers > self._dispatcher.pool.lent / 3

    def _share(self) -> None:
        """Its own idle workers come first, or relays would pass an interval to and fro."""
        dispatcher = self._dispatcher
        free = dispatcher.pool.held_by(None)
        if len(free) > len(dispatcher.idle):
            self._returned.append(free[-1])
            dispatcher.pool.remove(free[-1])
        else:
            dispatcher.idle.add(_UPSTREAM)


def with_sub_coordinators(workers: Sequence[ActorSpec]) -> list[ActorSpec]:
    """Puts them between the coordinator and more workers than it could serve."""
    count = math.ceil(len(workers) / MOST_WORKERS)
    if count <= 1:
        return list(workers)
    relays = [ActorSpec(f"sub-coordinator-{k}", SubCoordinator, worker=False) for k in range(count)]
    members = (spec._replace(parent=relays[k % count].name) for k, spec in enumerate(workers))
    return [*relays, *members]
