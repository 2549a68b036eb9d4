"""From-to charts, and the lists of pairs that say the same in long form."""

from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from hybridray.problems.core.axis import Lookup, Names, key
from hybridray.problems.core.errors import InputError
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.cells import TEXT
from hybridray.problems.reading.columns import unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid, require_cells
from hybridray.problems.reading.margins import without_margins
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.values import absent
from hybridray.problems.reading.vocabulary import CORNERS, FROM, SUMMARIES, TO


class Chart(NamedTuple):
    cells: Grid
    rows: Names
    columns: Names


def echo_column(table: Table) -> int | None:
    """The column whose names are also the headings, as in a from-to chart."""
    if table.height > 2 * table.width + 10:
        return None
    for place in range(min(3, table.width - 1)):
        headings = set(map(key, table.headings[place + 1 :])) - {""}
        names = set(map(key, table.body[:, place].words))
        shared = len(headings & names)
        if shared and 2 * shared >= max(len(headings), len(names), min(3, len(names) + 1)):
            return place
    return None


def pair_columns(table: Table) -> tuple[int, int] | None:
    """The columns "from" and "to": by their headings, or as the same few names recur in both."""
    starts, ends = ([k for k, text in enumerate(table.headings) if text in w] for w in (FROM, TO))
    if starts and ends and echo_column(table) is None:
        short = len(table.headings[starts[0]] + table.headings[ends[0]]) < 3
        if not short or table.width <= 3:
            return starts[0], ends[0]
    if table.width != 3 or table.height < 3 or not table.numeric[2]:
        return None
    one, other = table.body[:, 0].texts, table.body[:, 1].texts
    pairs, names = set(zip(one, other, strict=True)), {*one, *other}
    if len(pairs) < table.height or any(a == b for a, b in pairs) or not set(one) & set(other):
        return None
    if not table.numeric[:2].any():
        return 0, 1
    numbered = any(names == set(map(str, range(k, len(names) + k))) for k in (0, 1))
    return (
        (0, 1) if numbered and len(names) < table.height and one == sorted(one, key=int) else None
    )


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
    return [
        firsts.setdefault(key(normalize("NFKC", name)) if len(name) > 1 else name, name)
        for name in names
    ]


def in_order(names: list[str]) -> list[str]:
    """Each name once: as they come, or by size if they are numbers."""
    once = list(dict.fromkeys(filter(None, names)))
    return sorted(once, key=int) if all(name.isdecimal() for name in once) else once


def chart_of(reading: Reading, table: Table) -> Chart:
    """The cells of a table between its names, without totals; or those of a list of pairs."""
    if ends := pair_columns(table):
        if table.labels[-1] in SUMMARIES and not table.body.filled[-1, list(ends)].all():
            reading.ignore(table.row(table.height - 1), "a total")
            table = table.without(rows=[table.height - 1])
        both = spelled_alike(table.body[:, list(ends)].texts)
        one, other, names = both[::2], both[1::2], in_order(both)
        return spread(_value_column(reading, table, ends).cells, one, other, (names, names))
    place = echo_column(table)
    if place is None:
        texts = 2 * (table.body.kinds[:, 0] == TEXT).sum() > table.height
        cornered = table.headed and (not table.headings[0] or CORNERS.match(table.headings[0]))
        place = 0 if texts or cornered or (table.headed and table.width > table.height) else -1
    for line in table.columns[: max(place, 0)]:
        reading.ignore(line, "it stands before the names")
    table = without_margins(reading, table, place)
    rows = table.body[:, place].texts if place >= 0 else None
    columns = table.headings[place + 1 :] if table.headed else None
    if rows and not all(rows):
        raise unclear(table.row(rows.index("")), "has no name. Give it one, unless")
    if columns and not all(columns):
        line = table.columns[place + 1 + columns.index("")]
        raise unclear(line, "has no heading. Give it one, unless")
    return Chart(table.body[:, place + 1 :], rows, columns)


def squared(reading: Reading, table: Table) -> Chart:
    """A chart with its columns in the order of its rows. A triangle may lack its empty line."""
    cells, rows, columns = chart_of(reading, table)
    left, _, right = table.headings[0].replace("\\", "/").partition("/")
    to_from = (left in TO and right in FROM) or "".join(table.titles[:1]).casefold() == "from"
    if to_from and not pair_columns(table):
        cells, rows, columns = cells.transposed(), columns, rows
    if rows and columns and len(set(rows)) == len(rows):
        found = list(map(Lookup(columns).find, rows))
        extra = [columns[place] for place in sorted(set(range(len(columns))) - set(found))]
        lacking = [name for name, place in zip(rows, found, strict=True) if place is None]
        if not extra and not lacking:
            return Chart(cells[:, np.array(found)], rows, rows)
        blank = absent(cells)
        if max(len(extra), len(lacking)) == 1 and len(rows) > 1 and (blank[0, -1] or blank[-1, 0]):
            names = list(dict.fromkeys([*columns, *lacking] if blank[0, -1] else [*rows, *extra]))
            down, across = np.meshgrid(rows, columns, indexing="ij")
            flat = cells[np.ones(cells.shape, bool)]
            return spread(flat, down.ravel().tolist(), across.ravel().tolist(), (names, names))
        if len(lacking) < len(rows) or len(rows) != len(columns):
            faults = [f"{some(map(repr, lacking), 3)} has no column"] * bool(lacking)
            faults += [f"{some(map(repr, extra), 3)} has no row"] * bool(extra)
            surplus = Meaning("that plays no part", ignore=lacking + extra)
            cause = f"{table.where}: the names do not match ({'; '.join(faults)})"
            raise Doubt(cause, *[surplus] * (not lacking or not extra))
        reading.account.assume(
            f"the columns of {table.name} have other names than its rows, and are taken to be "
            "the same things in the same order"
        )
    if cells.shape[0] != cells.shape[1]:
        raise InputError(
            f"{table.where}: this table must be square, but has the shape {cells.shape}"
        )
    return Chart(cells, rows or columns, rows or columns)


def _value_column(reading: Reading, table: Table, ends: tuple[int, int]) -> Line:
    others = [line for place, line in enumerate(table.columns) if place not in ends]
    told = [line for line in others if reading.told(line, ["data"])]
    numeric = [line for line in others if line.cells.numeric.any() and line.label not in CORNERS]
    chosen = told or numeric or others
    if len(chosen) != 1:
        meanings = [line.used_as("data", f"it is {line.quoted}") for line in chosen]
        raise Doubt(f"{table.where}: a list of pairs needs one column of values", *meanings)
    for line in others:
        if line is not chosen[0]:
            reading.ignore(line, "neither a name nor the value")
    return chosen[0]
