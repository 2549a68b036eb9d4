"""The hybrid of Gallardo et al.: beam search whose best nodes seed a memetic algorithm."""

from typing import NamedTuple

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Bulk, Message
from hybridray.actors.messages.migration import Migration
from hybridray.actors.role import Role
from hybridray.actors.roles.beam_worker import BeamHelper, BeamSettings, BeamWorker
from hybridray.actors.roles.memetic_island import MemeticIsland, MemeticSettings
from hybridray.problems.core.components import Array, Beam
from hybridray.problems.core.numeric import frozen


class Interleaving(NamedTuple):
    first_levels: int  # l0
    levels: int  # l
    asynchronous: bool  # the beam goes on without waiting for the population to settle


class Seeds(NamedTuple):
    """The best nodes of a recent level."""

    nodes: Bulk[Array]
    depth: int


class NeedsSeeds(NamedTuple):
    """An island's request for new seeds."""

    wanted: bool = True


class BeamEnded(NamedTuple):
    """The beam has ended."""

    over: bool = True


def _seed_island(island: MemeticIsland, beam: Beam, seeds: Seeds) -> None:
    """Where there are fewer nodes than members, random solutions make up the rest."""
    model, rng = island.context.model, island.context.rng
    nodes, depth = seeds.nodes.value, seeds.depth
    if nodes is None:  # they were lost on the way, so the island asks again
        return
    island.seed(
        lambda k: beam.complete(nodes[k], depth, rng) if k < len(nodes) else model.random(rng)
    )


class Leader(Role):
    """Runs the beam and, by turns with it, a population. Without `memetics`, the beam alone."""

    def __init__(
        self,
        context: Context,
        beam_settings: BeamSettings,
        interleaving: Interleaving,
        memetics: MemeticSettings | None,
    ) -> None:
        super().__init__(context)
        self._beam_worker, self._interleaving, self._migration = (
            BeamWorker(context, beam_settings),
            interleaving,
            Migration(context.rng),
        )
        self._island = MemeticIsland(context, memetics) if memetics else None
        self._size = memetics.size if memetics else 0
        self._seeds: Seeds | None = None
        self._search = self._beam_worker.search
        self._due = max(interleaving.first_levels, int(context.saved.notes.get("ma-beam depth", 0)))
        self._slices = 0

    def step(self) -> bool:
        island, beam_worker = self._island, self._beam_worker
        self._slices += 1
        beams_turn = self._interleaving.asynchronous and self._slices % 2 and not beam_worker.done
        if island and island.running and not beams_turn:
            return island.step()
        if beam_worker.done:
            self.context.finish()
            return False
        if island is None:
            return beam_worker.step()
        if beam_worker.search is not self._search:
            self._search, self._due = beam_worker.search, self._interleaving.first_levels
        if self._search.depth < self._due:
            return beam_worker.step(self._due - self._search.depth)
        self._seeds = Seeds(
            Bulk(frozen(self._search.nodes[: self._size].copy())), self._search.depth
        )
        self._due = self._search.depth + self._interleaving.levels
        self.context.save_note("ma-beam depth", self._search.depth)
        if not island.running:
            _seed_island(island, beam_worker.beam, self._seeds)
        return True

    def write(self, report: Message) -> None:
        if self._island:  # its own island meets the others here, not at the coordinator
            message, reply = Message(), Message()
            self._island.write(message)
            self._migration.answer(self.context.name, message, reply)
            self._island.read(reply)

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        self._beam_worker.answer(sender, report, reply)
        self._migration.answer(sender, report, reply)
        if self.context.finished:
            reply.put(BeamEnded())
        elif self._seeds and report.get(NeedsSeeds):
            reply.put(self._seeds)

    def describe(self) -> str:
        return self._beam_worker.describe()


class Follower(Role):
    """Expands chunks for the leader when there are some, and else runs an island on its seeds."""

    def __init__(self, context: Context, guide: str, memetics: MemeticSettings | None) -> None:
        super().__init__(context)
        self._helper = BeamHelper(context, guide)
        self._island = MemeticIsland(context, memetics) if memetics else None
        self._asked = False

    def step(self) -> bool:
        return self._helper.step() or bool(
            self._island and self._island.running and self._island.step()
        )

    def write(self, report: Message) -> None:
        self._helper.write(report)
        if self._island:
            self._island.write(report)
            self._asked = not self._island.running
            if self._asked:
                report.put(NeedsSeeds())

    def read(self, reply: Message) -> None:
        self._helper.read(reply)
        if self._island:
            self._island.read(reply)
            if seeds := reply.get(Seeds):
                _seed_island(self._island, self._helper.beam, seeds)
        if reply.get(BeamEnded):
            self.context.finish()

    def urgent(self) -> bool:
        settled = self._island is not None and not self._island.running
        return self._helper.urgent() or (settled and not self._asked)

    def describe(self) -> str:
        return self._island.describe() if self._island else "expands chunks of the beam"
