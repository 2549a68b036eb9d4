"""What a single cell holds: a number, an amount with a unit, a duration, a moment or a text."""

import datetime as dt
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

from hybridray.problems.core.calendar import seconds_in
from hybridray.problems.core.text import FULL_WIDTH, parse_number
from hybridray.problems.core.units import Cost
from hybridray.problems.reading.dates import in_english
from hybridray.problems.reading.units import CURRENCIES, TIME, UNITS, times

BLANK, NUMBER, TEXT, DASH, DATE, FAULT = range(6)
SPAN, CLOCK = "span", "h:mm"  # the forms of a duration. One on a clock may be meant as m:ss


@dataclass(slots=True)
class Cell:
    """A number typed as text has a value for each decimal mark under which it makes sense."""

    text: str
    kind: int = TEXT
    point: Cost | None = None
    comma: Cost | None = None
    unit: str = ""
    form: str = ""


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
_CLOCK = re.compile(
    r"(?:([0-9]{1,5}) days?,? )?([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?"
    r"([.,][0-9]{1,9})?(?: ?h)?"
)
_ISO = re.compile(r"p(?:(\d{1,5})d)?t(?=\d)(?:(\d{1,5})h)?(?:(\d{1,7})m)?(?:(\d{1,9}(?:\.\d+)?)s)?")
_HOURS = re.compile(r"([0-9]{1,4}) ?([a-z]+)\.? ?([0-5]?[0-9]) ?([a-z]*)\.?")  # 1 h 30 min
_BEGINS_A_VALUE = re.compile(rf"(?i){_SIGNS}|n[a/.u]|err:|p\d*d?t\d|[^\W\d]{{2,12}}\W+.*\d")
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
        return _duration(str(value), seconds_in(value), SPAN if value.seconds % 60 else CLOCK)
    if isinstance(value, dt.datetime) and value.year == 1900:  # Excel's 24:00 and more
        value = value.replace(tzinfo=None) - dt.datetime(1899, 12, 31)
    if isinstance(value, dt.timedelta):
        return _duration(str(value), seconds_in(value), SPAN)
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
    bare = _REMARK.sub("", text.translate(FULL_WIDTH).replace("\u2212", "-"))
    amount = _GROUPED.sub("", re.sub(r"(?<=\d) ?M$", "mio", bare).casefold())
    if number := _amount(text, amount) or _typed_duration(text, bare := bare.casefold()):
        return number
    kinds = (DASH, _DASH.fullmatch), (FAULT, _FAULT.fullmatch), (DATE, in_english)
    return Cell(text, next((kind for kind, fits in kinds if fits(bare)), TEXT))


@lru_cache(2**16)
def _stored(value: Cost) -> Cell:
    if isinstance(value, float) and not math.isfinite(value):
        return typed(str(value))
    value = int(value) if value == int(value) else value
    return Cell(str(value), NUMBER, value, value)


def _amount(text: str, bare: str) -> Cell | None:
    found = _AMOUNT.fullmatch(bare)
    if (
        not found
        or re.fullmatch(r"\d\d?\.\d\d?\.", bare)
        or (found["minus"] == "(") != bool(found["closed"])
    ):
        return None
    digits, currency = found["digits"], CURRENCIES.get(found["before"] or found["after"])
    if found["after"] and not currency and found["after"] not in UNITS:
        return None
    point, comma = _readings(digits, None if found["scale"] else currency)
    if point is None and comma is None:
        return None
    factor = (-1 if found["minus"] else 1) * {None: 1, "k": 1000}.get(found["scale"], 10**6)
    if factor != 1:
        point, comma = (times(x, factor) if x and abs(x) < 2**63 else x for x in (point, comma))
    return Cell(text, NUMBER, point, comma, currency or UNITS.get(found["after"], ""))


def _readings(digits: str, currency: str | None) -> tuple[Cost | None, Cost | None]:
    """With a decimal point, and with a decimal comma."""
    point = parse_number(digits.replace(",", "") if _POINT.fullmatch(digits) else digits)
    if not _COMMA.fullmatch(digits):
        return point, None
    comma = parse_number(digits.replace(".", "").replace(",", "."))
    if not currency or point in (None, comma):
        return point, comma
    # Dollars and pounds come with a decimal point, and no other money has three decimals.
    return (point, None) if "," in digits else (point if currency in "$£" else None, comma)


def _typed_duration(text: str, bare: str) -> Cell | None:
    if found := _CLOCK.fullmatch(bare):
        days, *parts, fraction = found.groups("0")
        if found[5] and not found[4]:  # only seconds have decimals
            parts = ["0", *parts[:2]]
        seconds = _seconds([days, *parts]) + Fraction(fraction.replace(",", "."))
        return _duration(text, seconds, SPAN if found[1] or found[4] or found[5] else CLOCK)
    if found := _ISO.fullmatch(bare):
        return _duration(text, _seconds(found.groups("0")), SPAN)
    if found := _HOURS.fullmatch(bare):
        large, small = (TIME.get(UNITS.get(unit, "")) for unit in (found[2], found[4] or "min"))
        if large and small and large > small:
            return _duration(text, int(found[1]) * large + int(found[3]) * small, "")
    return None


def _seconds(parts: Iterable[str]) -> Any:
    return sum(Fraction(x) * each for x, each in zip(parts, (86_400, 3600, 60, 1), strict=True))


def _duration(text: str, seconds: Fraction, form: str) -> Cell:
    unit = "s" if seconds % 60 else "min"
    value = times(1, Fraction(seconds, TIME[unit]))
    return Cell(text, NUMBER, value, value, unit, form)
