"""Which texts are moments in the calendar, and which moments they are."""

import datetime as dt
import re
from functools import lru_cache
from typing import Any

from hybridray.problems.core.axis import key
from hybridray.problems.core.text import FULL_WIDTH
from hybridray.problems.reading.options import ORDERS

LANGUAGES = ["en", "de", "fr", "es", "pt", "it", "nl"]
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_IN_DIGITS = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DATE = re.compile(
    r"(?:(?P<weekday>[^\W\d][^\s\d.,]{1,13})\.?,? )??"
    r"(?P<day>\d{4}([-/.])\d\d?\3\d\d?|\d\d?([-/.]) ?\d\d?\4 ?\d\d(\d\d)?|\d\d?\.\d\d?\."
    r"|\d\d?(\.|st|nd|rd|th|er)?[ -](de )?(?P<month>[^\W\d]{3,10})\.?(,?[ -](de )?\d{2,4})?"
    r"|(?P<leading>[^\W\d]{3,10})\.? \d\d?(st|nd|rd|th)?(,? \d{4})?)"
    r"(?P<time>(,? |t)\d\d?(:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?| ?[ap]m)"
    r"( ?(z|utc|[+-]\d\d(:?\d\d)?))?)?( uhr)?"
)
_YEAR = dt.timedelta(366)


def in_english(text: str) -> str | None:
    """A date in lower case, with no weekday and with an English month. None for any other text."""
    found = _DATE.fullmatch(key(text.translate(FULL_WIDTH)))
    if not found or (found["weekday"] and not _named(f"{found['weekday']}, 15 jan 2027")):
        return None
    day, name = found["day"], found["month"] or found["leading"]
    if name:
        month = name[:3] if name[:3] in _MONTHS else None
        if not month and re.search(r"\d.*\D\d\d", day) and (date := _named(f"15 {name} 2027")):
            month = _MONTHS[date.month - 1]
        day = month and re.sub(r"\.|\bde |(?<=\d)[a-z]{2}\b", "", day).replace(name, month)
    return day and day + (found["time"] or "")


def moment(text: str, order: str) -> dt.datetime | None:
    """None if it is no date with a year. `order` is how 01/02/03 is meant."""
    from dateutil import parser  # type: ignore[import-untyped]

    english = in_english(text) or ""
    if digits := _IN_DIGITS.match(english):  # dateutil would try other orders, unasked
        a, _, b, c = digits.groups()
        year, month, day = dict(zip(ORDERS, [(c, b, a), (c, a, b), (a, b, c)], strict=True))[order]
        century = "" if len(year) == 4 else "19" if int(year) > 75 else "20"
        english = f"{century}{year:0>2}-{month:0>2}-{day:0>2}{english[digits.end() :]}"
        if int(month) > 12 or len(day) > 2:
            return None
    try:
        date = parser.parse(english.upper(), default=dt.datetime.min)
    except (ValueError, OverflowError):
        return None
    return None if date.year == 1 else date


def orders_for(typed: list[str], near: dt.datetime) -> list[str]:
    """The ways in which these dates may be meant, the likeliest first.

    The year comes first only where that puts all of them nearer to `near`, and within a year.
    """
    texts = [text for text in map(in_english, typed) if text and _IN_DIGITS.match(text)]
    dates: Any = {order: [moment(text, order) for text in texts] for order in ORDERS}
    away = {k: [abs(x.date() - near.date()) for x in dates[k]] for k in ORDERS if all(dates[k])}
    distance = {order: max(each, default=_YEAR) for order, each in away.items()}
    usual = [order for order in ORDERS[:2] if order in distance]
    if any("." in text[:6] for text in texts) or dates["day-first"] == dates["month-first"]:
        usual = usual[:1]
    if distance.get("year-first", _YEAR) < min([_YEAR, *map(distance.__getitem__, usual)]):
        return ["year-first", *(order for order in usual if distance[order] < _YEAR)]
    return usual or ["day-first"]


@lru_cache(2**10)
def _named(text: str) -> dt.datetime | None:
    """dateparser takes half a second to load, and makes a date of "M1". So it only knows names."""
    import dateparser  # type: ignore[import-untyped]

    strict = {"STRICT_PARSING": True, "PARSERS": ["absolute-time"]}
    date = dateparser.parse(text, languages=LANGUAGES, settings=strict)
    return date if date and (date.day, date.year) == (15, 2027) else None
