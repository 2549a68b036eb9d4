"""Totals and averages, which are known by their names and show themselves by their values."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.reading.account import Doubt
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.values import floats
from hybridray.problems.reading.vocabulary import AVERAGES, SUMMARIES, TOTALS
from hybridray.problems.reading.words import Match, stem

_SURELY = TOTALS | AVERAGES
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
    matches = np.array([SUMMARIES.match(label) for label in table.labels], int)
    told = [
        bool(reading.options.use and reading.told(table.row(k), ["data"]))
        for k in range(len(values))
    ]
    matches[told] = Match.NONE
    rest, dropped = np.flatnonzero(matches != Match.WHOLE).tolist(), set()
    for row in dict.fromkeys(rest[-1:] + rest[-2:-1] + rest[:1]):
        others = values[[each for each in rest if each != row and each not in dropped]]
        unknown = not told[row] and not matches[row]
        if unknown and _shows_itself(reading, table, names, row, values[row], others):
            dropped.add(row)
            values[row] = np.nan
    return table.without(rows=dropped | _named_summaries(reading, table, values, matches))


def _named_summaries(reading: Reading, table: Table, values: Array, matches: Array) -> set[int]:
    """A name is not enough, as a job may be called Max: the values have to bear it out."""
    dropped: set[int] = set()
    if not matches.any() or matches.all():
        return dropped
    plain = np.where((matches == Match.WHOLE)[:, None], np.nan, values)
    running = np.cumsum(np.nan_to_num(plain), axis=0)
    for row in np.flatnonzero(matches)[::-1][:200]:
        previous = max((each for each in np.flatnonzero(matches[:row])[-1:]), default=None)
        own = np.nan_to_num(plain[row])
        subtotal = running[row] - own - (0 if previous is None else running[previous])
        given, line = values[row], table.row(row)
        others = np.ma.masked_invalid(values[matches == Match.NONE])
        sums = (running[-1] - own, subtotal, others.sum(axis=0).filled(0))
        tests = [is_sum(given, each) for each in sums]
        if matches[row] == Match.WHOLE:
            statistics = (np.ma.mean, np.ma.median, np.ma.max, np.ma.min, np.ma.std)
            tests += [abs(given - f(others, axis=0).filled(np.nan)) <= 0.5 for f in statistics]
        else:
            tests.append(is_mean(given, others.mean(axis=0).filled(np.nan)))
        count, best = np.isfinite(given).sum(), max(test.sum() for test in tests)
        if {cell.unit for cell in line.cells[line.cells.numeric].cells} == {"%"}:
            best = count
        if line.label in _SURELY:
            if count > 1 and 2 * best < count:
                raise Doubt(
                    f"{line.where}: {line.quoted} looks like a summary, but does not add up",
                    line.ignored("it is a summary"),
                    line.used_as("data", "it is a row like the others"),
                )
        elif best < max(2, 0.7 * count) and not (matches[row] == Match.WHOLE and count < 2):
            if matches[row] == Match.WHOLE:
                reading.account.assume(f"{line.quoted} is a row like the others: else --ignore it")
            continue
        reading.ignore(line, "a summary of the other rows")
        dropped.add(int(row))
    return dropped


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
    if not (sums[present].all() or (whole and means.any() and (means | exact)[present].all())):
        return False
    line = table.row(row)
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


def summary_column(values: Array) -> int | None:
    """Which column, if any, is the sum or the mean of all the others in every row."""
    values, width = np.nan_to_num(values), values.shape[1]
    rest = values.sum(axis=1, keepdims=True) - values
    if width < 3:
        return None
    sums = is_sum(values, rest).all(axis=0) & ((values != 0).sum(axis=1) > 2).any()
    rounded = is_mean(values, rest / (width - 1))
    means = (rounded | np.isclose(values, rest / (width - 1))).all(axis=0) & rounded.any(axis=0)
    found = np.flatnonzero(sums | means)
    return int(found[-1]) if len(found) else None
