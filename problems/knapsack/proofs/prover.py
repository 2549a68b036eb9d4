"""The knapsack's one tree, and the versions of it that stored proofs may have begun in."""

from collections.abc import Sequence
from typing import Any

from hybridray.problems.core.components import Path, Tree
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.prover import Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.knapsack.proofs.tree import HyperplaneTree

MOST_LEVELS = 5000
_SURROGATE = 2  # added to the version of a tree whose LP has surrogate rows


class HyperplaneProver(Prover):
    model: Any  # the knapsack's, which holds each worker's LP

    def radices(self) -> list[int]:
        return [len(self.model.tree_planes), *[2] * self.model.items.levels]

    def tree(self) -> Tree:
        model = self.model
        require_size(model.items.levels, MOST_LEVELS, "items in a tree search")
        return HyperplaneTree(model, model.bounder(), model.lp.root, model.tree_planes)

    def earlier(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Prover | None:
        """A proof that began with all rows in its LP keeps them."""
        if (name, version + _SURROGATE) == (self.name, self.version):
            return self.model.with_all_rows().prover()
        return super().earlier(name, version, edges, reference)


def hyperplane_prover(model: Any, rescaled: bool, surrogate: bool) -> Prover:
    name = "hyperplanes" if model.items.is_plain else "ranges"
    version = 1 + rescaled + _SURROGATE * surrogate
    return HyperplaneProver(
        model, name=name, version=version, available=model.items.levels <= MOST_LEVELS
    )
