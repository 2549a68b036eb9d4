"""Calendar dates, as the time since a start."""

import datetime as dt
import re
from fractions import Fraction

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.problems.reading.account import Doubt, Meaning
from hybridray.problems.reading.cells import DATE
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.units import TIME, times

_IN_DIGITS = re.compile(r"(\d\d?)([-/.])(\d\d?)\2\d{2,4}")


def dates_of(reading: Reading, cells: Grid) -> list[dt.datetime | None]:
    """Each cell's date, or None for a blank one."""
    day_first, dates = _day_first(reading, cells), list[dt.datetime | None]()
    for place, cell in enumerate(cells.cells):
        date = _parsed(cell.text, day_first) if cell.kind == DATE else None
        if date is None and cell.text:
            raise cells.error(f"{cell.text!r} is not a date with a year, as others are", place)
        dates.append(date)
    return dates


def start_of(text: str) -> dt.datetime:
    try:
        return dt.datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise InputError(f"--start needs a date such as 2027-01-31T08:00, not {text!r}") from None


def elapsed(start: dt.datetime, date: dt.datetime, unit: str) -> Cost:
    return times(round((date - start).total_seconds()), Fraction(1, TIME[unit]))


def _day_first(reading: Reading, cells: Grid) -> bool:
    """A number over 12 tells, and so do points between the numbers."""
    if reading.options.dates:
        return reading.options.dates == "day-first"
    found = [each for each in map(_IN_DIGITS.match, cells.texts) if each]
    if any(int(each[3]) > 12 for each in found):
        return False
    if all(each[1] == each[3] for each in found):
        return True
    if any(int(each[1]) > 12 or each[2] == "." for each in found):
        return True
    raise Doubt(
        f"{cells.where()}: {found[0].string!r} can be read as two dates",
        Meaning("the day comes first", dates="day-first"),
        Meaning("the month comes first", dates="month-first"),
    )


def _parsed(text: str, day_first: bool) -> dt.datetime | None:
    from dateutil import parser  # type: ignore[import-untyped]

    digits = _IN_DIGITS.match(text)
    try:
        date = parser.parse(text, default=dt.datetime.min, dayfirst=day_first and bool(digits))
    except (ValueError, OverflowError):
        return None
    swapped = digits and date.day != int(digits[1 if day_first else 3])  # as dateutil will, unasked
    return None if swapped or date.year == 1 else date
