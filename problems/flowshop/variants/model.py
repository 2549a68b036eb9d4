"""A flow shop with rules, for the searches."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hybridray.problems.core.components import Array, Genes, Tree
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.mix import Mix, Polish
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.flowshop.moves import Moves
from hybridray.problems.flowshop.order_model import MOST_FOR_PROVER_ALONE, MOST_FOR_TREE, OrderModel
from hybridray.problems.flowshop.rules import Rules
from hybridray.problems.flowshop.variants import bounds, places, spans
from hybridray.problems.flowshop.variants.shop import compiled
from hybridray.problems.flowshop.variants.tree import ForwardTree


class VariantModel(OrderModel):
    tree_name = "forward"

    def __init__(self, rules: Rules, units: Units) -> None:
        """The rules are in ticks."""
        self.shop, unavoidable = compiled(rules)
        self.loads = bounds.loads(self.shop)
        self._setups_before = None if self.shop.summed else spans.setups_before(self.shop)
        delay = float(rules.times.mean())
        if rules.weights is not None:
            delay *= float(rules.weights.mean()) * len(rules.times) / 2
        super().__init__(replace(units, offset=unavoidable), _priority(rules), delay)

    def moves(self) -> Moves:
        if self._setups_before is None:
            return places.moves(self.shop)
        return spans.moves(self.shop, self._setups_before)

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        yield self.priority
        if self.size > MOST_FOR_PROVER_ALONE:
            yield from super().openings(rng)

    def bound(self) -> Cost | None:
        shop = self.shop
        free, paid = np.zeros_like(shop.times[0]), np.zeros_like(shop.weights)
        everyone = np.arange(self.size, dtype=np.int32)
        return bounds.root_bound(shop, bounds.bounder(self.loads), free, paid, everyone)

    def tree(self) -> Tree:
        require_size(self.size, MOST_FOR_TREE, "jobs in a tree search")
        return ForwardTree(self, self.shop, self.loads)

    def mix(self, workers: int) -> Mix:
        if self.size <= MOST_FOR_PROVER_ALONE:
            return Mix([[]] * workers, head_start=0)
        return Mix([[Polish("ig")]] * workers, head_start=10)


def _priority(rules: Rules) -> Array:
    """For the makespan the longest jobs first; else by deadline, and then by Smith's rule."""
    totals, deadlines = rules.times.sum(axis=1), rules.deadlines()
    if deadlines is None or rules.weights is None:
        return np.lexsort([-totals] if rules.release is None else [-totals, rules.release])
    return np.lexsort([-rules.weights / np.maximum(totals, 1), deadlines])
