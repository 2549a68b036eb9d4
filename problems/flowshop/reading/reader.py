"""Flow shops from benchmark files, and from tables by the roles of their parts."""

import re
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.flowshop.problem import MOST_JOBS, MOST_OPERATIONS, FlowShop
from hybridray.problems.flowshop.reading import benchmarks, roles, table_layout, table_rules
from hybridray.problems.flowshop.reading.table_columns import sort_columns
from hybridray.problems.flowshop.reading.table_operations import long_form
from hybridray.problems.flowshop.reading.table_setups import setup_times
from hybridray.problems.reading import units
from hybridray.problems.reading.account import Doubt, Meaning, counted, some
from hybridray.problems.reading.charts import echo_column
from hybridray.problems.reading.columns import is_spoilt, name_column, row_names, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import first
from hybridray.problems.reading.reader import Claim, Reader, outlined
from hybridray.problems.reading.summaries import without_summary_rows
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.values import (
    absent,
    common_unit,
    in_unit,
    numbers,
    products,
    units_of,
)
from hybridray.problems.reading.vocabulary import NAMES

_RULES = ("objective", "due", "release", "weights", "setups", "buffer")


class FlowShopReader(Reader):
    title = "flow shop"
    options = ("orientation", "objective", "buffer", "unit", "start", "dates")
    roles = roles.COLUMNS | roles.TABLES
    corners = table_layout.CORNERS

    def resembles(self, text: Text) -> bool:
        return benchmarks.resembles(text)

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        return list(benchmarks.parse(text, reading))

    def claim(self, reading: Reading) -> Claim:
        """Any table of numbers has the shape of a shop, so only words count for more."""
        tables = table_layout.candidates(reading)
        if not tables or not (tables[0].numeric.any() or any(map(is_spoilt, tables[0].columns))):
            return Claim.NONE
        jobs, machines = table_layout.signs(tables[0])
        others = [table for table in reading.tables if table is not tables[0]]
        routed = jobs and machines and long_form(tables[0])
        if routed or any(table_layout.is_setups(reading, table) for table in others):
            return Claim.CERTAIN
        charts = [table for table in reading.tables if echo_column(table) is not None]
        if jobs and machines and charts and len(charts) == len(others):
            return Claim.CLEAR
        if tables[0].headings[0] in roles.PLAINLY_JOBS:
            return Claim.LIKELY
        return Claim(Claim.POSSIBLE + jobs + machines)

    def build(self, reading: Reading) -> Problem:
        main = table_layout.main_table(reading)
        table = table_layout.jobs_down(reading, main)
        if table.height > 2 * MOST_JOBS:  # too many even if half of them are subtotals
            require_size(table.height, MOST_JOBS, "jobs")
        names = name_column(reading, table, NAMES | roles.JOBS, roles.PROCESSES)
        table = _only_jobs(reading, without_summary_rows(reading, table, names))
        require_size(table.height, MOST_JOBS, "jobs")
        jobs = row_names(reading, table, names)
        reading.account.read["jobs"] = some(jobs or [f"{table.height} without names"], 12)
        places, found = sort_columns(reading, table, names)
        if not places or not table.height:
            raise InputError(
                f"{table.where}: there are no processing times: no column is a machine"
            )
        require_size(table.height * len(places), MOST_OPERATIONS, "operations")
        machines = [table.headings[place] for place in places] if table.headed else None
        reading.account.read["machines"] = some(machines or [f"{len(places)} without names"], 12)
        times, unit = _times(reading, table, places)
        _check_evidence(reading, main, table.turned)

        known = jobs or [str(number) for number in range(1, table.height + 1)]
        joined, setups = table_rules.further_tables(reading, main, known)
        lines = table_rules.chosen_rules(reading, found + joined)
        rules = table_rules.moments(reading, lines, unit) | _named_rules(reading)
        if "quantity" in lines:
            pieces = numbers(reading, lines["quantity"].cells, signed=False)
            times = products(times, pieces[:, None])
        if "weight" in lines:
            rules["weights"] = numbers(reading, lines["weight"].cells, signed=False)
        if setups:
            rules["setups"] = setup_times(reading, setups, known, machines, len(places), unit)
        return FlowShop(Labelled(times, jobs, machines), **rules)

    def amend(self, problem: Any, reading: Reading) -> Problem:
        if not (named := _named_rules(reading)):
            return problem
        return FlowShop(problem.times, **{rule: getattr(problem, rule) for rule in _RULES} | named)

    def outline(self, problem: Any) -> str:
        jobs, machines = problem.times.shape
        sizes = f"{counted(jobs, 'job')} × {counted(machines, 'machine')}"
        return outlined(problem, sizes, problem.labels.get("machines"))


