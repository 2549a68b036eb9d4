"""The GA island of Mehdi et al., and its slaves."""

from typing import NamedTuple, cast

import numpy as np

from hybridray.actors.bb_island import MOST_PROMISING, GAReport, OpenIntervals
from hybridray.actors.context import Context
from hybridray.actors.message import Message
from hybridray.actors.role import Role
from hybridray.actors.slave import Slave
from hybridray.problems.permutation.model import PermutationModel
from hybridray.search.interval_ga import IntervalGA, Population


class GASettings(NamedTuple):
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

    def __init__(self, context: Context, genetics: GASettings, partner: str, alone: bool) -> None:
        """`alone` says that the B&B island has no slave, so this one proves by turns."""
        super().__init__(context)
        self._genetics, self._partner, self._alone = genetics, partner, alone
        model = cast(PermutationModel, context.model)
        self._ga = IntervalGA(model, context.rng, genetics.crossover, genetics.mutation)
        self._slave = Slave(context)
        self._stride = max(1, 10**7 // (20_000 + 2 * genetics.population * model.size**2))
        self._unexplored: OpenIntervals | None = None
        self._population: Population | None = None
        self._age = self._turn = 0
        self._report = GAReport(0, False, [])

    @property
    def _retired(self) -> bool:
        return self._unexplored is not None and not self._unexplored.intervals

    def step(self) -> bool:
        self._turn += 1
        if (self._retired or (self._alone and self._turn % 2)) and self._slave.step():
            return True
        if self._unexplored is None or self._retired:
            return False
        self._evolve(self._unexplored)
        return True

    def write(self, report: Message) -> None:
        if self._alone or self._retired:
            self._slave.write(report)
        if not self._retired:
            report.put(self._report)
        self._report = GAReport(0, False, [])

    def read(self, reply: Message) -> None:
        self._slave.read(reply)
        if (unexplored := reply.get(OpenIntervals)) and not self._retired:
            self._unexplored = unexplored
            if self._retired:
                self.context.parent = self._partner
                self.context.count("ga_cores_handed_over")

    def answer(self, sender: str, report: Message, reply: Message) -> None:
        if ga_report := report.get(GAReport):
            self._gather(ga_report)
        if self._unexplored:
            reply.put(self._unexplored)

    def forget(self, sender: str) -> bool:
        return not self._retired

    def urgent(self) -> bool:
        return (self._alone or self._retired) and self._slave.urgent()

    def describe(self) -> str:
        return f"now a B&B slave, {self._slave.describe()}" if self._retired else "evolving"

    def _evolve(self, unexplored: OpenIntervals) -> None:
        genetics = self._genetics
        if self._population is None:
            self._ga.freeze(unexplored.reference)
            interval = unexplored.intervals[self.context.rng.integers(len(unexplored.intervals))]
            self._population, self._age = self._ga.draw(interval, genetics.population), 0
        generations = self.context.allow(min(self._stride, genetics.generations - self._age))
        for _ in range(generations):
            self._population = self._ga.evolve(self._population)
        self._age += generations
        self.context.spend(generations)
        if self.context.offer(self._population.best(), "ga"):
            self._gather(GAReport(0, True, []))
        if self._age == genetics.generations:
            self._migrate(self._population, unexplored)
            self._population = None

    def _migrate(self, population: Population, unexplored: OpenIntervals) -> None:
        units, limit = self.context.model.units, self.context.limit
        near = population.costs - limit <= self._genetics.omega * abs(limit + units.offset)
        _, distinct = np.unique(population.genes, axis=0, return_index=True)
        nodes = []
        for row in distinct[near[distinct]]:
            node = self._ga.largest_ancestor(population.genes[row], unexplored.intervals)
            if node is not None:
                nodes.append((population.costs[row].item(), node))
        self._gather(GAReport(1, False, nodes))
        self.context.count("migrations")

    def _gather(self, more: GAReport) -> None:
        migrations, improved, nodes = self._report
        nodes = sorted({*nodes, *more.nodes})[:MOST_PROMISING]
        self._report = GAReport(migrations + more.migrations, improved or more.improved, nodes)
