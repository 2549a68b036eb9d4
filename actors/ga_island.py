"""The GA island of Mehdi et al., and its slaves."""

from typing import NamedTuple, cast

import numpy as np

from hybridray.actors.bb_island import MOST_PROMISING, Harvest, Terrain
from hybridray.actors.post import Letter, Post
from hybridray.actors.role import Role
from hybridray.actors.slave import Slave
from hybridray.problems.protocols import PermutationModel
from hybridray.search.interval_ga import IntervalGA, Population


class Genetics(NamedTuple):
    population: int
    crossover: float
    mutation: float
    generations: int  # between migrations
    omega: float  # solutions within this share of the incumbent mark promising nodes


class GAIsland(Role):
    """Evolves one population after another, each drawn from an unexplored interval.

    A generation takes microseconds, far less than a message. So a slave of the island is the same
    role, and is given whole populations to evaluate and transform. When the empty population comes,
    each of them becomes a slave of the B&B island.
    """

    def __init__(self, post: Post, genetics: Genetics, partner: str, alone: bool) -> None:
        """`alone` says that the B&B island has no slave, so this one proves by turns."""
        super().__init__(post)
        self._genetics, self._partner, self._alone = genetics, partner, alone
        model = cast(PermutationModel, post.model)
        self._ga = IntervalGA(model, post.rng, genetics.crossover, genetics.mutation)
        self._slave = Slave(post)
        self._stride = max(1, 10**7 // (20_000 + 2 * genetics.population * model.size**2))
        self._terrain: Terrain | None = None
        self._population: Population | None = None
        self._age = self._turn = 0
        self._harvest = Harvest(0, False, [])

    @property
    def _retired(self) -> bool:
        return self._terrain is not None and not self._terrain.intervals

    def step(self) -> bool:
        self._turn += 1
        if (self._retired or (self._alone and self._turn % 2)) and self._slave.step():
            return True
        if self._terrain is None or self._retired:
            return False
        self._evolve(self._terrain)
        return True

    def write(self, report: Letter) -> None:
        if self._alone or self._retired:
            self._slave.write(report)
        if not self._retired:
            report.put(self._harvest)
        self._harvest = Harvest(0, False, [])

    def read(self, reply: Letter) -> None:
        self._slave.read(reply)
        if (terrain := reply.get(Terrain)) and not self._retired:
            self._terrain = terrain
            if self._retired:
                self.post.parent = self._partner
                self.post.count("ga_cores_handed_over")

    def answer(self, sender: str, report: Letter, reply: Letter) -> None:
        if harvest := report.get(Harvest):
            self._gather(harvest)
        if self._terrain:
            reply.put(self._terrain)

    def forget(self, sender: str) -> bool:
        return not self._retired

    def urgent(self) -> bool:
        return (self._alone or self._retired) and self._slave.urgent()

    def describe(self) -> str:
        return f"now a B&B slave, {self._slave.describe()}" if self._retired else "evolving"

    def _evolve(self, terrain: Terrain) -> None:
        genetics = self._genetics
        if self._population is None:
            self._ga.freeze(terrain.reference)
            interval = terrain.intervals[self.post.rng.integers(len(terrain.intervals))]
            self._population, self._age = self._ga.draw(interval, genetics.population), 0
        generations = self.post.allow(min(self._stride, genetics.generations - self._age))
        for _ in range(generations):
            self._population = self._ga.evolve(self._population)
        self._age += generations
        self.post.spend(generations)
        if self.post.offer(self._population.best(), "ga"):
            self._gather(Harvest(0, True, []))
        if self._age == genetics.generations:
            self._migrate(self._population, terrain)
            self._population = None

    def _migrate(self, population: Population, terrain: Terrain) -> None:
        units, limit = self.post.model.units, self.post.limit
        near = population.costs - limit <= self._genetics.omega * abs(limit + units.offset)
        _, distinct = np.unique(population.genes, axis=0, return_index=True)
        nodes = []
        for row in distinct[near[distinct]]:
            node = self._ga.largest_ancestor(population.genes[row], terrain.intervals)
            if node is not None:
                nodes.append((population.costs[row].item(), node))
        self._gather(Harvest(1, False, nodes))
        self.post.count("migrations")

    def _gather(self, more: Harvest) -> None:
        migrations, improved, nodes = self._harvest
        nodes = sorted({*nodes, *more.nodes})[:MOST_PROMISING]
        self._harvest = Harvest(migrations + more.migrations, improved or more.improved, nodes)
