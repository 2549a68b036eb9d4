"""The QAP's trees: that of Gilmore and Lawler's bound, and that of the RLT bound."""

from collections.abc import Sequence

from hybridray.problems.core.components import Array, Path
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.problems.permutation.two_trees import RLT, TwoTreeProver
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.proofs import version_1
from hybridray.problems.qap.proofs.dnn import tree as dnn
from hybridray.problems.qap.proofs.gilmore_lawler import GilmoreLawlerTree
from hybridray.problems.qap.proofs.rlt.node import MOST_SIZE as MOST_RLT
from hybridray.problems.qap.proofs.rlt.tree import RLTTree
from hybridray.problems.qap.reduction import Reduction


class QAPProver(TwoTreeProver):
    name = "gilmore-lawler"
    names = (name, RLT)
    most_unprobed = 12

    form: Form
    forbidden: Array
    doubtful: Reduction | None  # what the form came from, if version 1 made it in many ways

    def cheap_tree(self) -> DepthFirstTree:
        return self._cheap_tree_of(self.form)

    def rlt_tree(self) -> DepthFirstTree:
        rounding = self.form.rounding(self.magnitude)
        if self.model.size in dnn.SIZES:
            return dnn.DNNTree(self.model, self.form, self.forbidden, rounding)
        return RLTTree(self.model, self.form, self.forbidden, rounding.step)

    def rlt_obstacle(self) -> str | None:
        too_large = f"takes at most {MOST_RLT} free locations, and there are {self.model.size}"
        return too_large if self.model.size > MOST_RLT else None

    def needs_version_2(self) -> bool:
        return self.doubtful is not None or super().needs_version_2()

    def trusts_version_1(self, edges: Sequence[Path], reference: Cost | None) -> bool:
        if self.doubtful is None:
            return super().trusts_version_1(edges, reference)
        return version_1.branches_alike(self.doubtful, self._cheap_tree_of, edges, reference or 0)

    def _cheap_tree_of(self, form: Form) -> DepthFirstTree:
        return GilmoreLawlerTree(self.model, form, self.forbidden, form.rounding(self.magnitude))
