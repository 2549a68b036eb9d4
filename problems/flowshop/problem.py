"""A permutation flow shop."""

import math
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hybridray.problems.core.axis import Axis
from hybridray.problems.core.calendar import in_numbers
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, InputWarning, require_size
from hybridray.problems.core.labels import along, pick, shape_of, unpack
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import MOST_DECIMALS, frozen, indices, numbers
from hybridray.problems.core.objectives import BUFFERS, OBJECTIVES
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost
from hybridray.problems.flowshop import timetable
from hybridray.problems.flowshop.rules import (
    Rules,
    due_dates,
    one_of,
    warn_of_unused,
)
from hybridray.problems.flowshop.setups import setup_tables
from hybridray.problems.flowshop.ticks import in_ticks

if TYPE_CHECKING:
    import pandas as pd

MOST_JOBS, MOST_OPERATIONS, MOST_SETUPS = 5000, 500_000, 25_000_000
_NAMES = {"objective": tuple(OBJECTIVES), "buffer": BUFFERS}


class FlowShop(Problem):
    """A flow shop: jobs pass the machines from first to last, in one order on all of them.

    A solution lists the jobs in that order, counted from 0.

    >>> import hybridray as hr
    >>> times = [[5, 9, 8], [9, 3, 10], [4, 8, 8]]
    >>> shop = hr.FlowShop(times, objective="tardiness", due=[22, 40, 30])
    >>> result = hr.solve(shop)
    >>> result.objective, result.solution
    (0, [0, 2, 1])
    >>> list(shop.schedule(result.solution).columns)
    ['job', 'machine', 'start', 'end', 'due', 'lateness']

    Args:
        times: A row for each job, and a column for each machine. A DataFrame gives them names.
            Series and dicts in the other arguments are then matched by those names.
        objective: What is minimised. "makespan" is the end of the last job. "flowtime" is the sum
            of weight × (end - release). "tardiness" is the sum of weight × max(0, end - due).
        due: Each job's due date, or infinity for none.
        release: When each job may start. By default, at 0.
        weights: How much each job counts in a sum. By default, 1.
        setups: The time to change over, as [machine, previous job, next job], or as one table for
            all machines. A setup starts when the previous job has left the machine. The first job
            has none.
        families: Each job's family, as a number or a name. `setups` then goes between families.
        buffer: The room between machines. "unlimited" is the default. With "blocking", a job holds
            its machine until the next is ready for it. With "no-wait", it starts so late that it
            never has to wait.
        start, unit: Times and setups may be timedeltas, and `due` and `release` datetimes. The
            schedule then has those types too. `start` is when work begins: by default, at the first
            release date. `unit` is what plain numbers and the objective count: "s", "min", "h" or
            "d". By default it is minutes, or seconds if minutes would not be whole.
    """

    kind = "flowshop"
    model_class = "hybridray.problems.flowshop.order_model:OrderModel"

    def __init__(
        self,
        times: Any,
        *,
        objective: str = "makespan",
        due: Any = None,
        release: Any = None,
        weights: Any = None,
        setups: Any = None,
        buffer: str = "unlimited",
        start: Any = None,
        unit: str | None = None,
        families: Any = None,
    ) -> None:
        _require_shape(shape_of(times))
        require_size(math.prod(shape_of(setups)), MOST_SETUPS, "setup times")
        values, jobs, machines = unpack(times, "times", table=True)
        spans, moments = {"times": values, "setups": setups}, {"due": due, "release": release}
        self.calendar, counted = in_numbers(spans, moments, start, unit)
        values, setups, due, release = counted.values()
        self.times = numbers(values, "times", 2, signed=False)
        _require_shape(self.times.shape)
        if not self.times.size:
            raise InputError("a flow shop needs at least one job and one machine")
        self.labels = {"jobs": jobs.unique("jobs").names, "machines": machines.names}
        self.objective = one_of(OBJECTIVES, objective, "objective")
        self.buffer = one_of(BUFFERS, buffer, "buffer")
        self.due = None if due is None else due_dates(jobs, due)
        self.release = None if release is None else along(jobs, release, "release", signed=False)
        self.weights = None if weights is None else along(jobs, weights, "weights", signed=False)
        self.setups = None if setups is None else _setups(jobs, machines, setups, families)
        self._rules = Rules(*(getattr(self, field) for field in Rules._fields))
        self._ticks = in_ticks(self._rules)
        warn_of_unused(self.objective, due, weights)

    def evaluate(self, solution: Any) -> Cost:
        order, units = self._order(solution), self._ticks.units
        if units.exact:
            return units.objective(timetable.objective(self._ticks.rules, order))
        return float(timetable.objective(self._rules, order))

    def schedule(self, solution: Any) -> "pd.DataFrame":
        """A row for each operation: job, machine, start and end, and more for each rule.

        Setups add `setup_start` and `setup_end`. Blocking adds `leave`, when the job frees the
        machine. `release`, `weight`, `due` and `lateness` are the job's, on each of its rows.
        A shop that was given dates or durations has them here too.
        """
        import pandas as pd

        order, machines = self._order(solution), self.times.shape[1]
        names = pick(self.labels["jobs"], order), pick(self.labels["machines"], range(machines))
        columns = dict(zip(("job", "machine"), np.meshgrid(*names, indexing="ij"), strict=True))
        moments = self._moments(order)
        shown = ["start", "end"]
        shown += ["setup_start", "setup_end"] * (self.setups is not None)
        shown += ["leave"] * (self.buffer == "blocking")
        columns |= {name: moments[name] for name in shown}
        given = {"release": self.release, "weight": self.weights, "due": self.due}
        of_jobs = {name: values[order] for name, values in given.items() if values is not None}
        if self.due is not None:
            lateness = moments["end"][:, -1] - of_jobs["due"]
            of_jobs["lateness"] = lateness.round(MOST_DECIMALS) if self._exact else lateness
        columns |= {name: values.repeat(machines) for name, values in of_jobs.items()}
        table = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
        for name in table.columns.difference(["job", "machine", "weight"]) if self.calendar else ():
            calendar: Any = self.calendar
            table[name] = (calendar.durations if name == "lateness" else calendar.moments)(
                table[name]
            )
        return table

    def label(self, solution: Any) -> Any | None:
        return self.labels["jobs"] and pick(self.labels["jobs"], solution)

    def describe(self) -> str:
        parts = ["{} jobs, {} machines".format(*self.times.shape)]
        if self.objective != "makespan":
            parts.append("weighted " * (self.weights is not None) + self.objective)
        parts += ["release times"] * (self.release is not None)
        parts += ["setups"] * (self.setups is not None)
        parts += [self.buffer] * (self.buffer != BUFFERS[0])
        return ", ".join(parts)

    def model(self) -> Model:
        rules, _, units = self._ticks
        if rules.plain:
            from hybridray.problems.flowshop.model import FlowShopModel

            return FlowShopModel(rules.times, units)
        from hybridray.problems.flowshop.variants.model import VariantModel

        return VariantModel(rules, units)

    def arrays(self) -> dict[str, Array]:
        """Only the rules that are given, so that the plain shop keeps its fingerprint."""
        given = self._rules._asdict()
        for field, names in _NAMES.items():
            place = names.index(given[field])
            given[field] = np.array([place], np.int64) if place else None
        return {field: array for field, array in given.items() if array is not None}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        named = {field: _NAMES[field][arrays[field][0]] for field in _NAMES if field in arrays}
        arguments: dict[str, Any] = {**arrays, **named}
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # said once already
            return cls(**arguments)

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        (solution,), stated = parse_indices(text, len(self.times), len(self.times))
        return solution, stated

    @property
    def _exact(self) -> bool:
        return self._ticks.units.exact

    def _order(self, solution: Any) -> list[int]:
        return indices(solution, "the solution", len(self.times), len(self.times))

    def _moments(self, order: list[int]) -> dict[str, Array]:
        """Each field of a `Passage` as [position, machine], in the user's unit of time."""
        rules, scale = self._ticks[:2] if self._exact else (self._rules, 1)
        fields = map(np.array, zip(*timetable.timetable(rules, order), strict=True))
        moments = (ticks / scale if scale > 1 else ticks for ticks in fields)
        return dict(zip(timetable.Passage._fields, moments, strict=True))


def _setups(jobs: Axis, machines: Axis, data: Any, families: Any) -> Array:
    """From job to job: [machine, previous, next], or one table if one was given."""
    codes, _, tables = setup_tables(jobs, machines, data, families, "machine", families is None)
    assert tables is not None
    if codes is not None:
        require_size(len(tables) * jobs.size**2, MOST_SETUPS, "setup times")
        tables = frozen(tables[:, codes[:, None], codes] * ~np.eye(jobs.size, dtype=bool))
    return tables if len(shape_of(data)) == 3 else tables[0]


def _require_shape(shape: tuple[int, ...]) -> None:
    require_size(shape[0] if shape else 0, MOST_JOBS, "jobs")
    require_size(math.prod(shape), MOST_OPERATIONS, "operations")
