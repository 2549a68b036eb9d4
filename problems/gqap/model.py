"""A layout for the searches. Facilities that must be together are one item."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from hybridray.problems.assigning.form import Form, tied
from hybridray.problems.assigning.model import AssigningModel
from hybridray.problems.core.components import Array, Genes
from hybridray.problems.core.groups import Groups
from hybridray.problems.core.mix import Anneal, Mix, Phase
from hybridray.problems.core.units import Cost
from hybridray.problems.gqap import tree
from hybridray.problems.kernels.branching import Branching
from hybridray.problems.qap.layouts import Placing

MOST_BOUNDED = 4000  # items × places, for a bound at the root


class GQAPModel(AssigningModel):
    def __init__(
        self,
        placing: Placing,
        sizes: Array,
        capacities: Array,
        block: Array,
        apart: Groups,
        lists_all: bool,
    ) -> None:
        """`block` has each facility's item."""
        terms, allowed, moves, most_moves, sign = placing
        (flow, distance), self._block, count = terms.factors, block, block.max() + 1

        def merged(table: Array) -> Array:
            sums = np.zeros((count, *table.shape[1:]), np.result_type(table, np.int64))
            np.add.at(sums, block, table)
            return sums

        flow = sign * merged(merged(flow).T).T
        linear = sign * merged(terms.linear) + np.outer(flow.diagonal(), distance.diagonal())
        np.fill_diagonal(flow, 0)
        moves, allowed = merged(moves), merged(~allowed) == 0
        least = np.where(allowed, moves, moves.max()).min(axis=1, keepdims=True)
        pairs = [(block[a], block[b], 0, 0) for x in apart for a, b in combinations(x, 2)]
        form = Form(
            flow,
            distance,
            linear,
            allowed,
            merged(sizes)[:, None],
            capacities[:, None],
            moves - least,
            most_moves - int(least.sum()),
            *tied(count, pairs),
            np.eye(len(distance), dtype=bool)[np.newaxis],
        )
        units = replace(terms.units, scale=sign * terms.units.scale)
        super().__init__(form, units, terms.magnitude, lists_all)

    def encode(self, solution: Any) -> Genes:
        genes = np.zeros(self.size, np.int32)
        genes[self._block] = solution
        return genes

    def decode(self, genes: Genes) -> list[int]:
        return genes[self._block].tolist()

    def opening(self, rng: np.random.Generator) -> Genes:
        """Each item stays if it can. The others go, the largest first, where most room is left."""
        f = self.form
        genes, room = np.zeros(self.size, np.int32), f.capacities[:, 0].copy()
        for item in np.lexsort([-f.sizes[:, 0], ~f.moves.any(axis=1)]):
            fits = room >= f.sizes[item, 0]
            genes[item] = np.lexsort([-room, f.moves[item], ~fits, ~f.allowed[item]])[0]
            room[genes[item]] -= f.sizes[item, 0]
        return genes

    def bounds(self) -> Iterator[Cost]:
        f = self.form
        if f.most_moves < 0 or f.sizes.sum() > f.capacities.sum() or not f.allowed.any(1).all():
            yield self.ceiling
            return
        least = np.where(f.allowed, f.linear, f.linear.max()).min(axis=1).sum()
        yield (
            least + np.minimum(f.flow * f.distance.min(), f.flow * f.distance.max()).sum()
        ).item()
        if f.allowed.size <= MOST_BOUNDED:
            yield tree.root_bound(self)

    def branching(self) -> Branching:
        return self.tree_of(tree.branch, tree.data_of(self))

    def mix(self, workers: int) -> Mix:
        courses = [[Phase("shifts", {"heat": heat}, 1)] for heat in (1, 0.4)]
        return Mix([[Anneal(courses)]] * workers, head_start=3)

    @cached_property
    def temperature(self) -> float:
        """A share of how much an item's cost differs from one place to the next."""
        flow, distance, linear = (np.array(x, float) for x in self.form[:3])
        spread = np.sqrt(((flow + flow.T) ** 2).sum(axis=1)).mean() * distance.std()
        return float(0.5 * (spread + linear.std(axis=1).mean())) or 1.0
