"""A model with a choice of two trees: one on a cheap bound, and one on the RLT bound."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from hybridray.problems.core.components import Candidate, Genes, Path, Tree
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.problems.permutation.model import PermutationModel
from hybridray.problems.permutation.probe import QUICK, Race, is_quick

RLT = "rlt"
MOST_WALKED = 24  # above this size a walk down the RLT tree would hold up the start of a run
WARM_UP = 2  # slices of local search, which give the probe a limit to prune with


class TwoTreeModel(PermutationModel):
    """The first of its `tree_names` is the cheap tree's, which it uses unless told otherwise."""

    cheap_version = 1
    rlt_version = 1  # rises with any change that could reach that tree's branching
    most_unprobed: int  # up to this size the cheap tree takes less than the probe would

    @abstractmethod
    def cheap_tree(self) -> DepthFirstTree: ...

    @abstractmethod
    def rlt_tree(self) -> DepthFirstTree: ...

    @abstractmethod
    def rlt_obstacle(self) -> str | None:
        """Why this instance cannot have the RLT bound, if it cannot."""

    def tree(self) -> Tree:
        return self.rlt_tree() if self.tree_name == RLT else self.cheap_tree()

    def use_tree(self, name: str) -> None:
        if name not in self.tree_names:
            raise unknown("bound", name, self.tree_names)
        if name == RLT and (obstacle := self.rlt_obstacle()):
            raise InputError(f"the bound {RLT} {obstacle}")
        if name == RLT and self.size > 1:  # with fewer there is no pair, and nothing to search
            self.tree_name, self.tree_version = RLT, self.rlt_version
        else:
            self.tree_name, self.tree_version = self.tree_names[0], self.cheap_version
        self.identity_levels = 1 if name == RLT and self.size > MOST_WALKED else None

    def probe(self, start: Genes, cutoff: Cost, rng: np.random.Generator) -> Iterator[Candidate]:
        if self.size <= self.most_unprobed or self.rlt_obstacle():
            return
        cheap, most = self.cheap_tree(), min(cutoff, self.ceiling)
        if is_quick(cheap, min(self.cost(start), most), rng):
            return
        walk = self.walk(self.walks[0], rng)
        walk.restart(start)
        for _ in range(WARM_UP):
            walk.advance(walk.stride)
            yield (best := walk.best())
        # The RLT tree's top nodes alone take longer and longer, as they try all their cells.
        dearness = max(min(self.size, 32) / (1.5 * self.most_unprobed), 1) ** 6
        race = Race(cheap, self.rlt_tree, min(best.cost, most), rng)
        for _ in race.run(QUICK * dearness):
            yield best
        self.use_tree(RLT if race.strong_wins else self.tree_names[0])
        self.patience = race.patience

    def earlier_tree(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Model | None:
        if (name, version) != (RLT, self.rlt_version) or self.rlt_obstacle():
            return super().earlier_tree(name, version, edges, reference)
        stored = self.for_worker()
        stored.use_tree(RLT)
        return stored
