"""A table with a row for each job, and the tables that go with it, as the arguments of a shop."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.flowshop.problem import MOST_JOBS, MOST_OPERATIONS
from hybridray.problems.flowshop.reading import roles, table_rules, table_setups
from hybridray.problems.flowshop.reading.table_columns import RULES, sort_columns
from hybridray.problems.flowshop.reading.table_dates import UNITS, moments
from hybridray.problems.reading import units
from hybridray.problems.reading.account import Doubt, some
from hybridray.problems.reading.cells import CLOCK
from hybridray.problems.reading.columns import name_column, numbered, row_names
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid, first
from hybridray.problems.reading.summaries import without_summary_rows
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.values import common_unit, in_unit, products, units_of

_CLOCKS = re.compile("hh?:mm|mm?:ss?")
# Whether jobs pass by where these columns have no time. If not, they take none.
Blank = Callable[[Reading, Table, list[int]], bool]


class Jobs:
    """The names and times. The columns that are `stated` become `rules` once they are chosen."""

    def __init__(
        self,
        reading: Reading,
        main: Table,
        table: Table,
        blank: Blank,
        others: Collection[int] = (),
    ) -> None:
        """`table` is the `main` one, with its jobs down it. The caller reads the `others`."""
        if table.height > 2 * MOST_JOBS:  # too many even if half of them are subtotals
            require_size(table.height, MOST_JOBS, "jobs")
        kept = [place for place in range(table.width) if place not in others]
        names = name_column(
            reading, table.without(columns=others), roles.JOB_NAMES, roles.PROCESSES
        )
        table = _only_jobs(reading, without_summary_rows(reading, table, names and kept[names]))
        require_size(table.height, MOST_JOBS, "jobs")
        self.others, table = [table.columns[k] for k in others], table.without(columns=others)
        self.table, self.names = table, row_names(reading, table, names)
        self.known = self.names or numbered(table.height)
        reading.read["jobs"] = some(self.names or [f"{table.height} without names"], 12)
        found = sort_columns(reading, table, names)
        places = [place for place, role in found.items() if role == "machine"]
        own = table_setups.beside_runs(reading, table, found)
        if not places or not table.height:
            raise InputError(f"{table.where}: no processing times, as no column is a machine")
        require_size(table.height * len(places), MOST_OPERATIONS, "operations")
        self.machines = [table.headings[place] for place in places] if table.headed else None
        reading.read["machines"] = some(self.machines or [f"{len(places)} without names"], 12)
        values, self.unit, self._skips = _times(reading, table, [*places, *own], blank)
        self.times, own_setups = np.hsplit(values, [len(places)])
        self._own = list(zip(map(found.get, own), own.values(), own_setups.T, strict=True))
        joined, self._charts = table_rules.further_tables(reading, main, self.known)
        self.stated = [(role, table.columns[k]) for k, role in found.items() if role in RULES]
        self.stated += joined
        self._remarks = [x for k, x in enumerate(table.columns) if k not in (*found, names)]
        self._on_clock = any(cell.form for cell in table.body.cells[:, places].flat)
        self._reading = reading

    def rules(
        self, lines: dict[str, Line], start: Any, stages: dict[str, list[int]] | None = None
    ) -> dict[str, Any]:
        """With the times. `stages` has the columns of each, unless each column is one."""
        reading, times, count = self._reading, self.times, self.times.shape[1]
        if "quantity" in lines:
            times = products(times, reading.numbers(lines["quantity"].cells, signed=False)[:, None])
        rules = {"times": times, **moments(reading, lines, times, self.unit, start)}
        names = list(stages or self.machines or numbered(count))
        columns = list(stages.values()) if stages else [[k] for k in range(count)]
        ahead = None
        if self._own:
            rules["times"], ahead = table_setups.own_setups(
                reading, times, self._own, "release" in rules
            )
        skips = self._skips[:, :count]
        visits = np.column_stack([~skips[:, own].all(axis=1) for own in columns])
        kinds = table_setups.Kinds(self.known, self._remarks, visits)
        charts = table_setups.charts(reading, self._charts, kinds, names, self.unit)
        rules |= table_setups.combined(charts, table_setups.by_stage(ahead, columns), self.known)
        if skips.any():
            rules["times"] = np.where(skips, np.nan, rules["times"])
        if "weight" in lines:
            rules["weights"] = reading.numbers(lines["weight"].cells, signed=False)
        return rules | ({"unit": self.unit} if "start" in rules or self._on_clock else {})


def _only_jobs(reading: Reading, table: Table) -> Table:
    """A row such as "Capacity" or "Setup" speaks of the machines, and we have no rule for it."""
    dropped = []
    for place in [k for k, label in enumerate(table.labels) if label in roles.NO_JOBS]:
        if reading.told(line := table.row(place), ["data"]):
            continue
        if line.cells.numeric.sum() > 1 or table.width <= 2:
            raise reading.ask(line, "does not sound like a job", "data")
        reading.ignore(line, "a note")
        dropped.append(place)
    return table.without(rows=dropped)


def _times(
    reading: Reading, table: Table, places: list[int], blank: Blank
) -> tuple[Array, str, Array]:
    """In the finest unit that occurs, which is also returned; and where jobs pass by."""
    cells = table.body[:, places]
    skips = cells.absent & (cells.absent.any() and blank(reading, table, places))
    values = reading.numbers(cells, blank=0, signed=False)
    headed = [line.unit if line.unit in units.TIME else "" for line in table.columns]
    stated = units_of(cells, [headed[k] or reading.options.unit or "" for k in places])
    stated[stated == "m"] = "min"
    for column, place in enumerate(places):  # there 1:45 is 105 too, but of seconds
        texts = [table.headings[place], *table.titles, *table.headings]
        if next(filter(None, map(_CLOCKS.search, texts)), "h")[0].startswith("m"):
            clocks = [cell.form == CLOCK for cell in cells.cells[:, column]]
            stated[clocks, column] = "s"
    unit = common_unit(cells, stated)
    if unit and unit not in units.TIME:
        raise cells.error(f"{unit} is no unit of time", first(stated == unit))
    if unit:
        _check_units(reading, cells[values != 0], stated[values != 0], unit)
    return in_unit(values, stated, unit), unit, skips


def _check_units(reading: Reading, cells: Grid, stated: Array, unit: str) -> None:
    present, forms = set(stated) - {""}, {cell.form for cell in cells.cells}
    if "" in stated and (any(forms) or len(present) > 1):
        bare = cells[stated == ""]
        raise Doubt(f"{bare.where()}: {bare.texts[0]} has no unit, unlike other times", *UNITS)
    if "" in stated:
        reading.assume(f"times that state no unit are in {unit}: else give --unit")
    if clock := next((x.text for x in cells.cells[stated == "min"] if x.form == CLOCK), None):
        reading.assume(f"{clock} means hours and minutes, and the answer is in {unit}")
    elif len(present) > 1 and not any(forms):
        days = ", at 24 hours a day" * bool(present & {"d", "wk"})
        reading.assume(f"the times in {some(sorted(present))} are all put in {unit}{days}")
    reading.read["unit"] = unit
