"""The Q3AP for the searches: genes are p, then q."""

from functools import partial
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Genes, Tree, Walk
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.model import PermutationModel
from hybridray.problems.permutation.swap_table import SwapTableWalk
from hybridray.problems.q3ap import swaps
from hybridray.problems.q3ap.form import Form, costs
from hybridray.problems.q3ap.tree import Q3APTree


class Q3APModel(PermutationModel):
    count = 2
    walks = ("rots", "eo")
    can_bound = True
    tree_name = "axial"

    def __init__(self, terms: Polynomial) -> None:
        factors, linear, self.units, self.magnitude = terms
        self.size = len(linear)
        table, weight = np.zeros((0,) * 6, linear.dtype), np.zeros((0, 0), linear.dtype)
        distance = weight
        if len(factors) == 1:
            linear = linear + np.einsum("ijlijl->ijl", factors[0])
            table = np.empty_like(factors[0])
            for k, row in enumerate(factors[0]):
                table[k] = np.moveaxis(row + factors[0][:, :, :, k].transpose(3, 4, 0, 1, 2), 2, 4)
                table[k, ..., k] = 0
            table[:, range(self.size), :, range(self.size)] = 0
            table[:, :, range(self.size), :, range(self.size)] = 0
        else:
            weight, distance = factors[0] * factors[1], factors[2].copy()
            linear = np.einsum("ii,jj,ll->ijl", weight, distance, distance)
            np.fill_diagonal(weight, 0)
            np.fill_diagonal(distance, 0)
        self.form = Form(*map(frozen, (linear, table, weight, distance)))

    def encode(self, solution: Any) -> Genes:
        return np.array(solution, np.int32).ravel()

    def decode(self, genes: Genes) -> list[list[int]]:
        return genes.reshape(2, -1).tolist()

    def costs(self, population: Genes) -> Array:
        result = np.zeros(len(population), self.form.linear.dtype)
        costs(self.form, np.array(population, np.int32), result)
        return result

    def bound(self) -> Cost | None:
        """Each item and each pair at its cheapest, on its own."""
        linear, table, weight, distance = self.form
        total = linear.min(axis=(1, 2)).sum()
        if self.size > 1 and table.size:
            total += np.tril(table.min(axis=(1, 2, 3, 4)), -1).sum()
        elif self.size > 1:
            apart = distance[~np.eye(self.size, dtype=bool)]
            ends = [apart.min(), apart.max()]
            total += weight.sum() * np.outer(ends, ends).min()
        return total.item()

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        stride = max(1, 10**7 // (500 + 15 * self.size**2 + self.size**3 // 2))
        run = partial(swaps.run, swaps.cells(self.form))
        return SwapTableWalk(self, run, stride, name, rng, **settings)

    def tree(self) -> Tree:
        return Q3APTree(self, self.form, self.magnitude)
