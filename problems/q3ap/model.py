"""The Q3AP for the searches: genes are p, then q."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Genes, Path, Walk
from hybridray.problems.core.mix import Mix
from hybridray.problems.core.model import Model
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.problems.permutation.model import ENUMERATION
from hybridray.problems.permutation.rounding import is_coarse
from hybridray.problems.permutation.swap_table import swap_table
from hybridray.problems.permutation.two_trees import RLT, TwoTreeModel
from hybridray.problems.q3ap.form import costs, product_form, table_form
from hybridray.problems.q3ap.heuristics.swaps import SwapWalk
from hybridray.problems.q3ap.proofs.axial_tree import MOST_SIZE, Q3APTree
from hybridray.problems.q3ap.proofs.rlt.node import MOST_SIZE as MOST_RLT
from hybridray.problems.q3ap.proofs.rlt.tree import RLTTree

MOST_TINY = 5  # up to this size `auto` tries every solution


class Q3APModel(TwoTreeModel):
    count = 2
    walks = ("rots", "eo")
    tree_name = "axial"
    tree_names = (tree_name, RLT)
    most_unprobed = 8

    def __init__(self, terms: Polynomial) -> None:
        factors, linear, self.units, self.magnitude = terms
        self.size = len(linear)
        self.can_bound = self.size <= MOST_SIZE
        self.form = table_form(factors[0], linear) if len(factors) == 1 else product_form(factors)
        self.tree_version = self.cheap_version = 2 if is_coarse(self.units, self.magnitude) else 1

    def encode(self, solution: Any) -> Genes:
        return np.array(solution, np.int32).ravel()

    def decode(self, genes: Genes) -> list[list[int]]:
        return genes.reshape(2, -1).tolist()

    def costs(self, population: Genes) -> Array:
        result = np.zeros(len(population), self.form.linear.dtype)
        costs(self.form, np.array(population, np.int32), result)
        return result

    def bound(self) -> Cost:
        return max(self._cheapest_terms(), -math.ceil(1.001 * self.magnitude))

    def _cheapest_terms(self) -> Cost:
        """Each item and each pair at its cheapest, on its own."""
        linear, table, weight, distance = self.form
        total = linear.min(axis=(1, 2)).sum().item()
        if self.size > 1 and table.size:
            by_cell = table.reshape(self.size, -1, self.size**3).min(axis=1)
            total += np.tril(by_cell.reshape(self.size, -1, self.size).min(axis=1), -1).sum().item()
        elif self.size > 1:
            apart = distance[~np.eye(self.size, dtype=bool)]
            low, high = apart.min().item(), apart.max().item()  # Python's integers cannot overflow
            total += sum(weight.ravel().tolist()) * min(low * low, low * high, high * high)
        return total

    def mix(self, workers: int) -> Mix:
        return ENUMERATION if self.size <= MOST_TINY else super().mix(workers)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return SwapWalk(self, self.form, swap_table(self, name, rng, **settings))

    def cheap_tree(self) -> DepthFirstTree:
        return Q3APTree(self, self.form, self.form.rounding(self.magnitude))

    def rlt_tree(self) -> DepthFirstTree:
        return RLTTree(self, self.form, self.form.rounding(self.magnitude).step)

    def rlt_obstacle(self) -> str | None:
        if self.form.table.size:
            return "needs flows and distances (`Q3AP.from_qap`), and not a whole table of costs"
        too_large = f"takes at most {MOST_RLT} items, and there are {self.size}"
        return too_large if self.size > MOST_RLT else None

    def earlier_tree(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Model | None:
        if (name, version, self.tree_version) != (self.tree_name, 1, 2):
            return super().earlier_tree(name, version, edges, reference)
        overflowed = self._cheapest_terms() < -(2**63)  # which version 1 added up in 64 bits
        alike = self.form.rounding(self.magnitude).as_in_version_1(self.magnitude, reference)
        return self if alike and not overflowed else None
