"""Which of two trees promises the shorter proof: that of a cheap bound, or that of a strong one.

The strong bound wins by orders of magnitude on nearly all that the cheap one cannot close at once.
It loses where a few huge entries leave the others too few of its 16 bits, which its root shows.
Times are in seconds, as worked out from the effort that the nodes count.
"""

from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree
from hybridray.problems.kernels.sampling import sample_tree

QUICK = 0.4  # the strong bound could gain too little to be worth compiling
CLOSE = 300  # up to here it may still lose, so its tree is sampled too
HOPELESS = 1e17  # no bound gives a proof, and the cheap one holds up the heuristics less
MOST_SAMPLING = 0.15
VISITS = 1000  # for each second of a tree that looks quick, as most samples miss its largest parts


def is_quick(cheap: DepthFirstTree, limit: Cost, rng: np.random.Generator) -> bool:
    """Whether the cheap tree is plainly small. The sample ends as soon as it is not."""
    cheap.freeze(limit)
    efforts = (visit.weight * visit.effort for visit in sample_tree(cheap, limit, 20, rng))
    return all(total < QUICK / 4 * 1e9 for total in accumulate(efforts))


class Race:
    strong_wins = False
    patience = 0  # see `Plan.patience`

    def __init__(
        self,
        cheap: DepthFirstTree,
        strong: Callable[[], DepthFirstTree],
        limit: Cost,
        rng: np.random.Generator,
    ) -> None:
        self._cheap, self._strong, self._limit, self._rng = cheap, strong, limit, rng

    def run(self, quick: float) -> Iterator[None]:
        """Pauses after each node, and sets the two results. A `quick` cheap tree wins at once."""
        self._cheap.freeze(self._limit)
        cheap_time, total, samples, visits = 0.0, 0.0, 0, 0
        while not samples or visits < VISITS * cheap_time < VISITS * quick:
            samples += 1
            for visit in sample_tree(self._cheap, self._limit, 40, self._rng):
                total, visits = total + visit.weight * visit.effort / 1e9, visits + 1
                yield
                if total > HOPELESS:
                    return
            cheap_time = total / samples
        if cheap_time < quick:
            return
        strong = self._strong()
        strong.freeze(self._limit)
        strong_time, budget = 0.0, min(cheap_time / 10, MOST_SAMPLING) * (cheap_time < CLOSE)
        for visit in sample_tree(strong, self._limit, 3, self._rng):
            strong_time += visit.weight * visit.effort / 1e9
            yield
            if strong.cursor.spent[0] > budget * 1e9 or strong_time > cheap_time:
                break
        gaps = self._root_gap(strong), self._root_gap(self._cheap)
        self.strong_wins = strong_time < cheap_time and gaps[0] < 1.3 * gaps[1]
        self.patience = int(min(3 * cheap_time**0.25, 100))

    def _root_gap(self, tree: DepthFirstTree) -> Cost:
        return self._limit - min([self._limit, *tree.expand(()).bounds.tolist()])
