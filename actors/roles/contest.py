"""A memetic search and a series of long annealings, of which the better gets most of the time.

Some landscapes reward no crossover, only slow cooling. The bandit cannot learn that from short
walks. So each epoch has an annealing of about its own duration to be compared with.
"""

import math
from collections.abc import Callable

from hybridray.actors.context import Context
from hybridray.actors.messages.message import Message
from hybridray.actors.role import Role
from hybridray.actors.roles.memetic_search import MemeticSearch
from hybridray.problems.core.mix import Settings

TURN = 10  # slices, of which the one that is behind gets one
FIRST_TURN = 4  # the same, while the first annealing runs


class Contest(Role):
    def __init__(
        self, context: Context, memetic: Callable[[Context], MemeticSearch], annealing: Settings
    ) -> None:
        super().__init__(context)
        self._memetic, self._settings = memetic(context), annealing
        self._results: dict[int, float] = {}  # of the annealings, by epoch
        self._slices = 0
        self._begin(self._memetic.epoch)

    def step(self) -> bool:
        self._slices += 1
        turn = TURN if self._results else FIRST_TURN
        if self._annealing_leads == (self._slices % turn == 0):
            return self._memetic.step()
        context, walk = self.context, self._walk
        steps, _ = context.run(walk.advance, min(walk.stride, self._steps_left))
        self._steps_left -= steps
        context.offer(best := walk.best(), "long annealing")
        if not self._steps_left:
            self._results[self._epoch] = best.cost
            self._begin(self._epoch + 1)
        return True

    def write(self, report: Message) -> None:
        self._memetic.write(report)

    def read(self, reply: Message) -> None:
        self._memetic.read(reply)

    def describe(self) -> str:
        return "mostly long annealing" if self._annealing_leads else self._memetic.describe()

    @property
    def _annealing_leads(self) -> bool:
        """Judged by the epochs that both have ended."""
        both = self._results, self._memetic.results
        epochs = both[0].keys() & both[1].keys()
        annealed, bred = (min((each[k] for k in epochs), default=math.inf) for each in both)
        return annealed < bred

    def _begin(self, epoch: int) -> None:
        model, rng = self.context.model, self.context.rng
        length = self._memetic.work(epoch)
        self._epoch, self._steps_left = epoch, length * model.size
        self._walk = model.walk("annealing", rng, length=length, **self._settings)
        self._walk.restart(model.random(rng))
