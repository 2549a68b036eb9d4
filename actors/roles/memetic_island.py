"""An island of the memetic algorithm of Gallardo et al."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple, cast

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.migration import Migrant
from hybridray.actors.role import Role
from hybridray.problems.core.capabilities import HasPopulation
from hybridray.problems.core.components import Candidate, Genes

SAVE_EVERY = 50  # slices


class MemeticSettings(NamedTuple):
    size: int
    rates: dict[str, Any]
    stable: int  # children with no record, after which a population has settled
    migration: int  # children between migrants; 0 for none


class MemeticIsland(Role):
    """By itself it starts from random solutions, and afresh if it settles."""

    def __init__(self, context: Context, memetics: MemeticSettings) -> None:
        super().__init__(context)
        self._memetics = memetics
        self._population = cast(HasPopulation, context.model).population(
            memetics.size, context.rng, **memetics.rates
        )
        self._arriving: Iterator[Candidate] | None = None
        self._slices = self._since_migrant = 0
        self.running = False
        if saved := context.saved.pool(context.name):
            self._arriving, self.running = iter(saved), True

    def seed(self, make: Callable[[int], Genes]) -> None:
        """Starts a new population, whose members are made a few at a time, from their numbers."""
        self._population.clear()
        self._arriving = (self.context.model.candidate(make(k)) for k in range(self._memetics.size))
        self.running = True

    def step(self) -> bool:
        context, population = self.context, self._population
        if not self.running:
            self.seed(lambda _: context.model.random(context.rng))
        if self._arriving:
            batch = list(islice(self._arriving, max(1, population.stride // 20)))
            for candidate in batch:
                population.add(candidate)
            self._arriving = self._arriving if batch else None
        else:
            most = min(population.stride, self._memetics.stable)
            children, _ = context.run(population.evolve, most)
            self._since_migrant += children
            self.running = population.stale < self._memetics.stable
            self._slices += 1
            if self._slices % SAVE_EVERY == 1:
                context.save_pool(context.name, population.members(self._memetics.size))
        for best in population.members(1):
            context.offer(best, "ma")
        return True

    def write(self, report: Message) -> None:
        if 0 < self._memetics.migration <= self._since_migrant and not self._arriving:
            self._since_migrant = 0
            report.put(Migrant(*self._population.members(1)))

    def read(self, reply: Message) -> None:
        if (migrant := reply.get(Migrant)) and self.running:
            self._population.add(migrant.candidate)
            self.context.count("migrations")

    def describe(self) -> str:
        return f"{self._population.stale:,} children since its record"
