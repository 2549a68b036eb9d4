"""An island that anneals in rounds, each longer than the last, from a small elite pool."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.migration import Migrant
from hybridray.actors.role import Role
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.mix import Phase
from hybridray.search.elite import ElitePool

ELITES = 4
FIRST, GROWTH = 3, 1.35  # slices for the first round, and from each round to the next
FAVOURITE = 0.6  # the chance of the course that has done best, once each has been tried


class Annealer(Role):
    """A round follows one of some *courses*, each a few annealings that begin where the last ended.

    As the rounds grow, it needs no time limit to plan by. Each round's best migrates.
    """

    def __init__(self, context: Context, courses: Sequence[Sequence[Phase]]) -> None:
        super().__init__(context)
        self._courses = [
            [(x, context.model.walk(x.walk, context.rng, **x.settings)) for x in course]
            for course in courses
        ]
        self._key = f"{context.name} annealer"
        self._pool = ElitePool(ELITES, context.saved.pool(self._key))
        self._round = int(context.saved.notes.get(self._key, 0))
        self._untried = context.rng.permutation(len(courses)).tolist()
        self._favourite, self._name = self._untried[0], ""
        self._leaving: Candidate | None = None
        self._slices = self._rounds()

    def step(self) -> bool:
        next(self._slices)
        return True

    def write(self, report: Message) -> None:
        if self._leaving:
            report.put(Migrant(self._leaving))
            self._leaving = None

    def read(self, reply: Message) -> None:
        if migrant := reply.get(Migrant):
            self._pool.add(migrant.candidate)

    def describe(self) -> str:
        return f"round {self._round}, {self._name}"

    def _rounds(self) -> Iterator[None]:
        context, rng, record = self.context, self.context.rng, float("inf")
        while True:
            self._pool.add(context.best)
            anyone = int(rng.integers(len(self._courses)))
            number = self._favourite if rng.random() < FAVOURITE else anyone
            number = self._untried.pop() if self._untried else number
            best = self._pool.members[min(rng.integers(len(self._pool.members), size=2))]
            for phase, walk in self._courses[number]:
                self._name = phase.walk
                yield from self._anneal(
                    walk, best, phase.share * FIRST * GROWTH ** min(self._round, 40)
                )
                best = walk.best()
            if best.cost < record:
                self._favourite, record = number, best.cost
            self._pool.add(best)
            self._round, self._leaving = self._round + 1, best
            context.save_pool(self._key, self._pool.members)
            context.save_note(self._key, self._round)

    def _anneal(self, walk: Any, start: Candidate, slices: float) -> Iterator[None]:
        left = cast(int, walk.plan(int(slices * walk.stride)))
        walk.restart(start.genes)
        while left > 0:
            left -= self.context.run(walk.advance, min(left, walk.stride))[0]
            self.context.offer(walk.best(), self._name)
            yield
