"""A dynamic programme over the sets of jobs that an order may begin with, for a small shop.

It goes breadth first, so that all orders of a set meet and most are dominated. The rest are pruned
by the Lagrangian bound, with the flow and the prices of the root. Each level gives a bound, and the
last a proof. If a level outgrows its room, the programme is given up.
"""

import math

import numpy as np

from hybridray.problems.core.components import Array, Candidate
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.flowshop.variants.proofs import fronts
from hybridray.problems.flowshop.variants.proofs.bounds import Loads, bounder
from hybridray.problems.flowshop.variants.proofs.fronts import Level
from hybridray.problems.flowshop.variants.proofs.lagrangian import Lagrangian
from hybridray.problems.flowshop.variants.shop import Shop
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import preload

MOST_JOBS, MOST_SETS = 62, 250_000
MOST_PROVED = 30  # jobs: beyond that it only raises the bound, and waits twice as long
MOST_BYTES = 160 * 2**20  # of a level
FIRST_STEPS = 300  # of the Lagrangian ascent, before the programme begins


class PrefixSets:
    """A `Relaxation` that `Collects`. Before the programme, and after it, it is a `Lagrangian`."""

    def __init__(self, model: Model, shop: Shop, loads: Loads) -> None:
        self._model, self._shop, self._lagrangian = model, shop, Lagrangian(shop)
        machines = len(shop.by_machine)
        is_sure = not shop.summed or (self._lagrangian.all_late and not shop.release.any())
        self._scratch = fronts.Scratch(
            simd.aligned((fronts.FREE + machines, fronts.MOST_IN_FRONT), np.float64),
            free=np.zeros(machines, shop.times.dtype),
            shortest=np.zeros(machines, shop.times.dtype),
            left=np.zeros(shop.jobs, np.int32),
            bounder=bounder(loads),
            least_delay=-1e18 if is_sure else 0.0,
        )
        self._old = self._level(np.zeros(1, np.int64), 1)
        self._old.starts[1], self._old.last[0] = 1, shop.jobs
        self._new, self._next_set = self._old, 0
        self._ancestors: list[tuple[Array, Array]] = []  # each level's last jobs and parents
        self._estimate = self._lagrangian.estimate()
        self._limit: Cost = math.inf
        self._finds: list[Candidate] = []
        self._is_given_up = self._is_over = False
        self.slices = self._lagrangian.slices
        preload(fronts.fill, shop, self._estimate, self._old, self._new, self._scratch, 0, 0, 0.0)

    @property
    def settled(self) -> bool:
        return self._is_over or self._lagrangian.settled

    def collect(self, below: Cost) -> list[Candidate]:
        self._limit = min(self._limit, below)
        finds, self._finds = self._finds, []
        return finds

    def step(self) -> Cost | None:
        first_steps = FIRST_STEPS * (1 + (self._shop.jobs > MOST_PROVED))
        if self._is_given_up or self._lagrangian.steps < first_steps:
            self.slices = self._lagrangian.slices
            return self._lagrangian.step()
        self.slices = 1.0
        if self._new is self._old:
            self._open_level()
            return None
        levels, most = (self._old, self._new), 10**6 // (20 + self._old.free.shape[1])
        top = min(self._limit - 1.0, 1e300)
        self._next_set = fronts.fill(
            self._shop, self._estimate, *levels, self._scratch, self._next_set, most, top
        )
        if self._next_set < 0:
            self._give_up()
        return self._close_level() if self._next_set == len(self._new.sets) else None

    def _level(self, sets: Array, room: int) -> Level:
        return Level(
            sets,
            np.zeros(len(sets) + 1, np.int64),
            np.zeros((room, len(self._shop.by_machine)), self._shop.times.dtype),
            paid=np.zeros(room),
            last=np.zeros(room, np.uint8),
            parents=np.zeros(room, np.int32),
            least=np.full(1, np.inf),
        )

    def _open_level(self) -> None:
        old, jobs = self._old, self._shop.jobs
        if not self._ancestors:
            self._estimate = self._lagrangian.estimate()
        alive = old.sets[np.diff(old.starts) > 0]
        if len(alive) * (jobs - len(self._ancestors)) > MOST_SETS * (1 + len(self._ancestors)):
            self._give_up()
            return
        grown = np.sort(np.concatenate([alive[alive >> k & 1 == 0] | 1 << k for k in range(jobs)]))
        sets = grown[np.diff(grown, prepend=-1) > 0]
        room = min(jobs * old.starts[-1] + 1, MOST_BYTES // (old.free[0].nbytes + 13))
        self._new, self._next_set = self._level(sets, room), 0

    def _close_level(self) -> Cost:
        level = self._old = self._new
        count = level.starts[-1]
        self._ancestors.append((level.last[:count].copy(), level.parents[:count].copy()))
        self._is_over = not count or len(self._ancestors) == self._shop.jobs
        if not self._is_over:
            return min(math.ceil(level.least[0]), self._limit)
        if count:
            costs = level.paid if self._shop.summed else level.free[:, -1]
            self._finds.append(self._traced(costs[:count].argmin()))
        return min([self._limit, *(each.cost for each in self._finds)])

    def _traced(self, prefix: np.intp) -> Candidate:
        order = []
        for last, parents in reversed(self._ancestors):
            order.append(last[prefix])
            prefix = parents[prefix]
        return self._model.candidate(np.array(order[::-1], np.int32))

    def _give_up(self) -> None:
        self._old = self._new = self._level(np.zeros(0, np.int64), 0)
        self._is_given_up, self._ancestors, self._next_set = True, [], -1
