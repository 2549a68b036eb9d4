"""Finds the tables of numbers on a sheet: their titles, headers and row names."""

import re
from dataclasses import dataclass, field

import numpy as np

from hybridray.problems.core.labels import Labelled, key
from hybridray.problems.reading.cells import Row, Sheet, is_number

# Headings of a first column that holds names, even if those are numbers.
_NAMING = re.compile(
    r"|#|id|no\.?|nr\.?|name|label|index|unnamed: 0"
    r"|(job|item|task|order|machine)s?( ?(id|no\.?|name))?"
    r"|flows?|distances?|linear|from.*|.*[/\\].*"
)
_SUMS = {"total", "totals", "sum", "grand total"}


@dataclass
class Table:
    sheet: Sheet
    title: str  # in lower case: the lines above it, its corner cell, and its sheet's name
    header: Row | None
    rows: list[Row] = field(default_factory=list)

    @property
    def top(self) -> Row:
        return self.header or self.rows[0]

    @property
    def corner(self) -> str:
        return key(self.header.cells[0]) if self.header else ""

    @property
    def named(self) -> bool:
        """Whether the first column holds names."""
        if self.header and _NAMING.fullmatch(self.corner):
            return True
        firsts = [row.cells[0] for row in self.rows]
        return 2 * sum(bool(cell) and not is_number(cell) for cell in firsts) > len(firsts)

    def columns(self) -> list[str] | None:
        """The header's names for the columns of numbers. It may lack its corner cell."""
        if self.header is None:
            return None
        cornerless = all(len(row.cells) == len(self.header.cells) + 1 for row in self.rows)
        return self.header.cells[self.named and not (cornerless and self.corner) :]

    def read(self, rows: list[Row] | None = None) -> Labelled:
        """The numbers of these rows, or of all."""
        rows, first, columns = self.rows if rows is None else rows, int(self.named), self.columns()
        if not rows:
            raise self.top.error("no numbers follow this header")
        width = max(len(row.cells) for row in rows) - first if columns is None else len(columns)
        for row in rows:
            if len(row.cells) - first > width:
                raise row.error(
                    f"{len(row.cells) - first} numbers, but the header has {width} names"
                )
            if first and not row.cells[0]:
                raise row.error("this row has no name")
            if key(row.cells[0]) in _SUMS:
                raise row.error(f"{row.cells[0]!r} looks like a sum, not like data: remove it")
        if sums := _SUMS & set(map(key, columns or ())):
            raise self.top.error(f"{sums.pop()!r} looks like a sum, not like data: remove it")
        values = [[self.sheet.number(row, first + k) for k in range(width)] for row in rows]
        names = [row.cells[0] for row in rows] if first else None
        return Labelled(np.array(values, object), names, columns)

    def refuse_negative(self, values: Labelled) -> None:
        for row, numbers in zip(self.rows, values.values, strict=False):
            if min(numbers, default=0) < 0:
                raise row.error(f"{min(numbers)} is negative")


def find_tables(sheets: list[Sheet]) -> list[Table]:
    """A row of names begins a table. So does a line of text, which is then its title."""
    tables: list[Table] = []
    numeric = [s for s in sheets if any(is_number(cell) for row in s.rows for cell in row.cells)]
    for sheet in numeric or sheets:  # the others hold notes
        table, above = None, ""
        for place, row in enumerate(sheet.rows):
            following = sheet.rows[place + 1] if place + 1 < len(sheet.rows) else None
            if _is_title(row, following, table):
                table, above = None, f"{above} {row.cells[0]}"
            elif _is_header(row, table):
                if table and not table.rows:  # what looked like a header was part of the title
                    above = f"{tables.pop().title} {above}"
                table, above = Table(sheet, key(f"{above} {row.cells[0]} {sheet.name}"), row), ""
                tables.append(table)
            else:
                if table is None:
                    table, above = Table(sheet, key(f"{above} {sheet.name}"), None), ""
                    tables.append(table)
                table.rows.append(row)
    return tables


def only_table(sheets: list[Sheet]) -> Table:
    first, *others = find_tables(sheets)
    if others:
        raise others[0].top.error("expected numbers here, as there is to be only one table")
    return _names_first(first)


def _names_first(table: Table) -> Table:
    """Moves a column of names to the front, if it stands elsewhere."""
    if table.header and table.rows and not table.named:
        places = range(len(table.header.cells))
        for place in places:
            cells = [row.cells[place] if place < len(row.cells) else "" for row in table.rows]
            if len(set(cells)) == len(cells) > 1 and all(cells) and not any(map(is_number, cells)):
                order = [
                    place,
                    *places[:place],
                    *range(place + 1, max(len(row.cells) for row in table.rows)),
                ]
                header, *rows = (row.only(order) for row in (table.header, *table.rows))
                return Table(table.sheet, table.title, header, rows)
    return table


def _is_title(row: Row, following: Row | None, table: Table | None) -> bool:
    """One cell of text, with a table after it. Among data it is a row whose numbers are missing."""
    if len(row.cells) > 1 or is_number(row.cells[0]) or following is None:
        return False
    if table is None:
        return len(following.cells) > 1 or not is_number(following.cells[0])
    return len(following.cells) == 1 or _is_header(following, table) or not table.named


def _is_header(row: Row, table: Table | None) -> bool:
    first, *rest = row.cells
    if not any(map(is_number, row.cells)):
        # After data, a row of "n/a" or "NaN" is bad data, and has to be refused as such.
        names = [key(cell) for cell in rest]
        if table and table.rows:
            return len(set(names)) == len(names) > 1 or (len(names) == 1 and _is_corner(first))
        return True
    # Names that are numbers need a corner that says so. Among plain numbers, an empty one is a gap.
    may_begin = table is None or (table.header is not None and table.named and bool(table.rows))
    return may_begin and _is_corner(first) and all(rest) and len(set(rest)) == len(rest)


def _is_corner(cell: str) -> bool:
    return bool(_NAMING.fullmatch(key(cell))) and not re.search(r"[/\\]", cell)
