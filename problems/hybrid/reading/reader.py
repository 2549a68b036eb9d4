"""Hybrid flow shops from benchmark files, and from a flow shop's tables with further ones."""

import datetime as dt
from typing import Any

from hybridray.problems.core.calendar import Calendar, start_of
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text, parse_number
from hybridray.problems.flowshop.reading import table_dates, table_layout, table_rules
from hybridray.problems.flowshop.reading.reader import FlowShopReader
from hybridray.problems.flowshop.reading.table_jobs import Jobs
from hybridray.problems.hybrid.problem import HybridFlowShop
from hybridray.problems.hybrid.reading import benchmarks, equipment, orders, plans, roles
from hybridray.problems.hybrid.reading.calendars import Calendars, noted
from hybridray.problems.hybrid.reading.equipment import Columns, Machine
from hybridray.problems.reading.account import Doubt, Meaning, counted, some
from hybridray.problems.reading.columns import numbered
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.reader import Claim, Reader, outlined
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.ties import named_rows

_OWN_OPTIONS = ("machines", "shifts", "pause", "now")


class HybridReader(Reader):
    title = "hybrid flow shop"
    options = (*(x for x in FlowShopReader.options if x != "buffer"), *_OWN_OPTIONS)
    corners = roles.CORNERS
    roles = roles.EQUIPMENT | roles.SHEETS | roles.ORDERS | dict(FlowShopReader.roles)

    def resembles(self, text: Text) -> bool:
        return benchmarks.resembles(text)

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        times, machines = benchmarks.parse(text)
        for option in set(reading.options.given).intersection(_OWN_OPTIONS):
            raise InputError(f"--{option} applies only to tables")
        reading.is_guess = len(times) == len(machines)  # it could be a flow shop with due dates
        return [HybridFlowShop(times, machines, objective=reading.options.objective or "makespan")]

    def claim(self, reading: Reading) -> float:
        """Tables that could be a flow shop's are this problem if they say what that cannot.

        A mere quantity for each machine may be a knapsack's capacity, so it only beats a flow shop.
        """
        options, as_flow_shop = reading.options, FlowShopReader().claim
        if options.blank == "skip" or set(options.given) & set(_OWN_OPTIONS):
            return Claim.ONLY
        claim = as_flow_shop(reading)
        try:
            if plans.take_plan(reading) and reading.tables:
                return Claim.ONLY
            tables = equipment.take_tables(reading)
            if (claim := max(claim, as_flow_shop(reading))) < Claim.LIKELY:
                return Claim.NONE
            parallel = any(own[1:] for own in equipment.declared(reading, tables).values())
        except InputError:
            return claim + 0.5
        if noted(reading) or any(map(equipment.has_calendar, tables)):
            return Claim.ONLY
        if parallel:
            counts = (x.label for columns in tables for role, x in columns if role == "count")
            return claim + 0.5 if any(x in roles.QUANTITIES for x in counts) else Claim.ONLY
        waits = any(orders.after_columns(reading, table) for table in reading.tables)
        return Claim.POSSIBLE if waits else Claim.NONE

    def build(self, reading: Reading) -> Problem:
        plan, tables = plans.take_plan(reading), equipment.take_tables(reading)
        main = table_layout.main_table(reading)
        table, stages = orders.jobs_down(reading, main, equipment.declared(reading, tables))
        jobs = Jobs(reading, main, table, _blank, orders.after_columns(reading, table))
        headings = jobs.machines or numbered(jobs.times.shape[1])
        machines = equipment.machines_of(stages, headings)
        names = [each.name for each in machines] if jobs.machines else None
        groups = {x.stage: [y for y in machines if y.stage == x.stage] for x in machines}
        _list_stages(reading, groups)

        dated = _has_dates(reading, tables, plan)
        start = _start(reading, jobs, plan, dated)
        lines = table_rules.chosen_rules(reading, jobs.stated, shows_due=start is not None)
        rules = jobs.rules(lines, start, {k: [x.column for x in own] for k, own in groups.items()})
        start, unit = rules.get("start"), jobs.unit
        calendars = Calendars(reading, machines, start, unit)
        calendars.read(tables)
        if calendars.shifts or calendars.closed:
            reading.assumed = [x for x in reading.assumed if table_dates.NO_BREAKS not in x]
        if plan:
            starts = plans.starts_of(reading, plan, start, unit)
            rules["plan"] = plans.entries(reading, plan, starts, jobs.names, names)
            if reading.options.now is None:
                reading.assume("none of the plan has started: else give --now")
        for line in jobs.others:
            pairs = named_rows(line, jobs.table, jobs.names, "job")
            rules["after"] = rules.get("after", []) + [pair[::-1] for pair in pairs]
            reading.read["after"] = line.name
        times = rules.pop("times")[:, [each.column for each in machines]]
        places = [list(groups).index(each.stage) for each in machines]
        return HybridFlowShop(
            Labelled(times, jobs.names, names),
            stages=[each.stage for each in machines] if names else places,
            objective=reading.options.objective or "makespan",
            closed=calendars.closed,
            shifts=calendars.shifts,
            pause=bool(reading.options.pause),
            now=_now(reading, start, unit),
            **rules,
        )

    def outline(self, problem: Any) -> str:
        (jobs, machines), stages = problem.times.shape, problem.rules.stages[-1] + 1
        sizes = (
            f"{counted(jobs, 'job')}, {counted(machines, 'machine')} in {counted(stages, 'stage')}"
        )
        return outlined(problem, sizes, problem.labels["stages"])


