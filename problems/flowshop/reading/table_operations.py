"""A shop in long form, with a row for each operation, as planning systems export it."""

from collections.abc import Callable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_columns import KINDS, require_kind_of_setup
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.cells import BLANK, TEXT, Cell
from hybridray.problems.reading.charts import in_order, spelled_alike, spread
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.words import best_role, series, stem

Texts = list[str]
_NAMING = roles.JOBS, roles.NAMES
_PER_OPERATION = (None, "due", "release", "weight", "quantity")


def long_form(table: Table) -> tuple[int, int, int] | None:
    """The columns of job, machine and time, if the table has a row for each operation."""
    if not 3 <= table.width <= 30 or table.height < 2 or table.pair:
        return None
    body = table.body[:-1] if table.labels[-1] in roles.TOTALS else table.body
    texts = [filled_down(body[:, place].texts) for place in range(table.width)]
    recurring = [k for k, column in enumerate(texts) if len(set(column)) < len(column)]
    stages = table.headed_by(roles.MACHINES)
    stages.sort(key=lambda place: (table.headings[place] in roles.STEPS, table.numeric[place]))
    jobs = next(filter(None, (sorted({*table.headed_by(x)} & {*recurring}) for x in _NAMING)), [])
    if stages and jobs and stem(table.headings[stages[0]]) is None:
        times = _times(table, {*stages, *jobs})
        if len(times) == 1:
            return jobs[0], stages[0], times[0]
    pairs = set(zip(*texts[:2], strict=True))
    every_pair = len(pairs) == len(body) == len(set(texts[0])) * len(set(texts[1]))
    telling = len(body) > 4 or not table.numeric[:2].any()
    if all([table.width == 3, recurring[:2] == [0, 1], every_pair, table.numeric[2], telling]):
        machines_first = 0 in stages or 1 in jobs or roles.PROCESSES.share(texts[0]) > 0.5
        return (1, 0, 2) if machines_first else (0, 1, 2)
    return None


def _times(table: Table, taken: set[int]) -> list[int]:
    rest = [place for place in np.flatnonzero(table.numeric).tolist() if place not in taken]
    unknown = [k for k in rest if best_role(table.headings[k], roles.COLUMNS)[0] is None]
    return [k for k in unknown if roles.DURATIONS.match(table.headings[k])] or unknown


def filled_down(texts: list[str]) -> list[str]:
    """A name that is written once, or merged, holds for the rows under it."""
    for place in range(1, len(texts)):
        texts[place] = texts[place] or texts[place - 1]
    return texts


def widened(
    reading: Reading,
    table: Table,
    job: int,
    machine: int,
    time: int,
    stage_of: Callable[[str], str] = str,
) -> Table:
    """With a column of times for each machine, and one of setups if operations have them."""
    if table.labels[-1] in roles.TOTALS:
        reading.ignore(table.row(table.height - 1), "a summary of the other rows")
        table = table.without(rows=[table.height - 1])
    jobs, machines = (spelled_alike(filled_down(table.body[:, k].texts)) for k in (job, machine))
    others = {k: line for k, line in enumerate(table.columns) if k not in (job, machine, time)}
    found = {place: _part(reading, line, jobs, machines) for place, line in others.items()}
    kept, steps = ([k for k in found if found[k] == each] for each in ("job", "step"))
    ranks = reading.numbers(table.body[:, steps[0]]) if steps else None
    stages = _route(reading, table, jobs, list(map(stage_of, machines)), ranks)
    route = sorted(in_order(machines), key=lambda name: stages.index(stage_of(name)))
    firsts = np.sort(np.unique(jobs, return_index=True)[1])
    spreading = {time: "machine"} | {k: role for k, role in found.items() if role in KINDS}
    sources = [job, *np.repeat(list(spreading), len(route)), *kept]
    grid = table.grid[np.append(0, firsts + 1)][:, sources]
    for count, (source, role) in enumerate(spreading.items()):
        line, left = table.columns[source], 1 + count * len(route)
        cells = spread(line.cells, jobs, machines, ([jobs[row] for row in firsts], route)).cells
        for array, values in zip(grid.arrays, cells.arrays, strict=True):
            array[1:, left : left + len(route)] = values
        for place, name in enumerate((f"{each} setup" if count else each for each in route), left):
            grid.put((0, place), Cell(name, TEXT if name else BLANK, unit=line.unit))
            reading.settle(name, role)
    reading.read["layout"] = "a row for each operation"
    if not table.headed:
        reading.assume("each row is a job, a machine and a time: else --orientation rows")
    return replace(table, grid=grid)


def _part(reading: Reading, line: Line, jobs: list[str], machines: list[str]) -> str:
    """A further column is about the `job`, orders each `step`, has setups, or is a remark."""
    role, numeric = reading.role_of(line, roles.COLUMNS)[0], not line.holds_text
    if numeric and role in KINDS:
        return reading.told(line, KINDS) or require_kind_of_setup([line])
    if len(set(zip(jobs, filled_down(line.cells.texts), strict=True))) == len(set(jobs)):
        return "job"
    numbering = len(set(zip(machines, line.cells.texts, strict=True))) == len(set(machines))
    steps = set(np.diff(np.unique(reading.floats(line.cells)))) if numbering else set()
    is_step = numeric and (line.label in roles.STEPS or (role is None and steps in ({1}, {10})))
    if not is_step and role in _PER_OPERATION and (numeric or (role and line.cells.dated.any())):
        raise line.doubt("differs within a job")
    reading.pass_over(line, "it orders the machines" if is_step else "a remark")
    return "step" if is_step else "remark"


def _route(reading: Reading, table: Table, jobs: Texts, machines: Texts, ranks: Any) -> Texts:
    """The one order of the machines that every job's operations agree with."""
    routes: dict[str, list[str]] = {}
    for row in range(len(jobs)) if ranks is None else np.argsort(ranks, kind="stable"):
        routes.setdefault(jobs[row], []).append(machines[row])
    graph: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(in_order(machines), ()))
    for route in routes.values():
        for earlier, later in pairwise(dict.fromkeys(route)):
            graph.add(later, earlier)
    try:
        return list(graph.static_order())
    except CycleError as error:
        one, other = error.args[1][:2]
        cause = (
            f"{table.where}: the jobs do not all visit {one!r} and {other!r} in the same order. "
            "That is a job shop, which is another problem"
        )
    if ranks is not None or series(machines) is None:
        raise InputError(f"{cause}. If the rows are only out of order, add a column 'step'")
    route = sorted(set(machines), key=lambda name: (len(name), name))
    if not reading.told(table, ["times"]):
        shuffled = f"the rows are out of order, and every job visits {some(route)}"
        raise Doubt(cause, Meaning(shuffled, use={table.name: "times"}))
    return route
