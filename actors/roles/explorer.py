"""The explorer of Munera et al.: a walk that reports to its team, and adopts from it."""

from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple, cast

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.role import Role
from hybridray.actors.roles.head_node import Elites, Visited
from hybridray.problems.core.components import Candidate, TabuWalk, Walk
from hybridray.problems.core.user_explorer import UserWalk
from hybridray.problems.permutation.iterated import IteratedWalk
from hybridray.problems.permutation.model import PermutationModel


class Cooperation(NamedTuple):
    report: int  # R: steps between reports of the current solution
    update: int  # U: steps between looks at the elite pool
    adopt: float  # the chance of taking an elite that is better than the current solution


class Explorer(Role):
    """Draws from the latest copy of the pool that it has, so it never waits for its head node.

    Under an iteration limit each report ends a slice and is sent at once. The pool is then as
    fresh as if each explorer had a core, however many share one.
    """

    def __init__(
        self,
        context: Context,
        walk: str,
        settings: Mapping[str, Any],
        team: str,
        cooperation: Cooperation,
    ) -> None:
        super().__init__(context)
        self._name, self._team, self._rules = walk, team, cooperation
        self._walk = _build_walk(context, walk, **settings)
        self._elites = Elites(context.saved.pool(team), epoch=None)
        self._visited: deque[Candidate] = deque(maxlen=16)
        self._age, self._update_due = 0, False
        self._walk.restart(self._start().genes)

    def step(self) -> bool:
        report, update, _ = self._rules
        budget = self.context.allow(self._walk.stride)
        for _ in range(64):  # very short intervals must not stretch the slice
            if self._update_due:
                self._update()
            steps = min(budget, report - self._age % report, update - self._age % update)
            steps, cut_short = self.context.run(self._walk.advance, steps)
            self._age, budget = self._age + steps, budget - steps
            self.context.offer(self._walk.best(), self._name)
            if steps and self._age % report == 0:
                self._visited.append(self._walk.current())
            self._update_due = steps > 0 and self._age % update == 0
            if cut_short or not budget or self.urgent():
                break
        return True

    def urgent(self) -> bool:
        return bool(self._visited) and self.context.model.repeatable

    def write(self, report: Message) -> None:
        report.put(Visited(list(self._visited), self._elites.epoch))
        self._visited.clear()

    def read(self, reply: Message) -> None:
        if elites := reply.get(Elites):
            if self._elites.epoch not in (None, elites.epoch):
                self._walk.restart(self.context.model.random(self.context.rng))
                self._visited.clear()
            self._elites = elites

    def describe(self) -> str:
        return f"{self._name} in {self._team}"

    def _start(self) -> Candidate:
        """An elite when resuming. Else the first explorer takes the incumbent, and others roam."""
        if self._elites.members:
            return self._any_elite()
        if self.context.name.endswith("-0"):
            return self.context.best
        return self.context.model.candidate(self.context.model.random(self.context.rng))

    def _update(self) -> None:
        if self._elites.members and self.context.rng.random() < self._rules.adopt:
            elite = self._any_elite()
            if elite.cost < self._walk.current().cost:
                self._adopt(elite)

    def _adopt(self, elite: Candidate) -> None:
        """A tabu search that lost its memory each time might never make an overdue swap."""
        walk = self._walk
        (walk.jump if isinstance(walk, TabuWalk) else walk.restart)(elite.genes)
        self.context.count("adoptions")

    def _any_elite(self) -> Candidate:
        return self._elites.members[self.context.rng.integers(len(self._elites.members))]


def _build_walk(context: Context, name: str, perturb: float = 0, **settings: Any) -> Walk:
    model = context.model
    if user_explorer := model.user_explorers.get(name):
        return UserWalk(model, user_explorer, context.rng)
    walk = model.walk(name, context.rng, **settings)
    if perturb:
        return IteratedWalk(walk, cast(PermutationModel, model), context.rng, perturb)
    return walk
