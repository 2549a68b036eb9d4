"""Each machine's shifts and closed times, from tables, from notes and from `--shifts`."""

import datetime as dt
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.calendar import written
from hybridray.problems.core.errors import InputError
from hybridray.problems.hybrid.reading import roles
from hybridray.problems.hybrid.reading.equipment import Columns, Machine
from hybridray.problems.hybrid.shifts import week_of, written_week
from hybridray.problems.reading.account import some
from hybridray.problems.reading.cells import DATE, typed
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid

_DAY = dt.timedelta(1)
_UNTIL = re.compile(r"\s*(?:[-–—]|\b(?:to|until|bis)\b)\s*")
_TIME = re.compile(r"(?i)\s*,?[ t]\d\d?(:\d\d|\s?[ap]m).*")
_REASON = re.compile(r"\s*\([^)]*\)")


class Calendars:
    """`shifts` and `closed` are the arguments of a shop, by the machines' places."""

    def __init__(self, reading: Reading, machines: list[Machine], start: Any, unit: str) -> None:
        self._reading, self._machines, self._start, self._unit = reading, machines, start, unit
        self.shifts: dict[int, str] = {}
        self.closed: dict[int, list[tuple[Any, Any]]] = {}

    def read(self, tables: list[Columns]) -> None:
        reading, everyone = self._reading, list(range(len(self._machines)))
        for columns in tables:
            self._read_table(columns)
        for place, (role, cells) in noted(reading).items():
            reading.used_notes.add(place)
            for k in range(len(cells)):
                self._add(
                    role,
                    cells,
                    k,
                    [x for x in everyone if role != "shifts" or x not in self.shifts],
                )
        for name, text in sorted(reading.options.shifts, key=lambda pair: bool(pair[0])):
            self.shifts |= dict.fromkeys(self._named(name, "--shifts"), text)
        if self.shifts and (
            lacking := [x.name for k, x in enumerate(self._machines) if k not in self.shifts]
        ):
            reading.assume(f"with no shifts given, {some(lacking)} can work around the clock")
        self._account()

    def _read_table(self, columns: Columns) -> None:
        own = dict(columns)
        for role, line in columns:
            if role is None and not (line.holds_text and not line.cells.dated.any()):
                raise self._reading.ask(line, "says something of the machines", "count", "closed")
            if role in (None, "remark"):
                self._reading.pass_over(line, "a remark")
        begins, ends = ([line for role, line in columns if role == x] for x in ("from", "to"))
        if len(begins) != len(ends):
            raise (begins + ends)[0].doubt("needs a column for its other end, unless")
        for row in range(len(columns[0][1].cells)):
            names = (own[x].cells.texts[row] for x in ("machine", "stage") if x in own)
            machines = self._named(next(filter(None, names), ""), columns[0][1].cells.where(row))
            for role, line in columns:
                if role in ("shifts", "closed") and not line.cells.absent[row]:
                    self._add(role, line.cells, row, machines)
            for begin, end in zip(begins, ends, strict=True):
                if not (begin.cells.absent[row] and end.cells.absent[row]):
                    texts = begin.cells.texts[row], end.cells.texts[row]
                    self._close(machines, begin.cells, row, *texts)

    def _add(self, role: str, cells: Grid, row: int, machines: list[int]) -> None:
        text = cells.cells[row].text
        if role == "closed":
            for begin, end in _spans(text):
                self._close(machines, cells, row, begin, end)
            return
        try:
            week_of(text)
        except InputError as error:
            raise InputError(f"{cells.where(row)}: {error}") from None
        for machine in machines:
            self.shifts[machine] = "; ".join(filter(None, [self.shifts.get(machine), text]))

    def _close(self, machines: list[int], cells: Grid, row: int, begin: str, end: str) -> None:
        """From one day to another includes both. A time of day alone is on the first day."""
        if typed(begin).kind == DATE and _TIME.fullmatch(f" {end}"):
            end = f"{_TIME.sub('', begin)} {end}"
            overnight = True
        else:
            overnight = False
        pair = cells[np.array([row, row])]
        for place, text in enumerate((begin, end)):
            pair.put(place, typed(text))
        if pair.numeric.all() and ":" not in begin + end:
            span = self._reading.amounts(pair, unit=self._unit, signed=False).tolist()
        elif pair.dated.all():
            span = self._dates(pair)
            whole_days = not (_TIME.search(begin) or _TIME.search(end))
            span[1] += _DAY * (whole_days or (overnight and span[1] <= span[0]))
        else:
            shown = begin if begin == end else f"{begin} to {end}"
            raise InputError(
                f"{cells.where(row)}: cannot read the closed time {shown!r}. Write a day, as in "
                "2027-05-06, or a span, as in 2027-05-05 10:00-14:00, with ; between several"
            )
        if span[1] <= span[0]:
            raise InputError(f"{cells.where(row)}: {begin} to {end} does not end after it begins")
        for machine in machines:
            self.closed.setdefault(machine, []).append((span[0], span[1]))

    def _dates(self, cells: Grid) -> list[dt.datetime]:
        start = self._start
        return [
            x.replace(tzinfo=x.tzinfo or start.tzinfo) for x in self._reading.dates(cells, start)
        ]

    def _named(self, name: str, where: str) -> list[int]:
        """A machine, those of a stage, those counted under this name, or all."""
        tests = [
            lambda x: key(x.name) == key(name),
            lambda x: key(name) in (key(x.stage), key(x.name).rstrip("0123456789 ")),
            lambda x: not name or name in roles.EVERY,
        ]
        for test in tests:
            if found := [k for k, machine in enumerate(self._machines) if test(machine)]:
                return found
        known = some([each.name for each in self._machines], 12)
        raise InputError(f"{where}: no machine or stage is named {name!r}. There are: {known}")

    def _account(self) -> None:
        """A line for each calendar that some machines share."""
        weeks = {k: [written_week(week_of(text))] for k, text in self.shifts.items()}
        spans = {k: list(map(_written_span, own)) for k, own in self.closed.items()}
        for what, entries in ("shifts", weeks), ("closed", spans):
            owners: dict[str, list[str]] = {}
            for machine, texts in sorted(entries.items()):
                for text in dict.fromkeys(texts):
                    owners.setdefault(text, []).append(self._machines[machine].name)
            groups: dict[str, list[str]] = {}
            for text, names in sorted(owners.items()):
                everyone = len(names) == len(self._machines)
                groups.setdefault("all machines" if everyone else ", ".join(names), []).append(text)
            self._reading.read |= {f"{what}, {k}": "; ".join(x) for k, x in groups.items()}


