"""The totals and remarks that stand around a from-to chart."""

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.components import Array
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.summaries import is_sum
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.vocabulary import common


def without_margins(reading: Reading, table: Table, names: int) -> Table:
    """`names` is the place of the column of names, or -1 if there is none."""
    if not table.headed and names < 0 and table.height == table.width:
        return table
    rows = table.body[:, names].texts if names >= 0 else [""] * table.height
    shared = set(map(key, rows)) & set(map(key, table.headings[names + 1 :])) - {""}
    table = _without_remarks(reading, table, names, shared)
    values = np.nan_to_num(reading.floats(table.body[:, names + 1 :]))
    if not values.size:
        return table
    row, column = _totals(values, rows[-1], table.headings[-1], shared)
    last_row, last_column = table.row(table.height - 1), table.columns[-1]
    suspect = not row and rows[-1] in common.SUMMARIES and _is_large(values)
    if suspect and not reading.told(last_row, ["data"]):
        as_data = last_row.used_as("data", "it is a row like the others")
        raise last_row.doubt("looks like a total, but does not add up", as_data)
    for line in [last_row] * row + [last_column] * column:
        reading.ignore(line, "a total")
    return table.without([table.height - 1] * row, [table.width - 1] * column)


def _without_remarks(reading: Reading, table: Table, names: int, shared: set[str]) -> Table:
    """A column with no number is one of remarks by its heading, or as no row has its name."""
    remarks = []
    for place, line in list(enumerate(table.columns))[names + 1 :]:
        wordy = bool(shared) and max(map(len, line.cells.words), default=0) > 3
        headed = table.headed and (not line.label or line.label in common.NO_DATA)
        if key(line.label) not in shared and not line.cells.numeric.any() and (headed or wordy):
            reading.pass_over(line, "text")
            remarks.append(place)
    return table.without(columns=remarks)


def _is_large(values: Array) -> bool:
    """Whether the last row has a number on the diagonal, or the most in every column."""
    most = len(values) > 2 and values[-1].any() and (values[-1] >= values.max(axis=0))[:-1].all()
    return bool(values[-1, -1] > 0 or most)


def _totals(values: Array, row: str, column: str, shared: set[str]) -> tuple[bool, bool]:
    """Whether the last row, and the last column, are totals.

    A department may be called Total, so a name that is `shared` by both needs the values' support.
    """
    right = _share_of_sums(values), _share_of_sums(values.T)
    cornered = values[-1, -1] > 0  # a chart has nothing there, and its totals have their own total
    large = len(values) > 4
    if min(right) == 1 and (cornered or len(values) > 5):
        return True, True
    if key(row) == key(column) in shared:
        both = bool(row in common.SUMMARIES and max(right) > 0.6 and (cornered or large))
        return both, both
    one, other = (
        key(name) not in shared and (name in common.SUMMARIES or (share == 1 and bool(shared)))
        for name, share in zip((row, column), right, strict=True)
    )
    return one, other


def _share_of_sums(values: Array) -> float:
    """How much of the last row sums up the others, leaving aside its own last cell."""
    sums = values[:-1].sum(axis=0)[:-1]
    return float(is_sum(values[-1, :-1], sums).mean()) if len(values) > 2 and sums.any() else 0.0
