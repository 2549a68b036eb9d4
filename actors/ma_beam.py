"""The hybrid of Gallardo et al.: beam search whose best nodes seed a memetic algorithm."""

from typing import NamedTuple

from hybridray.actors.beamer import Beamer, BeamHelper, Beaming
from hybridray.actors.memetic_island import MemeticIsland, Memetics
from hybridray.actors.migration import Ferry
from hybridray.actors.post import Letter, Post
from hybridray.actors.role import Role
from hybridray.problems.protocols import Array, Beam


class Turns(NamedTuple):
    first_levels: int  # l0
    levels: int  # l
    asynchronous: bool  # the beam goes on without waiting for the population to settle


class Seeds(NamedTuple):
    """The best nodes of a recent level."""

    nodes: Array
    depth: int


class Settled(NamedTuple):
    """An island's request for new seeds."""

    wanted: bool = True


class Over(NamedTuple):
    """The beam has ended."""

    over: bool = True


def _sow(island: MemeticIsland, beam: Beam, seeds: Seeds) -> None:
    """Where there are fewer nodes than members, random solutions make up the rest."""
    model, rng = island.post.model, island.post.rng
    nodes, depth = seeds
    island.seed(
        lambda k: beam.complete(nodes[k], depth, rng) if k < len(nodes) else model.random(rng)
    )


class Leader(Role):
    """Runs the beam and, by turns with it, a population. Without `memetics`, the beam alone."""

    def __init__(
        self, post: Post, beaming: Beaming, turns: Turns, memetics: Memetics | None
    ) -> None:
        super().__init__(post)
        self._beamer, self._turns, self._ferry = Beamer(post, beaming), turns, Ferry(post.rng)
        self._island = MemeticIsland(post, memetics) if memetics else None
        self._size = memetics.size if memetics else 0
        self._seeds: Seeds | None = None
        self._search = self._beamer.search
        self._due = max(turns.first_levels, int(post.saved.notes.get("ma-beam depth", 0)))
        self._slices = 0

    def step(self) -> bool:
        island, beamer = self._island, self._beamer
        self._slices += 1
        beams_turn = self._turns.asynchronous and self._slices % 2 and not beamer.done
        if island and island.running and not beams_turn:
            return island.step()
        if beamer.done:
            self.post.finish()
            return False
        if island is None:
            return beamer.step()
        if beamer.search is not self._search:
            self._search, self._due = beamer.search, self._turns.first_levels
        if self._search.depth < self._due:
            return beamer.step(self._due - self._search.depth)
        self._seeds = Seeds(self._search.nodes[: self._size].copy(), self._search.depth)
        self._due = self._search.depth + self._turns.levels
        self.post.save_note("ma-beam depth", self._search.depth)
        if not island.running:
            _sow(island, beamer.beam, self._seeds)
        return True

    def write(self, report: Letter) -> None:
        if self._island:  # its own island meets the others here, not at the coordinator
            letter, reply = Letter(), Letter()
            self._island.write(letter)
            self._ferry.answer(self.post.name, letter, reply)
            self._island.read(reply)

    def answer(self, sender: str, report: Letter, reply: Letter) -> None:
        self._beamer.answer(sender, report, reply)
        self._ferry.answer(sender, report, reply)
        if self.post.finished:
            reply.put(Over())
        elif self._seeds and report.get(Settled):
            reply.put(self._seeds)

    def describe(self) -> str:
        return self._beamer.describe()


class Follower(Role):
    """Expands chunks for the leader when there are some, and else runs an island on its seeds."""

    def __init__(self, post: Post, guide: str, memetics: Memetics | None) -> None:
        super().__init__(post)
        self._helper = BeamHelper(post, guide)
        self._island = MemeticIsland(post, memetics) if memetics else None
        self._asked = False

    def step(self) -> bool:
        return self._helper.step() or bool(
            self._island and self._island.running and self._island.step()
        )

    def write(self, report: Letter) -> None:
        self._helper.write(report)
        if self._island:
            self._island.write(report)
            self._asked = not self._island.running
            if self._asked:
                report.put(Settled())

    def read(self, reply: Letter) -> None:
        self._helper.read(reply)
        if self._island:
            self._island.read(reply)
            if seeds := reply.get(Seeds):
                _sow(self._island, self._helper.beam, seeds)
        if reply.get(Over):
            self.post.finish()

    def urgent(self) -> bool:
        settled = self._island is not None and not self._island.running
        return self._helper.urgent() or (settled and not self._asked)

    def describe(self) -> str:
        return self._island.describe() if self._island else "expands chunks of the beam"
