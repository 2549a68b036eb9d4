"""One attempt to read some sheets as a problem: their tables, the options, and the account."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from copy import copy, deepcopy
from dataclasses import replace
from pathlib import Path

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.reading.account import Account, some
from hybridray.problems.reading.blocks import Page
from hybridray.problems.reading.cells import FAULT
from hybridray.problems.reading.grid import Grid, Sheet
from hybridray.problems.reading.layout import side_by_side, units_row, with_units
from hybridray.problems.reading.options import Options
from hybridray.problems.reading.tables import Line, Table, address
from hybridray.problems.reading.words import Words

_FIELD = re.compile(r"[,;\t|] *\d[\d.]* *(?=[,;\t|]|$)")
_COMMENT = re.compile(r"#(?![0-9])|//")


class Reading:
    def __init__(self, options: Options, named: bool = False) -> None:
        self.options, self.account = options, Account()
        self.named = named  # whether the user has said which problem it is
        self.grids: list[Grid] = []  # the sheets, without comments and ignored rows
        self.tables: list[Table] = []
        self.notes: list[Grid] = []  # the rows that belong to no table, titles among them
        self.used_notes: set[int] = set()  # which of them have turned out to hold data
        self.marks: dict[Sheet, str | None] = {}  # the decimal mark of each, once it is needed
        self._uses = {key(name): role.lower() for name, role in options.use}
        self._ignores = set(map(key, options.ignore))
        self._found: set[str] = set()  # which of those name something

    def fork(self) -> "Reading":
        """A copy for one reader, whose account is its own."""
        other = copy(self)
        other.account, other._found = deepcopy(self.account), set(self._found)
        other.used_notes = set()
        return other

    def add(self, grids: list[Grid], corners: Words) -> None:
        """Finds the tables. `corners` are the words that may head a column of names."""
        grids = [grid for grid in grids if grid.filled.any()]
        found: list[Table] = []
        for grid in grids:
            sheet = grid.sheet
            sheet.prefix = f"{sheet.title or Path(sheet.source).name} " * (len(grids) > 1)
            if self._ignoring([sheet.title, sheet.source], sheet.prefix.strip() or str(sheet)):
                continue
            self.grids.append(grid := self._visible(grid))
            for part in side_by_side(grid):
                page = Page(part, corners, self._told_of_rows(part))
                found += page.tables()
                self.notes += page.notes()
        on_sheet = Counter(table.grid.sheet for table in found)
        prefixes = Counter(grid.sheet.prefix for grid in grids)
        for number, table in enumerate(found, 1):
            sheet = table.grid.sheet
            alone = on_sheet[sheet] == 1 == prefixes[sheet.prefix] and sheet.prefix.strip()
            table = replace(table, number=number, name=alone or f"table {number}")
            if not self._ignoring(table.aliases, table.name):
                self.tables.append(self.trimmed(table))
        self.tables = [table for table in self.tables if table.height and table.width]

    def told(self, part: Line | Table, roles: Collection[str]) -> str | None:
        """The one of these roles that the user has given it."""
        return self.told_of(part.aliases, roles)

    def told_of(self, aliases: Iterable[str], roles: Collection[str]) -> str | None:
        for alias in map(key, aliases if self._uses else ()):
            if alias and self._uses.get(alias) in roles:
                self._found.add(alias)
                return self._uses[alias]
        return None

    def settle(self, name: str, role: str) -> None:
        """Gives a role as the user would, where a table's layout has left no doubt."""
        self._uses = {key(name): role} | self._uses

    def ignore(self, part: Line | Table, why: str) -> None:
        self.account.ignored[part.name] = why

    def set_aside(self, table: Table) -> None:
        """Ignores a table that has no role: with a warning, if it has enough numbers to be data."""
        self.ignore(table, f"a table with no role ({some(table.grid[:2].words, 4)})")
        if table.numeric.sum() > 1 < table.height:
            self.account.assume(f"{table.name} plays no part: else give it a role with --use")

    def finish(self, roles: Collection[str]) -> None:
        """Lists the notes as ignored, and refuses an option that names nothing."""
        for place, note in enumerate(self.notes):
            if place not in self.used_notes:
                text = " ".join(note.words)
                self.account.ignored.setdefault(f'"{text}"', f"a title or a note ({note.where()})")
        for _, role in self.options.use:
            if role.lower() not in ("data", "header", *roles):
                raise unknown("role", role, ["data", "header", *roles])
        for name in [*self.options.ignore, *(name for name, _ in self.options.use)]:
            if key(name) not in self._found:
                known = [text for table in self.tables for text in (table.name, *table.headings)]
                raise InputError(
                    f"{name!r} names no column, row or table that this option can apply to. "
                    f"There are: {some(filter(None, known), 12) or 'none'}"
                )

    def _ignoring(self, aliases: Iterable[str], name: str) -> bool:
        named = self._ignores.intersection(map(key, aliases)) - {""} if self._ignores else None
        if named:
            self._found |= named
            self.account.ignored[name] = "as asked"
        return bool(named)

    def _told_of_rows(self, grid: Grid) -> dict[int, str]:
        numbers = grid[:, 0].row_numbers.tolist() if self._uses else []
        roles = (self.told_of(_row_aliases(grid.sheet, k), ("header", "data")) for k in numbers)
        return {number: role for number, role in zip(numbers, roles, strict=True) if role}

    def _visible(self, grid: Grid) -> Grid:
        """A sheet without its comments, nor the rows and hidden parts that are to be ignored."""
        sheet, rows, filled = grid.sheet, grid[:, 0].row_numbers, grid.filled
        keep = np.ones(len(grid), bool)
        for place, cell in enumerate(grid.cells[:, 0]):
            if cell.kind != FAULT and _COMMENT.match(cell.text) and _is_comment(grid[place]):
                self.notes.append(grid[place])
                keep[place] = False
                if len(_FIELD.findall(cell.text)) > 1:
                    self.account.assume(f"{cell.text!r} begins with #, so it is a comment")
            elif self._ignores:
                aliases = _row_aliases(sheet, rows[place])
                keep[place] = not self._ignoring(aliases, aliases[0])
        columns = grid[0].column_numbers
        hidden_rows = np.isin(rows, list(sheet.hidden_rows)) & filled.any(axis=1) & keep
        hidden_columns = np.isin(columns, list(sheet.hidden_columns)) & filled.any(axis=0)
        names = [address(sheet, "row", number) for number in rows[hidden_rows]]
        names += [address(sheet, "column", number) for number in columns[hidden_columns]]
        if names and self._ignoring(["hidden"], f"hidden {some(names)}"):
            return grid[keep & ~hidden_rows][:, ~hidden_columns]
        if names:
            self.account.assume(
                f"what the workbook hides ({some(names)}) is read like the rest: "
                "leave it out with --ignore hidden"
            )
        return grid if keep.all() else grid[keep]

    def trimmed(self, table: Table) -> Table:
        """A table without its row of units, nor the rows and columns that are to be ignored."""
        if (row := units_row(table)) is not None:
            self.account.ignored[table.row(row).address] = "units, or more about the headings"
            table = with_units(table, row)
        if not self._ignores:
            return table
        rows, firsts = map(table.row, range(table.height)), table.body[:, 0].texts
        return table.without(
            [
                k
                for k, row in enumerate(rows)
                if self._ignoring([*row.aliases, firsts[k]], row.name)
            ],
            [k for k, line in enumerate(table.columns) if self._ignoring(line.aliases, line.name)],
        )


def _row_aliases(sheet: Sheet, number: int) -> list[str]:
    return [address(sheet, "row", number), address(sheet, "line", number)]


def _is_comment(row: Grid) -> bool:
    """A name may begin with #, so a row with numbers after it is data, as is a header with "#"."""
    return not (row[1:].numeric.any() or (row.texts[0] == "#" and row[1:].filled.any()))
