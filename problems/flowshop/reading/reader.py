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
from hybridray.problems.flowshop.reading import (
    benchmarks,
    roles,
    table_layout,
    table_rules,
    table_setups,
)
from hybridray.problems.flowshop.reading.table_columns import RULES, sort_columns
from hybridray.problems.flowshop.reading.table_dates import UNITS, moments
from hybridray.problems.flowshop.reading.table_operations import long_form
from hybridray.problems.reading import units
from hybridray.problems.reading.account import Doubt, Meaning, counted, some
from hybridray.problems.reading.cells import CLOCK
from hybridray.problems.reading.columns import name_column, numbered, row_names
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid, first
from hybridray.problems.reading.reader import Claim, Reader, outlined
from hybridray.problems.reading.summaries import without_summary_rows
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.values import common_unit, in_unit, products, units_of

_CLOCKS = re.compile("hh?:mm|mm?:ss?")
_RULES = ("objective", "due", "release", "weights", "setups", "buffer")


class FlowShopReader(Reader):
    title = "flow shop"
    options = ("orientation", "objective", "buffer", "unit", "start", "dates", "due_at")
    corners = roles.CORNERS
    roles = roles.COLUMNS | roles.TABLES

    def resembles(self, text: Text) -> bool:
        return benchmarks.resembles(text)

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        return list(benchmarks.parse(text, reading))

    def claim(self, reading: Reading) -> Claim:
        """Any table of numbers has the shape of a shop, so only words count for more."""
        tables = table_layout.candidates(reading)
        if not tables or not any([*tables[0].numeric, *(x.is_spoilt for x in tables[0].columns)]):
            return Claim.NONE
        jobs, machines = table_layout.signs(tables[0])
        others = [table for table in reading.tables if table is not tables[0]]
        routed = jobs and machines and long_form(tables[0])
        if routed or any(table_layout.is_setups(reading, table) for table in others):
            return Claim.CERTAIN
        charts = [table for table in reading.tables if table.echo is not None]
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
        names = name_column(reading, table, roles.JOB_NAMES, roles.PROCESSES)
        table = _only_jobs(reading, without_summary_rows(reading, table, names))
        require_size(table.height, MOST_JOBS, "jobs")
        jobs = row_names(reading, table, names)
        reading.read["jobs"] = some(jobs or [f"{table.height} without names"], 12)
        found = sort_columns(reading, table, names)
        places = [place for place, role in found.items() if role == "machine"]
        own = table_setups.beside_runs(reading, table, found)
        if not places or not table.height:
            raise InputError(f"{table.where}: no processing times, as no column is a machine")
        require_size(table.height * len(places), MOST_OPERATIONS, "operations")
        machines = [table.headings[place] for place in places] if table.headed else None
        reading.read["machines"] = some(machines or [f"{len(places)} without names"], 12)
        values, unit = _times(reading, table, [*places, *own])
        times, own_setups = np.hsplit(values, [len(places)])
        _check_evidence(reading, main, table.turned)

        known = jobs or numbered(table.height)
        joined, setups = table_rules.further_tables(reading, main, known)
        stated = [(role, table.columns[k]) for k, role in found.items() if role in RULES]
        lines = table_rules.chosen_rules(reading, stated + joined)
        if "quantity" in lines:
            times = products(times, reading.numbers(lines["quantity"].cells, signed=False)[:, None])
        rules = {"times": times, **moments(reading, lines, times, unit), **_named_rules(reading)}
        if own:
            columns = zip(map(found.get, own), own.values(), own_setups.T, strict=True)
            rules |= table_setups.with_own_setups(reading, times, columns, "release" in rules)
        if setups:
            charts = table_setups.setup_times(reading, setups, known, machines, len(places), unit)
            rules["setups"] = rules.get("setups", 0) + charts
        if "weight" in lines:
            rules["weights"] = reading.numbers(lines["weight"].cells, signed=False)
        if "start" in rules or any(cell.form for cell in table.body.cells[:, places].flat):
            rules["unit"] = unit
        return FlowShop(Labelled(rules.pop("times"), jobs, machines), **rules)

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
    dropped = []
    for place in [k for k, label in enumerate(table.labels) if label in roles.NO_JOBS]:
        if reading.told(line := table.row(place), ["data"]):
            continue
        if line.cells.numeric.sum() > 1 or table.width <= 2:
            raise reading.ask(line, "does not sound like a job", "data")
        reading.ignore(line, "a note")
        dropped.append(place)
    return table.without(rows=dropped)


def _times(reading: Reading, table: Table, places: list[int]) -> tuple[Array, str]:
    """In the finest unit that occurs, which is also returned."""
    cells = table.body[:, places]
    _check_blanks(reading, table, places)
    values = reading.numbers(cells, signed=False)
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
    return in_unit(values, stated, unit), unit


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


def _check_blanks(reading: Reading, table: Table, places: list[int]) -> None:
    """A job that skips a machine can overtake others. One that takes no time there cannot."""
    cells = table.body[:, places]
    if not (blank := cells.absent).any():
        return
    if reading.options.blank != "zero":
        job, place = first(blank)
        text, machine = cells.cells[job, place].text, table.columns[places[place]]
        error = cells.error(
            f"the cell holds {text!r}" if text else "the cell is empty", (job, place)
        )
        raise Doubt(
            f"{error}. If the time of {table.row(job).quoted} on {machine.quoted} is missing, "
            "fill it in. If the job skips that machine and may pass the jobs that wait there, "
            "that is another problem than a flow shop",
            Meaning("the job takes no time there, but keeps its place in the queue", blank="zero"),
        )
    reading.assume(
        "a job with a blank takes no time on that machine, but waits its turn there: "
        "if it could pass by, a better schedule may exist"
    )


def _check_evidence(reading: Reading, main: Table, across: bool) -> None:
    """Says where bare numbers, which the released layout allows, could mean something else."""
    if not reading.named and not any(table_layout.signs(main)):
        reading.assume(
            "nothing says what this table is, so it is read as a flow shop with a row for each "
            "job: else give --problem"
        )
    top = main.row(0)
    steps = np.diff([cell.point or 0 for cell in top.cells[top.cells.numeric].cells])
    counting = not main.headed and len(steps) and (steps == 1).all() and main.height > 1
    if counting and not across and not reading.told(top, ["data"]):
        reading.assume(
            f"the first row only counts ({some(top.cells.words, 4)}), but is read as a job: "
            f"if it is a header, add --use '{top.address}=header'"
        )
