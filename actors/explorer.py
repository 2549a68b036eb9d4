"""The explorer of Munera et al.: a walk that reports to its team, and adopts from it."""

from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

from hybridray.actors.head import Elites, Sightings
from hybridray.actors.post import Letter, Post
from hybridray.actors.role import Role
from hybridray.problems.guest import GuestWalk
from hybridray.problems.protocols import Candidate, Walk


class Cooperation(NamedTuple):
    report: int  # R: steps between reports of the current solution
    update: int  # U: steps between looks at the elite pool
    adopt: float  # the chance of taking an elite that is better than the current solution


class Explorer(Role):
    """Draws from the latest copy of the pool that it has, so it never waits for its head node."""

    def __init__(
        self,
        post: Post,
        walk: str,
        settings: Mapping[str, Any],
        team: str,
        cooperation: Cooperation,
    ) -> None:
        super().__init__(post)
        self._name, self._team, self._rules = walk, team, cooperation
        model, guest = post.model, post.model.guests.get(walk)
        self._walk: Walk = (
            GuestWalk(model, guest, post.rng) if guest else model.walk(walk, post.rng, **settings)
        )
        self._elites = Elites(post.saved.pools.get(team, []), epoch=None)
        self._sightings: deque[Candidate] = deque(maxlen=16)
        self._age = 0
        self._walk.restart(self._start().genes)

    def step(self) -> bool:
        report, update, _ = self._rules
        budget = self.post.allow(self._walk.stride)
        for _ in range(64):  # very short intervals must not stretch the slice
            steps = min(budget, report - self._age % report, update - self._age % update)
            self._walk.advance(steps)
            self.post.spend(steps)
            self._age, budget = self._age + steps, budget - steps
            self.post.offer(self._walk.best(), self._name)
            if self._age % report == 0:
                self._sightings.append(self._walk.current())
            if self._age % update == 0:
                self._update()
            if not budget:
                break
        return True

    def write(self, report: Letter) -> None:
        report.put(Sightings(list(self._sightings), self._elites.epoch))
        self._sightings.clear()

    def read(self, reply: Letter) -> None:
        if elites := reply.get(Elites):
            if self._elites.epoch not in (None, elites.epoch):
                self._walk.restart(self.post.model.random(self.post.rng))
                self._sightings.clear()
            self._elites = elites

    def describe(self) -> str:
        return f"{self._name} in {self._team}"

    def _start(self) -> Candidate:
        """An elite when resuming. Else the first explorer takes the incumbent, and others roam."""
        if self._elites.members:
            return self._any_elite()
        if self.post.name.endswith("-0"):
            return self.post.best
        return self.post.model.candidate(self.post.model.random(self.post.rng))

    def _update(self) -> None:
        if self._elites.members and self.post.rng.random() < self._rules.adopt:
            elite = self._any_elite()
            if elite.cost < self._walk.current().cost:
                self._walk.restart(elite.genes)
                self.post.count("adoptions")

    def _any_elite(self) -> Candidate:
        return self._elites.members[self.post.rng.integers(len(self._elites.members))]
