"""A flow shop's data and rules, and the checks on what users pass in for them."""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.axis import Axis, name_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.labels import along, shape_of, square, unpack
from hybridray.problems.core.numeric import frozen, numbers
from hybridray.problems.core.objectives import BUFFERS, OBJECTIVES


class Rules(NamedTuple):
    """The fields are the arguments of `FlowShop`, checked and in the order of the jobs."""

    times: Array  # [job, machine]
    objective: str = "makespan"
    buffer: str = BUFFERS[0]
    due: Array | None = None  # [job]
    release: Array | None = None  # [job]
    weights: Array | None = None  # [job]
    setups: Array | None = None  # [machine, previous, next], or [previous, next] for all machines

    @property
    def plain(self) -> bool:
        """Whether this is the textbook problem, for which there are faster kernels."""
        delays = self.release is not None or self.setups is not None
        return (self.objective, self.buffer) == ("makespan", BUFFERS[0]) and not delays

    def deadlines(self) -> Array | None:
        """The moment from which each job costs its weight for every unit of time until it ends.

        That is all that the searches know of an objective. The makespan has no such moments.
        """
        if self.objective == "makespan":
            return None
        objective = OBJECTIVES[self.objective]
        if objective.needs_due and self.due is None:
            raise InputError(
                f"the objective {self.objective!r} needs due dates, and there are none"
            )
        deadlines = {"due": self.due, "release": self.release}.get(objective.deadline or "")
        return np.zeros(len(self.times), np.int64) if deadlines is None else deadlines

    def setups_by_machine(self) -> Array | None:
        """[machine, previous, next]: a view, which repeats a table that all machines share."""
        jobs, machines = self.times.shape
        return None if self.setups is None else np.broadcast_to(self.setups, (machines, jobs, jobs))


def one_of(names: Collection[str], given: Any, what: str) -> str:
    if not isinstance(given, str) or given not in names:
        raise unknown(what, given, names)
    return given


def due_dates(jobs: Axis, data: Any) -> Array:
    """A number for each job. Infinity stands for no due date."""
    values, own, _ = unpack(data, "due")
    try:
        never = np.asarray(values) == math.inf
    except ValueError:
        raise InputError("due must be a list of numbers") from None
    if never.ndim != 1 or not never.any():
        return along(jobs, data, "due")
    dates = np.where(never, math.inf, numbers(np.where(never, 0, values), "due", 1))
    if len(dates) != jobs.size:
        raise InputError(f"due must have {jobs.size} entries, but has {len(dates)}")
    return frozen(jobs.arrange(dates, own, "due"))


def setup_times(jobs: Axis, machines: Axis, data: Any) -> Array:
    """One table for all machines, or a table for each: as a list, or by the machines' names."""
    shape = shape_of(data)
    if len(shape) != 3:
        return _setup_table(jobs, data, "setups")
    if shape[0] != machines.size:
        raise InputError(
            f"setups must be one table, or one for each of the {machines.size} machines, "
            f"but has the shape {shape}"
        )
    places = list(range(machines.size))
    if isinstance(data, Mapping):
        places, data = machines.places(data, "setups"), data.values()
    tables = dict(zip(places, data, strict=True))
    if len(tables) != machines.size:
        raise InputError("setups names a machine twice")
    names = machines.names or range(machines.size)
    each = [_setup_table(jobs, tables[k], f"setups[{name_of(n)}]") for k, n in enumerate(names)]
    return frozen(np.stack(each))


def _setup_table(jobs: Axis, data: Any, what: str) -> Array:
    table, own = square(data, what, absent=0)
    if table.min() < 0:
        numbers(table, what, 2, signed=False)  # which names the entry
    table = jobs.arrange(jobs.arrange(table, own, what), own, what, 1)
    if len(table) != jobs.size:
        raise InputError(
            f"{what} must have a row and a column for each of the {jobs.size} jobs, "
            f"but has the shape {table.shape}"
        )
    if table.diagonal().any():  # no job follows itself, and tables often say so by a huge number
        return numbers(np.where(np.eye(jobs.size, dtype=bool), 0, table), what, 2)
    return table
