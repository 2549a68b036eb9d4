"""Any QAP as a square minimisation over its free facilities."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from hybridray.problems.core.capabilities import HasRelaxation
from hybridray.problems.core.components import Array, Genes, Relaxation, Walk
from hybridray.problems.core.mix import Mix, Polish, Relax
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.prover import HasProver, Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.permutation.model import ENUMERATION, MOST_VARIED, PermutationModel
from hybridray.problems.qap.form import costs
from hybridray.problems.qap.heuristics import iterated_tabu, walks
from hybridray.problems.qap.heuristics.blocks import Blocks, find_blocks
from hybridray.problems.qap.heuristics.construction import is_sparse
from hybridray.problems.qap.heuristics.lanes import SharedLanes
from hybridray.problems.qap.heuristics.multilevel import Multilevel
from hybridray.problems.qap.heuristics.rounds import ConstructionRounds, MeanFieldRounds
from hybridray.problems.qap.matching import Clash, Matching
from hybridray.problems.qap.proofs import eigenvalue_bound, gilmore_lawler, version_1
from hybridray.problems.qap.proofs.dnn import root as dnn_root
from hybridray.problems.qap.proofs.prover import QAPProver
from hybridray.problems.qap.proofs.root_bound import root_bound
from hybridray.problems.qap.proofs.symmetries import renumberings
from hybridray.problems.qap.reduction import Reduction, ordered_product, quick_product

BLOCKS = "blocks"  # a walk that only an instance with blocks has
ITERATED_TABU = "iterated_tabu"  # one for small tables of small whole numbers
CONSTRUCTION = "construction"  # one for sparse tables
MEAN_FIELD = "mean_field"  # and one for any. These three need a size among:
START_SIZES = range(33, MOST_VARIED + 1)
MOST_TINY = 8  # up to this size `auto` tries every solution
MOST_TABU_LED = 48  # above this size, starts from the mean field do as well as iterated tabu
MOST_QUICK = 1000  # above this one a walk takes seconds to set up


class QAPModel(PermutationModel, HasProver, HasRelaxation):
    """Gene i is the place of free facility i among the free locations.

    Genes that use forbidden places cost the ceiling, and a little more for each.
    """

    walks = tuple(walks.WALKS)

    def __init__(
        self,
        terms: Polynomial,
        fixed: dict[int, int],
        forbidden: Array,
        maximize: bool,
        lists_all: bool = False,
    ) -> None:
        self.lists_all = lists_all
        sign = -1 if maximize else 1
        reduction = Reduction(terms, fixed, sign)
        self._facilities, self._locations, self._fixed = reduction.free, reduction.vacant, fixed
        self.size, self.magnitude = len(reduction.vacant), terms.magnitude
        self._has_tree = self.size <= gilmore_lawler.MOST_SIZE
        self.form = reduction.form(ordered_product if self._has_tree else quick_product)
        self.units = replace(terms.units, scale=sign * terms.units.scale, offset=reduction.offset())

        self._misfixed = any(forbidden[pair] for pair in fixed.items())
        self.forbidden = reduction.among_free(forbidden | self._misfixed)
        self._lanes = SharedLanes(self.form, self.forbidden)
        self._matching = (
            Matching(self.forbidden) if self._misfixed or self.forbidden.any() else None
        )
        if self._matching or lists_all:
            self.ceiling = self.form.flow.dtype.type(1.001 * self.magnitude + 1).item()

        rounded = self._has_tree and not self.units.whole
        self._doubtful = reduction if rounded and not version_1.has_one_shape(reduction) else None

    def encode(self, solution: Any) -> Genes:
        places = np.searchsorted(self._locations, np.array(solution, int)[self._facilities])
        return np.concatenate([places, np.setdiff1d(np.arange(self.size), places)]).astype(np.int32)

    def decode(self, genes: Genes) -> list[int]:
        free = zip(self._facilities.tolist(), self._locations[genes].tolist(), strict=False)
        return [location for _, location in sorted([*free, *self._fixed.items()])]

    @property
    def has_choices(self) -> bool:
        return self.size > 1

    def images(self, genes: Genes) -> Iterator[Genes]:
        for side, order in self._renumberings:
            yield (order[genes] if side else genes[order]).astype(np.int32)

    def costs(self, population: Genes) -> Array:
        result = np.zeros(len(population), self.form.flow.dtype)
        costs(self.form, np.array(population, np.int32), result)
        if not self._matching:
            return result
        broken = self.violations(population)
        grade = 1 if self.units.whole else self.ceiling / 2**20
        return np.where(broken, self.ceiling + (broken - 1) * grade, result)

    def violations(self, genes: Genes) -> Any:
        """How many forbidden places are used, by these genes or by each row of them."""
        return self.forbidden[np.arange(self.size), genes].sum(axis=-1) + self._misfixed

    def repaired(self, genes: Genes) -> Genes:
        """Feasible genes near these, if the instance has any."""
        if not (self._matching and self.violations(genes)):
            return genes
        places = self._matching.nearest(genes.tolist())
        return genes if isinstance(places, Clash) else np.array(places, np.int32)

    def random(self, rng: np.random.Generator) -> Genes:
        return self.repaired(super().random(rng))

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        """Where a walk is slow to start, the busiest facilities get the most central places."""
        if self.size > MOST_QUICK:
            flow, distance, _ = self.form
            busy, remote = (table.sum(0, float) + table.sum(1, float) for table in (flow, distance))
            genes = np.empty(self.size, np.int32)
            genes[np.argsort(-busy, kind="stable")] = np.argsort(remote, kind="stable")
            yield self.repaired(genes)
        else:
            yield from super().openings(rng)

    def complete(self, partial: Genes, like: Genes) -> Genes:
        return self.repaired(super().complete(partial, like))

    def neighbour_costs(self, genes: Genes) -> Array:
        barred = self.forbidden[:, genes]
        return np.where(barred | barred.T, np.inf, self.cost(genes) + self.form.swap_deltas(genes))

    def bounds(self) -> Iterator[Cost]:
        any_genes = self.repaired(np.arange(self.size, dtype=np.int32))
        if self.size < 2 or self.violations(any_genes):
            yield min(self.cost(any_genes), self.ceiling)
        else:
            yield self.form.rounding(self.magnitude).lift(root_bound(self.form, self.forbidden))
        if MOST_TINY < self.size <= eigenvalue_bound.MOST_SIZE:
            bound = eigenvalue_bound.eigenvalue_bound(self.form, self.forbidden)
            yield self.form.rounding(self.magnitude).lift(bound)

    def prover(self) -> Prover:
        return QAPProver(
            self,
            available=self._has_tree,
            form=self.form,
            magnitude=self.magnitude,
            forbidden=self.forbidden,
            doubtful=self._doubtful,
        )

    def relaxation(self) -> Relaxation:
        rounding = self.form.rounding(self.magnitude)
        return dnn_root.DoublyNonnegative(self.form, self.forbidden, rounding)

    def mix(self, workers: int) -> Mix:
        if self.size <= MOST_TINY:
            return Mix([[]], head_start=0) if self.lists_all else ENUMERATION
        own = {
            BLOCKS: bool(self._blocks.sides),
            MEAN_FIELD: self.size in START_SIZES,
            CONSTRUCTION: self.size in START_SIZES and is_sparse(self.form),
        }
        mix = self.breeding(workers, [(name, {}) for name, suits in own.items() if suits])
        is_unstructured = own[MEAN_FIELD] and not (own[BLOCKS] or own[CONSTRUCTION])
        if is_unstructured and iterated_tabu.suits(self.form, self._lanes):
            mix = _with_tabu(mix, 0.75 if self.size <= MOST_TABU_LED else 0.5)
        if self.size > dnn_root.MOST_SIZE:
            return mix
        relax = Relax(1 if self.size <= dnn_root.MOST_QUICK else 0.15)
        return mix._replace(workers=[*mix.workers[:-1], [*mix.workers[-1], relax]])

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        if name == BLOCKS:
            return Multilevel(self, self.form, self._lanes.tables, self._blocks, rng)
        if name == MEAN_FIELD:
            return MeanFieldRounds(self, self.form, self._lanes.tables, rng)
        if name == CONSTRUCTION:
            return ConstructionRounds(self, self.form, self._lanes.tables, rng)
        if name == ITERATED_TABU:
            return iterated_tabu.IteratedTabu(self, self.form, self._lanes.tables, rng, **settings)
        return walks.WALKS[name](self, self._lanes.tables, rng, **settings)

    @cached_property
    def _blocks(self) -> Blocks:
        return find_blocks(self.form)

    @cached_property
    def _renumberings(self) -> list[tuple[int, Array]]:
        return renumberings(self.form, self.forbidden) if self._has_tree else []


def _with_tabu(mix: Mix, share: float) -> Mix:
    """It is a long walk of its own, as the bandit would judge it by short ones, and drop it."""
    tabu = Polish(ITERATED_TABU, weight=share)
    workers = [[*(x._replace(weight=1 - share) for x in own), tabu] for own in mix.workers]
    return mix._replace(workers=workers)
