"""What users pass in for a hybrid flow shop's machines, pairs of jobs and timetables."""

from collections.abc import Iterable, Mapping
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.axis import Axis, Lookup, Names, name_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import along, unpack
from hybridray.problems.core.numeric import numbers

MOST_MACHINES = 1000
ENTRY = "job", "machine", "start"


class Line(NamedTuple):
    """The machines and their stages."""

    machines: Axis
    stages: Axis
    stage_of: Array  # [machine]
    column_of: Array  # [machine]: in the user's table of times

    def machines_named(self, name: Any, what: str) -> list[int]:
        """A machine, or all those of a stage."""
        if isinstance(name, str) and Lookup(self.machines.names or ()).find(name) is None:
            stage = Lookup(self.stages.names or ()).find(name)
            if stage is not None:
                return np.flatnonzero(self.stage_of == stage).tolist()
        return self.machines.places([name], what)

    def by_machine(self, given: Any, what: str) -> list[tuple[int, Any]]:
        if not hasattr(given, "items"):
            raise InputError(f"{what} must be a dict, with machines or stages for its keys")
        return [(k, each) for name, each in given.items() for k in self.machines_named(name, what)]


def line_of(columns: Axis, machines: Any, stages: Any) -> Line:
    if machines is not None and stages is not None:
        raise InputError("give `machines` or `stages`, not both")
    if stages is not None:
        stage_of, names = _stages(columns, stages)
        own = columns.unique("machines")
        return Line(own, Axis(stage_of[-1] + 1, names), stage_of, np.arange(columns.size))
    counts = along(
        columns, [1] * columns.size if machines is None else machines, "machines", absent=1
    )
    if counts.dtype.kind != "i" or counts.min() < 1:
        raise InputError(f"machines must be whole numbers from 1 up, not {counts.tolist()}")
    require_size(int(counts.sum(dtype=float)), MOST_MACHINES, "machines")
    stage_of, names = np.repeat(np.arange(columns.size), counts), columns.unique("stages").names
    own_names = names and list(chain(*map(machine_names, names, counts)))
    return Line(Axis(len(stage_of), own_names).unique("machines"), columns, stage_of, stage_of)


def machine_names(stage: str, count: int) -> list[str]:
    return [f"{stage} {k + 1}" for k in range(count)] if count > 1 else [stage]


def _stages(columns: Axis, given: Any) -> tuple[Array, Names]:
    values, own, _ = unpack(given, "stages")
    labels = columns.arrange(np.array(values, object, ndmin=1), own, "stages").tolist()
    if len(labels) != columns.size:
        raise InputError(f"stages must have {columns.size} entries, but has {len(labels)}")
    require_size(len(labels), MOST_MACHINES, "machines")
    runs = [label for label, _ in groupby(labels)]
    is_named = all(isinstance(label, str) for label in labels)
    if not (len(set(runs)) == len(runs) if is_named else runs == list(range(len(runs)))):
        raise InputError(
            "stages must count from 0 or be names, with the machines of a stage side by side, "
            f"as in [0, 1, 1, 2]. It is {labels}"
        )
    return np.array(list(map(runs.index, labels))), list(map(name_of, runs)) if is_named else None


def rows_of(given: Any, what: str, *fields: str) -> list[list[Any]]:
    """A list of tuples, or a table that has these columns."""
    if hasattr(given, "columns"):
        known = set(fields) <= set(given.columns)
        given = (given[list(fields)] if known else given).astype(object).to_numpy()
    try:
        if isinstance(given, str | Mapping):
            raise TypeError
        rows = [[row] if isinstance(row, str) else list(row) for row in given]
    except TypeError:
        rows = [[]]
    if any(len(row) != len(fields) for row in rows):
        raise InputError(f"{what} must be a list of [{', '.join(fields)}]")
    return rows


def placed(
    jobs: Axis, machines: Axis, rows: list[list[Any]], starts: Iterable[Any], what: str
) -> Any:
    """The entries of a timetable, by position."""
    named = (axis.places([row[k] for row in rows], what) for k, axis in enumerate((jobs, machines)))
    moments = numbers(list(starts), f"the starts in {what}", 1, signed=False).tolist()
    return list(zip(*named, moments, strict=True))
