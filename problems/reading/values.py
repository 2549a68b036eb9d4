"""The numbers in cells: under the sheet's decimal mark, in one unit, and exact."""

import datetime as dt
from typing import Any

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.text import parse_number
from hybridray.problems.core.units import Cost
from hybridray.problems.reading.account import Account, Doubt, Meaning, brief, choices
from hybridray.problems.reading.cells import BLANK, DASH, DATE, FAULT, NUMBER, Cell
from hybridray.problems.reading.dates import moment, orders_for
from hybridray.problems.reading.grid import Grid, Sheet, first
from hybridray.problems.reading.options import Options
from hybridray.problems.reading.tables import Table, address
from hybridray.problems.reading.units import converted, smallest, times
from hybridray.problems.reading.vocabulary import common


class Values(Account):
    """Reads cells as the options say, and keeps account of what it had to assume."""

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.options = options
        self.tables: list[Table] = []
        self.marks: dict[Sheet, str | None] = {}  # the decimal mark of each, once it is needed

    def floats(self, grid: Grid) -> Array:
        """The likeliest values, for tests of contents. NaN where there is no number."""
        comma = (self._mark(grid) or grid.sheet.usual_mark) == ","
        values = np.full(grid.shape, np.nan)
        found = (cell.comma if comma else cell.point for cell in grid.cells[grid.numeric])
        values[grid.numeric] = [np.nan if x is None or abs(x) > 1e99 else x for x in found]
        return values

    def numbers(self, grid: Grid, blank: Cost | None = None, signed: bool = True) -> Array:
        """The value of each cell, as Python's numbers. `blank` is what an absent one stands for."""
        scores = {key(text): option_number(value, "--score") for text, value in self.options.score}
        if blank is None and self.options.blank == "zero":
            blank = 0
        values = np.array([cell.point for cell in grid.cells.flat], object).reshape(grid.shape)
        unsure = np.array([cell.point != cell.comma for cell in grid.cells.flat], bool)
        for index in map(tuple, np.argwhere(unsure.reshape(grid.shape))):
            values[index] = self._by_mark(grid, index)
        for index in map(tuple, np.argwhere(~grid.numeric & (~grid.absent | (blank is None)))):
            if (score := scores.get(key(grid.cells[index].text))) is None:
                raise _not_a_number(grid, index)
            values[index] = score
        if blank is not None:
            values[grid.absent] = blank
        if (wrong := abs(values) >= 2**63).any():
            raise grid.error("the number is beyond 64-bit integers", first(wrong))
        if not signed and (wrong := values < 0).any():
            raise grid.error(f"{values[first(wrong)]} is negative", first(wrong))
        return values

    def amounts(self, grid: Grid, stated: str = "", unit: str = "", **rules: Any) -> Array:
        """`numbers` in this unit, or else in their finest. Their heading has `stated` one."""
        values, units = self.numbers(grid, **rules), units_of(grid, stated)
        return in_unit(values, units, common_unit(grid, units, unit))

    def dates(self, cells: Grid, near: dt.datetime) -> list[Any]:
        """Each cell's date, or None for an absent one. They are expected to lie `near` this one."""
        told = self.options.dates
        order, *others = [told] if told else orders_for(cells.texts, near)
        dates = [moment(cell.text, order) if cell.kind == DATE else None for cell in cells.cells]
        for place in np.flatnonzero(~cells.absent & [date is None for date in dates]):
            raise cells.error(f"{cells.texts[place]!r} is no date like 2027-01-31 08:00", place)
        if others:
            text = next(x for x in cells.words if len({moment(x, k) for k in (order, *others)}) > 1)
            meanings = {k: f"it is {moment(text, k):%d %B %Y}" for k in (order, *others)}
            raise Doubt(
                f"{cells.where()}: {text!r} can be read as several dates",
                *choices("dates", meanings),
            )
        if order == "year-first" and not self.options.dates:
            self.assume(f"{cells.words[0]!r} has the year first: else give --dates")
        return dates

    def _by_mark(self, grid: Grid, index: tuple[int, ...]) -> Cost:
        cell: Cell = grid.cells[index]
        mark = self._mark(grid) or {cell.comma: ".", cell.point: ","}.get(None)
        value = cell.comma if (mark or self._usual_mark(grid, index)) == "," else cell.point
        if value is None:
            raise grid.error(f"{cell.text!r} has another decimal mark than the rest", index)
        return value

    def _usual_mark(self, grid: Grid, index: tuple[int, ...]) -> str:
        """That of the kind of file, where no number tells."""
        cell, mark = grid.cells[index], grid.sheet.usual_mark
        point, comma = f"{cell.point:.15g}", f"{cell.comma:.15g}"
        if mark is None or mark not in cell.text:
            meanings = choices("decimal", {"point": f"it is {point}", "comma": f"it is {comma}"})
            cause = f"{cell.text!r} may mean {point} or {comma}"
            raise Doubt(f"{grid.where(index)}: {cause}", *meanings)
        told = any("--decimal" in each for each in self.assumed)
        if not told and (not grid.sheet.trusted_mark or cell.text.endswith("0")):
            value, other, name = (point, comma, "comma") if mark == "." else (comma, point, "point")
            remedy = f"if it means {other}, add --decimal {name}"
            self.assume(f"{cell.text!r} is read as {value}, and others likewise: {remedy}")
        return mark

    def _mark(self, grid: Grid) -> str | None:
        """From the sheet's first number that can be read only one way. Names have no say."""
        if self.options.decimal:
            return "," if self.options.decimal == "comma" else "."
        if grid.sheet not in self.marks:
            telling = (
                "," if cell.point is None else "."
                for table in self.tables
                if table.grid.sheet is grid.sheet
                for place in np.flatnonzero(table.numeric)
                if table.headings[place] not in common.NO_DATA
                and (place or table.headings[0] or not table.headed)
                for cell in table.body.cells[:, place]
                if cell.kind == NUMBER and (cell.point is None or cell.comma is None)
            )
            self.marks[grid.sheet] = next(telling, None)
        return self.marks[grid.sheet]


