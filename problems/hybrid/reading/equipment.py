"""The machines of each stage, from their tables, `--machines` or the orders' headings."""

import re
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.axis import Lookup, key
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.hybrid.arguments import MOST_MACHINES, machine_names
from hybridray.problems.hybrid.reading import roles
from hybridray.problems.reading.account import some
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import split_unit
from hybridray.problems.reading.values import option_number
from hybridray.problems.reading.words import Match, stem

Columns = list[tuple[str | None, Line]]  # of a table of machines, each with its role


class Machine(NamedTuple):
    name: str
    stage: str
    column: int  # of the orders' times


def take_tables(reading: Reading) -> list[Columns]:
    """Those of machines and of closed times, which then leave the reading's."""
    found = [table for table in reading.tables if _columns(reading, table)]
    if len(found) in (0, len(reading.tables)):
        return []
    found = [_continued(reading, table) for table in found]
    reading.withdraw(table.grid for table in found)
    reading.read["equipment"] = some(table.name for table in found)
    return [_columns(reading, table) or [] for table in found]


def _continued(reading: Reading, table: Table) -> Table:
    """A list of texts goes on after a blank row, though the next looks like a header."""
    sheet = next(grid for grid in reading.grids if grid.sheet is table.grid.sheet)
    own = np.isin(sheet[0].column_numbers, table.grid[0].column_numbers)
    numbers, listed = sheet[:, 0].row_numbers, table.grid[:, 0].row_numbers
    more = []
    for row in np.flatnonzero((numbers > listed.max()) & sheet.filled.any(axis=1)):
        cells = sheet[row]
        is_header = any(text in roles.HEADINGS for text in cells.words)
        if (
            is_header
            or cells.filled[~own].any()
            or not cells.filled[own][0]
            or len(cells.words) < min(2, table.width)
        ):
            break
        more.append(row)
    rest = sheet[np.array(more, int)][:, own]
    values, kinds, places = map(np.vstack, zip(table.grid.arrays, rest.arrays, strict=True))
    return replace(table, grid=Grid(values, kinds, places, sheet.sheet))


def _columns(reading: Reading, table: Table) -> Columns | None:
    """None unless the table lists machines or their calendar, and says something of them."""
    if table.echo is not None or table.width > 30:
        return None
    titled = any(map(roles.CLOSURES.match, table.captions))
    found = [(_role(reading, line, titled), line) for line in table.columns]
    named = {role for role, _ in found}
    if reading.told(table, ["machines"]) or (titled and named & {"closed", "from"}):
        return found
    of_setups = table.pair and any(map(roles.SETUPS.match, [*table.captions, *table.headings]))
    if of_setups or table.headed_by(roles.JOBS):
        return None
    has_names = table.headed_by(roles.MACHINES) or "stage" in named
    telling = named & {"count", "shifts"} or named >= {"machine", "stage"}
    is_calendar = has_calendar(found) and (has_names or "shifts" in named)
    return found if (has_names and telling) or is_calendar else None


def has_calendar(columns: Columns) -> bool:
    timed = (line.cells.words for role, line in columns if role in ("shifts", "closed", "from"))
    return any(re.search(r"\d ?[-–/.:a-z]+ ?\d", text) for texts in timed for text in texts)


def _role(reading: Reading, line: Line, of_closures: bool) -> str | None:
    role, match = reading.role_of(line, roles.EQUIPMENT)
    if match is Match.PART or role == "closed":  # "Repair from", "Maintenance end"
        ends = (x for x in ("from", "to") if roles.EQUIPMENT[x].match(line.label))
        role = next(ends, role if role in ("closed", "shifts") else None)
    if (
        role == "machine"
        and line.cells.numeric.any()
        and key(line.label) in ("machines", "maschinen")
    ):
        return "count"
    if role == "shifts" and not line.holds_text:
        return None
    if of_closures and role not in ("from", "to"):
        unnamed = role == "closed" or (role == "machine" and line.label not in roles.MACHINES)
        return "closed" if line.cells.dated.any() else "remark" if unnamed else role
    return role


def declared(reading: Reading, tables: list[Columns]) -> dict[str, list[str]]:
    """Each stage's machines, as far as the tables and `--machines` say."""
    stages: dict[str, list[str]] = {}
    for own in map(dict, tables):
        if "count" in own:
            names = own.get("machine") or own.get("stage") or _unnamed(own["count"])
            counts = reading.numbers(own["count"].cells, blank=1).tolist()
            rows = zip(own.get("stage", names).cells.texts, names.cells.texts, counts, strict=True)
            for stage, name, count in rows:
                _add(stages, stage or name, _so_many(name or stage, count, own["count"].where))
        elif own.keys() >= {"machine", "stage"} and "from" not in own:
            stage = ""
            for row, name in enumerate(own["machine"].cells.texts):
                if not (stage := own["stage"].cells.texts[row] or stage) or not name:
                    raise InputError(
                        f"{own['stage'].cells.where(row)}: a machine or its stage has no name"
                    )
                _add(stages, stage, [name])
    for name, count in reading.options.machines:
        stages = {stage: own for stage, own in stages.items() if key(stage) != key(name)}
        stages[name] = _so_many(name, option_number(count, "--machines"), "--machines")
    return stages


def side_by_side(reading: Reading, table: Table) -> dict[str, list[str]]:
    """Columns such as Mill 1 and Mill 2, among others, are the machines of one stage."""
    lines = [x for x in table.columns[1:] if not x.holds_text]
    stages = {}
    for name, group in groupby(lines, lambda line: stem(line.label)):
        own = [bare(line.label) for line in group if not reading.told(line, ["machine"])]
        if name and 1 < len(own) < len(lines) and name not in roles.NUMBERED_STAGES:
            stages[own[0].rstrip("0123456789").rsplit(" ", 1)[0].strip("_- ")] = own
            reading.assume(f"a job needs only one of {some(own)}: else --use '{own[0]}=machine'")
    return stages


def machines_of(stages: dict[str, list[str]], headings: list[str]) -> list[Machine]:
    """A column of times is for a stage, or for one machine. Stages come as their columns do."""
    owners = {key(name): stage for stage, names in stages.items() for name in names}
    titles, found = list(stages), []
    for column, heading in enumerate(map(bare, headings)):
        if (place := Lookup(titles).find(heading)) is not None and (
            key(heading) not in owners or len(stages[titles[place]]) == 1
        ):
            found += [Machine(name, heading, column) for name in stages[titles[place]]]
        else:
            found.append(Machine(heading, owners.get(key(heading), heading), column))
    known = {key(each.name) for each in found}
    for stage, names in stages.items():
        if not known.intersection(map(key, names)):
            raise InputError(f"the orders have no times for {stage!r}. They have: {some(headings)}")
    order = list(dict.fromkeys(each.stage for each in found))
    return sorted(found, key=lambda each: order.index(each.stage))


def bare(heading: str) -> str:
    """ "Mill (min)" is the stage Mill."""
    return split_unit(heading)[0].strip() or heading


def _add(stages: dict[str, list[str]], stage: str, names: list[str]) -> None:
    stage = next((each for each in stages if key(each) == key(stage)), stage)
    stages[stage] = list(dict.fromkeys([*stages.get(stage, ()), *names]))


def _so_many(name: str, count: float, where: str) -> list[str]:
    if count < 1 or count % 1:
        raise InputError(f"{where}: {name!r} must have a whole number of machines, not {count}")
    require_size(int(count), MOST_MACHINES, "machines")
    return machine_names(name, int(count))


def _unnamed(counts: Line) -> Line:
    raise counts.doubt("needs a column 'Stage' beside it, unless")
