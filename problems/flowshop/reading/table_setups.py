"""Setup times: from charts or lists between jobs or families, or from a column for each machine."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.axis import Lookup
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled
from hybridray.problems.flowshop.problem import MOST_SETUPS
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_columns import KINDS, require_kind_of_setup
from hybridray.problems.flowshop.reading.table_layout import is_setups
from hybridray.problems.reading.account import Meaning, some
from hybridray.problems.reading.cells import typed
from hybridray.problems.reading.charts import squared
from hybridray.problems.reading.columns import places_of
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import TIME, split_unit
from hybridray.problems.reading.words import plain


class Kinds(NamedTuple):
    """What the names in a chart of setups may stand for."""

    jobs: list[str]
    columns: list[Line]  # of the jobs, with no other role
    visits: Array  # [job, machine]


class Chart(NamedTuple):
    times: Array  # [previous, next], with a last row and column of zeros
    places: Array  # [job]: in the chart, or -1
    labels: list[str] | None  # each job's family, if it goes between families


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


def own_setups(
    reading: Reading, times: Array, own: Any, released: bool
) -> tuple[Array, Array | None]:
    """The times, and the setups that can be done ahead. `own` has roles, machines and values.

    A job is at the first machine from the start, so its setup there is simply part of its time.
    """
    times, ahead = times.copy(), np.zeros_like(times)
    for role, machine, values in own:
        (ahead if role == "setup" and (machine or released) else times)[:, machine] += values
    reading.read["setups"] = "a column for each machine. What cannot be done ahead is in its times"
    if (ahead > times.cumsum(axis=1) - times).any():
        reading.assume("the machines are set up for the first job before the start")
    return times, ahead if ahead.any() else None


def by_stage(ahead: Array | None, columns: list[list[int]]) -> Array | None:
    """[stage, job], from setups that have a column for each of a stage's machines."""
    if ahead is None:
        return None
    longest = np.array([ahead[:, own].max(axis=1) for own in columns])
    for stage, own in zip(longest, columns, strict=True):
        if ((ahead[:, own] != stage[:, None]) & (ahead[:, own] != 0)).any():
            raise InputError("a job's setup must be the same on all the machines of a stage")
    return longest


def charts(
    reading: Reading, tables: list[Table], kinds: Kinds, machines: list[str], unit: str
) -> list[Chart | None]:
    """One for all machines, or one for each machine that its title or a column names."""
    if not tables:
        return []
    parts, count = [part for table in tables for part in _by_machine(table)], len(machines)
    owners = [_owner(part, machines) for part in parts]
    reading.read["setups"] = some(dict.fromkeys(table.name for table in tables))
    if not all(is_setups(reading, table) for table in tables):
        reading.assume("the tables from job to job hold setup times: else --ignore them")
    if owners == [None] * count != [None]:
        reading.assume("the tables of setups come in the order of the machines")
        owners = list(range(count))
    found = {
        k: _chart(reading, part, kinds, k, unit) for k, part in zip(owners, parts, strict=True)
    }
    if owners == [None]:
        if found[None].labels is not None and count > 1:
            reading.assume(f"{parts[0].name} holds at every stage: else name one in its title")
        return [found[None]]
    if None in owners or len(set(owners)) < len(owners):
        raise InputError(
            f"{parts[0].where}: give one table of setups for all machines, or name a machine in "
            f"the title of each ({some(machines)})"
        )
    lacking = [name for place, name in enumerate(machines) if place not in owners]
    if lacking and all(each.labels is None for each in found.values()):
        reading.assume(f"there are no setups on {some(lacking)}, for want of a table")
    return list(map(found.get, range(count)))


