"""Any QAP as a square minimisation over its free facilities."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes, Path, Relaxation, Tree, Walk
from hybridray.problems.core.errors import require_size, unknown
from hybridray.problems.core.mix import Mix, Relax
from hybridray.problems.core.model import Model
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.problems.permutation.model import ENUMERATION, PermutationModel
from hybridray.problems.permutation.rounding import is_coarse
from hybridray.problems.qap import (
    dnn_bound,
    eigenvalue_bound,
    gilmore_lawler,
    probe,
    version_1,
    walks,
)
from hybridray.problems.qap.form import Form, costs
from hybridray.problems.qap.lanes import SharedLanes
from hybridray.problems.qap.matching import Clash, Matching
from hybridray.problems.qap.reduction import Reduction, ordered_product, quick_product
from hybridray.problems.qap.rlt import tree as rlt
from hybridray.problems.qap.rlt.node import MOST_SIZE as MOST_RLT
from hybridray.problems.qap.root_bound import root_bound

MOST_TINY = 8  # up to this size `auto` tries every solution
MOST_QUICK = 1000  # above this one a walk takes seconds to set up
GILMORE_LAWLER, RLT = "gilmore-lawler", "rlt"


class QAPModel(PermutationModel):
    """Gene i is the place of free facility i among the free locations.

    Genes that use forbidden places cost the ceiling, and a little more for each.
    """

    walks = tuple(walks.WALKS)
    tree_name = GILMORE_LAWLER
    tree_names = (GILMORE_LAWLER, RLT)

    def __init__(
        self, terms: Polynomial, fixed: dict[int, int], forbidden: Array, maximize: bool
    ) -> None:
        sign = -1 if maximize else 1
        reduction = Reduction(terms, fixed, sign)
        self._facilities, self._locations, self._fixed = reduction.free, reduction.vacant, fixed
        self.size, self.magnitude = len(reduction.vacant), terms.magnitude
        self.can_bound = self.size <= gilmore_lawler.MOST_SIZE
        self.form = reduction.form(ordered_product if self.can_bound else quick_product)
        self.units = replace(terms.units, scale=sign * terms.units.scale, offset=reduction.offset())

        self._misfixed = any(forbidden[pair] for pair in fixed.items())
        self.forbidden = reduction.among_free(forbidden | self._misfixed)
        self._lanes = SharedLanes(self.form, self.forbidden)
        self._matching = (
            Matching(self.forbidden) if self._misfixed or self.forbidden.any() else None
        )
        if self._matching:
            self.ceiling = self.form.flow.dtype.type(1.001 * self.magnitude + 1).item()

        doubtful = (
            self.can_bound and not self.units.whole and not version_1.has_one_shape(reduction)
        )
        self._doubtful = reduction if doubtful else None
        self._plain_version = 2 if doubtful or is_coarse(self.units, self.magnitude) else 1
        self.tree_version = self._plain_version

    def encode(self, solution: Any) -> Genes:
        places = np.searchsorted(self._locations, np.array(solution, int)[self._facilities])
        return np.concatenate([places, np.setdiff1d(np.arange(self.size), places)]).astype(np.int32)

    def decode(self, genes: Genes) -> list[int]:
        free = zip(self._facilities.tolist(), self._locations[genes].tolist(), strict=False)
        return [location for _, location in sorted([*free, *self._fixed.items()])]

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

    def bound(self) -> Cost | None:
        any_genes = self.repaired(np.arange(self.size, dtype=np.int32))
        if self.size < 2 or self.violations(any_genes):
            return min(self.cost(any_genes), self.ceiling)
        return self.form.rounding(self.magnitude).lift(root_bound(self.form, self.forbidden))

    def bounds(self) -> Iterator[Cost]:
        yield from super().bounds()
        if MOST_TINY < self.size <= eigenvalue_bound.MOST_SIZE:
            bound = eigenvalue_bound.eigenvalue_bound(self.form, self.forbidden)
            yield self.form.rounding(self.magnitude).lift(bound)

    def relaxation(self) -> Relaxation:
        rounding = self.form.rounding(self.magnitude)
        return dnn_bound.DoublyNonnegative(self.form, self.forbidden, rounding)

    def mix(self, workers: int) -> Mix:
        if self.size <= MOST_TINY:
            return ENUMERATION
        mix = super().mix(workers)
        if self.size > dnn_bound.MOST_SIZE:
            return mix
        return mix._replace(workers=[*mix.workers[:-1], [*mix.workers[-1], Relax()]])

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return walks.WALKS[name](self, self._lanes.tables, rng, **settings)

    def tree(self) -> Tree:
        return self._rlt_tree() if self.tree_name == RLT else self._tree_of(self.form)

    def use_tree(self, name: str) -> None:
        if name not in self.tree_names:
            raise unknown("bound", name, self.tree_names)
        if name == RLT and self.size > 1:  # with fewer there is no pair, and nothing to search
            require_size(self.size, MOST_RLT, "free locations for the bound rlt")
            self.tree_name, self.tree_version = RLT, rlt.VERSION
        else:
            self.tree_name, self.tree_version = GILMORE_LAWLER, self._plain_version

    def probe(self, start: Genes, cutoff: Cost, rng: np.random.Generator) -> Iterator[Candidate]:
        self.use_tree(GILMORE_LAWLER)
        if not probe.MOST_UNPROBED < self.size <= MOST_RLT:
            return
        walk = self.walk(self.walks[0], rng)
        walk.restart(start)
        for _ in range(probe.WARM_UP):
            walk.advance(walk.stride)
            yield (best := walk.best())
        limit = min(best.cost, cutoff, self.ceiling)
        race = probe.Race(self._tree_of(self.form), self._rlt_tree, limit, rng)
        for _ in race.run():
            yield best
        self.use_tree(RLT if race.strong_wins else GILMORE_LAWLER)
        self.patience = race.patience

    def earlier_tree(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Model | None:
        if (name, version) == (RLT, rlt.VERSION) and self.size <= MOST_RLT:
            stored = self.for_worker()
            stored.use_tree(RLT)
            return stored
        if (name, version, self.tree_version) != (self.tree_name, 1, 2):
            return super().earlier_tree(name, version, edges, reference)
        if self._doubtful:
            alike = version_1.branches_alike(self._doubtful, self._tree_of, edges, reference or 0)
        else:
            alike = self.form.rounding(self.magnitude).as_in_version_1(self.magnitude, reference)
        return self if alike else None

    def _rlt_tree(self) -> DepthFirstTree:
        return rlt.RLTTree(self, self.form, self.forbidden, self.form.rounding(self.magnitude).step)

    def _tree_of(self, form: Form) -> DepthFirstTree:
        rounding = form.rounding(self.magnitude)
        return gilmore_lawler.GilmoreLawlerTree(self, form, self.forbidden, rounding)
