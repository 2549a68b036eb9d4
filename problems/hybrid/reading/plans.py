"""An earlier plan, as it was exported, fitted to the orders and machines of today."""

import datetime as dt
from typing import Any

from hybridray.problems.core.axis import Lookup, Names, key
from hybridray.problems.core.calendar import Calendar
from hybridray.problems.core.errors import InputError
from hybridray.problems.hybrid.arguments import ENTRY
from hybridray.problems.reading.account import some
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.tables import Line, Table

_EXPORTED = ["job", "stage", "machine", "start", "end"]
_OF_ORDERS = ["job", "start", "promised"]


def take_plan(reading: Reading) -> dict[str, Line] | None:
    """Its columns. It leaves the reading's tables, as do the other sheets of its export.

    An export's sheet is taken whole: its rows may have no numbers, and so look like headers.
    """
    exported = [x for x in reading.grids if _begins(x, _EXPORTED)]
    plans = [table for table in reading.tables if reading.told(table, ["plan"])]
    plans = plans or [Table(x.compact(), name=str(x.sheet)) for x in exported]
    if not plans:
        return None
    plan, source = plans[0], plans[0].grid.sheet.source
    if others := [x for x in plans if x.grid.sheet.source != source]:
        raise InputError(f"{plan.name} and {others[0].name} are both plans: give only the last")
    extras = (x for x in reading.grids if _begins(x, ["run"]) or _begins(x, _OF_ORDERS))
    sheets = {x.sheet for x in [*exported, *extras] if x.sheet.source == source}
    reading.tables = [x for x in reading.tables if x is not plan and x.grid.sheet not in sheets]
    reading.used_notes |= {k for k, x in enumerate(reading.notes) if x.sheet in sheets}
    columns = {key(line.label): line for line in plan.columns}
    if not columns.keys() >= set(ENTRY):
        raise InputError(f"{plan.where}: a plan needs the columns job, machine and start")
    reading.read["plan"] = f"{plan.height:,} operations in {plan.name}"
    return columns


def _begins(sheet: Grid, headings: list[str]) -> bool:
    return len(sheet) > 1 and list(map(key, sheet[0].texts[: len(headings)])) == headings


def starts_of(reading: Reading, plan: dict[str, Line], start: Any, unit: str) -> list[Any]:
    """Dates, or numbers that count from the start."""
    cells = plan["start"].cells
    if cells.dated.any():
        near = start if isinstance(start, dt.datetime) else dt.datetime.now()
        return [x and x.replace(tzinfo=x.tzinfo or near.tzinfo) for x in reading.dates(cells, near)]
    values = reading.amounts(cells, unit=unit, signed=False)
    is_clock = unit and isinstance(start, dt.timedelta)
    return (values - Calendar(unit).number(start) if is_clock else values).tolist()


def entries(
    reading: Reading, plan: dict[str, Line], starts: list[Any], jobs: Names, machines: Names
) -> list[tuple[Any, Any, Any]]:
    """Without those of jobs and machines that are gone."""
    columns = [
        _places(reading, plan[x], names) for x, names in (("job", jobs), ("machine", machines))
    ]
    if None in starts:
        raise plan["start"].cells.error("the cell is empty", starts.index(None))
    rows = [row for row in zip(*columns, starts, strict=True) if None not in row]
    if not rows:
        raise InputError(f"{plan['job'].where}: this plan is for other jobs or other machines")
    return rows


def _places(reading: Reading, line: Line, names: Names) -> list[Any]:
    """An export has positions where there are no names, and may guard a name with an apostrophe."""
    if names is None:
        return reading.numbers(line.cells, signed=False).tolist()
    find = Lookup(names).find
    places = [
        find(x) if find(x) is not None else find(x.replace("'", "", 1)) for x in line.cells.texts
    ]
    gone = dict.fromkeys(x for x, k in zip(line.cells.texts, places, strict=True) if k is None)
    if gone:
        reading.assume(
            f"the plan's work for {some(gone)} is dropped, as there is no such {line.label} now"
        )
    return places
