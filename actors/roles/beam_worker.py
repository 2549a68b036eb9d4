"""The role that runs beam search, and the helpers over which it spreads a level."""

import math
from collections import deque
from typing import NamedTuple, cast

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Bulk, Message
from hybridray.actors.role import Role
from hybridray.problems.core.capabilities import HasBeam
from hybridray.problems.core.components import Children
from hybridray.search.beam import BeamSearch, Chunk, Key

MOST_WAITS = 8  # steps without a helper's answer, after which its chunk counts as lost


class BeamSettings(NamedTuple):
    guide: str
    width: int
    widen: bool  # start again, twice as wide, until nothing is cut
    megabytes: float  # for one level, which limits the widening


class ToExpand(NamedTuple):
    chunk: Bulk[Chunk]


class Expanded(NamedTuple):
    """A helper's report."""

    results: list[Bulk[tuple[Key, Children]]]
    idle: bool


class BeamWorker(Role):
    """Each finished pass proves a bound: the least among the nodes that it cut."""

    def __init__(self, context: Context, beam_settings: BeamSettings) -> None:
        super().__init__(context)
        self.beam = cast(HasBeam, context.model).beam(beam_settings.guide)
        self._widest = (
            int(beam_settings.megabytes * 2**20) // self.beam.node_bytes
            if beam_settings.widen
            else 0
        )
        self._waits = 0
        self._note = f"{context.name} {beam_settings.guide} width"
        width = int(context.saved.notes.get(self._note, 0)) if beam_settings.widen else 0
        self.search = BeamSearch(self.beam, max(width, beam_settings.width))

    @property
    def done(self) -> bool:
        return self.search.done

    def step(self, levels: float = math.inf) -> bool:
        """A slice, or less if that takes it down so many levels."""
        self._waits = self._waits + 1 if self.search.waiting else 0
        if self.done or 0 < self._waits <= MOST_WAITS:
            return False
        context, search, effort = self.context, self.search, 0.0
        last = search.depth + levels
        while effort < 1 and not search.done and search.depth < last and not context.finished:
            nodes, found = search.step(context.limit)
            context.offer(found, "beam")
            context.count("nodes", nodes)
            context.spend(nodes)
            effort += max(nodes / self.beam.stride, 0.02) if nodes else 1
            if search.waiting:
                break
        if search.done:
            context.prove(search.cut)
            if search.width < self._widest:
                self.search = BeamSearch(self.beam, min(2 * search.width, self._widest))
                context.save_note(self._note, self.search.width)
        return True

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        if expanded := report.get(Expanded):
            for result in filter(None, (each.value for each in expanded.results)):
                self.search.take(*result)
                self._waits = 0
            if expanded.idle and (chunk := self.search.lend(self.context.limit)):
                reply.put(ToExpand(Bulk(chunk)))

    def describe(self) -> str:
        return "" if self.done else f"beam of {self.search.width:,} at level {self.search.depth}"


class BeamHelper(Role):
    """Asks for its next chunk while it still has one."""

    def __init__(self, context: Context, guide: str) -> None:
        super().__init__(context)
        self.beam = cast(HasBeam, context.model).beam(guide)
        self._chunks: deque[Chunk] = deque()
        self._results: list[Bulk[tuple[Key, Children]]] = []
        self._fed = False

    def step(self) -> bool:
        if not self._chunks:
            return False
        chunk = self._chunks.popleft()
        children = chunk.expand(self.beam)
        self.context.offer(children.found, "beam")
        self.context.count("nodes", len(chunk.nodes))
        self.context.count("chunks_shared")
        self.context.spend(len(chunk.nodes))
        self._results.append(Bulk((chunk.key, children)))
        return True

    def write(self, report: Message) -> None:
        report.put(Expanded(self._results, len(self._chunks) < 2 and not self.context.finished))
        self._results, self._fed = [], False

    def read(self, reply: Message) -> None:
        if (work := reply.get(ToExpand)) and (chunk := work.chunk.value):
            self._chunks.append(chunk)
            self._fed = True

    def urgent(self) -> bool:
        return self._fed or bool(self._results)
