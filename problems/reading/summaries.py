"""Totals and averages, which are known by their names and show themselves by their values."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.reading.account import Doubt
from hybridray.problems.reading.cells import BLANK, NUMBER
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Place, Table
from hybridray.problems.reading.vocabulary import common
from hybridray.problems.reading.words import stem

Rows = set[int]
_BEYOND_CHANCE = 3  # so many sums that come out right, each of so many terms, are no accident


def is_sum(values: Array, totals: Array) -> Array:
    return np.isclose(values, totals, rtol=1e-9, atol=0) | _is_rounded(values, totals, 0.05)


def is_mean(values: Array, means: Array) -> Array:
    """Only where decimals show: a whole number is near the mean too often."""
    return _is_rounded(values, means, 0.05)


def _is_rounded(values: Array, exact: Array, most: float) -> Array:
    tolerance = np.where(np.isclose(values * 10, np.rint(values * 10)), most, most / 10)
    return (values != np.rint(values)) & (abs(values - exact) <= tolerance * 1.001)


def without_summary_rows(reading: Reading, table: Table, names: int | None) -> Table:
    """A table whose rows are all things, such as jobs or items."""
    values = reading.floats(table.body)
    if names is not None:
        values[:, names] = np.nan
    rows = map(table.row, range(table.height)) if reading.options.use else ()
    told = {place for place, row in enumerate(rows) if reading.told(row, ["data"])}
    named = [place for place in common.SUMMARIES.places(table.labels) if place not in told]
    plainly = {place for place in named if table.labels[place] in common.SUMMARIES}
    dropped = _unnamed(reading, table, names, values, plainly, {*told, *named})
    dropped |= _subtotals(reading, table, values, {*told, *named, *dropped})
    values[list(dropped)] = np.nan
    if 0 < len(plainly) < table.height or 0 < len(named) < table.height:
        for row, right in _agreements(table, values, named, plainly):
            if _bears_out(reading, table.row(row), np.isfinite(values[row]).sum(), right):
                dropped.add(row)
    return table.without(rows=dropped)


def _agreements(table: Table, values: Array, named: list[int], plainly: Rows) -> Iterator[Any]:
    """Each of the `named` rows, with how many of its values one kind of summary explains.

    They have a word such as Total, and those that are `plainly` so have no other.
    """
    terms = np.nan_to_num(values)
    terms[list(plainly)] = 0
    running = np.cumsum(terms, axis=0)
    others = np.ma.masked_invalid(np.delete(values, named if len(named) < len(values) else [], 0))
    functions = np.ma.sum, np.ma.mean, np.ma.median, np.ma.max, np.ma.min, np.ma.std
    total, *statistics = (function(others, axis=0).filled(np.nan) for function in functions)
    for previous, row in pairwise([-1, *named]):
        given, subtotal = values[row], running[row] - (0 if previous < 0 else running[previous])
        mean = bool(common.AVERAGES.match(table.labels[row]))
        guesses = len(statistics) if row in plainly else mean
        sums = total, running[-1] - terms[row], subtotal - terms[row]
        tests = [is_mean(given, statistics[0]), *(is_sum(given, each) for each in sums)]
        tests += [abs(given - each) <= 0.5 for each in statistics[:guesses]]
        yield row, max(test.sum() for test in tests)


def _bears_out(reading: Reading, line: Line, count: int, right: int) -> bool:
    """A name does not make a summary, as a job may be called Max: its values have to agree."""
    shares = {cell.unit for cell in line.cells[line.cells.numeric].cells} == {"%"}
    plainly = line.label in common.SUMMARIES
    surely = line.label in common.SURELY_SUMMARIES and line.label not in common.ALSO_NAMES
    if surely and count > 1 and 2 * right < count and not shares:
        raise summary_or_data(line, "looks like a summary, but does not add up")
    if (plainly and (count < 2 or shares or surely)) or right >= max(2, 0.7 * count):
        reading.ignore(line, "a summary of the other rows")
        return True
    if plainly:
        reading.assume(f"{line.quoted} is a row like the others: else --ignore it")
    return False


def summary_or_data(line: Line, hint: str) -> Doubt:
    meanings = line.ignored("it is a summary"), line.used_as("data", "it is a row like the others")
    return Doubt(f"{line.where}: {line.quoted} {hint}", *meanings)


def _subtotals(reading: Reading, table: Table, values: Array, known: set[int]) -> set[int]:
    """Rows under any name, such as "Monday", that sum up those since the last of their kind."""
    columns = np.flatnonzero(np.isfinite(values).sum(axis=0) > 0.9 * len(values))[:3]
    found, sums, count = set(), [0.0] * len(columns), 0
    for row, given in enumerate(np.nan_to_num(values[:, columns]).tolist()):
        enough = count > 1 and count * len(columns) >= 2 * _BEYOND_CHANCE and all(given)
        is_subtotal = enough and all(map(math.isclose, given, sums)) and row not in known
        if is_subtotal and table.labels[row] and stem(table.labels[row]) is None:
            found.add(row)
        restart = row in found or (row in known and table.labels[row] in common.SUMMARIES)
        sums = [0.0 if restart else x + y for x, y in zip(sums, given, strict=True)]
        count = 0 if restart else count + 1
    if len(found) == 1:  # a table that is divided has two parts at least
        return set()
    for line in map(table.row, sorted(found)):
        reading.ignore(line, "the sum of the rows above it")
        reading.assume(f"{line.quoted} is a subtotal: else --use {line.name!r}")
    return found


def _unnamed(
    reading: Reading, table: Table, names: Place, values: Array, plainly: Rows, known: Rows
) -> Rows:
    """Those of the outer rows that are the others' sum or mean, under any name or none."""
    rest, dropped = [row for row in range(table.height) if row not in plainly], set()
    for row in [each for each in dict.fromkeys(rest[:-3:-1] + rest[:1]) if each not in known]:
        others = values[[each for each in rest if each != row and each not in dropped]]
        present = np.isfinite(values[row]) & (np.nansum(others, axis=0) != 0)
        line, given = table.row(row), values[row, present]
        if len(others) < 2 or len(given) < 2:
            continue
        if _sums_up(given, others[:, present], whole=not (np.nan_to_num(others) % 1).any()):
            sure = len(others) >= _BEYOND_CHANCE and len(others) * len(given) >= 8
            if _leaves_out(reading, line, None if names is None else line.cells.kinds[names], sure):
                dropped.add(row)
                values[row] = np.nan
        elif row and stem(line.label) is None and _follows_totals(given, others[:, present]):
            raise summary_or_data(line, "looks as if it were computed from the other rows")
    return dropped


