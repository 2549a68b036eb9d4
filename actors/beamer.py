"""The role that runs beam search, and the helpers over which it spreads a level."""

import math
from collections import deque
from typing import NamedTuple

from hybridray.actors.post import Letter, Post
from hybridray.actors.role import Role
from hybridray.problems.protocols import Children
from hybridray.search.beam import BeamSearch, Chunk, Key


class Beaming(NamedTuple):
    guide: str
    width: int
    widen: bool  # start again, twice as wide, until nothing is cut
    megabytes: float  # for one level, which limits the widening


class Expanded(NamedTuple):
    """A helper's report."""

    results: list[tuple[Key, Children]]
    hungry: bool


class Beamer(Role):
    """Each finished pass proves a bound: the least among the nodes that it cut."""

    def __init__(self, post: Post, beaming: Beaming) -> None:
        super().__init__(post)
        self.beam = post.model.beam(beaming.guide)
        self._widest = (
            int(beaming.megabytes * 2**20) // self.beam.node_bytes if beaming.widen else 0
        )
        self._note = f"{post.name} {beaming.guide} width"
        width = int(post.saved.notes.get(self._note, 0)) if beaming.widen else 0
        self.search = BeamSearch(self.beam, max(width, beaming.width))

    @property
    def done(self) -> bool:
        return self.search.done

    def step(self, levels: float = math.inf) -> bool:
        """A slice, or less if that takes it down so many levels."""
        if self.done:
            return False
        post, search, effort = self.post, self.search, 0.0
        last = search.depth + levels
        while effort < 1 and not search.done and search.depth < last and not post.finished:
            nodes, found = search.step(post.limit)
            post.offer(found, "beam")
            post.count("nodes", nodes)
            post.spend(nodes)
            effort += max(nodes / self.beam.stride, 0.02) if nodes else 1
        if search.done:
            post.prove(search.cut)
            if search.width < self._widest:
                self.search = BeamSearch(self.beam, min(2 * search.width, self._widest))
                post.save_note(self._note, self.search.width)
        return True

    def answer(self, sender: str, report: Letter, reply: Letter) -> None:
        if expanded := report.get(Expanded):
            for key, children in expanded.results:
                self.search.take(key, children)
            if expanded.hungry and (chunk := self.search.lend(self.post.limit)):
                reply.put(chunk)

    def describe(self) -> str:
        return "" if self.done else f"beam of {self.search.width:,} at level {self.search.depth}"


class BeamHelper(Role):
    """Asks for its next chunk while it still has one."""

    def __init__(self, post: Post, guide: str) -> None:
        super().__init__(post)
        self.beam = post.model.beam(guide)
        self._chunks: deque[Chunk] = deque()
        self._results: list[tuple[Key, Children]] = []
        self._fed = False

    def step(self) -> bool:
        if not self._chunks:
            return False
        chunk = self._chunks.popleft()
        children = chunk.expand(self.beam)
        self.post.offer(children.found, "beam")
        self.post.count("nodes", len(chunk.nodes))
        self.post.count("chunks_shared")
        self.post.spend(len(chunk.nodes))
        self._results.append((chunk.key, children))
        return True

    def write(self, report: Letter) -> None:
        report.put(Expanded(self._results, len(self._chunks) < 2 and not self.post.finished))
        self._results, self._fed = [], False

    def read(self, reply: Letter) -> None:
        if chunk := reply.get(Chunk):
            self._chunks.append(chunk)
            self._fed = True

    def urgent(self) -> bool:
        return self._fed or bool(self._results)
