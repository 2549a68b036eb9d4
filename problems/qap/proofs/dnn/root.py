"""The DNN bound of a whole instance, which improves while a run goes on."""

import math

from hybridray.problems.core.blas import one_thread
from hybridray.problems.core.components import Array
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import SLICE
from hybridray.problems.permutation.rounding import Rounding
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.proofs.dnn.lifted import lift
from hybridray.problems.qap.proofs.dnn.regions import regions
from hybridray.problems.qap.proofs.dnn.splitting import Splitting, step_effort

MOST_QUICK = 36  # up to this size it settles within seconds
MOST_SIZE = 50  # above this one, setting it up would not keep a time limit
BOUND_EVERY, PATIENCE = 10, 100  # steps
LEAST_FIT = 0.6  # of the regions, for their cuts to be worth their time


def begin(form: Form, forbidden: Array) -> tuple[Splitting, bool]:
    """The root's splitting, and whether facilities and locations have changed places in it.

    They do if the flows are the more like distances, as in many files of QAPLIB.
    """
    of_flow, of_distance = regions(form.flow), regions(form.distance)
    if is_turned := of_flow.fit > max(of_distance.fit, LEAST_FIT):
        form, forbidden = Form(form.distance, form.flow, form.linear.T), forbidden.T
    sides, fit = of_flow if is_turned else of_distance
    return Splitting.cold(lift(form, forbidden), sides if fit > LEAST_FIT else sides[:0]), is_turned


class DoublyNonnegative:
    """A `Relaxation`."""

    def __init__(self, form: Form, forbidden: Array, rounding: Rounding) -> None:
        self._form, self._forbidden, self._rounding = form, forbidden, rounding
        self.slices = 3 * step_effort(len(form.flow)) / SLICE  # a walk's slices are shorter
        self._splitting: Splitting | None = None
        self._steps = self._gained_at = 0
        self._best = -math.inf

    @property
    def settled(self) -> bool:
        return self._steps > self._gained_at + PATIENCE

    @one_thread()
    def step(self) -> Cost | None:
        self._steps += 1
        if self._splitting is None:
            self._splitting = begin(self._form, self._forbidden)[0]
        elif self._steps % BOUND_EVERY:
            self._splitting.step()
        elif (bound := self._splitting.bound()) > -math.inf:
            if bound > self._best + 1e-4 * abs(bound):
                self._best, self._gained_at = bound, self._steps
            return self._rounding.lift(bound)
        return None
