"""The Q3AP for the searches: genes are p, then q."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Genes, Walk
from hybridray.problems.core.mix import Mix
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.prover import HasProver, Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.model import ENUMERATION, PermutationModel
from hybridray.problems.permutation.swap_table import swap_table
from hybridray.problems.q3ap.form import costs, product_form, table_form
from hybridray.problems.q3ap.heuristics.swaps import SwapWalk
from hybridray.problems.q3ap.proofs.axial_tree import MOST_SIZE
from hybridray.problems.q3ap.proofs.prover import Q3APProver, cheapest_terms

MOST_TINY = 5  # up to this size `auto` tries every solution


class Q3APModel(PermutationModel, HasProver):
    count = 2
    walks = ("rots", "eo")

    def __init__(self, terms: Polynomial) -> None:
        factors, linear, self.units, self.magnitude = terms
        self.size = len(linear)
        self.form = table_form(factors[0], linear) if len(factors) == 1 else product_form(factors)

    def decode(self, genes: Genes) -> list[list[int]]:
        return genes.reshape(2, -1).tolist()

    def costs(self, population: Genes) -> Array:
        result = np.zeros(len(population), self.form.linear.dtype)
        costs(self.form, np.array(population, np.int32), result)
        return result

    def bounds(self) -> Iterator[Cost]:
        yield max(cheapest_terms(self.form), -math.ceil(1.001 * self.magnitude))

    def mix(self, workers: int) -> Mix:
        return ENUMERATION if self.size <= MOST_TINY else super().mix(workers)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return SwapWalk(self, self.form, swap_table(self, name, rng, **settings))

    def prover(self) -> Prover:
        available = self.size <= MOST_SIZE
        return Q3APProver(self, available=available, form=self.form, magnitude=self.magnitude)
