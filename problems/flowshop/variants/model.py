"""A flow shop with rules, for the searches."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hybridray.problems.core.capabilities import HasRelaxation
from hybridray.problems.core.components import Array, Beam, Genes, Relaxation, Walk
from hybridray.problems.core.mix import Heuristic, Mix, Polish, Relax, Widen
from hybridray.problems.core.prover import Prover
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.flowshop.heuristics.moves import Moves
from hybridray.problems.flowshop.order_model import MOST_FOR_PROVER_ALONE, MOST_FOR_TREE, OrderModel
from hybridray.problems.flowshop.rules import Rules
from hybridray.problems.flowshop.variants.distances import distances
from hybridray.problems.flowshop.variants.heuristics import places, spans
from hybridray.problems.flowshop.variants.heuristics.beam import ForwardBeam
from hybridray.problems.flowshop.variants.heuristics.guides import Guide
from hybridray.problems.flowshop.variants.heuristics.tour import TourWalk
from hybridray.problems.flowshop.variants.proofs import (
    bounds,
    branch_and_cut,
    lagrangian,
    prefix_sets,
)
from hybridray.problems.flowshop.variants.proofs.tree import ForwardProver
from hybridray.problems.flowshop.variants.shop import compiled
from hybridray.problems.permutation.model import MOST_PROVED

MOST_FOR_TREE_FIRST = 13  # jobs: beyond that the programme over sets proves more than the tree
MOST_FOR_GREEDY = 150  # jobs: beyond that a beam gets further in the same time


class VariantModel(OrderModel, HasRelaxation):
    def __init__(self, rules: Rules, units: Units) -> None:
        """The rules are in ticks."""
        self.shop, unavoidable = compiled(rules)
        self.loads = bounds.loads(self.shop)
        self._setups_before = None if self.shop.summed else spans.setups_before(self.shop)
        self._distances = distances(self.shop) if _is_tour(rules) else None
        self.walks = ("tour", "ig") if self._distances else ("ig",)
        self._objective = rules.objective
        super().__init__(replace(units, offset=unavoidable), _priority(rules), _delay(rules))

    def moves(self) -> Moves:
        if self._setups_before is None:
            return places.moves(self.shop)
        return spans.moves(self.shop, self._setups_before)

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        yield self.priority
        if self.size > MOST_FOR_PROVER_ALONE:
            yield from super().openings(rng)

    def bounds(self) -> Iterator[Cost]:
        shop = self.shop
        free, paid = np.zeros_like(shop.times[0]), np.zeros_like(shop.weights)
        everyone = np.arange(self.size, dtype=np.int32)
        least = bounds.root_bound(shop, bounds.bounder(self.loads), free, paid, everyone)
        yield max(least, self._distances.bound) if self._distances else least

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        if self._distances and name == "tour":
            return TourWalk(self, self.shop, self._distances, rng)
        return super().walk(name, rng, **settings)

    def prover(self) -> Prover:
        available = self.size <= MOST_FOR_TREE
        return ForwardProver(self, available=available, shop=self.shop, loads=self.loads)

    def beam(self, guide: str) -> Beam:
        return ForwardBeam(self, self.shop, Guide(self.shop, self.loads, guide))

    def relaxation(self) -> Relaxation:
        if self._distances:
            return branch_and_cut.BranchAndCut(self, self.shop, self._distances)
        if self.size <= prefix_sets.MOST_JOBS:
            return prefix_sets.PrefixSets(self, self.shop, self.loads)
        return lagrangian.Lagrangian(self.shop)

    def mix(self, workers: int) -> Mix:
        """Iterated greedy that cools, beams as far as they pay, and the prover."""
        if self.size <= MOST_FOR_PROVER_ALONE:
            return Mix([[]] * workers, head_start=0)
        head_start = 10 if self.size <= MOST_PROVED else None
        if self._distances:
            tours: list[list[Heuristic]] = [[Polish("tour")] for _ in range(workers)]
            tours[-1] += [Relax(3.0, head_start=10)] * (self.size <= branch_and_cut.MOST_JOBS)
            return Mix(tours, head_start)
        heat = 25 if self.shop.summed else 4
        greedy = partial(Polish, "ig", {"removed": 2, "thorough": True, "heat": heat})
        beams_lead = self._objective == "flowtime" or self.size > MOST_FOR_GREEDY
        beams = [Widen(guide, 3.0 if beams_lead else 0.15) for guide in ("strong", "idle")]
        plans: list[list[Heuristic]] = [[greedy()] for _ in range(workers)]
        plans[0].append(beams[0])
        if workers > 1 and self.shop.summed and beams_lead:
            plans[1].append(beams[1])
        if lagrangian.applies(self.shop):
            relax = Relax(4.0 if beams_lead else 1.0, head_start=30)
            if MOST_FOR_TREE_FIRST < self.size <= prefix_sets.MOST_PROVED:
                relax = Relax(10 * relax.weight, head_start=10, lead=6000)
            plans[-1].append(relax)
        return Mix(plans, head_start)


def _is_tour(rules: Rules) -> bool:
    """Whether the makespan is a sum over neighbours. Tiny shops go straight to the prover."""
    paired = rules.buffer == "no-wait" or (rules.times.shape[1] == 1 and rules.setups is not None)
    simple = rules.objective == "makespan" and rules.release is None
    return paired and simple and len(rules.times) > MOST_FOR_PROVER_ALONE


def _delay(rules: Rules) -> float:
    """About what it costs to lose the time of one operation."""
    mean = float(rules.times.mean()) + (
        0 if rules.setups is None else float(rules.setups.mean()) / 2
    )
    return mean if rules.weights is None else 5 * mean * float(rules.weights.mean())


def _priority(rules: Rules) -> Array:
    """For the makespan the longest jobs first; else by deadline, and then by Smith's rule."""
    totals, deadlines = rules.times.sum(axis=1), rules.deadlines()
    if deadlines is None or rules.weights is None:
        return np.lexsort([-totals] if rules.release is None else [-totals, rules.release])
    return np.lexsort([-rules.weights / np.maximum(totals, 1), deadlines])
