"""A multiple knapsack for the searches. The items that are left out are in one more place."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from hybridray.problems.assigning.form import Form, tied
from hybridray.problems.assigning.model import AssigningModel
from hybridray.problems.core.capabilities import HasRelaxation
from hybridray.problems.core.components import Array, Genes, Walk
from hybridray.problems.core.mix import Anneal, Heuristic, Mix, Phase, Relax
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.kernels.branching import Branching
from hybridray.problems.knapsack.logic import Logic
from hybridray.problems.multiknapsack import tree
from hybridray.problems.multiknapsack.packing import Packer
from hybridray.problems.multiknapsack.problem import ANY, OUT
from hybridray.problems.multiknapsack.surrogate import Surrogate, can_merge

BOTH_IN, NEEDS, IS_NEEDED = range(3)  # the kinds of tie
MOST_SMALL = 14  # items, up to which the tree is done before the surrogate could compile


class BagsModel(AssigningModel, HasRelaxation):
    def __init__(
        self,
        profits: Array,
        units: Units,
        sizes: Array,
        capacities: Array,
        logic: Logic,
        fixed: dict[int, int],
        lists_all: bool,
    ) -> None:
        self.profits, self.logic, self.out = profits, logic, len(capacities)
        capacities = np.vstack([capacities, sizes.sum(axis=0)])
        is_in = np.arange(self.out + 1) < self.out
        allowed = np.all(sizes[:, None] <= capacities, axis=2).reshape(-1, len(is_in))
        for item, bag in fixed.items():
            only = np.arange(len(is_in)) == (self.out if bag == OUT else bag)
            allowed[item] &= is_in if bag == ANY else only
        ties = [(a, b, NEEDS, IS_NEEDED) for a, b in logic.requires]
        ties += [(a, b, BOTH_IN, BOTH_IN) for x in logic.exclusive for a, b in combinations(x, 2)]
        ties_from, ends = tied(len(profits), ties)
        clashing = (is_in, is_in), (is_in, ~is_in), (~is_in, is_in)
        form = Form(
            flow=np.zeros((0, 0), np.int64),
            distance=np.zeros((len(is_in),) * 2, np.int64),
            linear=np.outer(-profits, is_in),
            allowed=allowed,
            sizes=sizes,
            capacities=capacities,
            moves=np.zeros(allowed.shape, np.int64),
            most_moves=0,
            ties_from=ties_from,
            ties=ends,
            clashes=np.array([np.outer(*each) for each in clashing]),
        )
        magnitude = float(np.abs(profits).sum())
        super().__init__(form, replace(units, scale=-units.scale), magnitude, lists_all)

    @property
    def temperature(self) -> float:
        return 0.1 * self.magnitude / self.size or 1.0

    def encode(self, solution: Any) -> Genes:
        return np.array([self.out if bag is None else bag for bag in solution], np.int32)

    def decode(self, genes: Genes) -> list[int | None]:
        return [None if bag == self.out else bag for bag in genes.tolist()]

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        """With only what must be chosen. Then first fit, of the items that no rule ties."""
        f = self.form
        genes = (self.out - f.allowed[:, ::-1].argmax(axis=1)).astype(np.int32)
        yield genes.copy()
        room, is_free = f.capacities - f.loads(genes), np.diff(f.ties_from) == 0
        for item in tree.by_efficiency(self.profits, f.sizes @ f.tolls()):
            if is_free[item] and genes[item] == self.out and self.profits[item] > 0:
                room[self.out] += f.sizes[item]
                genes[item] = (f.allowed[item] & (f.sizes[item] <= room).all(axis=1)).argmax()
                room[genes[item]] -= f.sizes[item]
        yield genes

    def bounds(self) -> Iterator[Cost]:
        yield tree.root_bound(self)

    def branching(self) -> Branching:
        return self.tree_of(tree.branch, tree.data_of(self))

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return (
            Packer(self, rng, **settings)
            if name == "packing"
            else super().walk(name, rng, **settings)
        )

    def relaxation(self) -> Surrogate:
        return self.surrogate

    def mix(self, workers: int) -> Mix:
        courses = [[Phase("shifts", {"heat": heat}, 1)] for heat in (1, 0.2)]
        each: list[list[Heuristic]] = [[Anneal(courses)]] * workers
        if self.size > MOST_SMALL and can_merge(self):
            each[0] = [
                Anneal([*courses, [Phase("packing", {"heat": 0.05}, 1)]]),
                Relax(0.3, head_start=0),
            ]
        return Mix(each, head_start=3)

    @cached_property
    def surrogate(self) -> Surrogate:
        """One for each worker, whose packing begins from its best choice of items."""
        return Surrogate(self)
