"""How long the DNN bound of one node is worked on."""

import math

from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import SLICE
from hybridray.problems.permutation.rounding import Rounding
from hybridray.problems.qap.proofs.dnn.splitting import Splitting, step_effort

ROUND = 4  # steps between estimates
LEAST_STEPS, USUAL_STEPS, MOST_STEPS = 32, 40, 300
SETTING_UP = 5  # in steps, with the final bound
# Times what the latter half of the steps gained: the most that is still to come. Cuts settle
# slowly, and steps that do not close a node still spare some for each of its children.
HOPE, HOPE_WITH_CUTS = 2.0, 8.0


class Attempt:
    """It ends when its bound reaches the limit, or no longer promises to."""

    def __init__(self, splitting: Splitting, rounding: Rounding) -> None:
        self.splitting, self._rounding = splitting, rounding
        self.bound: Cost = -math.inf
        self.ended = False
        self._estimates: list[float] = []  # the best so far, after each round

    def advance(self, limit: Cost) -> int:
        """Works for about a slice, and returns its effort."""
        each = step_effort(self.splitting.lifted.size)
        effort = 0 if self.splitting.steps else SETTING_UP * each
        while not self.ended:
            self.splitting.step()
            effort += each
            if self.splitting.steps % ROUND == 0:
                self._review(limit)
            if effort >= SLICE:
                break
        return effort

    def _review(self, limit: Cost) -> None:
        estimates, steps = self._estimates, self.splitting.steps
        estimates.append(max([*estimates[-1:], self.splitting.estimate()]))
        gap = limit - self._rounding.step + self._rounding.slack - estimates[-1]
        hope = estimates[-1] - estimates[(len(estimates) - 1) // 2]
        hope *= HOPE_WITH_CUTS if self.splitting.has_cuts else HOPE
        going_on = steps < LEAST_STEPS or (gap < hope and steps < MOST_STEPS)
        if gap < 0 or not going_on:
            bound = self.splitting.bound()
            self.bound = max(self.bound, self._rounding.lift(bound) if bound > -math.inf else bound)
            self.ended = self.bound >= limit or not going_on
