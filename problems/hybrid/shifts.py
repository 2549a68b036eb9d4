"""Weekly shifts as people write them, such as "Mon-Fri 06:00-22:00", and the time between them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

from hybridray.problems.core.errors import InputError
from hybridray.problems.hybrid.open_time import merged

DAY, WEEK = 24 * 60, 7 * 24 * 60  # minutes
Week = list[tuple[int, int]]  # the open minutes, from Monday at 0:00
ALWAYS: Week = [(0, WEEK)]
NAMES = "Mon Tue Wed Thu Fri Sat Sun".split()  # noqa: SIM905
_WEEKS = [  # the first language that knows all the days of a text is the one that is meant
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "segunda terca quarta quinta sexta sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
]
_SPELLED = {
    r"[–—−]|\b(to|until|through|bis|tot|au?)\b": "-",
    r"\b(daily|every ?day|all week|taglich)\b": "mon-sun",
    r"\bweekdays?\b|\bm-f\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"(?<![-\d:])\b24 ?(h|hrs|hours)\b|\ball day\b": "0:00-24:00",
    r"\b(and|und|et|from|uhr)\b|(?<=[a-z])[.:]": " ",
}
_TIME = r"(\d\d?)(?:[:.h]?(\d\d))?(?::00)? ?(am|pm|h)?"
_PIECE = re.compile(rf"[\s,;/&+]*(?:{_TIME} ?- ?{_TIME}|([a-z]+)(?: ?- ?([a-z]+))?)[\s,;/&+]*")


def week_of(text: str) -> Week:
    """Days, and then their hours. A shift that ends before it begins runs into the next day."""
    words = unicodedata.normalize("NFKD", re.sub("[–—−]", "-", text)).encode("ascii", "ignore")
    spelled = words.decode().casefold().strip()
    if re.fullmatch(r"24 ?[/x] ?7|always|continuous", spelled):
        return ALWAYS
    for pattern, meaning in _SPELLED.items():
        spelled = re.sub(pattern, meaning, spelled)
    pieces = [found.groups() for found in _PIECE.finditer(spelled)]
    runs = [list(run) for _, run in groupby(pieces, lambda piece: piece[0] is None)]
    if runs and runs[0][0][0] and len(runs) == 2:  # the hours come first
        runs.reverse()
    try:
        if _PIECE.sub("", spelled) or not runs or len(runs) % 2 or runs[0][0][0]:
            raise ValueError
        days = _days([name for piece in pieces for name in piece[6:] if name])
        shifts = [
            (DAY * day + begin, DAY * day + end)
            for named, hours in zip(runs[::2], runs[1::2], strict=True)
            for *_, first, last in named
            for day in _from_to(days[first], days[last or first])
            for begin, end in map(_hours, hours)
        ]
    except ValueError:
        raise InputError(
            f"cannot read the shifts {text!r}. Write days and their hours, as in "
            "'Mon-Fri 06:00-22:00; Sat 06:00-14:00', or '24/7'"
        ) from None
    inside = [(begin, min(end, WEEK)) for begin, end in shifts]
    return merged(inside + [(0, end - WEEK) for _, end in shifts])


def written_week(week: Week) -> str:
    """In one form, whatever was typed. A night shift is shown on both its days."""
    if week == ALWAYS:
        return "always open"

    def hours(day: int) -> str:
        spans = merged((max(a - DAY * day, 0), min(b - DAY * day, DAY)) for a, b in week)
        return ", ".join("-".join(f"{x // 60:02}:{x % 60:02}" for x in span) for span in spans)

    alike = ((text, [NAMES[k] for k in days]) for text, days in groupby(range(7), hours))
    return "; ".join(
        f"{days[0]}{f'-{days[-1]}' * (len(days) > 1)} {text}" for text, days in alike if text
    )


def closed_between(
    week: Week, start: dt.datetime, weeks: int
) -> Iterator[tuple[dt.datetime, dt.datetime | None]]:
    """For so many weeks after the start, by the clock on the wall. Then it closes for good."""
    monday = dt.datetime.combine(start.date(), dt.time(), start.tzinfo)
    monday -= dt.timedelta(start.weekday())
    closes = monday
    for passed in range(0, WEEK * (weeks + 1), WEEK):
        for begin, end in week:
            yield closes, monday + dt.timedelta(minutes=passed + begin)
            closes = monday + dt.timedelta(minutes=passed + end)
    yield closes, None


def _days(names: list[str]) -> dict[str, int]:
    for week in map(str.split, _WEEKS):
        found = {x: [k for k, day in enumerate(week) if f"{day}s".startswith(x)] for x in names}
        if all(len(days) == 1 for days in found.values()):
            return {name: days[0] for name, days in found.items()}
    raise ValueError


def _from_to(first: int, last: int) -> list[int]:
    return [day % 7 for day in range(first, last + 1 + 7 * (last < first))]


def _hours(piece: tuple[str, ...]) -> tuple[int, int]:
    """The text "9-5" is refused: it would be 20 hours, and may mean eight."""
    begin, end = _minute(*piece[:3]), _minute(*piece[3:6])
    halves = [each in ("am", "pm") for each in (piece[2], piece[5])]
    by_day = end < begin < 13 * 60 and not (any(halves) or piece[3].startswith("0") or not end)
    if by_day or halves[0] != halves[1]:
        raise ValueError
    return begin, end + DAY * (end <= begin)


def _minute(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half in ("am", "pm") else int(hour)
    if int(minute or 0) > 59 or (result := 60 * hours + int(minute or 0)) > DAY:
        raise ValueError
    return result