def noted(reading: Reading) -> dict[int, tuple[str, Grid]]:
    """The notes such as "Shifts: Mon-Fri 06:00-22:00", by their places, with their roles."""
    found = {}
    for place, note in enumerate(reading.notes[:50]):
        cells = note[note.filled]
        label, _, rest = cells.texts[0].partition(":")
        role = next((x for x in ("shifts", "closed") if label in roles.EQUIPMENT[x]), None)
        cells.put(0, typed(rest.strip()))
        if role and re.search(r"\d.*[-/.:].*\d|\d [^\W\d]{3}", "".join(cells.words)):
            found[place] = role, cells[cells.filled]
    return found


def _spans(text: str) -> Iterator[tuple[str, str]]:
    """The two ends of each day or span that a text lists. What is neither stays as it is."""
    for piece in filter(None, map(str.strip, re.split(r"[;\n]", _REASON.sub("", text)))):
        halves = [(piece, piece)] + [
            (piece[: x.start()], piece[x.end() :]) for x in _UNTIL.finditer(piece)
        ]
        fitting = (
            (begin, end)
            for begin, end in reversed(halves)
            if (
                typed(begin).kind == DATE
                and (typed(end).kind == DATE or _TIME.fullmatch(f" {end}"))
            )
            or (begin != piece and begin.isdecimal() and end.isdecimal())
        )
        if found := next(fitting, None):
            yield found
        elif "," in piece:
            yield from _spans(piece.replace(",", ";"))
        else:
            yield piece, piece


def _written_span(span: tuple[Any, Any]) -> str:
    texts = (written(x).removesuffix(":00") if isinstance(x, dt.datetime) else str(x) for x in span)
    return " to ".join(texts)
