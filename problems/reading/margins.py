"""The totals and remarks that stand around a from-to chart."""

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.components import Array
from hybridray.problems.reading.columns import unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.summaries import is_sum
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.values import floats
from hybridray.problems.reading.vocabulary import NAMES, REMARKS, SUMMARIES

_TEXTS = NAMES | REMARKS


def without_margins(reading: Reading, table: Table, names: int) -> Table:
    """`names` is the place of the column of names, or -1 if there is none."""
    if not table.headed and names < 0 and table.height == table.width:
        return table
    rows = table.body[:, names].texts if names >= 0 else [""] * table.height
    shared = set(map(key, rows)) & set(map(key, table.headings[names + 1 :])) - {""}
    remarks = [
        place
        for place, line in enumerate(table.columns)
        if place > names and key(line.label) not in shared and not line.cells.numeric.any()
        if table.headed and (not line.label or line.label in _TEXTS)
    ]
    for place in remarks:
        reading.ignore(table.columns[place], "text")
    table = table.without(columns=remarks)
    values = np.nan_to_num(floats(reading, table.body[:, names + 1 :]))
    if not values.size:
        return table
    row, column = _totals(values, rows[-1], table.headings[-1], shared)
    last_row, last_column = table.row(table.height - 1), table.columns[-1]
    dominant = (
        len(values) > 2 and values[-1].any() and (values[-1] >= values.max(axis=0))[:-1].all()
    )
    suspect = rows[-1] in SUMMARIES and not row and (values[-1, -1] > 0 or dominant)
    if suspect and not reading.told(last_row, ["data"]):
        as_data = last_row.used_as("data", "it is a row like the others")
        raise unclear(last_row, "looks like a total, but does not add up", as_data)
    for line in [last_row] * row + [last_column] * column:
        reading.ignore(line, "a total")
    return table.without([table.height - 1] * row, [table.width - 1] * column)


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
        both = bool(row in SUMMARIES and max(right) > 0.6 and (cornered or large))
        return both, both
    one, other = (
        key(name) not in shared and (name in SUMMARIES or (share == 1 and bool(shared)))
        for name, share in zip((row, column), right, strict=True)
    )
    return one, other


def _share_of_sums(values: Array) -> float:
    """How much of the last row sums up the others, leaving aside its own last cell."""
    sums = values[:-1].sum(axis=0)[:-1]
    return float(is_sum(values[-1, :-1], sums).mean()) if len(values) > 2 and sums.any() else 0.0
