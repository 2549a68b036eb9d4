"""Totals and averages, which are known by their names and show themselves by their values."""

import math
from itertools import pairwise

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.reading.account import Doubt
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.values import floats
from hybridray.problems.reading.vocabulary import AVERAGES, SUMMARIES, TOTALS
from hybridray.problems.reading.words import Words, stem

_SURELY, _ALSO_NAMES = TOTALS | AVERAGES, Words("media, medio, all, mittel, schnitt, som, tot")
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
    values = floats(reading, table.body)
    if names is not None:
        values[:, names] = np.nan
    rows = map(table.row, range(table.height)) if reading.options.use else ()
    told = {place for place, row in enumerate(rows) if reading.told(row, ["data"])}
    named = [place for place in SUMMARIES.places(table.labels) if place not in told]
    plainly = {place for place in named if table.labels[place] in SUMMARIES}
    rest, dropped = [row for row in range(table.height) if row not in plainly], set()
    for row in dict.fromkeys(rest[-1:] + rest[-2:-1] + rest[:1]):
        others = values[[each for each in rest if each != row and each not in dropped]]
        unknown = row not in told and row not in named
        if unknown and _shows_itself(reading, table, names, row, values[row], others):
            dropped.add(row)
            values[row] = np.nan
    dropped |= _subtotals(reading, table, values, {*told, *named, *dropped})
    values[list(dropped)] = np.nan
    if 0 < len(plainly) < table.height or 0 < len(named) < table.height:
        dropped |= _named_summaries(reading, table, values, named, plainly)
    return table.without(rows=dropped)


def _named_summaries(
    reading: Reading, table: Table, values: Array, named: list[int], plainly: set[int]
) -> set[int]:
    """A name is not enough, as a job may be called Max: the values have to bear it out.

    The `named` rows have a word such as Total, and those that are `plainly` so have no other.
    """
    terms = np.nan_to_num(values)
    terms[list(plainly)] = 0
    running = np.cumsum(terms, axis=0)
    others = np.ma.masked_invalid(np.delete(values, named if len(named) < len(values) else [], 0))
    functions = np.ma.sum, np.ma.mean, np.ma.median, np.ma.max, np.ma.min, np.ma.std
    total, *statistics = (function(others, axis=0).filled(np.nan) for function in functions)
    dropped = set()
    for previous, row in pairwise([-1, *named]):
        given, line = values[row], table.row(row)
        subtotal = running[row] - (0 if previous < 0 else running[previous])
        guesses = len(statistics) if row in plainly else bool(AVERAGES.match(line.label))
        sums = total, running[-1] - terms[row], subtotal - terms[row]
        tests = [is_mean(given, statistics[0]), *(is_sum(given, each) for each in sums)]
        tests += [abs(given - each) <= 0.5 for each in statistics[:guesses]]
        count, right = np.isfinite(given).sum(), max(test.sum() for test in tests)
        shares = {cell.unit for cell in line.cells[line.cells.numeric].cells} == {"%"}
        surely = line.label in _SURELY and line.label not in _ALSO_NAMES
        if surely and count > 1 and 2 * right < count and not shares:
            raise Doubt(
                f"{line.where}: {line.quoted} looks like a summary, but does not add up",
                line.ignored("it is a summary"),
                line.used_as("data", "it is a row like the others"),
            )
        a_note = row in plainly and (count < 2 or shares or surely)
        if a_note or right >= max(2, 0.7 * count):
            reading.ignore(line, "a summary of the other rows")
            dropped.add(row)
        elif row in plainly:
            reading.account.assume(f"{line.quoted} is a row like the others: else --ignore it")
    return dropped


def _subtotals(reading: Reading, table: Table, values: Array, known: set[int]) -> set[int]:
    """Rows under any name, such as "Monday", that sum up those since the last of their kind."""
    columns = np.flatnonzero(np.isfinite(values).sum(axis=0) > 0.9 * len(values))[:3]
    found, sums, count = set(), [0.0] * len(columns), 0
    for row, given in enumerate(np.nan_to_num(values[:, columns]).tolist()):
        enough = count > 1 and count * len(columns) >= 2 * _BEYOND_CHANCE and all(given)
        is_subtotal = enough and all(map(math.isclose, given, sums)) and row not in known
        if is_subtotal and table.labels[row] and stem(table.labels[row]) is None:
            found.add(row)
        restart = row in found or (row in known and table.labels[row] in SUMMARIES)
        sums = [0.0 if restart else x + y for x, y in zip(sums, given, strict=True)]
        count = 0 if restart else count + 1
    if len(found) == 1:  # a table that is divided has two parts at least
        return set()
    for line in map(table.row, sorted(found)):
        reading.ignore(line, "the sum of the rows above it")
        reading.account.assume(f"{line.quoted} is a subtotal: else --use {line.name!r}")
    return found


def _shows_itself(
    reading: Reading, table: Table, names: int | None, row: int, given: Array, others: Array
) -> bool:
    """Whether a row under any name, or none, is the sum or the mean of the others."""
    present = np.isfinite(given) & (np.nansum(others, axis=0) != 0)
    if len(others) < 2 or present.sum() < 2:
        return False
    totals = np.nansum(others, axis=0)
    sums, means = is_sum(given, totals), is_mean(given, totals / len(others))
    exact = np.isclose(given, totals / len(others))
    whole = not (np.nan_to_num(others) % 1).any()
    line = table.row(row)
    if not (sums[present].all() or (whole and means.any() and (means | exact)[present].all())):
        if row and stem(line.label) is None and _follows_totals(given[present], others[:, present]):
            as_data = line.used_as("data", "it is a row like the others")
            cause = f"{line.where}: {line.quoted} looks as if it were computed from the other rows"
            raise Doubt(cause, line.ignored("it is a summary"), as_data)
        return False
    unnamed = names is not None and not table.body.filled[row, names]
    in_series = bool(line.label) and stem(line.label) is not None
    numbered = names is not None and table.body.numeric[row, names]
    sure = len(others) >= _BEYOND_CHANCE and len(others) * present.sum() >= 3 * _BEYOND_CHANCE - 1
    if not unnamed and (in_series or numbered or not sure):
        reading.account.assume(
            f"{line.quoted} is a row like the others, though it sums them up: else --ignore it"
        )
        return False
    reading.ignore(line, "the sum or the mean of the other rows")
    if not unnamed:
        reading.account.assume(
            f"{line.quoted} sums up the other rows, and is left out: else --use {line.name!r}"
        )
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
    largest = (
        (values == ordered[:, -1:]).all(axis=0) & tied & (ordered[:, 0] < ordered[:, -1]).any()
    )
    found = np.flatnonzero(sums | means | largest)
    return int(found[-1]) if len(found) else None
