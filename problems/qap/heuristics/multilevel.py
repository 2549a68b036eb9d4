"""A walk that exchanges whole blocks, which no short run of swaps can do."""

import numpy as np

from hybridray.problems.core.blas import one_thread
from hybridray.problems.core.components import Genes
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.heuristics.blocks import Blocks
from hybridray.problems.qap.heuristics.coarse import Coarse
from hybridray.problems.qap.heuristics.lanes import Lanes, SharedLanes
from hybridray.problems.qap.heuristics.rounds import Rounds
from hybridray.problems.qap.heuristics.walks import Landscape, RobustTabu

FINE_STEPS = 2  # of tabu search in a round, for each facility
COARSE_STEPS = 500  # at each level
PAIRING = 0.25  # of the rounds begin with block on block, where the two sides match


class Multilevel(Rounds):
    """Each round places the blocks of its best solution anew, level by level, and then swaps.

    One side has blocks. Those of the other side are what the solution pairs with them.
    """

    def __init__(
        self,
        model: Landscape,
        form: Form,
        lanes: Lanes,
        blocks: Blocks,
        rng: np.random.Generator,
    ) -> None:
        self._form, self._blocks, self._rng = form, blocks, rng
        super().__init__(RobustTabu(model, lanes, rng, tenure=2), FINE_STEPS * model.size)

    @one_thread()
    def start(self) -> Genes:
        rng, genes, (sides, matched) = self._rng, self.best().genes.copy(), self._blocks
        of_facilities, levels, order = sides[rng.integers(len(sides))]
        first = int(rng.integers(len(levels)))
        if matched and rng.random() < PAIRING:
            genes[sides[0].order], first = sides[1].order, 0
        for level in range(first, len(levels)):
            labels = levels[level][order]
            facilities = order if of_facilities else np.argsort(genes)[order]
            by_facility, by_location = np.empty((2, len(genes)), int)
            by_facility[facilities] = by_location[genes[facilities]] = labels
            kinds = np.bincount(labels)  # a block keeps its size, and stays within its parent
            if level:
                kinds[labels] += len(genes) * levels[level - 1][order]
            coarse = Coarse(self._form, by_facility, by_location, kinds, rng)
            targets = self._placed(coarse, afresh=level == 0)
            leaving, arriving = (np.argsort(by, kind="stable") for by in (targets[labels], labels))
            genes[facilities[leaving]] = genes[facilities[arriving]]
        return genes

    def _placed(self, coarse: Coarse, afresh: bool) -> Genes:
        lanes = SharedLanes(coarse.form, np.zeros((coarse.size, coarse.size), bool)).tables
        walk = RobustTabu(coarse, lanes, self._rng, tenure=1, aspiration=COARSE_STEPS)
        walk.restart(coarse.random(self._rng) if afresh else np.arange(coarse.size, dtype=np.int32))
        walk.advance(COARSE_STEPS)
        return walk.best().genes
