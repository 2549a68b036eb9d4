"""Dates and durations, as the numbers that a problem works with, and back."""

import datetime as dt
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.units import Cost

SECONDS: dict[str, Any] = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "wk": 604_800}
SECONDS |= {"ms": Fraction(1, 1000)}
MOST_SECONDS = 250 * 365 * SECONDS["d"]  # pandas holds no longer duration, and few later dates
ZERO = dt.timedelta(0)


class Calendar(NamedTuple):
    """Numbers count the `unit` from the `start`: a date, or where there are none a time of day."""

    unit: str
    start: Any = ZERO

    def number(self, value: dt.datetime | dt.timedelta) -> Cost:
        """How long a duration is, or how long after the start a date is."""
        if isinstance(value, dt.datetime):
            if (value.tzinfo is None) != (self.start.tzinfo is None):
                raise InputError(
                    f"only one of {value} and the start, {self.start}, has a time zone"
                )
            value = _absolute(value) - _absolute(self.start)
        exact = seconds_in(value) / SECONDS[self.unit]
        return int(exact) if exact.denominator == 1 else float(exact)

    def durations(self, numbers: Any) -> Any:
        """For pandas. What is infinite, or too long for it, is missing."""
        import pandas as pd

        seconds = np.asarray(numbers, float) * float(SECONDS[self.unit])
        seconds[~(abs(seconds) < MOST_SECONDS)] = np.nan
        return pd.TimedeltaIndex(np.rint(seconds * 1e6).astype("m8[us]"))

    def moments(self, numbers: Any) -> Any:
        return self.durations(numbers) + self.start

    def stored(self) -> list[Any]:
        """For JSON. A time zone becomes the offset that it has at the start."""
        dated = isinstance(self.start, dt.datetime)
        return [self.unit, self.start.isoformat() if dated else self.start.total_seconds()]

    @classmethod
    def restored(cls, unit: str, start: str | float) -> "Calendar":
        return cls(unit, start_of(start) if isinstance(start, str) else dt.timedelta(seconds=start))