def _named_rules(reading: Reading) -> dict[str, Any]:
    named = {"objective": reading.options.objective, "buffer": reading.options.buffer}
    return {rule: value for rule, value in named.items() if value}


def _only_jobs(reading: Reading, table: Table) -> Table:
    """A row such as "Capacity" or "Setup" speaks of the machines, and we have no rule for it."""
    of_machines, dropped = roles.OF_MACHINES | roles.SETUPS, []
    for place in [k for k, label in enumerate(table.labels) if label in of_machines]:
        if reading.told(line := table.row(place), ["data"]):
            continue
        if line.cells.numeric.sum() > 1 or table.width <= 2:
            raise unclear(line, "does not sound like a job", line.used_as("data", "it is a job"))
        reading.ignore(line, "a note")
        dropped.append(place)
    return table.without(rows=dropped)


def _times(reading: Reading, table: Table, places: list[int]) -> tuple[Array, str]:
    """In the finest unit that occurs, which is also returned."""
    cells = table.body[:, places]
    _check_blanks(reading, table, places)
    values = numbers(reading, cells, signed=False)
    headed = [line.unit if line.unit in units.TIME else "" for line in table.columns]
    stated = units_of(cells, [headed[k] or reading.options.unit or "" for k in places])
    unit, bare = common_unit(cells, stated), (stated == "") & (values != 0)
    present = set(stated[cells.numeric].tolist()) - {""}
    clock = next((text for text in cells[stated != ""].texts if ":" in text), None)
    if bare.any() and (clock or len(present) > 1):
        raise Doubt(
            f"{cells.where(first(bare))}: {values[first(bare)]} has no unit, unlike other times",
            *(Meaning(f"it is in {each}", unit=each) for each in ("s", "min", "h")),
        )
    if bare.any() and unit:
        reading.account.assume(f"times that state no unit are in {unit}: else give --unit")
    if unit and unit not in units.TIME:
        raise cells.error(f"{unit} is no unit of time", first(stated == unit))
    if clock and any(re.search(r"(?<![h:m])mm?:ss?", x) for x in [*table.headings, *table.titles]):
        return in_unit(values, stated, unit), "s"  # counted in the smaller of the two, as for h:mm
    if clock:
        reading.account.assume(f"{clock} means hours and minutes, and the answer is in {unit}")
    elif len(present) > 1:
        days = ", at 24 hours a day" * bool(present & {"d", "wk"})
        reading.account.assume(f"the times in {some(sorted(present))} are all put in {unit}{days}")
    if unit:
        reading.account.read["unit"] = unit
    return in_unit(values, stated, unit), unit


def _check_blanks(reading: Reading, table: Table, places: list[int]) -> None:
    """A job that skips a machine can overtake others. One that takes no time there cannot."""
    cells = table.body[:, places]
    if not (blank := absent(cells)).any():
        return
    if reading.options.blank != "zero":
        job, place = first(blank)
        text, machine = cells.cells[job, place].text, table.columns[places[place]]
        error = cells.error(
            f"the cell holds {text!r}" if text else "the cell is empty", first(blank)
        )
        raise Doubt(
            f"{error}. If the time of {table.row(job).quoted} on {machine.quoted} is missing, "
            "fill it in. If the job skips that machine and may pass the jobs that wait there, "
            "that is another problem than a flow shop",
            Meaning("the job takes no time there, but keeps its place in the queue", blank="zero"),
        )
    reading.account.assume(
        "a job with a blank takes no time on that machine, but waits its turn there: "
        "if it could pass by, a better schedule may exist"
    )


def _check_evidence(reading: Reading, main: Table, across: bool) -> None:
    """Says where bare numbers, which the released layout allows, could mean something else."""
    if not reading.named and not any(table_layout.signs(main)):
        reading.account.assume(
            "nothing says what this table is, so it is read as a flow shop with a row for each "
            "job: else give --problem"
        )
    top = main.row(0)
    steps = np.diff([cell.point or 0 for cell in top.cells[top.cells.numeric].cells])
    counting = not main.headed and len(steps) and (steps == 1).all() and main.height > 1
    if counting and not across and not reading.told(top, ["data"]):
        reading.account.assume(
            f"the first row only counts ({some(top.cells.words, 4)}), but is read as a job: "
            f"if it is a header, add --use '{top.address}=header'"
        )
