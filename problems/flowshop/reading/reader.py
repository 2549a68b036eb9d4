"""Flow shops from benchmark files, and from tables by the roles of their parts."""

from typing import Any

import numpy as np

from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.flowshop.problem import FlowShop
from hybridray.problems.flowshop.reading import (
    benchmarks,
    roles,
    table_layout,
    table_rules,
)
from hybridray.problems.flowshop.reading.table_dates import stated_start
from hybridray.problems.flowshop.reading.table_jobs import Jobs
from hybridray.problems.flowshop.reading.table_operations import long_form
from hybridray.problems.reading.account import Doubt, Meaning, counted, some
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import first
from hybridray.problems.reading.reader import Claim, Reader, outlined
from hybridray.problems.reading.tables import Table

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
        jobs = Jobs(reading, main, table, _check_blanks)
        _check_evidence(reading, main, table.turned)
        lines = table_rules.chosen_rules(reading, jobs.stated)
        start = stated_start(reading, lines.get("start"), "due" in lines or "release" in lines)
        rules = jobs.rules(lines, start) | _named_rules(reading)
        return FlowShop(Labelled(rules.pop("times"), jobs.names, jobs.machines), **rules)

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


def _check_blanks(reading: Reading, table: Table, places: list[int]) -> bool:
    """A job that skips a machine can overtake others. One that takes no time there cannot."""
    cells = table.body[:, places]
    if reading.options.blank != "zero":
        job, place = first(cells.absent)
        text, machine = cells.cells[job, place].text, table.columns[places[place]]
        error = cells.error(
            f"the cell holds {text!r}" if text else "the cell is empty", (job, place)
        )
        raise Doubt(
            f"{error}. If the time of {table.row(job).quoted} on {machine.quoted} is missing, "
            "fill it in. If the job skips that machine and may pass the jobs that wait there, "
            "that is another problem than a flow shop",
            Meaning("the job takes no time there, but keeps its place in the queue", blank="zero"),
            Meaning("the job passes by, and jobs may overtake each other", blank="skip"),
        )
    reading.assume(
        "a job with a blank takes no time on that machine, but waits its turn there: "
        "if it could pass by, a better schedule may exist"
    )
    return False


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