def seconds_in(span: dt.timedelta) -> Fraction:
    return Fraction(span // dt.timedelta(microseconds=1), 10**6)


def spoken(span: dt.timedelta) -> str:
    """Such as "1 d 5 h 37 min"."""
    rest, parts = abs(seconds_in(span)), []
    for unit in "d", "h", "min":
        count, rest = divmod(rest, SECONDS[unit])
        parts += [f"{count} {unit}"] * bool(count)
    return "-" * (span < ZERO) + " ".join(parts + [f"{float(rest):g} s"] * bool(rest or not parts))


def written(value: dt.datetime | dt.timedelta) -> str:
    """In ISO form, or such as "29:37:00". Spreadsheets and pandas read both."""
    if isinstance(value, dt.datetime):
        return value.isoformat(" ")
    minutes, seconds = divmod(abs(seconds_in(value)), 60)
    shown = f"{float(seconds):09.6f}".rstrip("0").removesuffix(".")
    return f"{'-' * (value < ZERO)}{minutes // 60}:{minutes % 60:02}:{shown}"


def start_of(given: Any) -> Any:
    """A date or a time of day, from a text in ISO form or from any type that has one."""
    try:
        start = _native(dt.datetime.fromisoformat(given) if isinstance(given, str) else given)
    except ValueError:
        start = None
    if not isinstance(start, dt.datetime | dt.timedelta):
        raise InputError(f"the start must be a date such as 2027-01-31T08:00, not {given!r}")
    return start


def in_numbers(
    spans: dict[str, Any], moments: dict[str, Any], start: Any, unit: str | None
) -> tuple[Calendar | None, dict[str, Any]]:
    """A problem's arguments, in the shapes that they have, with numbers for dates and durations.

    Without a `start`, work begins at the first `release`. A missing `due` is never, and any other
    missing moment is the start. With no date, duration, start or unit, there is no calendar.
    """
    given = spans | moments
    found = {name: _leaves(data) for name, data in given.items() if _may_be_timed(data)}
    timed = {name: [x for x in each if _is_timed(x)] for name, each in found.items()}
    if start is None and unit is None and not any(timed.values()):
        return None, given
    dates = {name: [x for x in each if isinstance(x, dt.datetime)] for name, each in timed.items()}
    for name in filter(dates.get, spans):
        raise InputError(f"{name} must hold durations, but holds the date {dates[name][0]}")
    first: Any = min(dates.get("release", ()), key=_absolute, default=ZERO)
    start = first if start is None else start_of(start)
    if any(dates.values()) and not isinstance(start, dt.datetime):
        raise InputError("dates need a start: give start=, the date and time at which work begins")
    if unit is None:
        for name, data in given.items():
            if any(isinstance(x, int | float) and 0 < abs(x) < math.inf for x in _leaves(data)):
                raise InputError(
                    f"{name} holds plain numbers: say what they count, as in unit='min'"
                )
        in_minutes = map(Calendar("min", start).number, (x for xs in timed.values() for x in xs))
        unit = "min" if all(isinstance(each, int) for each in in_minutes) else "s"
    if not isinstance(unit, str) or unit not in SECONDS:
        raise unknown("unit", unit, SECONDS)
    calendar = Calendar(unit, start)
    for name in filter(timed.get, timed):
        absent = math.inf if name == "due" else 0 if name in moments else math.nan
        given[name] = _mapped(given[name], _counter(calendar, absent))
    return calendar, given


def first_date(data: Any) -> Any:
    """The earliest among some lists, dicts or pandas objects. None if they hold no date."""
    dates = (x for x in _leaves(data) if isinstance(x, dt.datetime))
    try:
        return min(dates, key=_absolute, default=None)
    except TypeError:
        raise InputError("dates must have a time zone either all or none") from None


def _counter(calendar: Calendar, absent: float) -> Callable[[Any], Any]:
    """Only a due date can lie before the start."""

    def count(value: Any) -> Any:
        if not _is_timed(value):
            return absent if value is None or value != value else value
        number = calendar.number(value)
        return max(number, 0) if absent == 0 and isinstance(value, dt.datetime) else number

    return count


def _absolute(value: Any) -> Any:
    """Python subtracts the dates of one time zone as if its clocks never changed."""
    return value.astimezone(dt.UTC) if getattr(value, "tzinfo", None) else value


def _is_timed(value: Any) -> bool:
    return isinstance(value, dt.datetime | dt.timedelta)


def _native(value: Any) -> Any:
    """Python's own type for a value of numpy or pandas. NaT is None."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]")
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, dt.time):
        return dt.datetime.combine(dt.date.min, value.replace(tzinfo=None)) - dt.datetime.min
    if isinstance(value, dt.date) and not isinstance(value, dt.datetime):
        return dt.datetime.combine(value, dt.time())
    return None if _is_timed(value) and value != value else value


def _may_be_timed(data: Any) -> bool:
    """Spares large tables of plain numbers a look at each."""
    if isinstance(data, Mapping | list | tuple):
        entries = list(data.values()) if isinstance(data, Mapping) else data
        return not set(map(type, entries)) <= {int, float, str} and any(map(_may_be_timed, entries))
    if hasattr(data, "dtype") or hasattr(data, "dtypes"):
        dtypes = [data.dtype] if hasattr(data, "dtype") else data.dtypes
        return any(getattr(each, "kind", "") in ("m", "M", "O") for each in dtypes)
    return isinstance(data, dt.date | dt.timedelta | dt.time)


def _leaves(data: Any) -> list[Any]:
    found: list[Any] = []
    _mapped(data, found.append)
    return found


def _mapped(data: Any, change: Callable[[Any], Any]) -> Any:
    """The same lists, dicts and pandas objects, with each entry changed."""
    if isinstance(data, Labelled):
        return data._replace(values=_mapped(data.values, change))
    if hasattr(data, "iloc"):
        return data.astype(object).map(lambda each: change(_native(each)))
    if isinstance(data, Mapping):
        return {name: _mapped(each, change) for name, each in data.items()}
    if isinstance(data, list | tuple) or (
        getattr(data, "ndim", None) and not hasattr(data, "toarray")
    ):
        return [_mapped(each, change) for each in data]
    return change(_native(data))
