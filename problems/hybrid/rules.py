"""A hybrid flow shop's data and rules, checked and by position."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array

Entry = tuple[int, int, Any]  # of a timetable: a job, a machine and a start


class Rules(NamedTuple):
    """The fields are the arguments of `HybridFlowShop`. Machines count through all stages."""

    times: Array  # [job, machine]: NaN where it may not go, or -1 once they are ticks
    stages: Array  # [machine]: rising
    objective: str
    due: Array | None  # [job]
    release: Array | None  # [job]
    weights: Array | None  # [job]
    families: Array | None  # [job]
    setups: Array | None  # [stage, previous, next], with one table if all stages share it
    closed: dict[int, list[tuple[Any, Any]]]  # by machine
    pause: bool
    after: list[tuple[int, int]]
    frozen: list[Entry]  # with all that the plan has started before now
    now: Any
    plan: list[Entry]

    def visits(self) -> Array:
        """[job, stage]: whether the job has an operation there."""
        firsts = np.unique(self.stages, return_index=True)[1]
        return np.logical_or.reduceat(self.times >= 0, firsts, axis=1)

    def setup(self, stage: int, previous: int, job: int) -> Any:
        if self.setups is None:
            return 0
        pair = (previous, job) if self.families is None else self.families[[previous, job]]
        return self.setups.item(stage % len(self.setups), *pair)

    def deadlines(self) -> Array | None:
        """The moment from which each job costs its weight. The makespan has no such moments."""
        if self.objective == "makespan":
            return None
        given = self.due if self.objective == "tardiness" else self.release
        return np.zeros(len(self.times), np.int64) if given is None else given

    def longest_setups(self) -> Array:
        """[job, stage]: before that operation."""
        if self.setups is None:
            return np.zeros(self.visits().shape)
        longest = self.setups.max(axis=1).T
        return self.visits() * (longest if self.families is None else longest[self.families])

    def work(self) -> float:
        """All operations, each at its slowest and after its longest setup."""
        firsts = np.unique(self.stages, return_index=True)[1]
        slowest = np.maximum.reduceat(np.fmax(self.times, 0), firsts, axis=1)
        return float(slowest.sum(dtype=np.float64) + self.longest_setups().sum(dtype=np.float64))
