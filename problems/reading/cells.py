"""What a single cell holds: a number with its unit, a text, a date, or nothing."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

from hybridray.problems.core.text import parse_number
from hybridray.problems.core.units import Cost
from hybridray.problems.reading.units import CURRENCIES, TIME, UNITS, times

BLANK, NUMBER, TEXT, DASH, DATE, FAULT = range(6)


@dataclass(slots=True)
class Cell:
    """A number typed as text has a value for each decimal mark under which it makes sense."""

    text: str
    kind: int = TEXT
    point: Cost | None = None
    comma: Cost | None = None
    unit: str = ""


EMPTY = Cell("", BLANK)

_POINT = re.compile(r"[+-]?[1-9][0-9]{0,2}((,[0-9]{2})*,[0-9]{3})+(\.[0-9]+)?")  # 1,234.5
_COMMA = re.compile(r"[+-]?([1-9][0-9]{0,2}(\.[0-9]{3})+|[0-9]+)(,[0-9]+)?([eE][+-]?[0-9]+)?")
_GROUPED = re.compile("(?<=[0-9])[ \u00a0\u202f'’](?=[0-9]{3}(?![0-9]))")
_SIGNS = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_AMOUNT = re.compile(
    rf"(?P<minus>[-(]?)\s*(?P<before>{_SIGNS})?\s*(?P<digits>[+-]?[0-9.,]*[0-9](e[+-]?[0-9]+)?)"
    rf"(?:[.,]-|\.)?\s*(?P<scale>k(?![a-z])|mio\.?|million|(?(before)m|m(?={_SIGNS})))?"
    r"\s*(?P<after>[^\s).]*)\.?(?P<closed>\)?)"
)
_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?(?: ?h)?")
_HOURS = re.compile(r"([0-9]{1,4}) ?([a-z]+) ?([0-5]?[0-9]) ?([a-z]*)")  # 1 h 30 min
_MONTHS = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([/.])\d\d?\3\d\d(\d\d)?|\d\d?-\d\d?-\d{4}"
    rf"|\d\d?[ -]{_MONTHS}([ -]\d{{2,4}})?|{_MONTHS} \d\d?(,? \d{{4}})?)"
    r"([ t]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?)?"
)
_BEGINS_A_VALUE = re.compile(rf"{_SIGNS}|{_MONTHS} |n[a/.u]|err:", re.IGNORECASE)
_DASH = re.compile(r"[$€£]?\s*:?[-–—_]+:?\s*€?|n/a|n\.a\.|[./\\]")
_FAULT = re.compile(r"#(n/a|nv|[^\W\d]+(/0)?[!?]|##+)|nan|null|<na>|err:\d+")
_REMARK = re.compile(r"\s+(#|//).*|^(<=|≤)\s*")


def cell_of(value: Any) -> Cell:
    """A number that is stored as one is never parsed again."""
    if isinstance(value, str):
        return typed(value)
    if value is None or isinstance(value, Cell):
        return value or EMPTY
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return _stored(int(value) if isinstance(value, Integral) else float(value))
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.datetime) and value.year == 1900:  # Excel's 24:00 and more
        value -= dt.datetime(1899, 12, 31)
    if isinstance(value, dt.timedelta):
        return _duration(str(value), round(value.total_seconds()))
    if isinstance(value, dt.date):
        return Cell(str(value).removesuffix(" 00:00:00"), DATE)
    return Cell(str(value))


@lru_cache(2**16)
def typed(text: str) -> Cell:
    """A cell that was typed, or saved, as text."""
    text = text.strip().strip("\u200b\ufeff")
    if not text:
        return EMPTY
    if len(text) > 100 or (text[0].isalpha() and not _BEGINS_A_VALUE.match(text)):
        return Cell(text)
    if text.isascii() and text.isdigit():
        return Cell(text, NUMBER, whole := int(text), whole)
    bare = _REMARK.sub("", re.sub(r"(?<=\d) ?M$", "mio", text).casefold().replace("\u2212", "-"))
    if number := _amount(text, _GROUPED.sub("", bare)) or _clock(text, bare):
        return number
    kinds = (DASH, _DASH), (FAULT, _FAULT), (DATE, _DATE)
    return Cell(text, next((kind for kind, pattern in kinds if pattern.fullmatch(bare)), TEXT))


@lru_cache(2**16)
def _stored(value: Cost) -> Cell:
    if isinstance(value, float) and not math.isfinite(value):
        return typed(str(value))
    value = int(value) if value == int(value) else value
    return Cell(str(value), NUMBER, value, value)


def _amount(text: str, bare: str) -> Cell | None:
    found = _AMOUNT.fullmatch(bare)
    if not found or (found["minus"] == "(") != bool(found["closed"]):
        return None
    digits, currency = found["digits"], CURRENCIES.get(found["before"] or found["after"])
    if found["after"] and not currency and found["after"] not in UNITS:
        return None
    point = parse_number(digits.replace(",", "") if _POINT.fullmatch(digits) else digits)
    comma = None
    if _COMMA.fullmatch(digits):
        comma = parse_number(digits.replace(".", "").replace(",", "."))
    if point is None and comma is None:
        return None
    if currency and point is not None and comma is not None and point != comma:
        # Dollars and pounds come with a decimal point, and no other money has three decimals.
        if "," in digits and not found["scale"]:
            comma = None
        elif currency not in "$£" and not found["scale"]:
            point = None
    factor = (-1 if found["minus"] else 1) * {None: 1, "k": 1000}.get(found["scale"], 10**6)
    if factor != 1:
        point, comma = (
            x and times(x, factor) if abs(x or 0) < 2**63 else x for x in (point, comma)
        )
    return Cell(text, NUMBER, point, comma, currency or UNITS.get(found["after"], ""))


def _clock(text: str, bare: str) -> Cell | None:
    if found := _CLOCK.fullmatch(bare):
        hours, minutes, seconds = map(int, found.groups("0"))
        return _duration(text, 3600 * hours + 60 * minutes + seconds)
    if found := _HOURS.fullmatch(bare):
        large, small = (TIME.get(UNITS.get(unit, "")) for unit in (found[2], found[4] or "min"))
        if large and small and large > small:
            return _duration(text, int(found[1]) * large + int(found[3]) * small)
    return None


def _duration(text: str, seconds: int) -> Cell:
    value, unit = (seconds, "s") if seconds % 60 else (seconds // 60, "min")
    return Cell(text, NUMBER, value, value, unit)
