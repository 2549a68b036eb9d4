"""Due dates and release times, in the unit of the times and counted from the start of work."""

import datetime as dt
import math
import re
from contextlib import suppress
from dataclasses import replace
from itertools import chain, compress
from typing import Any

import numpy as np

from hybridray.problems.core.calendar import SECONDS, Calendar, start_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.reading.account import Doubt, Meaning, choices
from hybridray.problems.reading.cells import cell_of, typed
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.dates import moment
from hybridray.problems.reading.tables import Line
from hybridray.problems.reading.units import TIME
from hybridray.problems.reading.values import units_of

_SERIALS = 40_000, 55_000  # Excel's numbers for the days from 2009 to 2050
_ROLES = "due", "release"
_DAY = dt.timedelta(1)
_DUE_AT = {"end": "it is due by the end of that day", "17:00": "at 17:00", "0:00": "at its 0:00"}
NO_BREAKS = "work goes on around the clock"
UNITS = choices("unit", {unit: f"they are in {unit}" for unit in ("min", "h", "s", "d")})


def moments(
    reading: Reading, lines: dict[str, Line], times: Array, unit: str, start: Any
) -> dict[str, Any]:
    """The arguments `due` and `release` of a shop. With a `start`, its answers are dates."""
    lines = {k: _without_serials(reading, lines[k], start, times) for k in _ROLES if k in lines}
    dated = {role: line for role, line in lines.items() if line.cells.dated.any()}
    start, counted = _from_dates(reading, dated, start, unit) if dated else (start, {})
    found: dict[str, Any] = {"start": start} if start is not None and unit else {}
    for role, line in lines.items():
        values = counted[role] if role in dated else _durations(reading, line, unit, start)
        if line.cells.absent.any():
            reading.assume(f"a blank in {line.quoted} means that the job has no such date")
        values[line.cells.absent] = math.inf if role == "due" else 0
        found[role] = (values if role == "due" or start is None else np.maximum(values, 0)).tolist()
    return found


def _from_dates(reading: Reading, lines: dict[str, Line], start: Any, unit: str) -> tuple[Any, Any]:
    """The start, in the time zone of the dates unless it has its own, and the times since then."""
    if not (isinstance(start, dt.datetime) and unit):
        raise _needs_start(reading, lines, start, unit)
    dates = {role: reading.dates(line.cells, start) for role, line in lines.items()}
    if zoned := [
        date for date in chain(*dates.values()) if date and date.tzinfo and not start.tzinfo
    ]:
        start = start.replace(tzinfo=min(zoned).tzinfo)
        reading.assume(f"the start is in the zone of {min(zoned)}: else add its offset to --start")
    reading.assume(f"{NO_BREAKS} from {start}")
    if "due" in dates:
        dates["due"] = _due(reading, lines["due"], dates["due"], start)

    def number(date: Any) -> Cost:
        return Calendar(unit, start).number(date.replace(tzinfo=date.tzinfo or start.tzinfo))

    return start, {k: np.array([number(x or start) for x in dates[k]], object) for k in dates}


def stated_start(reading: Reading, column: Line | None, is_needed: bool) -> Any:
    """A date, a time of day, or None. A note such as "Start: 4 May 2027" may give it."""
    if text := reading.options.start:
        return time_of_day(text) if typed(text).form else start_of(text)
    notes = (x[x.dated] for x in reading.notes[:50] if x.dated.any() and x.words[0] in roles.STARTS)
    for cells in [column.cells] if column and column.cells.filled.any() else notes:
        with suppress(*[InputError] * (not is_needed)):
            start = min(filter(None, reading.dates(cells, dt.datetime.now())), key=str)
            reading.assume(f"work begins at {start} ({cells.where()}): else give --start")
            return start
    return None


def _needs_start(reading: Reading, lines: dict[str, Line], start: Any, unit: str) -> Doubt:
    """Work is likely to begin at the first release date, or else today."""
    line, given, text = lines.get("release") or lines["due"], {}, ""
    if not isinstance(start, dt.datetime):
        today = dt.datetime.combine(dt.date.today(), dt.time())
        first = min(filter(None, reading.dates(line.cells, today)), key=str)
        first = first if "release" in lines else min(today, first, key=str).date()
        given = {"start": first.isoformat().removesuffix("T00:00:00")}
        text = f"work begins on {given['start']} (or give another date and time), and "
    units = {each: {"unit": each} for each in ("min", "h", "d")} if not unit else {unit: {}}
    meanings = (Meaning(f"{text}the times are in {each}", **given, **units[each]) for each in units)
    return Doubt(f"{line.where}: calendar dates need a start and a unit of time", *meanings)


