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
    """What `solve` returns: the best solution, how sure it is, and what ran.

    Attributes:
        status: "optimal" if no better solution exists, and else "feasible". With no solution,
            "infeasible" if it is proved that there is none, and else "unknown".
        objective: The value of the solution, checked by plain code. None if there is no solution.
        solution: In positions counted from 0. Each problem's class says what it lists.
        labelled: The solution in your own names, if the data had any.
        bound: No solution is better than this. None if nothing is known.
        gap: The distance from the objective to the bound, as a share of the objective.
        conflict: For an infeasible problem, which of its rules clash, where that is known.
        alternatives: `(objective, solution)` for up to `keep` distinct solutions, the best first.
        alternatives_proved: No solution outside that list beats its last. If it is shorter than
            `keep`, there is none outside it.
        certificate: The path of the certificate, if one was asked for and has been written.
        certified: The checker has accepted that file.
        uncertified: If one was asked for: why it was not written, or not checked.
        best_known: The best published objective, if the data is that of a public benchmark.
        stopped_by: "proof", "target", "time", "iterations", "interrupt", or "method" for a
            method's own rule. None while the run goes on.
        seconds: The time of the whole call.
        search_seconds: The part of it that was spent searching.
        seconds_to_best: When the solution was found.
        seconds_left: An estimate of what the rest of the proof would take at this pace, or None.
        core_hours_left: The same in CPU time.
        seconds_left_range, core_hours_left_range: `[low, high]`, which mostly holds the truth.
            The high end is None where too little of the tree was seen to give one.
        iterations: The steps of all workers in this call.
        nodes: Those of them that were nodes of a tree or a beam.
        unexplored: The share of the tree's leaves that is left. It is no measure of the time left.
        stats: Other counts, which depend on the method.
        unsaved: The files of the run folder that could not be written.
        problem, instance, maximize: The kind of problem, its name, and whether more is better.
        method, params, seed, workers, engine: What ran. The engine is where the search ended.
    """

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
    alternatives: list[tuple[Cost, Any]] = field(default_factory=list)
    alternatives_proved: bool = False
    seconds_left_range: list[float | None] | None = None
    core_hours_left_range: list[float | None] | None = None
    certificate: str | None = None
    certified: bool = False
    uncertified: str | None = None
    _comparison: Columns | None = field(default=None, repr=False, compare=False)
    _events: tuple[Event, ...] = field(default=(), repr=False, compare=False)
    _answer: Answer | None = field(default=None, repr=False, compare=False)
    _columns: Columns | None = field(default=None, repr=False, compare=False)  # once pickled

    @property
    def trace(self) -> "pd.DataFrame":
        """A row for each new best solution or bound: seconds, objective, bound and found_by."""
        import pandas as pd

        return pd.DataFrame(self._events, columns=Event._fields)

    def table(self) -> "pd.DataFrame":
        """The answer as a DataFrame, in your own names: a flow shop's schedule, say."""
        import pandas as pd

        columns = self._answer.columns() if self._answer else self._columns
        if columns is None:
            why = f": {self.conflict}" if self.conflict else ""
            raise InputError(f"there is no solution to show, as the status is {self.status}{why}")
        return pd.DataFrame(columns)

    def alternatives_table(self) -> "pd.DataFrame":
        """A row for each alternative of a run with `keep`, with how it differs from the best.

        `mirror_of` has the rank of an earlier one of which it is only a mirror image.
        """
        import pandas as pd

        if self._comparison is None:
            raise InputError("there are no alternatives: they need a solution, and keep=2 or more")
        return pd.DataFrame(self._comparison).astype({"mirror_of": "Int64"})

    def __getstate__(self) -> dict[str, Any]:
        """The table goes in place of the problem, which may be huge or hold any function."""
        columns = self._answer.columns() if self._answer else self._columns
        return vars(self) | {"_answer": None, "_columns": columns}

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        shown = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        return shown | {"alternatives": list(map(list, self.alternatives))}


def gap(objective: Cost | None, bound: Cost | None) -> float | None:
    """The distance between the two, as a share of the objective. Of the bound, if that is 0."""
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / (abs(objective) or abs(bound) or 1)
