"""A role with its context and its mailbox: the unit that both engines drive."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hybridray.actors.context import Context
from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.shared_state import KnownBound, SharedState
from hybridray.actors.role import ActorSpec
from hybridray.problems.core.prover import SearchSpace
from hybridray.problems.core.units import Cost, Units


@dataclass(frozen=True)
class RunSettings:
    """What all actors of a run are told, besides the model."""

    seed: int
    units: Units
    cutoff: Cost = math.inf
    iterations: float = math.inf  # for each worker
    lease_seconds: float = math.inf  # of silence, after which a child is given up
    earlier: int = 0  # iterations before a resume
    ceiling: Cost = math.inf  # the model's


class Actor:
    """Carries the incumbent and the shared state in every message, so that no role has to.

    A report that closes an interval thus always holds the solution that it was pruned against.
    """

    def __init__(
        self,
        spec: ActorSpec,
        settings: RunSettings,
        space: Callable[[], SearchSpace],
        saved: SharedState,
    ) -> None:
        # The steps so far are part of the seed, so that a resumed role takes a new course.
        entropy = [
            settings.seed,
            zlib.crc32(spec.name.encode()),
            settings.earlier + saved.steps.total(),
        ]
        allowance = settings.iterations - saved.steps[spec.name] if spec.worker else math.inf
        rng = np.random.default_rng(entropy)
        self.spec = spec
        self.context = Context(
            spec.name,
            spec.parent,
            space,
            rng,
            saved,
            min(settings.cutoff, settings.ceiling),
            allowance,
        )
        self.role = spec.role(self.context)
        self._cost_told, self._ends_told = self.context.best.cost, set[str]()

    def step(self) -> bool:
        return not self.context.finished and self.role.step()

    def has_news(self) -> bool:
        """Whether the parent has yet to hear of a new record, a proof, or a worker's end."""
        context = self.context
        ends = context.outbox.finished | ({context.name} if context.finished else set())
        proved = context.outbox.bound >= context.limit
        return context.best.cost < self._cost_told or proved or not ends <= self._ends_told

    def write(self) -> Message:
        report = Message()
        self.role.write(report)
        state, self.context.outbox = self.context.outbox, SharedState()
        state.incumbent = self.context.incumbent
        if self.context.finished:
            state.finished.add(self.context.name)
        self._cost_told = self.context.best.cost
        self._ends_told |= state.finished
        report.put(state)
        return report

    def read(self, reply: Message) -> None:
        if incumbent := reply.get(Incumbent):
            self.context.hear(incumbent)
            self._cost_told = min(self._cost_told, incumbent.candidate.cost)
        if known := reply.get(KnownBound):
            self.context.bound = max(self.context.bound, known.bound)
        self.role.read(reply)

    def answer(self, sender: str, report: Message) -> Message:
        if state := report.get(SharedState):
            self.context.hear(state.incumbent)
            self.context.outbox.add(state)
        reply = Message()
        self.role.answer(sender, report, reply)
        reply.put(self.context.incumbent)
        reply.put(KnownBound(max(self.context.bound, self.context.outbox.bound)))
        return reply
