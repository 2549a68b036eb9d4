"""The numbers in cells: under the sheet's decimal mark, in one unit, and exact."""

from typing import Any

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.text import parse_number
from hybridray.problems.core.units import Cost
from hybridray.problems.reading.account import Doubt, Meaning, brief
from hybridray.problems.reading.cells import BLANK, DASH, FAULT, NUMBER, Cell
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid, first
from hybridray.problems.reading.units import converted, smallest, times
from hybridray.problems.reading.vocabulary import NAMES, REMARKS

_NOT_DATA = NAMES | REMARKS


def absent(grid: Grid) -> Array:
    """Where a cell is blank or holds a dash."""
    return (grid.kinds == BLANK) | (grid.kinds == DASH)


def floats(reading: Reading, grid: Grid) -> Array:
    """The likeliest values, for tests of contents. NaN where there is no number."""
    comma = (_mark(reading, grid) or grid.sheet.usual_mark) == ","
    values = np.full(grid.shape, np.nan)
    found = (cell.comma if comma else cell.point for cell in grid.cells[grid.numeric])
    values[grid.numeric] = [np.nan if x is None or abs(x) > 1e99 else x for x in found]
    return values


def numbers(reading: Reading, grid: Grid, blank: Cost | None = None, signed: bool = True) -> Array:
    """The value of each cell, as Python's numbers. `blank` is what an absent one stands for."""
    scores = {key(text): option_number(value, "--score") for text, value in reading.options.score}
    if blank is None and reading.options.blank == "zero":
        blank = 0
    values = np.array([cell.point for cell in grid.cells.flat], object).reshape(grid.shape)
    unsure = np.array([cell.point != cell.comma for cell in grid.cells.flat], bool)
    for index in map(tuple, np.argwhere(unsure.reshape(grid.shape))):
        values[index] = _by_mark(reading, grid, index)
    for index in map(tuple, np.argwhere(~grid.numeric & (~absent(grid) | (blank is None)))):
        if (score := scores.get(key(grid.cells[index].text))) is None:
            raise _not_a_number(grid, index)
        values[index] = score
    if blank is not None:
        values[absent(grid)] = blank
    if (wrong := abs(values) >= 2**63).any():
        raise grid.error("the number is beyond 64-bit integers", first(wrong))
    if not signed and (wrong := values < 0).any():
        raise grid.error(f"{values[first(wrong)]} is negative", first(wrong))
    return values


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


def amounts(reading: Reading, grid: Grid, stated: str = "", unit: str = "", **rules: Any) -> Array:
    """`numbers` in this unit, or else in the finest of theirs. Their heading has `stated` one."""
    values, units = numbers(reading, grid, **rules), units_of(grid, stated)
    return in_unit(values, units, common_unit(grid, units, unit))


def products(values: Array, factors: Array) -> Array:
    return np.asarray(np.frompyfunc(times, 2, 1)(values, factors))


def option_number(text: str, option: str) -> Cost:
    value = parse_number(text)
    if value is None or not abs(value) < 2**63:
        raise InputError(f"{option} needs a number such as 1250.5, not {text!r}")
    return value


def _by_mark(reading: Reading, grid: Grid, index: tuple[int, ...]) -> Cost:
    cell: Cell = grid.cells[index]
    mark, sheet = _mark(reading, grid), grid.sheet
    if mark is None and (cell.point is None or cell.comma is None):
        mark = "," if cell.point is None else "."
    if mark is None:
        mark = sheet.usual_mark
        if mark is None or mark not in cell.text:
            point, comma = f"{cell.point:.15g}", f"{cell.comma:.15g}"
            raise Doubt(
                f"{grid.where(index)}: {cell.text!r} may mean {point} or {comma}",
                Meaning(f"it is {point}", decimal="point"),
                Meaning(f"it is {comma}", decimal="comma"),
            )
        told = any("--decimal" in each for each in reading.account.assumed)
        if not told and (not sheet.trusted_mark or cell.text.endswith("0")):
            value, other = (cell.point, cell.comma)[:: 1 if mark == "." else -1]
            reading.account.assume(
                f"{cell.text!r} is read as {value}, and others likewise: if it means {other}, "
                f"add --decimal {'comma' if mark == '.' else 'point'}"
            )
    value = cell.comma if mark == "," else cell.point
    if value is None:
        raise grid.error(f"{cell.text!r} has another decimal mark than the rest", index)
    return value


def _mark(reading: Reading, grid: Grid) -> str | None:
    """From the sheet's first number that can be read only one way. Names have no say."""
    if reading.options.decimal:
        return "," if reading.options.decimal == "comma" else "."
    if grid.sheet not in reading.marks:
        telling = (
            "," if cell.point is None else "."
            for table in reading.tables
            if table.grid.sheet is grid.sheet
            for place in np.flatnonzero(table.numeric)
            if table.headings[place] not in _NOT_DATA
            and (place or table.headings[0] or not table.headed)
            for cell in table.body.cells[:, place]
            if cell.kind == NUMBER and (cell.point is None or cell.comma is None)
        )
        reading.marks[grid.sheet] = next(telling, None)
    return reading.marks[grid.sheet]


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
    if cell.kind == FAULT:
        return error
    return Doubt(str(error), Meaning("it stands for the number N", score={cell.text: "N"}))
