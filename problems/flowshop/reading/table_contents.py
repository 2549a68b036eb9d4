"""Columns that are no machines show themselves by their values, under a heading in any language."""

from itertools import groupby

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.columns import counts, is_serial
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.evidence import Evidence
from hybridray.problems.reading.summaries import summary_column
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import split_unit
from hybridray.problems.reading.words import best_role, stem

Values = dict[int, Array]  # of the columns that still count as machines, by their places


def true_machines(reading: Reading, table: Table, found: dict[int, str]) -> list[int]:
    """Those of the columns that remain. For those that are `unknown`, no heading vouches."""
    places, unknown = list(found), [place for place in found if found[place] == "unknown"]
    values = dict(zip(places, reading.floats(table.body[:, places]).T, strict=True))
    edges = places[:2] + places[-2:] if table.headed else []
    for place in filter(edges.__contains__, unknown):
        if len(values) > 1 and (numbering := _numbering(values[place], _others(values, place))):
            _leave_out(reading, table.columns[place], *numbering)
            del values[place]
    for _ in range(2):  # a total, and perhaps a mean beside it
        _drop_summary(reading, table, values, unknown)
    for place in values if table.headed else ():
        if place in unknown or roles.ENDS.match(table.headings[place]):
            _check(reading, table, values, place, place in edges and len(values) > 1)
    _check_parallel(reading, table, values)
    return list(values)


def _check(reading: Reading, table: Table, values: Values, place: int, at_edge: bool) -> None:
    column = Evidence(reading, line := table.columns[place], roles.COLUMNS)
    look, column.role = _look(values[place], _others(values, place)) if at_edge else ("", None)
    if not line.unit and sum(bool(table.columns[k].unit) for k in values) == len(values) - 1 > 1:
        look = look or "a count, for want of a unit,"
    hinted = best_role(split_unit(line.label)[0], roles.COLUMNS)[0] not in (None, "machine")
    telling = table.height > 3 and column.role != "weight"
    column.weigh(
        roles, "contents", look=look, hinted=hinted, telling=telling, alone=len(values) < 2
    )


def _look(values: Array, others: Array) -> tuple[str, str | None]:
    """What a column looks like beside the others, if not like times, and the role of such."""
    count, most = len(values), np.nanmax(others, initial=0)
    if count > 2 and len(others) > 1 and np.mean(values >= np.nansum(others, axis=0)) > 0.7:
        return "due dates or a running total", "due"
    if count > 4 and counts(np.sort(values), 1) and most > 2 * count:
        return "a ranking", None
    if count > 2 and set(values) == {0, 1} and most > 3:
        return "a yes or no", None
    if (values == 0).sum() > 1 and values.any() and others.all():
        return "release times", "release"
    if count > 4 and not (values % 5).any() and (others % 5).any(axis=1).all():
        return "quantities", "quantity"
    small = count > 3 and set(values) <= set(range(6)) and not (others < 5).any()
    return ("priorities", "weight") if small else ("", None)


def _numbering(values: Array, others: Array) -> tuple[str, bool] | None:
    """How a column numbers the jobs, if it does, and whether that is sure."""
    if counts(values, 4):
        return "a running number", len(values) > 4
    if is_serial(values, others):
        telling = (np.diff(values) > 0).all() or values.min() > 100 * np.nanmax(others)
        return "an order number", len(values) > 4 and bool(telling)
    return None


def _drop_summary(reading: Reading, table: Table, values: Values, unknown: list[int]) -> None:
    found = summary_column(np.array(list(values.values())).T) if values else None
    if found is None or table.height < 2:
        return
    line = table.columns[place := list(values)[found]]
    timed = line.label in roles.ALL_TIME
    if place in unknown and (table.height > 2 or timed):
        _leave_out(reading, line, "a summary of the other columns", table.height > 3 or timed)
        del values[place]
    elif not _is_told(reading, line):
        reading.assume(f"{line.quoted} sums up the others, but is a machine: else --ignore it")


def _check_parallel(reading: Reading, table: Table, values: Values) -> None:
    """Mill 1 and Mill 2 may stand side by side, so that a job needs only one of them."""
    for name, group in groupby(values, lambda place: stem(table.headings[place])):
        places = list(group)
        lines = [table.columns[k] for k in places if not _is_told(reading, table.columns[k])]
        if not name or len(lines) < 2:
            continue
        names, among_others = some(line.quoted for line in lines), len(places) < len(values)
        alike = table.height > 1 and len({values[place].tobytes() for place in places}) == 1
        if alike and (among_others or name not in roles.MACHINES):
            raise Doubt(
                f"{table.where}: {names} have the same times. If a job needs only one of them, "
                "they are parallel machines, which a flow shop does not have",
                Meaning("every job visits each in turn", use={x.name: "machine" for x in lines}),
                Meaning("a job needs only one of them", problem="hybrid"),
            )
        if alike or (among_others and name in roles.PROCESSES):
            reading.assume(f"every job visits each of {names} in turn, and not just one of them")


def _leave_out(reading: Reading, line: Line, why: str, is_sure: bool) -> None:
    if not is_sure:
        raise reading.ask(line, f"may be {why}", "machine")
    reading.ignore(line, why)
    reading.assume(f"{line.quoted} is {why}, and no machine: else --use {line.name!r}")


def _others(values: Values, place: int) -> Array:
    return np.array([values[each] for each in values if each != place])


def _is_told(reading: Reading, line: Line) -> bool:
    return bool(reading.told(line, ["data", "machine"]))
