"""Due dates, release times and weights, from the table of times or from further ones."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Lookup
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.flowshop.reading.table_columns import RULES
from hybridray.problems.flowshop.reading.table_layout import is_setups
from hybridray.problems.flowshop.rules import OBJECTIVES
from hybridray.problems.reading import dates
from hybridray.problems.reading.account import Doubt, Meaning
from hybridray.problems.reading.cells import DATE, typed
from hybridray.problems.reading.charts import echo_column, pair_columns
from hybridray.problems.reading.columns import role_of, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import TIME, converted
from hybridray.problems.reading.values import absent, amounts, units_of
from hybridray.problems.reading.vocabulary import SUMMARIES
from hybridray.problems.reading.words import Match, best_role


def further_tables(
    reading: Reading, main: Table, jobs: list[str]
) -> tuple[list[tuple[str, Line]], list[Table]]:
    """The columns that other tables add to the jobs, and the tables of setups."""
    rules, setups, lookup = [], [], Lookup(jobs)

    def known(names: list[str]) -> int:
        return sum(lookup.find(name) is not None for name in names)

    for table in reading.tables:
        if table is main:
            continue
        from_to, *_ = pair_columns(table) or [echo_column(table)]
        if is_setups(reading, table) or (
            from_to is not None and known(table.body[:, from_to].texts)
        ):
            setups.append(table)
            continue
        if 2 * known(table.headings) > table.width:
            table = table.transposed(None if table.numeric[0] else 0)
        if 2 * known(table.body[:, 0].texts) > table.height and table.width > 1:
            rules += _joined(reading, table, jobs)
        else:
            reading.set_aside(table)
    return rules, setups


def _joined(reading: Reading, table: Table, jobs: list[str]) -> list[tuple[str, Line]]:
    names, rules = table.body[:, 0].texts, []
    rows = np.array([-1 if row is None else row for row in map(Lookup(names).find, jobs)])
    strays = [names[row] for row in sorted(set(range(len(names))) - set(rows.tolist()))]
    for line in table.columns[1:]:
        role, match = role_of(reading, line, roles.COLUMNS)
        if role not in RULES and table.width == 2:
            titled = (best_role(text, roles.COLUMNS) for text in table.captions)
            role, match = next((each for each in titled if each[0] in RULES), (role, match))
        if role not in RULES or not (line.cells.numeric | (line.cells.kinds == DATE)).any():
            reading.ignore(line, f"it has no role ({table.name})")
            continue
        if stray := [name for name in strays if name and name not in SUMMARIES]:
            raise unclear(line, f"is given for {stray[0]!r}, which is no job or is there twice")
        if match is Match.PART:
            reading.account.assume(f"{line.quoted} has the role {role}: else --ignore it")
        cells = line.cells[rows]
        cells.put(rows < 0)
        rules.append((role, replace(line, cells=cells)))
    return rules


def chosen_rules(reading: Reading, found: list[tuple[str, Line]]) -> dict[str, Line]:
    """The columns that count for this objective. It never changes because of one."""
    objective, chosen = reading.options.objective or "makespan", dict[str, Line]()
    for role, line in found:
        if role == "due" and not OBJECTIVES[objective].needs_due:
            reading.ignore(line, f"due dates do not count for the {objective}")
            reading.account.assume(
                f"the due dates in {line.quoted} are unused, as the objective is the {objective}: "
                "to meet them, add --objective tardiness"
            )
        elif role in ("weight", "priority") and objective == "makespan":
            reading.ignore(line, "it counts only with --objective flowtime or tardiness")
        elif role == "priority" and "weight" in dict(found):
            reading.ignore(line, "the weights are in another column")
        elif role == "priority":
            as_weights = line.used_as("weight", "it holds weights: a job with more counts more")
            raise unclear(line, "may weigh the jobs or only rank them", as_weights)
        elif role == "quantity" and set(line.cells.texts) == {"1"}:
            reading.ignore(line, "every quantity is 1")
        elif role == "quantity" and not reading.told(line, [role]):
            raise Doubt(
                f"{line.where}: with {line.quoted}, the times could be for one piece or for all",
                line.used_as(role, "they are for one piece, and are to be multiplied"),
                line.ignored("they are for the whole job"),
            )
        elif role in chosen:
            raise Doubt(
                f"{line.where}: {chosen[role].quoted} and {line.quoted} both have the role {role}",
                line.ignored(f"{chosen[role].quoted} counts"),
                chosen[role].ignored(f"{line.quoted} counts"),
            )
        else:
            chosen[role], reading.account.read[role] = line, line.name
    return chosen


def moments(reading: Reading, lines: dict[str, Line], unit: str) -> dict[str, Any]:
    """The due dates and release times, in the `unit` of the times and counted from the start."""
    lines = {role: line for role, line in lines.items() if role in ("due", "release")}
    calendar = {
        role: dates.dates_of(reading, line.cells)
        for role, line in lines.items()
        if (line.cells.kinds == DATE).any()
    }
    start, found = reading.options.start, dict[str, Any]()
    if calendar and not (start and unit):
        earliest = min(date for each in calendar.values() for date in each if date)
        begin = {} if start else {"start": earliest.isoformat().removesuffix("T00:00:00")}
        since = "".join(
            f"work begins on {day} (or give another date), and " for day in begin.values()
        )
        raise Doubt(
            f"{lines[next(iter(calendar))].where}: calendar dates need a start and a unit of time",
            *(
                Meaning(
                    f"{since}the times are in {each}", **begin, **{} if unit else {"unit": each}
                )
                for each in ([unit] if unit else ["min", "h", "d"])
            ),
        )
    for role, line in lines.items():
        blank = absent(line.cells)
        if role in calendar:
            zero = dates.start_of(str(start))
            values = np.array(
                [dates.elapsed(zero, each or zero, unit) for each in calendar[role]], object
            )
            reading.account.assume(
                f"work goes on around the clock from {zero}, and a bare date means its 0:00"
            )
        else:
            values = _durations(reading, line, unit)
        if blank.any():
            reading.account.assume(f"a blank in {line.quoted} means that the job has no such date")
        if role == "due":
            values[blank] = math.inf
        elif role in calendar or start:
            values = np.maximum(values, 0)
        found[role] = values.tolist()
    return found


def _durations(reading: Reading, line: Line, unit: str) -> Array:
    """Numbers count from 0. Times of day count from --start, where that is one too."""
    own = set(units_of(line.cells, line.unit)[line.cells.numeric]) & TIME.keys()
    if own and not unit:
        if any(":" in text for text in line.cells.texts) or len(own) > 1 or own - {"min"}:
            meanings = (Meaning(f"in {each}", unit=each) for each in ("s", "min", "h", "d"))
            raise Doubt(
                f"{line.where}: {line.quoted} has a unit, so what are the times in?", *meanings
            )
        reading.account.assume(f"the times are in min, like {line.quoted}: else give --unit")
    values = amounts(reading, line.cells, line.unit, unit, blank=0)
    if own & {"d", "wk"} and unit not in ("d", "wk"):
        reading.account.assume(f"a day in {line.quoted} has 24 working hours")
    if any(":" in text for text in line.cells.texts):
        start = typed(reading.options.start or "0:00")
        if ":" not in start.text or start.point is None:
            raise InputError(
                f"with times of day, --start needs one such as 8:00, not {start.text!r}"
            )
        reading.account.assume(f"the times in {line.quoted} count from {start.text}: see --start")
        values = values - converted(start.point, start.unit, unit)
    return values
