"""An island of the memetic algorithm of Gallardo et al."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from hybridray.actors.migration import Migrant
from hybridray.actors.post import Letter, Post
from hybridray.actors.role import Role
from hybridray.problems.protocols import Candidate, Genes

SAVE_EVERY = 50  # slices


class Memetics(NamedTuple):
    size: int
    rates: dict[str, Any]
    stable: int  # children with no record, after which a population has settled
    migration: int  # children between migrants; 0 for none


class MemeticIsland(Role):
    """By itself it starts from random solutions, and afresh whenever it has settled."""

    def __init__(self, post: Post, memetics: Memetics) -> None:
        super().__init__(post)
        self._memetics = memetics
        self._population = post.model.population(memetics.size, post.rng, **memetics.rates)
        self._arriving: Iterator[Candidate] | None = None
        self._slices = self._since_migrant = 0
        self.running = False
        if saved := post.saved.pools.get(post.name):
            self._arriving, self.running = iter(saved), True

    def seed(self, make: Callable[[int], Genes]) -> None:
        """Starts a new population, whose members are made a few at a time, from their numbers."""
        self._population.clear()
        self._arriving = (self.post.model.candidate(make(k)) for k in range(self._memetics.size))
        self.running = True

    def step(self) -> bool:
        post, population = self.post, self._population
        if not self.running:
            self.seed(lambda _: post.model.random(post.rng))
        if self._arriving:
            batch = list(islice(self._arriving, max(1, population.stride // 20)))
            for candidate in batch:
                population.add(candidate)
            self._arriving = self._arriving if batch else None
        else:
            children = post.allow(min(population.stride, self._memetics.stable))
            population.evolve(children)
            post.spend(children)
            self._since_migrant += children
            self.running = population.stale < self._memetics.stable
            self._slices += 1
            if self._slices % SAVE_EVERY == 1:
                post.save_pool(post.name, population.members(self._memetics.size))
        for best in population.members(1):
            post.offer(best, "ma")
        return True

    def write(self, report: Letter) -> None:
        if 0 < self._memetics.migration <= self._since_migrant and not self._arriving:
            self._since_migrant = 0
            report.put(Migrant(*self._population.members(1)))

    def read(self, reply: Letter) -> None:
        if (migrant := reply.get(Migrant)) and self.running:
            self._population.add(migrant.candidate)
            self.post.count("migrations")

    def describe(self) -> str:
        return f"{self._population.stale:,} children since its record"
