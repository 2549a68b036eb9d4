"""A flow shop's data and rules, and the checks on what users pass in for them."""

import math
import warnings
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.axis import Axis
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, InputWarning, unknown
from hybridray.problems.core.labels import along, unpack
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


def warn_of_unused(objective: str, due: Any, weights: Any) -> None:
    if due is not None and not OBJECTIVES[objective].needs_due:
        unused, better = "due dates", "tardiness"
    elif weights is not None and objective == "makespan":
        unused, better = "weights", "flowtime"
    else:
        return
    warnings.warn(
        f"the {unused} are unused, as the objective is {objective}: for them to count, "
        f"give --objective {better} (in Python, objective={better!r})",
        InputWarning,
        stacklevel=3,
    )
