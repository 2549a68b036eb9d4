"""A choice of two trees: one on a cheap bound, and one on the RLT bound."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from hybridray.problems.core.components import Candidate, Path, Tree
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import Plan, Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.problems.permutation.model import PermutationProver
from hybridray.problems.permutation.probe import QUICK, Race, is_quick
from hybridray.problems.permutation.rounding import is_coarse

RLT = "rlt"
MOST_WALKED = 24  # above this size a walk down the RLT tree would hold up the start of a run
WARM_UP = 2  # slices of local search, which give the probe a limit to prune with


class TwoTreeProver(PermutationProver):
    """The first of its `names` is the cheap tree's, which it uses unless told otherwise."""

    most_unprobed: ClassVar[int]  # up to this size the cheap tree takes less than the probe would
    form: Any  # the instance as its kernels see it, which knows their `rounding`
    magnitude: float  # no sum of its terms is larger

    def __init__(self, model: Model, **members: Any) -> None:
        super().__init__(model, **members)
        self.version = self.version_of(self.name)

    @abstractmethod
    def cheap_tree(self) -> DepthFirstTree: ...

    @abstractmethod
    def rlt_tree(self) -> DepthFirstTree: ...

    @abstractmethod
    def rlt_obstacle(self) -> str | None:
        """Why this instance cannot have the RLT bound, if it cannot."""

    def version_of(self, name: str) -> int:
        """Raise a tree's with any change that could reach its branching."""
        return 2 if name == self.names[0] and self.needs_version_2() else 1

    def needs_version_2(self) -> bool:
        """Whether the arithmetic in version 1 of the cheap tree could go wrong on this instance."""
        return is_coarse(self.model.units, self.magnitude)

    def trusts_version_1(self, edges: Sequence[Path], reference: Cost | None) -> bool:
        """Whether a proof that began in that version may go on nonetheless."""
        return self.form.rounding(self.magnitude).as_in_version_1(self.magnitude, reference)

    def tree(self) -> Tree:
        return {self.names[0]: self.cheap_tree, RLT: self.rlt_tree}[self.name]()

    def named(self, name: str) -> Prover:
        if name == RLT and (obstacle := self.rlt_obstacle()):
            raise InputError(f"the bound {RLT} {obstacle}")
        if name == RLT and self.model.size < 2:  # there is no pair, and nothing to search
            name = self.names[0]
        levels = 1 if name == RLT and self.model.size > MOST_WALKED else None
        return super().named(name).replace(version=self.version_of(name), identity_levels=levels)

    def probe(self, best: Candidate, cutoff: Cost, rng: np.random.Generator) -> Iterator[Plan]:
        model = self.model
        if model.size <= self.most_unprobed or self.rlt_obstacle():
            return
        cheap, most = self.cheap_tree(), min(cutoff, model.ceiling)
        if is_quick(cheap, min(best.cost, most), rng):
            return
        walk = model.walk(model.walks[0], rng)
        walk.restart(best.genes)
        for _ in range(WARM_UP):
            walk.advance(walk.stride)
            yield Plan(best := walk.best(), self)
        # The RLT tree's top nodes alone take longer and longer, as they try all their cells.
        dearness = max(min(model.size, 32) / (1.5 * self.most_unprobed), 1) ** 6
        race = Race(cheap, self.rlt_tree, min(best.cost, most), rng)
        for _ in race.run(QUICK * dearness):
            yield Plan(best, self)
        yield Plan(best, self.named(RLT if race.strong_wins else self.names[0]), race.patience)

    def earlier(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Prover | None:
        if name == RLT and self.rlt_obstacle():
            return None
        if (name, version) == (self.names[0], 1) and self.version_of(name) == 2:
            return self.named(name) if self.trusts_version_1(edges, reference) else None
        return super().earlier(name, version, edges, reference)
