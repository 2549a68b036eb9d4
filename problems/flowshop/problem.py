"""A permutation flow shop."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import labelled, pick, unique
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import indices, integers, numbers
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost
from hybridray.problems.flowshop.horizon import longest_makespan

if TYPE_CHECKING:
    import pandas as pd

MOST_JOBS, MOST_OPERATIONS = 5000, 500_000


class FlowShop(Problem):
    """Orders jobs so that the last one ends early. `times` has a row a job, a column a machine.

    Every job passes the machines from first to last, and every machine takes the jobs in one order.
    """

    kind = "flowshop"

    def __init__(self, times: Any) -> None:
        times, jobs, machines = labelled(times)
        self.times = numbers(times, "times", 2, signed=False)
        self.labels = {"jobs": unique(jobs, "jobs"), "machines": machines}
        require_size(len(self.times), MOST_JOBS, "jobs")
        require_size(self.times.size, MOST_OPERATIONS, "operations")
        if not self.times.size:
            raise InputError("a flow shop needs at least one job and one machine")
        # Up to 2⁵³, floats hold makespans exactly too, and beam search relies on that.
        self.ticks, self.units = integers(self.times, longest_makespan(self.times), 2.0**53)

    def evaluate(self, solution: Any) -> Cost:
        return self._ends(solution)[-1][-1]

    def schedule(self, solution: Any) -> "pd.DataFrame":
        """A row for each operation: job, machine, start and end."""
        import pandas as pd

        ends = np.array(self._ends(solution))
        earlier = np.pad(ends, ((1, 0), (1, 0)))
        starts = np.maximum(earlier[:-1, 1:], earlier[1:, :-1])
        names = (
            pick(self.labels["jobs"], solution),
            pick(self.labels["machines"], range(len(ends[0]))),
        )
        jobs, machines = np.meshgrid(*names, indexing="ij")
        columns = {"job": jobs, "machine": machines, "start": starts, "end": ends}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

    def label(self, solution: Any) -> Any | None:
        return self.labels["jobs"] and pick(self.labels["jobs"], solution)

    def describe(self) -> str:
        return "{} jobs, {} machines".format(*self.times.shape)

    @classmethod
    def model_type(cls) -> type[Any]:
        from hybridray.problems.flowshop.model import FlowShopModel

        return FlowShopModel

    def model(self) -> Model:
        return self.model_type()(self.ticks, self.units)

    def arrays(self) -> dict[str, Array]:
        return {"times": self.times}

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        (solution,), stated = parse_indices(text, len(self.times), len(self.times))
        return solution, stated

    def _ends(self, solution: Any) -> list[list[Cost]]:
        """When each job in turn leaves each machine."""
        order = indices(solution, "the solution", len(self.times), len(self.times))
        times = self.ticks if self.units.exact else self.times
        free: list[Cost] = [0] * times.shape[1]
        scaled, rows = self.units.exact and self.units.decimal, []
        for row in times[order].tolist():
            ready: Cost = 0
            for machine, time in enumerate(row):
                ready = free[machine] = max(ready, free[machine]) + time
            rows.append([end / self.units.scale for end in free] if scaled else list(free))
        return rows