def combined(found: list[Chart | None], ahead: Array | None, jobs: list[str]) -> dict[str, Any]:
    """The arguments `setups` and `families`. A family is what no chart tells apart."""
    given = list(filter(None, found))
    if not given and ahead is None:
        return {}
    members, rules = np.arange(len(jobs)), dict[str, Any]()
    if ahead is None and all(each.labels for each in given):
        columns = dict.fromkeys(tuple(each.labels or ()) for each in given)
        rules["families"] = [
            " / ".join(x or "none" for x in row) for row in zip(*columns, strict=True)
        ]
        names, members = np.unique(rules["families"], return_index=True)
    require_size(
        max(len(found), 1 if ahead is None else len(ahead)) * len(members) ** 2,
        MOST_SETUPS,
        "setup times",
    )
    zeros = np.zeros((len(members),) * 2, object)
    tables = np.array(
        [x.times[np.ix_(*[x.places[members]] * 2)] if x else zeros for x in found or [None]]
    )
    if "families" in rules:
        tables = [Labelled(x, names.tolist(), names.tolist()) for x in tables]  # type: ignore[assignment]
    elif ahead is not None:
        return {"setups": tables + ahead[:, None]}
    return rules | {"setups": dict(enumerate(tables)) if len(found) > 1 else tables[0]}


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


def _chart(reading: Reading, table: Table, kinds: Kinds, owner: int | None, unit: str) -> Chart:
    listed, jobs = table.pair is not None, kinds.jobs
    if not listed and table.echo is None and table.headed and not table.numeric[0]:
        raise InputError(f"{table.where}: setups need a row and a column for each job")
    cells, names, _ = squared(reading, table)
    if column := names and _family_column(reading, names, kinds):
        places, labels = _families(
            reading,
            table,
            names,
            column,
            kinds.visits if owner is None else kinds.visits[:, [owner]],
        )
    else:
        own = places_of(names, jobs, table.where) if names else list(range(len(cells)))
        if len(set(own)) != len(jobs) and not listed:
            raise InputError(
                f"{table.where}: setups for {len(own)} jobs, but there are {len(jobs)}"
            )
        places, labels = np.full(len(jobs), -1), None
        places[own] = range(len(own))
    cells = cells.copy()
    cells.put(np.eye(len(cells), dtype=bool) & ~cells.numeric, typed("0"))
    stated = [split_unit(text)[1] for text in [*table.captions, *table.headings[-1:] * listed]]
    own_unit = next((each for each in stated if each in TIME), "")
    if own_unit and not unit:
        reading.assume(f"the times are in {own_unit}, like the setups: else give --unit")
    times = np.zeros((len(cells) + 1,) * 2, object)
    times[:-1, :-1] = reading.amounts(
        cells, own_unit, unit, blank=0 if listed else None, signed=False
    )
    return Chart(times, places, labels)


def _family_column(reading: Reading, names: list[str], kinds: Kinds) -> Line | None:
    """The column of the jobs that has most of these names. Where they name jobs, it must say so."""
    known, of_jobs = Lookup(names).find, None not in map(Lookup(kinds.jobs).find, names)
    if of_jobs and len(names) == len(kinds.jobs):
        return None

    def fit(line: Line) -> tuple[Any, ...]:
        count = sum(known(text) is not None for text in line.cells.words)
        headed = bool(roles.FAMILIES.match(line.label))
        return (
            count > 0 and (headed or not of_jobs),
            bool(reading.told(line, ["family"])),
            count,
            headed,
        )

    best = max(kinds.columns, key=fit, default=None)
    return best if best and fit(best)[0] else None


def _families(
    reading: Reading, table: Table, names: list[str], column: Line, visits: Array
) -> tuple[Array, list[str]]:
    """Each job's place in the chart, and its name there. One that `visits` none needs none."""
    found = list(map(Lookup(names).find, column.cells.texts))
    places = np.array([-1 if place is None else place for place in found])
    for job in np.flatnonzero((places < 0) & visits.any(axis=1)):
        if not column.cells.absent[job]:
            text, where = column.cells.texts[job], column.cells.where(job)
            raise InputError(
                f"{where}: {table.name} has no setups for {text!r}. It has: {some(names)}"
            )
        reading.assume(f"a job with a blank in {column.quoted} needs no setup before or after it")
    reading.ignored.pop(column.name, None)
    reading.read[f"families of {some(table.titles[:1]) or table.name}"] = column.name
    return places, [names[place] if place >= 0 else "" for place in places]
