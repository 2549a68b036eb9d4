"""The GA island of Mehdi et al., and its slaves."""

import math
from typing import NamedTuple, cast

import numpy as np

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.role import Role
from hybridray.actors.roles.bb_island import MOST_PROMISING, GAReport, OpenIntervals
from hybridray.actors.roles.slave import Slave
from hybridray.problems.permutation.model import PermutationModel
from hybridray.search.interval_ga import IntervalGA, Population
from hybridray.search.intervals import Interval


class GASettings(NamedTuple):
    population: int
    crossover: float
    mutation: float
    generations: int  # between migrations
    omega: float  # solutions within this share of the incumbent mark promising nodes
    generation_cost: int  # in iterations


class GAIsland(Role):
    """Evolves one population after another, each drawn from an unexplored interval.

    A generation takes microseconds, far less than a message. So a slave of the island is the same
    role, and is given whole populations to evaluate and transform. When the empty population comes,
    each of them becomes a slave of the B&B island.
    """

    def __init__(
        self, context: Context, genetics: GASettings, partner: str | None, alone: bool = False
    ) -> None:
        """`alone` says that the B&B island has no slave, so this one proves by turns.

        With no `partner`, every population is drawn from the whole tree.
        """
        super().__init__(context)
        self._genetics, self._partner, self._alone = genetics, partner, alone
        model = cast(PermutationModel, context.model)
        self._ga = IntervalGA(context.prover, context.rng, genetics.crossover, genetics.mutation)
        self._slave = Slave(context)
        effort = 30_000 + genetics.population * (800 + 2 * model.count * model.size**2)
        self._stride = max(1, 10**7 // effort)
        self._unexplored: OpenIntervals | None = None
        if partner is None:
            whole = Interval(0, math.prod(context.prover.radices()))
            self._unexplored = OpenIntervals(context.limit, [whole])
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
            if self._retired and self._partner:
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
            interval = self._any_of(unexplored.intervals)
            self._population, self._age = self._ga.draw(interval, genetics.population), 0
        wanted = min(self._stride, genetics.generations - self._age)
        steps = self.context.allow(wanted * genetics.generation_cost)
        for _ in range(0, steps, genetics.generation_cost):
            self._population = self._ga.evolve(self._population)
            self._age += 1
        self.context.spend(steps)
        if self.context.offer(self._population.best(), "ga"):
            self._gather(GAReport(0, True, []))
        if self._age == genetics.generations:
            self._migrate(self._population, unexplored)
            self._population = None

    def _any_of(self, intervals: list[Interval]) -> Interval:
        """With a chance in proportion to its size."""
        total = sum(each.size for each in intervals)
        chances = [each.size / total for each in intervals]
        return intervals[self.context.rng.choice(len(intervals), p=chances)]

    def _migrate(self, population: Population, unexplored: OpenIntervals) -> None:
        units, limit = self.context.model.units, self.context.limit
        near = population.costs - limit <= self._genetics.omega * abs(limit + units.offset)
        _, distinct = np.unique(population.genes, axis=0, return_index=True)
        nodes = []
        for row in distinct[near[distinct]]:
            node = self._ga.largest_ancestor(population.genes[row], unexplored.intervals)
            if node:  # the root marks nothing
                nodes.append((population.costs[row].item(), node))
        self._gather(GAReport(1, False, nodes))
        self.context.count("migrations")

    def _gather(self, more: GAReport) -> None:
        migrations, improved, nodes = self._report
        nodes = sorted({*nodes, *more.nodes})[:MOST_PROMISING]
        self._report = GAReport(migrations + more.migrations, improved or more.improved, nodes)
