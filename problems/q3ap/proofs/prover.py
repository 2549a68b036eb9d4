"""The Q3AP's trees: that of the axial bound, and that of the RLT bound."""

from collections.abc import Sequence

import numpy as np

from hybridray.problems.core.components import Path
from hybridray.problems.core.prover import Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.problems.permutation.two_trees import RLT, TwoTreeProver
from hybridray.problems.q3ap.form import Form
from hybridray.problems.q3ap.proofs.axial_tree import Q3APTree
from hybridray.problems.q3ap.proofs.rlt.branching import VERSIONS
from hybridray.problems.q3ap.proofs.rlt.node import MOST_SIZE as MOST_RLT
from hybridray.problems.q3ap.proofs.rlt.tree import RLTTree


class Q3APProver(TwoTreeProver):
    name = "axial"
    names = (name, RLT)
    most_unprobed = 8

    form: Form

    def cheap_tree(self) -> DepthFirstTree:
        return Q3APTree(self.model, self.form, self.form.rounding(self.magnitude))

    def rlt_tree(self) -> DepthFirstTree:
        return RLTTree(self.model, self.form, self.form.rounding(self.magnitude).step, self.version)

    def version_of(self, name: str) -> int:
        return max(VERSIONS) if name == RLT else super().version_of(name)

    def earlier(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> Prover | None:
        if name == RLT and version in VERSIONS and not self.rlt_obstacle():
            return self.named(RLT).replace(version=version)
        return super().earlier(name, version, edges, reference)

    def rlt_obstacle(self) -> str | None:
        if self.form.table.size:
            return "needs flows and distances (`Q3AP.from_qap`), and not a whole table of costs"
        too_large = f"takes at most {MOST_RLT} items, and there are {self.model.size}"
        return too_large if self.model.size > MOST_RLT else None

    def trusts_version_1(self, edges: Sequence[Path], reference: Cost | None) -> bool:
        overflowed = cheapest_terms(self.form) < -(2**63)  # which version 1 added up in 64 bits
        return not overflowed and super().trusts_version_1(edges, reference)


def cheapest_terms(form: Form) -> Cost:
    """A lower bound: each item and each pair at its cheapest, on its own."""
    linear, table, weight, distance = form
    size, total = len(linear), linear.min(axis=(1, 2)).sum().item()
    if size > 1 and table.size:
        by_cell = table.reshape(size, -1, size**3).min(axis=1)
        total += np.tril(by_cell.reshape(size, -1, size).min(axis=1), -1).sum().item()
    elif size > 1:
        apart = distance[~np.eye(size, dtype=bool)]
        low, high = apart.min().item(), apart.max().item()  # Python's integers cannot overflow
        total += sum(weight.ravel().tolist()) * min(low * low, low * high, high * high)
    return total