def _blank(reading: Reading, table: Table, places: list[int]) -> bool:
    listed = reading.read.get("layout") == "a row for each operation"
    if not (table.body.filled[:, places].all() or listed or reading.options.blank):
        reading.assume("a job passes by where its time is blank: else fill it in, or write a dash")
    return reading.options.blank != "zero"


def _list_stages(reading: Reading, groups: dict[str, list[Machine]]) -> None:
    names = {stage: [each.name for each in own] for stage, own in groups.items()}
    shown = (k if own == [k] else f"{k} ({some(own)})" for k, own in names.items())
    reading.read["machines"] = some(shown, 12)


def _has_dates(reading: Reading, tables: list[Columns], plan: dict[str, Line] | None) -> bool:
    """Whether anything but the orders needs the date on which work begins."""
    lines = [(role, x) for columns in tables for role, x in columns if x.cells.filled.any()]
    return bool(
        reading.options.shifts
        or noted(reading)
        or (plan and plan["start"].cells.dated.any())
        or (reading.options.now and not _is_relative(reading.options.now))
        or any(x.cells.dated.any() for role, x in lines if role in ("from", "closed"))
        or any(
            role == "shifts" or (role == "closed" and any(len(t) > 9 for t in x.cells.texts))
            for role, x in lines
        )
    )


def _start(reading: Reading, jobs: Jobs, plan: dict[str, Line] | None, dated: bool) -> Any:
    """The one that is stated, unless the plan begins before it. Or else now."""
    start = table_dates.stated_start(reading, dict(jobs.stated).get("start"), dated)
    if plan and plan["start"].cells.dated.any():
        first = min(filter(None, plans.starts_of(reading, plan, start, jobs.unit)))
        start = min(start, first) if isinstance(start, dt.datetime) else first
    if start is None and dated and reading.options.now:
        start = _now(reading, dt.datetime.now(), jobs.unit)
    if dated and not isinstance(start, dt.datetime):
        today = dt.date.today().isoformat()
        meaning = Meaning(f"work begins on {today} (or give another date and time)", start=today)
        raise Doubt("shifts and closed days need the date on which work begins", meaning)
    if dated and not jobs.unit:
        raise Doubt("shifts and dates need the unit of the times", *table_dates.UNITS)
    return start


def _is_relative(now: str) -> bool:
    return parse_number(now) is not None or (
        "-" not in now and now.count(":") in (1, 2) and len(now) < 10
    )


def _now(reading: Reading, start: Any, unit: str) -> Any:
    text = reading.options.now
    if text is None or parse_number(text) is not None:
        return text and parse_number(text)
    if _is_relative(text) and unit and not isinstance(start, dt.datetime):
        return Calendar(unit).number(table_dates.time_of_day(text) - (start or dt.timedelta()))
    try:
        now = start_of(text)
    except InputError:
        raise InputError(f"--now needs a date such as 2027-01-31T08:00, not {text!r}") from None
    return now.replace(tzinfo=now.tzinfo or start.tzinfo)
