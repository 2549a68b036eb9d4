"""A hybrid flow shop for the searches. `shop.py` says what its genes are."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes, Tree, Walk
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.mix import Anneal, Mix, Phase
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import HasProver, Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.hybrid.heuristics import openings
from hybridray.problems.hybrid.heuristics.dispatcher import Dispatcher, dispatch_all, dispatcher
from hybridray.problems.hybrid.heuristics.holding import hold
from hybridray.problems.hybrid.heuristics.lanes import LaneWalk
from hybridray.problems.hybrid.heuristics.moves import TimetableWalk
from hybridray.problems.hybrid.heuristics.orders import OrderWalk
from hybridray.problems.hybrid.mirror import can_mirror, mirrored, reflection
from hybridray.problems.hybrid.proofs.branching import branching, root_bound
from hybridray.problems.hybrid.rules import Entry
from hybridray.problems.hybrid.shop import Shop, gene_of, parts_of, shop_of
from hybridray.problems.hybrid.ticks import Ticks
from hybridray.problems.hybrid.timetable import timetable_of
from hybridray.problems.hybrid.timing import Timing, moved, retime, timing
from hybridray.problems.hybrid.wording import Wording
from hybridray.problems.kernels.branching import Branching, BranchingProver
from hybridray.problems.kernels.jit import kernel

MOST_IN_TREE, MOST_PROVED = 300, 60  # operations: for `bb`; and those not started, for `auto`


class HybridModel(Model, HasProver):
    walks = ("timetable", "order")

    def __init__(self, ticks: Ticks, wording: Wording, frozen: list[Entry]) -> None:
        """`frozen` has the starts as the user gave them, which ticks may only be near to."""
        self._ticks, self.units, self.ceiling = ticks, ticks.units, ticks.ceiling
        self._wording = wording
        self._frozen = {(job, machine): start for job, machine, start in frozen}
        self.shop, self._jobs = shop_of(ticks)
        self.size = len(self.shop.job)
        if can_mirror(ticks.rules):
            self.mirror, jobs = shop_of(mirrored(ticks))
            self._reflection = reflection(self.mirror, jobs, self.shop, self._jobs)

    def cost(self, genes: Genes) -> Cost:
        self._timing.genes[:] = genes
        return _cost(self.shop, self._timing, self._held, self._latest, False)

    def settled(self, genes: Array) -> Candidate:
        """With those operations held that can keep their place in the plan."""
        self._timing.genes[:] = genes
        holds = self.shop.ties > 1
        cost = _cost(self.shop, self._timing, self._held, self._latest, holds)
        return Candidate(
            cost, (self._held if holds and cost < self.ceiling else self._timing).genes.copy()
        )

    def random(self, rng: np.random.Generator) -> Genes:
        order = openings.keeping(self.after(False), rng.random(len(self._jobs)))
        return self.settled(self.dispatched(self._dispatcher, order)).genes

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        if self.shop.ties > 1:
            yield self.settled(openings.from_plan(self.shop)).genes
        for priorities in openings.priorities(self.shop):
            order = openings.keeping(self.after(False), priorities)
            yield self.settled(self.dispatched(self._dispatcher, order)).genes

    def encode(self, solution: Any) -> Genes:
        shop, place, genes = self.shop, np.argsort(self._jobs), []
        for job, machine, stage, start, _ in timetable_of(
            self._ticks, self._wording, solution
        ).by_start():
            operation = shop.at[place[job], stage]
            own = machine - shop.first[operation]
            is_held = (own, start) == (shop.planned[operation], shop.planned_start[operation])
            genes.append(gene_of(shop, operation, own) + is_held)
        return openings.in_sequence(shop, np.array(genes, np.int32))

    def decode(self, genes: Genes) -> list[list[Any]]:
        self.cost(genes)
        operations, own = parts_of(self.shop, genes)
        starts = self._timing.start[operations]
        columns = self._jobs[self.shop.job[operations]], self.shop.first[operations] + own
        rows = np.column_stack([*columns, starts])[starts.argsort(kind="stable")].tolist()
        moment = self._ticks.moment
        return [[job, k, self._frozen.get((job, k), moment(start))] for job, k, start in rows]

    def bounds(self) -> Iterator[Cost]:
        yield root_bound(self.shop)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        kinds = {"timetable": TimetableWalk, "order": OrderWalk, "lanes": LaneWalk}
        return kinds[name](self, rng, **settings)

    def branching(self) -> Branching:
        return branching(self.shop, self._twins())

    def prover(self) -> Prover:
        return _Prover(self, available=self.size <= MOST_IN_TREE)

    def mix(self, workers: int) -> Mix:
        head_start = 3 if self.size - self.shop.started <= MOST_PROVED else None
        return Mix([[Anneal(self._courses())]] * workers, head_start, head_start is not None)

    @cached_property
    def temperature(self) -> float:
        """The cost of a delay that an annealing should think twice about."""
        shop = self.shop
        weight = 0.1 if shop.is_makespan else max(1, shop.weight.sum() / len(shop.at))
        return float(max(1, shop.time[shop.time >= 0].mean()) * weight * shop.ties)

    def after(self, is_mirrored: bool) -> Array:
        """The pairs of jobs of which the second waits for the first."""
        shop = self.mirror if is_mirrored else self.shop
        waiting = np.repeat(shop.job, np.diff(shop.awaited_from))
        return np.column_stack([shop.job[shop.awaited], waiting])

    def order_of(self, genes: Genes, is_mirrored: bool) -> Array:
        """The jobs as they begin, or on the mirrored shop as they end."""
        self.cost(genes)
        t, count = self._timing, self.size
        if is_mirrored:
            operations = self._reflection
            jobs, moments = self.mirror.job, -t.end[operations]
        else:
            jobs, moments = self.shop.job, np.where(self.shop.is_frozen, 2**62, t.start[:count])
        firsts = np.minimum.reduceat(moments, np.unique(jobs, return_index=True)[1])
        return openings.keeping(self.after(is_mirrored), firsts)

    def dispatched(self, d: Dispatcher, order: Array, is_mirrored: bool = False) -> Array:
        d.order[:] = order
        dispatch_all(self.mirror if is_mirrored else self.shop, d)
        if not is_mirrored:
            return d.timing.genes
        operations, own = parts_of(self.mirror, d.timing.genes[::-1])
        return gene_of(self.shop, self._reflection[operations], own)

    def _courses(self) -> list[list[Phase]]:
        rules, shop = self._ticks.rules, self.shop
        sides = [False, True] if can_mirror(rules) else [False]
        alike = (rules.times == rules.times[:, shop.stage_from[rules.stages]]).all()
        if sides[1:] and alike and (shop.at >= 0).all() and not (rules.after or shop.setups.any()):
            return [
                [
                    Phase("lanes", {"mirrored": side, "heat": 0.4}, 0.65),
                    Phase("lanes", {"mirrored": not side, "heat": 0.1}, 0.25),
                    Phase("timetable", {"heat": 0.03}, 0.1),
                ]
                for side in sides
            ]
        ways = [False] if rules.after or rules.frozen else [False, True]
        hot = min(2, 150 / len(shop.at))  # a long order has no time to cool from far up
        orders = [
            {"mirrored": side, "by_stage": way, "heat": heat}
            for side, way, heat in product(sides, ways, (hot, hot / 3))
        ]
        polish = Phase("timetable", {"heat": hot / 20}, 0.3)
        return [*([Phase("order", each, 0.7), polish] for each in orders), [polish]]

    def _twins(self) -> Array:
        rules, shop = self._ticks.rules, self.shop
        named = {machine for _, machine, _ in rules.frozen + rules.plan}
        latest: dict[Any, int] = {}
        twins = np.full(len(shop.table), -1)
        for machine in sorted(set(range(len(twins))) - named):
            closed = tuple(self._ticks.open[machine].closed)
            kind = rules.stages[machine], rules.times[:, machine].tobytes(), closed
            twins[machine], latest[kind] = latest.get(kind, -1), machine
        return twins

    @cached_property
    def _timing(self) -> Timing:
        return timing(self.shop)

    @cached_property
    def _held(self) -> Timing:
        return timing(self.shop)

    @cached_property
    def _latest(self) -> Array:
        return np.zeros(self.size + 1, np.int64)

    @cached_property
    def _dispatcher(self) -> Dispatcher:
        return dispatcher(self.shop)


class _Prover(BranchingProver):
    name = "starts"

    def radices(self) -> list[int]:
        return [self.model.size << self.model.shop.shift] * self.model.size

    def tree(self) -> Tree:
        require_size(self.model.size, MOST_IN_TREE, "operations in a tree search")
        return super().tree()


@kernel
def _cost(shop: Shop, t: Timing, held: Timing, latest: Array, holds: bool) -> int:
    cost = retime(shop, t, 0)
    return cost + (hold(shop, t, held, latest) if holds and cost < shop.ceiling else moved(shop, t))
