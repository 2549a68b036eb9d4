"""Setup times: from charts or lists that go from job to job, or in a column beside each machine."""

from dataclasses import replace
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Names
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.flowshop.problem import MOST_SETUPS
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_columns import KINDS, require_kind_of_setup
from hybridray.problems.flowshop.reading.table_layout import is_setups
from hybridray.problems.reading.account import Meaning, some
from hybridray.problems.reading.cells import typed
from hybridray.problems.reading.charts import squared
from hybridray.problems.reading.columns import numbered, places_of
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.units import TIME, split_unit
from hybridray.problems.reading.words import plain


def beside_runs(reading: Reading, table: Table, found: dict[int, str]) -> dict[int, int]:
    """For each column of setups, which machine it is for: by its heading, or else by its place."""
    runs = [place for place, role in found.items() if role == "machine"]
    setups = [place for place, role in found.items() if role in KINDS]
    lines = [table.columns[place] for place in setups]
    rest = {k: roles.OF_TIMES.removed_from(table.headings[k]) for k in runs + setups}
    names, own = [rest[k] for k in runs], [rest[k] for k in setups]
    if all(names.count(name) == 1 for name in own) and len(set(own)) == len(own):
        machines = list(map(names.index, own))
    else:
        machines = list(range(len(runs))) if len(runs) == len(setups) else []
    untold = [line for line in lines if not reading.told(line, KINDS)]
    as_machines = Meaning("it is a machine of its own", use={x.name: "machine" for x in untold})
    if len(machines) < len(setups):
        cause = "has setups for no one machine. Head it with that machine's name, unless"
        raise lines[0].doubt(cause, as_machines)
    if untold:
        require_kind_of_setup(untold, as_machines)
    return dict(zip(setups, machines, strict=True))


def with_own_setups(reading: Reading, times: Array, own: Any, released: bool) -> dict[str, Array]:
    """The times and setups of a shop, from the role, machine and values of each column of setups.

    A job is at the first machine from the start, so its setup there is simply part of its time.
    """
    times, ahead = times.copy(), np.zeros_like(times)
    for role, machine, values in own:
        (ahead if role == "setup" and (machine or released) else times)[:, machine] += values
    reading.read["setups"] = "a column for each machine. What cannot be done ahead is in its times"
    if not ahead.any():
        return {"times": times}
    if (ahead > times.cumsum(axis=1) - times).any():
        reading.assume("the machines are set up for the first job before the start")
    require_size(times.size * len(times), MOST_SETUPS, "setup times")
    return {"times": times, "setups": np.repeat(ahead.T[:, None], len(times), axis=1)}


def setup_times(
    reading: Reading, tables: list[Table], jobs: list[str], machines: Names, count: int, unit: str
) -> Array:
    """One table for all machines, or one for each machine that its title or a column names."""
    machines = machines or numbered(count)
    parts = [part for table in tables for part in _by_machine(table)]
    owners = [_owner(part, machines) for part in parts]
    charts = [_setup_chart(reading, part, jobs, unit) for part in parts]
    reading.read["setups"] = some(dict.fromkeys(table.name for table in tables))
    if not all(is_setups(reading, table) for table in tables):
        reading.assume("the tables from job to job hold setup times: else --ignore them")
    if owners == [None]:
        return charts[0]
    if owners == [None] * count:
        reading.assume("the tables of setups come in the order of the machines")
        return np.array(charts)
    if None in owners or len(set(owners)) < len(owners):
        raise InputError(
            f"{parts[0].where}: give one table of setups for all machines, or name a machine in "
            f"the title of each ({some(machines)})"
        )
    if lacking := [name for place, name in enumerate(machines) if place not in owners]:
        reading.assume(f"there are no setups on {some(lacking)}, for want of a table")
    zeros = np.zeros_like(charts[0])
    return np.array([charts[owners.index(k)] if k in owners else zeros for k in range(count)])


def _by_machine(table: Table) -> list[Table]:
    """A list of pairs with a column of machines is a table for each of them."""
    places = [k for k, heading in enumerate(table.headings) if heading in roles.MACHINES]
    if not places or table.pair is None:
        return [table]
    texts = np.array(table.body[:, places[0]].texts)
    rows = {name: np.flatnonzero(texts != name) for name in texts.tolist()}
    return [replace(table.without(rows[name], places[:1]), titles=(name,)) for name in rows]


def _owner(table: Table, machines: list[str]) -> int | None:
    names = [plain(split_unit(name)[0]) for name in machines]
    for caption in map(plain, table.captions):
        named = [place for place, name in enumerate(names) if f" {name} " in f" {caption} "]
        if named:
            longest = max(named, key=lambda place: len(names[place]))
            return longest if all(names[place] in names[longest] for place in named) else None
    return None


def _setup_chart(reading: Reading, table: Table, jobs: list[str], unit: str) -> Array:
    listed = table.pair is not None
    if not listed and table.echo is None and table.headed and not table.numeric[0]:
        raise InputError(f"{table.where}: setups need a row and a column for each job")
    cells, names, _ = squared(reading, table)
    places = places_of(names, jobs, table.where) if names else list(range(len(cells)))
    if len(set(places)) != len(jobs) and not listed:
        raise InputError(f"{table.where}: setups for {len(places)} jobs, but there are {len(jobs)}")
    cells = cells.copy()
    cells.put(np.eye(len(cells), dtype=bool) & ~cells.numeric, typed("0"))
    stated = [split_unit(text)[1] for text in [*table.captions, *table.headings[-1:] * listed]]
    own = next((each for each in stated if each in TIME), "")
    if own and not unit:
        reading.assume(f"the times are in {own}, like the setups: else give --unit")
    setups = np.zeros((len(jobs), len(jobs)), object)
    rules: dict[str, Any] = {"blank": 0 if listed else None, "signed": False}
    setups[np.ix_(places, places)] = reading.amounts(cells, own, unit, **rules)
    return setups