def _without_serials(reading: Reading, line: Line, start: Any, times: Array) -> Line:
    """A date that has lost its format is a number: 46392 in Excel, or 20270105."""
    values = reading.floats(line.cells)[line.cells.numeric].tolist()
    dates = [_numbered_day(value, line.cells.sheet.epoch) for value in values]
    far = min(values, default=0) > 10 * times.sum() and not reading.told(line, _ROLES)
    if not values or units_of(line.cells, line.unit).any():
        return line
    if not all(dates) or not (far or abs(min(dates).year - getattr(start, "year", 0)) < 3):
        if far and isinstance(start, dt.datetime):
            reading.assume(f"the numbers in {line.quoted} are no dates, but count from the start")
        return line
    reading.assume(f"the numbers in {line.quoted} are dates: {values[0]:.10g} is {dates[0]}")
    cells = line.cells.copy()
    for place, date in zip(np.flatnonzero(cells.numeric), dates, strict=True):
        cells.put(place, cell_of(date))
    return replace(line, cells=cells)


def _numbered_day(value: float, epoch: dt.datetime) -> Any:
    if _SERIALS[0] < value < _SERIALS[1]:
        return epoch + dt.timedelta(seconds=round(value * SECONDS["d"]))
    digits = re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", f"{value:.10g}")
    return digits and moment("-".join(digits.groups()), "year-first")


def _due(reading: Reading, line: Line, dates: list[Any], start: dt.datetime) -> list[Any]:
    """With the time of day of those that have none."""
    option, start = reading.options.due_at, start.replace(tzinfo=None)
    bare = line.cells.dated & [not re.search(r"(?i):|\d ?[ap]m", x) for x in line.cells.texts]
    for date in compress(dates, bare) if option is None else ():
        if date < start < date + _DAY:
            cause = f"a job that is due on {date.date()} would be due before work begins"
            raise Doubt(f"{line.where}: {cause}", *choices("due_at", _DUE_AT))
        reading.assume("a bare due date means its 0:00: else add --due-at 17:00, or --due-at end")
    hour = _DAY if option == "end" else time_of_day(option or "0:00")
    dates = [date + hour if is_bare else date for date, is_bare in zip(dates, bare, strict=True)]
    if overdue := [date for date in dates if date and date.replace(tzinfo=None) < start]:
        reading.assume(f"a job that is due at {overdue[0]} is late before work begins")
    return dates


def _durations(reading: Reading, line: Line, unit: str, start: Any) -> Array:
    """Numbers count from 0. Times of day count from --start, where that is one too."""
    own = set(units_of(line.cells, line.unit)[line.cells.numeric]) & TIME.keys()
    on_clock = any(":" in text for text in line.cells.texts)
    if own and not unit:
        if on_clock or own != {"min"}:
            raise Doubt(f"{line.where}: {line.quoted} has a unit, and the times none", *UNITS)
        reading.assume(f"the times are in min, like {line.quoted}: else give --unit")
    values = reading.amounts(line.cells, line.unit, unit, blank=0)
    if own & {"d", "wk"} and unit not in ("d", "wk") and not on_clock:
        reading.assume(f"a day in {line.quoted} has 24 working hours")
    if on_clock and isinstance(start, dt.datetime):
        raise InputError(f"with times of day, --start needs one such as 8:00, not {start}")
    if on_clock:
        reading.assume(f"the times in {line.quoted} count from {start or '0:00'}: see --start")
    return values - Calendar(unit).number(start) if on_clock and start else values


def time_of_day(text: str) -> dt.timedelta:
    cell = typed(text)
    if not cell.form or cell.point is None or cell.point * SECONDS[cell.unit] > SECONDS["d"]:
        raise InputError(f"expected a time of day such as 17:00, not {text!r}")
    return dt.timedelta(seconds=cell.point * SECONDS[cell.unit])
