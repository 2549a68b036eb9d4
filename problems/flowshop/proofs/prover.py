"""The plain flow shop's trees: our two-ended one, and that of Framinan and Pastor."""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Tree
from hybridray.problems.core.errors import require_size
from hybridray.problems.flowshop.order_model import MOST_FOR_TREE
from hybridray.problems.flowshop.proofs.prefix_tree import PrefixTree
from hybridray.problems.flowshop.proofs.two_ended.tree import TwoEndedTree
from hybridray.problems.permutation.model import PermutationProver

TREES = {"two-ended": TwoEndedTree, "lb1": PrefixTree}


class FlowShopProver(PermutationProver):
    name = "two-ended"
    names = tuple(TREES)

    times: Array
    lane: np.dtype[Any]

    def tree(self) -> Tree:
        require_size(len(self.times), MOST_FOR_TREE, "jobs in a tree search")
        return TREES[self.name](self.model, self.times, self.lane)
