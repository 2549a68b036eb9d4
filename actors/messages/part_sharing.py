"""Writing a certificate: the coordinator lends open nodes, and gets parts of the file for them."""

from typing import NamedTuple

import numpy as np

from hybridray.actors.messages.message import Message
from hybridray.checker.container import Part
from hybridray.problems.core.components import Array

MOST_WAITING = 2**25  # bytes that the driver has yet to collect, beyond which the writers rest


class PartReport(NamedTuple):
    parts: list[Part]
    halved: bool  # after those parts, it gave up the nodes at its stack's even places
    held: int  # how many nodes that leaves it
    most: int  # that it can take


class PartReply(NamedTuple):
    nodes: list[Array] | None = None  # to hold in place of what it has, which may be none at all
    share: bool = False
    rest: bool = False


class PartSharing:
    """It takes a part only from the writer who holds its nodes. So no node is proved twice."""

    def __init__(self, open_nodes: Array | None) -> None:
        self._free = [] if open_nodes is None else list(open_nodes)
        self._held: dict[str, list[Array]] = {}  # each writer's stack
        self._waiting: list[Part] = []

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        if (news := report.get(PartReport)) is None:
            return
        rest = sum(len(part.steps) + part.after.nbytes for part in self._waiting) > MOST_WAITING
        if self._accept(sender, news) and news.held:
            is_wanted = not self._free and not all(self._held.values())
            reply.put(PartReply(share=is_wanted, rest=rest))
            return
        self.forget(sender)  # it has run out, or it was given up for lost, or a message was lost
        idle = 1 + sum(not held for held in self._held.values())
        kept = len(self._free) - min(-(-len(self._free) // idle), news.most)
        self._free, self._held[sender] = self._free[:kept], self._free[kept:]
        reply.put(PartReply(list(self._held[sender]), rest=rest))

    def forget(self, sender: str) -> None:
        self._free += self._held.pop(sender, [])

    def collect(self) -> list[Part]:
        """Those that have come since the last call, in an order in which they fit together."""
        parts, self._waiting = self._waiting, []
        return parts

    def _accept(self, sender: str, news: PartReport) -> bool:
        """Says whether the writer's stack is still the one on record."""
        held = self._held.setdefault(sender, [])
        for part in news.parts:
            if not np.array_equal(held[-len(part.before) :], part.before):
                return False
            held[-len(part.before) :] = part.after
            self._waiting.append(part)
        if news.halved:
            self._free += held[::2]
            del held[::2]
        return len(held) == news.held
