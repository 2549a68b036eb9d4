"""Work stealing among best-first searches, whose open nodes lie scattered over their intervals."""

from typing import NamedTuple

from hybridray.actors.messages.message import Bulk, Message
from hybridray.actors.messages.work_stealing import Dispatcher, LeaseReply
from hybridray.search.coded_tree import Span
from hybridray.search.node_list import Node


class OpenNodes(NamedTuple):
    """All that is left to explore in a span. If they are lost, it is explored from the root."""

    span: Span
    nodes: Bulk[list[Node]]


class CanShare(NamedTuple):
    """Part of an island's report."""

    able: bool = True


class Share(NamedTuple):
    """Asks an island for half of its nodes."""

    wanted: bool = True


class NodeSharing:
    """Asks one island for each that has run dry, and passes the nodes on with their lease.

    It keeps nothing to spare, as promising nodes would then lie unexplored.
    """

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._asked: set[str] = set()
        self._given: dict[Span, OpenNodes] = {}

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        """After the dispatcher has answered."""
        self.forget(sender)
        if given := report.get(OpenNodes):
            self._given[given.span] = given
        grant = reply.get(LeaseReply)
        if grant and grant.lease and (given := self._given.pop(grant.lease[:2], None)):
            reply.put(given)
        if report.get(CanShare):
            coming = len(self._asked) + len(self._dispatcher.pool.held_by(None))
            if coming < len(self._dispatcher.idle):
                self._asked.add(sender)
                reply.put(Share())

    def forget(self, sender: str) -> None:
        self._asked.discard(sender)
