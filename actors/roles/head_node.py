"""The head node of Munera et al., which keeps its team's elite pool."""

from typing import NamedTuple

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.role import Role
from hybridray.problems.core.components import Candidate
from hybridray.search.elite import ElitePool


class Visited(NamedTuple):
    """An explorer's reports since its last message."""

    candidates: list[Candidate]
    epoch: int | None


class Elites(NamedTuple):
    """The team's pool. A new epoch tells the explorers to start again somewhere else."""

    members: list[Candidate]
    epoch: int | None


class TeamBest(NamedTuple):
    """Tells the coordinator where a team is, and how near another team may come."""

    best: Candidate | None
    apart: float


class Diversify(NamedTuple):
    """The coordinator's word that a better team works nearby."""


class HeadNode(Role):
    """Scatters its team when it crowds a better one, or `patience` reports each bring no record."""

    def __init__(self, context: Context, pool_size: int, apart: float, patience: int) -> None:
        super().__init__(context)
        self._pool = ElitePool(pool_size, context.saved.pool(context.name))
        self._apart, self._patience = apart, patience
        self._epoch = self._stale = 0
        self._synced: list[Candidate] | None = None

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        visited = report.get(Visited)
        if visited and visited.epoch in (None, self._epoch):
            for candidate in visited.candidates:
                record = not self._pool.members or candidate.cost < self._pool.members[0].cost
                self._stale = 0 if record else self._stale + 1
                self._pool.add(candidate)
            if 0 < self._patience <= self._stale:
                self._scatter("restarts")
        reply.put(Elites(self._pool.members, self._epoch))

    def write(self, report: Message) -> None:
        if self._pool.members is not self._synced:
            self._synced = self._pool.members
            self.context.save_pool(self.context.name, self._synced)
            report.put(TeamBest(next(iter(self._synced), None), self._apart))

    def read(self, reply: Message) -> None:
        if reply.get(Diversify) is not None:
            self._scatter("diversifications")

    def describe(self) -> str:
        return f"{len(self._pool.members)} elites, epoch {self._epoch}"

    def _scatter(self, reason: str) -> None:
        self._pool = ElitePool(self._pool.size)
        self._epoch, self._stale = self._epoch + 1, 0
        self.context.count(reason)
