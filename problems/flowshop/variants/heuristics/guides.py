"""How the forward beam guesses what the jobs that are left will cost.

Time that a machine has lost, to idling, blocking or setups, delays all of them. It is how late the
machine is free plus the work that it has left, so it is a price on machines and one on jobs.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.variants.proofs.bounds import Loads
from hybridray.problems.flowshop.variants.shop import Shop

THRIFT = {"strong": 0.6, "idle": 1.0}  # how much lost time counts in a sum, by the guide's name
AHEAD = np.array([0.04, 0.14, 0.3, 0.62])  # where a job that is left may go, as shares of the order


class Prices(NamedTuple):
    """For one level."""

    cost: float  # of the prefix
    machines: Array  # [machine]: for each tick until it is free
    jobs: Array  # [job]: if it is left


class Guide:
    def __init__(self, shop: Shop, loads: Loads, name: str) -> None:
        self._shop, self._thrift = shop, THRIFT.get(name, THRIFT["strong"])
        work = shop.times[: shop.jobs] + loads.setups
        machines = work.shape[1]
        # In a sum the first machines count for more: the rest catch up with them in the end.
        self._shares = (1 + 0.4 * shop.summed * np.linspace(1, -1, machines)) / machines
        self._work = (work * self._shares).sum(axis=1)
        paced = 1.05 * work.mean(axis=0).max() * np.arange(shop.jobs)
        passage = shop.times[: shop.jobs].sum(axis=1).mean()
        self._ends = passage + np.maximum(paced, np.sort(shop.release[: shop.jobs]))  # a guess

    def prices(self, depth: int) -> Prices:
        """For the children of the nodes at this depth."""
        jobs = self._shop.jobs
        left = 1 - (depth + 1) / jobs
        if not self._shop.summed:
            # Long jobs are the hardest to fit, and should not be kept for the end.
            return self._prices(float(not left), left > 0, (1 + 0.2 * left) * self._work)
        weights, deadlines = self._shop.weights[:jobs], self._shop.deadlines[:jobs]
        soon = self._ends[np.minimum(depth + 1 + (AHEAD * jobs).astype(int), jobs - 1)]
        urgency = weights * np.maximum(0, soon[:, np.newaxis] - deadlines).mean(axis=0)
        late = jobs - np.maximum(depth + 1, np.searchsorted(self._ends, deadlines))
        # Early on the prefix says little, and lost time has to stand in for it.
        rate = self._thrift * float((late * weights).mean()) * jobs / (depth + 6)
        return self._prices(1.0, rate, 0.95 * rate * self._work + urgency)

    def _prices(self, cost: float, rate: float, of_jobs: Array) -> Prices:
        padded = np.zeros(len(self._shop.release), np.float32)
        padded[: len(of_jobs)] = of_jobs - of_jobs.mean()
        return Prices(cost, (rate * self._shares).astype(np.float32), padded)
