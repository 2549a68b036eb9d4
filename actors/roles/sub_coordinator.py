"""A relay for some workers: it leases intervals from the coordinator, and leases them on."""

import math
from collections.abc import Sequence

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.migration import Migration
from hybridray.actors.messages.work_stealing import Dispatcher, LeaseReply, LeaseReport
from hybridray.actors.role import ActorSpec, Role
from hybridray.search.coded_tree import Span
from hybridray.search.intervals import Interval, IntervalPool

MOST_WORKERS = 32  # that one parent serves: each of their messages takes it about 2 ms
_UPSTREAM = ""  # among the idle: the coordinator, on behalf of workers elsewhere


class SubCoordinator(Role):
    """To the coordinator it looks like one slave, and to its workers like the coordinator.

    It borrows and gives up many intervals at once. Each is only a part of one worker's work, and
    one at a time would starve a whole relay.
    """

    batches = True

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
            self._hand_up()
            self._asked, held = self._runs_dry(), self._dispatcher.pool.intervals()
            wanted = self._batch(self._idle_workers)
            report.put(
                LeaseReport(self._closed, held, self._returned, self._asked, self._parts, wanted)
            )
            self._closed, self._returned = [], []

    def read(self, reply: Message) -> None:
        grant, dispatcher = reply.get(LeaseReply), self._dispatcher
        if grant is None:
            return
        dispatcher.reference = grant.reference
        dispatcher.idle.pop(_UPSTREAM, None)
        if grant.lease:
            for lease in grant.lease, *grant.more:
                dispatcher.pool.add(lease)
            self._asked = False
        elif grant.share:
            dispatcher.idle[_UPSTREAM] = self._batch(dispatcher.pool.lent // 2)
            self._hand_up()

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
        return len(self._dispatcher.idle.keys() - {_UPSTREAM})

    def _runs_dry(self) -> bool:
        """Whether to ask for more: well before the last of its workers has nothing to do."""
        return self._idle_workers > self._dispatcher.pool.lent / 3

    def _batch(self, count: int) -> int:
        return max(count, 1) if self.batches else 1

    def _hand_up(self) -> None:
        """Its own idle workers come first, or relays would pass an interval to and fro."""
        pool, idle = self._dispatcher.pool, self._dispatcher.idle
        wanted = idle.pop(_UPSTREAM, 0)
        spare = pool.held_by(None)[len(idle) :][::-1][:wanted]
        for interval in spare:
            pool.remove(interval)
        self._returned += spare
        if len(spare) < wanted:
            idle[_UPSTREAM] = wanted - len(spare)


def with_sub_coordinators(workers: Sequence[ActorSpec]) -> list[ActorSpec]:
    """Puts them between the coordinator and more workers than it could serve."""
    count = math.ceil(len(workers) / MOST_WORKERS)
    if count <= 1:
        return list(workers)
    relays = [ActorSpec(f"sub-coordinator-{k}", SubCoordinator, worker=False) for k in range(count)]
    members = (spec._replace(parent=relays[k % count].name) for k, spec in enumerate(workers))
    return [*relays, *members]
