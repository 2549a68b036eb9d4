"""A shop in long form, with a row for each operation, as planning systems export it."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.cells import BLANK, TEXT, Cell
from hybridray.problems.reading.charts import in_order, pair_columns, spelled_alike, spread
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.values import numbers
from hybridray.problems.reading.vocabulary import NAMES, TOTALS
from hybridray.problems.reading.words import Words, best_role, series, stem

_PER_OPERATION = (None, "due", "release", "weight", "quantity", "setup")


def long_form(table: Table) -> tuple[int, int, int] | None:
    """The columns of job, machine and time, if the table has a row for each operation."""
    if not 3 <= table.width <= 30 or table.height < 2 or pair_columns(table):
        return None
    body = table.body[:-1] if table.labels[-1] in TOTALS else table.body
    texts = [_filled_down(body[:, place].texts) for place in range(table.width)]
    recurring = [k for k, column in enumerate(texts) if len(set(column)) < len(column)]

    def headed(words: Words, places: list[int]) -> list[int]:
        return [place for place in places if table.headings[place] in words]

    numeric = np.flatnonzero(table.numeric).tolist()
    stages = headed(roles.MACHINES, list(range(table.width)))
    stages.sort(key=lambda place: (table.headings[place] in roles.STEPS, table.numeric[place]))
    jobs = headed(roles.JOBS, recurring) or headed(NAMES, recurring)
    if stages and jobs and stem(table.headings[stages[0]]) is None:
        rest = [place for place in numeric if place not in (*stages, *jobs)]
        unknown = [k for k in rest if best_role(table.headings[k], roles.COLUMNS)[0] is None]
        times = [k for k in unknown if roles.DURATIONS.match(table.headings[k])]
        if len(times or unknown) == 1:
            return jobs[0], stages[0], (times or unknown)[0]
    pairs = set(zip(*texts[:2], strict=True))
    every_pair = len(pairs) == len(body) == len(set(texts[0])) * len(set(texts[1]))
    if table.width == 3 and recurring[:2] == [0, 1] and every_pair and 2 in numeric:
        machines_first = 0 in stages or 1 in jobs or roles.PROCESSES.share(texts[0]) > 0.5
        if len(body) > 4 or not table.numeric[:2].any():
            return (1, 0, 2) if machines_first else (0, 1, 2)
    return None


def _is_step(line: Line, machines: list[str]) -> bool:
    """By its heading, or as it numbers the machines in ones or tens."""
    pairs = set(zip(machines, line.cells.texts, strict=True))
    numbering = len(pairs) == len(set(machines)) and line.cells.numeric.all()
    values = sorted({cell.point or 0 for cell in line.cells.cells}) if numbering else []
    unknown = best_role(line.label, roles.COLUMNS)[0] is None
    return line.label in roles.STEPS or (unknown and set(np.diff(values)) in ({1}, {10}))


def _filled_down(texts: list[str]) -> list[str]:
    """A name that is written once, or merged, holds for the rows under it."""
    for place in range(1, len(texts)):
        texts[place] = texts[place] or texts[place - 1]
    return texts


def widened(reading: Reading, table: Table, job: int, machine: int, time: int) -> Table:
    """A column that is the same on all the rows of each job comes along."""
    if table.labels[-1] in TOTALS:
        reading.ignore(table.row(table.height - 1), "a summary of the other rows")
        table = table.without(rows=[table.height - 1])
    jobs, machines = (spelled_alike(_filled_down(table.body[:, k].texts)) for k in (job, machine))
    _, firsts, owners = np.unique(jobs, return_index=True, return_inverse=True)
    others = [place for place in range(table.width) if place not in (job, machine, time)]
    steps = [k for k in others if table.numeric[k] and _is_step(table.columns[k], machines)]
    kept = []
    for place in others:
        line, texts = table.columns[place], np.array(_filled_down(table.body[:, place].texts))
        if (texts == texts[firsts[owners]]).all():
            kept.append(place)
        elif (
            table.numeric[place]
            and place not in steps
            and best_role(line.label, roles.COLUMNS)[0] in _PER_OPERATION
        ):
            raise Doubt(f"{line.where}: {line.quoted} differs within a job", line.ignored())
        else:
            reading.ignore(line, "it orders the machines" if place in steps else "a remark")
    ranks = numbers(reading, table.body[:, [k for k in steps if k not in kept][:1]]).ravel()
    route = _route(reading, table, jobs, machines, ranks if len(ranks) else None)
    firsts = np.sort(firsts)
    order = [jobs[place] for place in firsts], route
    times = spread(table.body[:, time], jobs, machines, order).cells
    grid = table.grid[np.append(0, firsts + 1)][:, [job, *[time] * len(route), *kept]]
    for array, values in zip(grid.arrays, times.arrays, strict=True):
        array[1:, 1 : len(route) + 1] = values
    for place, name in enumerate(route, 1):
        grid.put((0, place), Cell(name, TEXT if name else BLANK, unit=table.columns[time].unit))
        reading.settle(name, "machine")
    reading.account.read["layout"] = "a row for each operation"
    if not table.headed:
        reading.account.assume("each row is a job, a machine and a time: else --orientation rows")
    return replace(table, grid=grid)


def _route(
    reading: Reading, table: Table, jobs: list[str], machines: list[str], ranks: Array | None
) -> list[str]:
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
