"""A flow shop with parallel machines."""

import math
import warnings
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hybridray.problems.core.axis import Axis
from hybridray.problems.core.calendar import start_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, InputWarning, require_size
from hybridray.problems.core.labels import along, pick, shape_of, unpack
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen as read_only
from hybridray.problems.core.numeric import numbers
from hybridray.problems.core.objectives import OBJECTIVES
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.units import Cost, as_written
from hybridray.problems.flowshop.problem import MOST_JOBS, MOST_SETUPS
from hybridray.problems.flowshop.rules import due_dates, one_of, warn_of_unused
from hybridray.problems.flowshop.setups import setup_tables
from hybridray.problems.hybrid import dates, storing
from hybridray.problems.hybrid.arguments import ENTRY, line_of, placed, rows_of
from hybridray.problems.hybrid.conflicts import refuse_conflicts
from hybridray.problems.hybrid.rules import Rules
from hybridray.problems.hybrid.shifts import week_of
from hybridray.problems.hybrid.ticks import in_ticks
from hybridray.problems.hybrid.timetable import Timetable, timetable_of
from hybridray.problems.hybrid.wording import Wording

if TYPE_CHECKING:
    import pandas as pd

MOST_OPERATIONS = 50_000


class HybridFlowShop(Problem):
    """A line of stages, each with machines side by side. A job needs one machine at each stage.

    Jobs may skip stages and overtake each other. Machines are numbered from 0 through all stages,
    and a solution is a list of `[job, machine, start]`. Wherever an index goes, a name will do.

    >>> import hybridray as hr
    >>> shop = hr.HybridFlowShop([[2, 7], [3, 6], [1, 4]], machines=[1, 2], closed={0: [(3, 5)]})
    >>> result = hr.solve(shop)
    >>> result.status, result.objective
    ('optimal', 14)
    >>> list(shop.schedule(result.solution).columns)
    ['job', 'stage', 'machine', 'start', 'end']

    Args:
        times: A row for each job, and a column for each stage. NaN means that the job skips it.
        machines: How many alike machines each stage has. By default, one.
        stages: In place of `machines`, the stage of each column, as in [0, 1, 1, 2]. Each column
            is then a machine, and NaN means that the job may not go there.
        objective, due, release, weights: As in `FlowShop`.
        families: Each job's family, as a number or a name.
        setups: The time to change over, as [previous, next]: between families if there are any,
            and else between jobs. One table for all stages, or {stage: table}. A setup needs open
            time, and may run before its job arrives. A machine's first job has none.
        closed: {machine: [(from, to), ...]}. A stage's name stands for all its machines.
        shifts: A text such as "Mon-Fri 06:00-22:00" for all machines, or {machine: text}.
        pause: Whether an operation may wait out a closed time. If not, it lies in open time.
        after: Pairs (a, b): job b starts only when job a has ended its last stage.
        frozen: Operations (job, machine, start) that stay as they are.
        now: No other operation starts before this.
        plan: An earlier solution, or its table. What it starts before `now` is frozen. Of two
            timetables with one objective, the one that moves fewer of its operations is preferred.
        start, unit: As in `FlowShop`: times may be timedeltas, and moments datetimes. A solution
            counts in the unit from the start, and its table has dates.
    """

    kind = "hybrid"
    model_class = "hybridray.problems.hybrid.model:HybridModel"

    def __init__(
        self,
        times: Any,
        machines: Any = None,
        *,
        stages: Any = None,
        objective: str = "makespan",
        due: Any = None,
        release: Any = None,
        weights: Any = None,
        families: Any = None,
        setups: Any = None,
        closed: Any = None,
        shifts: Any = None,
        pause: bool = False,
        after: Any = (),
        frozen: Any = (),
        now: Any = None,
        plan: Any = None,
        start: Any = None,
        unit: str | None = None,
    ) -> None:
        require_size(math.prod(shape_of(setups)), MOST_SETUPS, "setup times")
        values, jobs, columns = unpack(times, "times", table=True)
        if not (jobs.size and columns.size):
            raise InputError("times must be a table, with at least one job and one stage")
        require_size(jobs.size, MOST_JOBS, "jobs")
        line = line_of(columns, machines, stages)
        require_size(jobs.size * line.stages.size, MOST_OPERATIONS, "operations")
        given = {"frozen": frozen, "plan": plan}
        rows = {k: rows_of(() if x is None else x, k, *ENTRY) for k, x in given.items()}
        closures = [
            (machine, [begin, math.inf if end is None else end])
            for machine, spans in line.by_machine({} if closed is None else closed, "closed")
            for begin, end in rows_of(spans, "each entry of closed", "from", "to")
        ]
        moments = {name: [row[2] for row in each] for name, each in rows.items()}
        moments |= {"due": due, "release": release, "closed": [span for _, span in closures]}
        moments["now"] = [start_of(now) if isinstance(now, str) else 0 if now is None else now]
        self.calendar, own = dates.counted(
            {"times": values, "setups": setups}, moments, start, unit
        )
        families, family_names, setups = setup_tables(jobs, line.stages, own["setups"], families)
        axes = {"jobs": jobs.unique("jobs"), "machines": line.machines, "stages": line.stages}
        self.labels = {name: axis.names for name, axis in axes.items()} | {"families": family_names}
        entries = {k: placed(jobs, line.machines, rows[k], own[k], k) for k in rows}
        now = numbers(own["now"], "now", 1, signed=False).item()
        started = [entry for entry in entries["plan"] if entry[2] < now]
        rules = Rules(
            _times(own["times"], line.column_of),
            read_only(line.stage_of),
            one_of(OBJECTIVES, objective, "objective"),
            None if due is None else due_dates(jobs, own["due"]),
            None if release is None else along(jobs, own["release"], "release", signed=False),
            None if weights is None else along(jobs, weights, "weights", signed=False),
            families,
            setups,
            dates.closed_times([machine for machine, _ in closures], own["closed"]),
            bool(pause),
            _pairs(jobs, after),
            list(dict.fromkeys(entries["frozen"] + started)),
            now,
            entries["plan"],
        )
        if isinstance(shifts, str):
            shifts = dict.fromkeys(range(line.machines.size), shifts)
        weeks = {
            k: week_of(str(x))
            for k, x in line.by_machine({} if shifts is None else shifts, "shifts")
        }
        self.rules = rules._replace(closed=dates.with_shifts(rules, weeks, self.calendar))
        if objective == "tardiness" and due is None:
            raise InputError("the objective 'tardiness' needs due dates, and there are none")
        self.ticks = in_ticks(self.rules)
        refuse_conflicts(self.ticks, self.wording)
        warn_of_unused(objective, due, weights)

    times = property(lambda self: self.rules.times)
    weights = property(lambda self: self.rules.weights)
    objective = property(lambda self: self.rules.objective)

    @property
    def wording(self) -> Wording:
        return Wording(self.labels, self.calendar, self.ticks.scale)

    def evaluate(self, solution: Any) -> Cost:
        """The objective of a whole timetable. The error for one that breaks a rule names that."""
        timetable, ticks = self.timetable(solution), self.ticks
        timetable.check()
        ends = [timetable.end(job) for job in range(len(self.times))]
        if (deadlines := ticks.rules.deadlines()) is None:
            total = max(ends)
        else:
            late = (max(0, end - x) for end, x in zip(ends, deadlines.tolist(), strict=True))
            weights = ticks.rules.weights if self.rules.weights is None else self.rules.weights
            terms = zip(weights.tolist(), late, strict=True)  # type: ignore[union-attr]
            total = sum(as_written(weight) * Fraction(delay) for weight, delay in terms if delay)
        value = Fraction(total) / ticks.scale
        return float(value) if ticks.units.decimal or value.denominator > 1 else int(value)

    def timetable(self, solution: Any) -> Timetable:
        return timetable_of(self.ticks, self.wording, solution)

    def schedule(self, solution: Any) -> "pd.DataFrame":
        """A row for each operation: job, stage, machine, start and end, and more for each rule.

        Setups add `setup_start` and `setup_end`, and a plan adds `moved`. With due dates, each row
        has its job's `promised` end and its `lateness`.
        """
        from hybridray.problems.hybrid.tables import operations, worded

        return worded(operations(self.rules, self.ticks, self.timetable(solution)), self.wording)

    def label(self, solution: Any) -> Any | None:
        if not (self.labels["jobs"] or self.labels["machines"]):
            return None
        jobs, machines, starts = zip(*solution, strict=True)
        names = pick(self.labels["jobs"], jobs), pick(self.labels["machines"], machines)
        return list(map(list, zip(*names, starts, strict=True)))

    def essence(self, solution: Any) -> str:
        return repr(sorted(solution))

    def describe(self) -> str:
        rules = self.rules
        sizes = "{} jobs, {} machines".format(*self.times.shape)
        parts = [f"{sizes} in {rules.stages[-1] + 1} stages"]
        if rules.objective != "makespan":
            parts.append("weighted " * (rules.weights is not None) + rules.objective)
        given = {
            "release times": rules.release is not None,
            "setups": rules.setups is not None,
            "closed times" + " with pauses" * rules.pause: rules.closed,
            "jobs that wait for others": rules.after,
            f"{len(rules.frozen)} frozen operations": rules.frozen,
        }
        return ", ".join(parts + [text for text, is_given in given.items() if is_given])

    def conflict(self) -> str:
        given = {
            "the frozen operations": self.rules.frozen,
            "the machines that close for good": any(
                x[-1][1] == math.inf for x in self.rules.closed.values()
            ),
        }
        return f"{' and '.join(k for k in given if given[k])} leave no room for all the work"

    def model(self) -> Model:
        return self.model_type()(self.ticks, self.wording, self.rules.frozen)

    def arrays(self) -> dict[str, Array]:
        return storing.arrays(self.rules)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # said once already
            return cls(**storing.arguments(arrays))


def _times(values: Any, columns: Array) -> Array:
    times = numbers(values, "times", 2, signed=False, finite=False).astype(float)
    if np.isinf(times).any():
        raise InputError("times holds infinity: for a machine that a job may not use, write NaN")
    return read_only(times[:, columns])


def _pairs(jobs: Axis, given: Any) -> list[tuple[int, int]]:
    rows = rows_of(() if given is None else given, "after", "a", "b")
    places = jobs.places([job for row in rows for job in row], "after")
    return list(dict.fromkeys(zip(places[::2], places[1::2], strict=True)))
