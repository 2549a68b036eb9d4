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


class Member:
    """Carries the incumbent and the findings in every letter, so that no role has to.

    A report that closes an interval thus always holds the solution that it was pruned against.
    """

    def __init__(
        self, seat: Seat, mission: Mission, model: Callable[[], Model], saved: Findings
    ) -> None:
        # The steps so far are part of the seed, so that a resumed role takes a new course.
        entropy = [mission.seed, zlib.crc32(seat.name.encode()), saved.steps.total()]
        allowance = mission.iterations - saved.steps[seat.name] if seat.worker else math.inf
        rng = np.random.default_rng(entropy)
        self.seat = seat
        self.post = Post(seat.name, seat.parent, model, rng, saved, mission.cutoff, allowance)
        self.role = seat.role(self.post)

    def step(self) -> bool:
        return not self.post.finished and self.role.step()

    def write(self) -> Letter:
        report = Letter()
        self.role.write(report)
        findings, self.post.outbox = self.post.outbox, Findings()
        findings.find = self.post.find
        if self.post.finished:
            findings.finished.add(self.post.name)
        report.put(findings)
        return report

    def read(self, reply: Letter) -> None:
        self.post.hear(reply.get(Find))
        self.role.read(reply)

    def answer(self, sender: str, report: Letter) -> Letter:
        if findings := report.get(Findings):
            self.post.hear(findings.find)
            self.post.outbox.add(findings)
        reply = Letter()
        self.role.answer(sender, report, reply)
        reply.put(self.post.find)
        return reply
