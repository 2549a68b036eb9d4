"""Setup times, from charts or lists that go from job to job."""

from dataclasses import replace
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Names
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_layout import is_setups
from hybridray.problems.reading.account import some
from hybridray.problems.reading.cells import typed
from hybridray.problems.reading.charts import echo_column, pair_columns, squared
from hybridray.problems.reading.columns import places_of
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.units import TIME, split_unit
from hybridray.problems.reading.values import amounts
from hybridray.problems.reading.words import plain


def setup_times(
    reading: Reading, tables: list[Table], jobs: list[str], machines: Names, count: int, unit: str
) -> Array:
    """One table for all machines, or one for each machine that its title or a column names."""
    machines = machines or [str(number) for number in range(1, count + 1)]
    parts = [part for table in tables for part in _by_machine(table)]
    owners = [_owner(part, machines) for part in parts]
    charts = [_setup_chart(reading, part, jobs, unit) for part in parts]
    reading.account.read["setups"] = some(dict.fromkeys(table.name for table in tables))
    if not all(is_setups(reading, table) for table in tables):
        reading.account.assume("the tables from job to job hold setup times: else --ignore them")
    if owners == [None]:
        return charts[0]
    if owners == [None] * count:
        reading.account.assume("the tables of setups come in the order of the machines")
        return np.array(charts)
    if None in owners or len(set(owners)) < len(owners):
        raise InputError(
            f"{parts[0].where}: give one table of setups for all machines, or name a machine in "
            f"the title of each ({some(machines)})"
        )
    if lacking := [name for place, name in enumerate(machines) if place not in owners]:
        reading.account.assume(f"there are no setups on {some(lacking)}, for want of a table")
    zeros = np.zeros_like(charts[0])
    return np.array([charts[owners.index(k)] if k in owners else zeros for k in range(count)])


def _by_machine(table: Table) -> list[Table]:
    """A list of pairs with a column of machines is a table for each of them."""
    places = [k for k, heading in enumerate(table.headings) if heading in roles.MACHINES]
    if not places or pair_columns(table) is None:
        return [table]
    texts = np.array(table.body[:, places[0]].texts)
    return [
        replace(table.without(np.flatnonzero(texts != name), places[:1]), titles=(str(name),))
        for name in dict.fromkeys(texts)
    ]


def _owner(table: Table, machines: list[str]) -> int | None:
    names = [plain(split_unit(name)[0]) for name in machines]
    for caption in map(plain, table.captions):
        named = [place for place, name in enumerate(names) if f" {name} " in f" {caption} "]
        if named:
            longest = max(named, key=lambda place: len(names[place]))
            return longest if all(names[place] in names[longest] for place in named) else None
    return None


def _setup_chart(reading: Reading, table: Table, jobs: list[str], unit: str) -> Array:
    listed = pair_columns(table) is not None
    if not listed and echo_column(table) is None and table.headed and not table.numeric[0]:
        raise InputError(f"{table.where}: setups need a row and a column for each job")
    cells, names, _ = squared(reading, table)
    places = places_of(names, jobs, 0, table.where) if names else list(range(len(cells)))
    if len(set(places)) != len(jobs) and not listed:
        raise InputError(f"{table.where}: setups for {len(places)} jobs, but there are {len(jobs)}")
    cells = cells[np.arange(len(cells))]
    cells.put(np.eye(len(cells), dtype=bool) & ~cells.numeric, typed("0"))
    stated = [split_unit(text)[1] for text in [*table.captions, *table.headings[-1:] * listed]]
    own = next((each for each in stated if each in TIME), "")
    if own and not unit:
        reading.account.assume(f"the times are in {own}, like the setups: else give --unit")
    setups = np.zeros((len(jobs), len(jobs)), object)
    rules: dict[str, Any] = {"blank": 0 if listed else None, "signed": False}
    setups[np.ix_(places, places)] = amounts(reading, cells, own, unit, **rules)
    return setups
