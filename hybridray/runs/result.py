"""The outcome of a run."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from hybridray.problems.core.answer import Answer, Columns
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost

if TYPE_CHECKING:
    import pandas as pd


class Event(NamedTuple):
    """A row of the trace. `found_by` is None where only the bound moved."""

    seconds: float
    objective: Cost
    bound: Cost | None
    found_by: str | None


@dataclass(frozen=True)
class Result:
    """What ran, the best solution, and how sure it is. docs/interface.md defines each field."""

    problem: str
    instance: str | None
    maximize: bool
    method: str
    params: dict[str, Any]
    seed: int
    workers: int
    engine: str
    status: str
    stopped_by: str | None
    objective: Cost | None
    solution: Any
    labelled: Any
    bound: Cost | None
    gap: float | None
    best_known: Cost | None
    seconds: float
    search_seconds: float
    seconds_to_best: float | None
    iterations: int
    nodes: int
    unexplored: float | None
    stats: dict[str, float]
    seconds_left: float | None = None
    core_hours_left: float | None = None
    conflict: str | None = None
    unsaved: list[str] = field(default_factory=list)
    _events: tuple[Event, ...] = field(default=(), repr=False, compare=False)
    _answer: Answer | None = field(default=None, repr=False, compare=False)
    _columns: Columns | None = field(default=None, repr=False, compare=False)  # once pickled

    @property
    def trace(self) -> "pd.DataFrame":
        """A row for each new best solution or bound: seconds, objective, bound and found_by."""
        import pandas as pd

        return pd.DataFrame(self._events, columns=Event._fields)

    def table(self) -> "pd.DataFrame":
        """The answer, in the user's names. docs/answers.md gives each problem's columns."""
        import pandas as pd

        columns = self._answer.columns() if self._answer else self._columns
        if columns is None:
            why = f": {self.conflict}" if self.conflict else ""
            raise InputError(f"there is no solution to show, as the status is {self.status}{why}")
        return pd.DataFrame(columns)

    def __getstate__(self) -> dict[str, Any]:
        """The table goes in place of the problem, which may be huge or hold any function."""
        columns = self._answer.columns() if self._answer else self._columns
        return vars(self) | {"_answer": None, "_columns": columns}

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}


def gap(objective: Cost | None, bound: Cost | None) -> float | None:
    """The distance between the two, as a share of the objective. Of the bound, if that is 0."""
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / (abs(objective) or abs(bound) or 1)