def units_of(grid: Grid, stated: Any = "") -> Array:
    """The unit of each cell: its own, or else the one `stated` in its heading."""
    own = np.array([cell.unit for cell in grid.cells.flat], object).reshape(grid.shape)
    return np.where(own == "", np.array(stated, object), own)


def common_unit(grid: Grid, units: Array, wanted: str = "") -> str:
    """The finest unit of these cells, which must all measure what `wanted` does."""
    present = set(units[grid.numeric].tolist()) - {""}
    if smallest(present | {wanted} - {""}) is None:
        usual = wanted or units[first(grid.numeric & (units != ""))]
        odd = next(unit for unit in sorted(present) if smallest({unit, usual}) is None)
        index = first(grid.numeric & (units == odd))
        raise grid.error(f"{grid.cells[index].text!r} is in {odd}, and others in {usual}", index)
    return wanted or smallest(present) or ""


def in_unit(values: Array, units: Array, unit: str) -> Array:
    """Values that state no unit are taken to be in it already."""
    values = values.copy()
    for index in map(tuple, np.argwhere((units != unit) & (units != "") & (values != 0))):
        values[index] = converted(values[index], units[index], unit) if unit else values[index]
    return values


def products(values: Array, factors: Array) -> Array:
    return np.asarray(np.frompyfunc(times, 2, 1)(values, factors))


def option_number(text: str, option: str) -> Cost:
    value = parse_number(text)
    if value is None or not abs(value) < 2**63:
        raise InputError(f"{option} needs a number such as 1250.5, not {text!r}")
    return value


def _not_a_number(grid: Grid, index: tuple[int, ...]) -> InputError:
    cell: Cell = grid.cells[index]
    text = brief(cell.text)
    if cell.kind == FAULT and text.startswith("="):
        cause = f"the formula {text!r} has no saved value"
        remedy = "Open the workbook in a spreadsheet program and save it, or paste the values"
        return InputError(f"{grid.error(cause, index)}. {remedy}")
    if cell.kind in (BLANK, DASH):
        cause = f"the cell holds {text!r}" if text else "the cell is empty"
        zero = Meaning("blanks and dashes mean 0", blank="zero")
        return Doubt(f"{grid.error(cause, index)}. Fill it in, unless", zero)
    error = grid.error(f"{text!r} is not a number", index)
    if cell.kind == DATE:
        return InputError(f"{error}, but a date. If a spreadsheet made it one, type it again")
    if cell.kind == FAULT:
        return error
    if grid.column_numbers[index] == 1 and len(text) > 2:  # a row's label, among numbers
        column = address(grid.sheet, "column", 1)
        row = address(grid.sheet, "row", grid.row_numbers[index])
        names = Meaning("that column names the rows", use={column: "name"})
        return Doubt(str(error), names, Meaning("that row plays no part", ignore=[row]))
    return Doubt(str(error), Meaning("it stands for the number N", score={cell.text: "N"}))
