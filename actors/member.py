"""A role together with its post: the unit that both engines drive."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hybridray.actors.post import Find, Findings, Letter, Post
from hybridray.actors.role import Seat
from hybridray.problems.protocols import Model
from hybridray.problems.units import Cost, Units


@dataclass(frozen=True)
class Mission:
    """What all members of a run are told, besides the model."""

    seed: int
    units: Units
    cutoff: Cost = math.inf
    iterations: float = math.inf  # for each worker
    lease_seconds: float = math.inf  # of silence, after which a child is given up
    earlier: int = 0  # iterations before a resume


class Member:
    """Carries the incumbent and the findings in every letter, so that no role has to.

    A report that closes an interval thus always holds the solution that it was pruned against.
    """

    def __init__(
        self, seat: Seat, mission: Mission, model: Callable[[], Model], saved: Findings
    ) -> None:
        # The steps so far are part of the seed, so that a resumed role takes a new course.
        entropy = [
            mission.seed,
            zlib.crc32(seat.name.encode()),
            mission.earlier + saved.steps.total(),
        ]
        allowance = mission.iterations - saved.steps[seat.name] if seat.worker else math.inf
        rng = np.random.default_rng(entropy)
        self.seat = seat
        self.post = Post(seat.name, seat.parent, model, rng, saved, mission.cutoff, allowance)
        self.role = seat.role(self.post)
        self._cost_told, self._ends_told = self.post.best.cost, set[str]()

    def step(self) -> bool:
        return not self.post.finished and self.role.step()

    def has_news(self) -> bool:
        """Whether the parent has yet to hear of a new record, a proof, or a worker's end."""
        post = self.post
        ends = post.outbox.finished | ({post.name} if post.finished else set())
        proved = post.outbox.bound >= post.limit
        return post.best.cost < self._cost_told or proved or not ends <= self._ends_told

    def write(self) -> Letter:
        report = Letter()
        self.role.write(report)
        findings, self.post.outbox = self.post.outbox, Findings()
        findings.find = self.post.find
        if self.post.finished:
            findings.finished.add(self.post.name)
        self._cost_told = self.post.best.cost
        self._ends_told |= findings.finished
        report.put(findings)
        return report

    def read(self, reply: Letter) -> None:
        if find := reply.get(Find):
            self.post.hear(find)
            self._cost_told = min(self._cost_told, find.candidate.cost)
        self.role.read(reply)

    def answer(self, sender: str, report: Letter) -> Letter:
        if findings := report.get(Findings):
            self.post.hear(findings.find)
            self.post.outbox.add(findings)
        reply = Letter()
        self.role.answer(sender, report, reply)
        reply.put(self.post.find)
        return reply