def _sums_up(given: Array, others: Array, whole: bool) -> bool:
    totals = np.nansum(others, axis=0)
    rounded, exact = is_mean(given, totals / len(others)), np.isclose(given, totals / len(others))
    is_average = whole and rounded.any() and (rounded | exact).all()
    return bool(is_sum(given, totals).all() or is_average)


def _leaves_out(reading: Reading, line: Line, name: int | None, sure: bool) -> bool:
    """For a row that sums up the others. `name` is the kind of the cell that names it."""
    in_series = bool(line.label) and stem(line.label) is not None
    if name != BLANK and (in_series or name == NUMBER or not sure):
        reading.assume(f"{line.quoted} sums up others, but is a row like them: else --ignore it")
        return False
    reading.ignore(line, "the sum or the mean of the other rows")
    if name != BLANK:
        reading.assume(f"{line.quoted} sums up others, and is left out: else --use {line.name!r}")
    return True


def _follows_totals(given: Array, others: Array) -> bool:
    """Whether a row is the mean in whole numbers, or the total in hours of minutes."""
    others = np.nan_to_num(others)
    if len(others) < 4 or len(given) < 3 or np.ptp(others, axis=0).min() < 5:
        return False
    in_hours = is_mean(given, others.sum(axis=0) / 60) | (given == others.sum(axis=0) / 60)
    return bool((abs(given - others.mean(axis=0)) <= 0.5).all() or in_hours.all())


def summary_column(values: Array) -> int | None:
    """Which column, if any, is the sum, the mean or the largest of all the others in every row."""
    values, width = np.nan_to_num(values), values.shape[1]
    rest = values.sum(axis=1, keepdims=True) - values
    if width < 3:
        return None
    sums = is_sum(values, rest).all(axis=0) & ((values != 0).sum(axis=1) > 2).any()
    rounded = is_mean(values, rest / (width - 1))
    means = (rounded | np.isclose(values, rest / (width - 1))).all(axis=0) & rounded.any(axis=0)
    ordered = np.sort(values, axis=1)
    tied = len(values) > 3 and width > 3 and (ordered[:, -1] == ordered[:, -2]).all()
    largest = (values == ordered[:, -1:]).all(axis=0) & tied & np.ptp(values, axis=1).any()
    found = np.flatnonzero(sums | means | largest)
    return int(found[-1]) if len(found) else None
