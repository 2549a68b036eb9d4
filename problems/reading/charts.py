"""From-to charts, and the lists of pairs that say the same in long form."""

from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from hybridray.problems.core.axis import Lookup, Names, key
from hybridray.problems.core.errors import InputError
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid, require_cells
from hybridray.problems.reading.margins import without_margins
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.vocabulary import common


class Chart(NamedTuple):
    cells: Grid
    rows: Names
    columns: Names


def spread(values: Grid, rows: list[str], columns: list[str], order: tuple[Names, Names]) -> Chart:
    """A list of entries as a table, with its rows and columns in this `order`."""
    down, across = (Lookup(names or ()) for names in order)
    require_cells(len(order[0] or ()) * len(order[1] or ()), values.sheet)
    source = np.full([len(names or ()) for names in order], -1)
    for entry, (row, column) in enumerate(zip(rows, columns, strict=True)):
        index = down.find(row), across.find(column)
        if None in index:
            raise InputError(f"{values.where(entry)}: a name is missing or unknown")
        if source[index] >= 0:
            raise InputError(f"{values.where(entry)}: {row!r} and {column!r} are listed twice")
        source[index] = entry
    nearby = np.maximum(source.max(axis=1, keepdims=True), 0)  # for errors about a missing entry
    cells = values[np.where(source < 0, nearby, source)]
    cells.put(source < 0)
    return Chart(cells, *order)


def spelled_alike(names: list[str]) -> list[str]:
    """Each name as it is first written, whatever its case. The letters e and E differ."""
    firsts: dict[str, str] = {}
    return [firsts.setdefault(key(normalize("NFKC", x)) if len(x) > 1 else x, x) for x in names]


def in_order(names: list[str]) -> list[str]:
    """Each name once: as they come, or by size if they are numbers."""
    once = list(dict.fromkeys(filter(None, names)))
    return sorted(once, key=int) if all(name.isdecimal() for name in once) else once


def chart_of(reading: Reading, table: Table) -> Chart:
    """The cells of a table between its names, without totals; or those of a list of pairs."""
    if table.pair:
        return _from_pairs(reading, table, table.pair)
    place = _name_place(table)
    for line in table.columns[: max(place, 0)]:
        reading.pass_over(line, "it stands before the names")
    table = without_margins(reading, table, place)
    rows = table.body[:, place].texts if place >= 0 else None
    columns = table.headings[place + 1 :] if table.headed else None
    if rows and not all(rows):
        raise table.row(rows.index("")).doubt("has no name. Give it one, unless")
    if columns and not all(columns):
        raise table.columns[place + 1 + columns.index("")].doubt("needs a heading, unless")
    return Chart(table.body[:, place + 1 :], rows, columns)


def squared(reading: Reading, table: Table) -> Chart:
    """A chart with its columns in the order of its rows. A triangle may lack its empty line."""
    cells, rows, columns = chart_of(reading, table)
    left, _, right = table.headings[0].replace("\\", "/").partition("/")
    to_from = left in common.TO and right in common.FROM
    to_from |= "".join(table.titles[:1]).casefold() == "from"
    if to_from and not table.pair:
        cells, rows, columns = cells.transposed(), columns, rows
    if rows and columns and len(set(rows)) == len(rows):
        if chart := _matched(table, cells, rows, columns):
            return chart
        same = "and are taken to be the same things in the same order"
        reading.assume(f"the columns of {table.name} have other names than its rows, {same}")
    if cells.shape[0] != cells.shape[1]:
        raise InputError(f"{table.where}: this table must be square, not of shape {cells.shape}")
    return Chart(cells, rows or columns, rows or columns)


def _name_place(table: Table) -> int:
    """The column that has a chart's names, or -1."""
    if table.echo is not None:
        return table.echo
    texts = 2 * table.body[:, 0].textual.sum() > table.height
    cornered = not table.headings[0] or common.CORNERS.match(table.headings[0])
    return 0 if texts or (table.headed and (cornered or table.width > table.height)) else -1


def _matched(table: Table, cells: Grid, rows: list[str], columns: list[str]) -> Chart | None:
    """None if as many columns as rows have wholly other names."""
    found = list(map(Lookup(columns).find, rows))
    extra = [columns[place] for place in sorted(set(range(len(columns))) - set(found))]
    lacking = [name for name, place in zip(rows, found, strict=True) if place is None]
    if not extra and not lacking:
        return Chart(cells[:, np.array(found)], rows, rows)
    lower, upper = cells.absent[0, -1], cells.absent[-1, 0]
    if max(len(extra), len(lacking)) == 1 and len(rows) > 1 and (lower or upper):
        names = list(dict.fromkeys([*columns, *lacking] if lower else [*rows, *extra]))
        down, across = (each.ravel().tolist() for each in np.meshgrid(rows, columns, indexing="ij"))
        return spread(cells[np.ones(cells.shape, bool)], down, across, (names, names))
    if len(lacking) == len(rows) == len(columns):
        return None
    faults = [f"{some(map(repr, lacking), 3)} has no column"] * bool(lacking)
    faults += [f"{some(map(repr, extra), 3)} has no row"] * bool(extra)
    surplus = [Meaning("that plays no part", ignore=lacking + extra)] * (not lacking or not extra)
    raise Doubt(f"{table.where}: the names do not match ({'; '.join(faults)})", *surplus)


def _from_pairs(reading: Reading, table: Table, ends: tuple[int, int]) -> Chart:
    if table.labels[-1] in common.SUMMARIES and not table.body.filled[-1, list(ends)].all():
        reading.ignore(table.row(table.height - 1), "a total")
        table = table.without(rows=[table.height - 1])
    both = spelled_alike(table.body[:, list(ends)].texts)
    others = [line for place, line in enumerate(table.columns) if place not in ends]
    names = in_order(both)
    values = _value_column(reading, table, others).cells
    return spread(values, both[::2], both[1::2], (names, names))


def _value_column(reading: Reading, table: Table, others: list[Line]) -> Line:
    told = [line for line in others if reading.told(line, ["data"])]
    numeric = [x for x in others if x.cells.numeric.any() and x.label not in common.CORNERS]
    chosen = told or numeric or others
    if len(chosen) != 1:
        meanings = [line.used_as("data", f"it is {line.quoted}") for line in chosen]
        raise Doubt(f"{table.where}: a list of pairs needs one column of values", *meanings)
    for line in others:
        if line is not chosen[0]:
            reading.pass_over(line, "neither a name nor the value")
    return chosen[0]
