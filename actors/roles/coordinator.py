"""The coordinator: the incumbent, the unexplored intervals and the elite pools of a run."""

from collections import Counter
from functools import partial
from typing import NamedTuple, cast

from hybridray.actors.actor import Actor, RunSettings
from hybridray.actors.context import Context
from hybridray.actors.messages.beam_sharing import BeamSharing
from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.migration import Migration
from hybridray.actors.messages.node_sharing import NodeSharing
from hybridray.actors.messages.part_sharing import PartSharing
from hybridray.actors.messages.shared_state import SharedState
from hybridray.actors.messages.work_stealing import Dispatcher, LeaseReport
from hybridray.actors.role import COORDINATOR, ActorSpec, Role
from hybridray.actors.roles.head_node import Diversify, TeamBest
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.prover import SearchSpace
from hybridray.problems.core.shares import percent, rough_time
from hybridray.problems.core.units import Cost
from hybridray.search.elite import distance
from hybridray.search.intervals import Interval, IntervalPool
from hybridray.search.tree_identity import TreeIdentity


class Proof(NamedTuple):
    """What is left of the coded tree."""

    size: int  # of the whole
    intervals: list[Interval]
    reference: Cost | None  # the tree is frozen at the best cost known when it is first lent
    tree: TreeIdentity | None = None  # left out while the proof stays within one process

    @property
    def has_begun(self) -> bool:
        return self.reference is not None


class Snapshot(NamedTuple):
    """All that a run needs to go on: after a hand-over, a lost coordinator, or from disk."""

    state: SharedState
    proof: Proof | None


class Status(NamedTuple):
    incumbent: Incumbent
    bound: Cost  # on the solutions that the incumbent does not list
    unexplored: float | None
    iterations: int
    most_steps: int  # of any one worker
    counts: Counter[str]
    finished: set[str]
    silent: set[str]


class Coordinator(Role):
    def __init__(self, context: Context, proof: Proof | None) -> None:
        super().__init__(context)
        context.outbox = context.saved.copy()  # with no parent to send it to, it adds up
        self._size = proof.size if proof else None
        self._tree = proof.tree if proof else None
        pool = IntervalPool(proof.intervals if proof else ())
        self._dispatcher = Dispatcher(pool, proof.reference if proof else None)
        self._sharing = NodeSharing(self._dispatcher)
        self.seconds_left: float | None = None  # as the driver forecasts it
        self._teams: dict[str, Candidate] = {}
        self._migration = Migration(context.rng)
        self._beam = BeamSharing(context)
        self.parts = PartSharing(context.saved.open_nodes)

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        if leases := report.get(LeaseReport):
            if self._dispatcher.reference is None:
                self._dispatcher.reference = self.context.limit
                self._dispatcher.pool.split(leases.parts)
            reply.put(self._dispatcher.answer(sender, leases))
            self._sharing.answer(sender, report, reply)
        if (team := report.get(TeamBest)) and self._is_crowded(sender, team):
            reply.put(Diversify())
        self._migration.answer(sender, report, reply)
        self._beam.answer(sender, report, reply)
        self.parts.answer(sender, report, reply)

    def defers(self, sender: str, report: Message, reply: Message) -> bool:
        return self._beam.defers(sender, report, reply)

    def forget(self, sender: str) -> bool:
        self._dispatcher.forget(sender)
        self._sharing.forget(sender)
        self._beam.forget(sender)
        self.parts.forget(sender)
        self._teams.pop(sender, None)
        return True

    def status(self) -> Status:
        found, pool = self.context.outbox, self._dispatcher.pool
        if self._size:
            self.context.prove(pool.bound, is_exhaustive=True)
        unexplored = _share(pool.size, self._size) if self._size else None
        return Status(
            self.context.incumbent,
            min(found.bound, self.context.incumbent.limit),
            unexplored,
            found.steps.total(),
            max(found.steps.values(), default=0),
            Counter(found.counts),
            set(found.finished),
            set(found.silent),
        )

    def snapshot(self) -> Snapshot:
        self.status()
        state = self.context.outbox.copy()
        state.incumbent, state.finished, state.silent = self.context.incumbent, set(), set()
        if self._size is None:
            return Snapshot(state, None)
        intervals = self._dispatcher.pool.intervals()
        return Snapshot(state, Proof(self._size, intervals, self._dispatcher.reference, self._tree))

    def describe(self) -> str:
        if self.seconds_left is not None:
            return f"proof in about {rough_time(self.seconds_left)}"
        unexplored = self.status().unexplored
        return "" if unexplored is None else f"{percent(unexplored)} left"

    def _is_crowded(self, sender: str, team: TeamBest) -> bool:
        self._teams.pop(sender, None)
        if team.best is None:
            return False
        for cost, genes in self._teams.values():
            if cost <= team.best.cost and distance(genes, team.best.genes) < team.apart:
                return True
        self._teams[sender] = team.best
        return False


def build_coordinator(settings: RunSettings, saved: Snapshot) -> tuple[Actor, Coordinator]:
    spec = ActorSpec(COORDINATOR, partial(Coordinator, proof=saved.proof), parent="", worker=False)
    actor = Actor(spec, settings, _no_model, saved.state)
    return actor, cast(Coordinator, actor.role)


def _no_model() -> SearchSpace:
    raise AssertionError("the coordinator has no use for the model")


def _share(part: int, whole: int) -> float:
    """The quotient, which is zero only when nothing at all is left."""
    return max(part / whole, 5e-324) if part else 0.0
