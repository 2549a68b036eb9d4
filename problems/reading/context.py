"""One attempt to read some sheets as a problem: their tables, the options, and the account."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.reading.account import Doubt, some
from hybridray.problems.reading.blocks import Page
from hybridray.problems.reading.cells import FAULT
from hybridray.problems.reading.grid import Grid, Sheet
from hybridray.problems.reading.layout import side_by_side, units_row, with_units
from hybridray.problems.reading.options import Options
from hybridray.problems.reading.tables import Line, Part, Table, address
from hybridray.problems.reading.values import Values
from hybridray.problems.reading.vocabulary import common
from hybridray.problems.reading.words import Match, Role, Words, best_role

_FIELD = re.compile(r"[,;\t|] *\d[\d.]* *(?=[,;\t|]|$)")
_BETWEEN_NAMES = re.compile(r"[,;+&|]|\s(?:and|und|et|y|e|en)\s")
_NO_SUCH_RULE = "seems to state a rule that this problem lacks, and that the answer might break"
_COMMENT = re.compile(r"#(?![0-9])|//")


class Reading(Values):
    def __init__(self, options: Options, named: bool = False) -> None:
        super().__init__(options)
        self.named = named  # whether the user has said which problem it is
        self.roles: Mapping[str, Role] = {}  # of the problem that is being tried
        self.is_guess = False  # its layout counts only where no other problem's fits
        self.grids: list[Grid] = []  # the sheets, without comments and ignored rows
        self.notes: list[Grid] = []  # the rows that belong to no table, titles among them
        self.used_notes: set[int] = set()  # which of them have turned out to hold data
        self._uses = {key(name): role.lower() for name, role in options.use}
        self._ignores = set(map(key, options.ignore))
        self._found: set[str] = set()  # which of those name something

    def fork(self, roles: Mapping[str, Role]) -> "Reading":
        """A copy for the reader that has these roles, whose account is its own."""
        other = copy(self)
        other.read, other.ignored, other.assumed = {**self.read}, {**self.ignored}, [*self.assumed]
        other.roles, other._found, other.used_notes = roles, set(self._found), set()
        return other

    @property
    def prose(self) -> list[str]:
        """The text of the first notes."""
        return [" ".join(note.words) for note in self.notes[:50]]

    def add(self, grids: list[Grid], corners: Words) -> None:
        """Finds the tables. `corners` are the words that may head a column of names."""
        grids = [grid for grid in grids if grid.filled.any()]
        found: list[Table] = []
        for grid in grids:
            sheet = grid.sheet
            sheet.prefix = f"{sheet.title or Path(sheet.source).name} " * (len(grids) > 1)
            aliases = [sheet.title, sheet.source, "hidden" * sheet.hidden]
            if self._ignoring(aliases, sheet.prefix.strip() or str(sheet)):
                continue
            self.grids.append(grid := self._visible(grid))
            for part in side_by_side(grid):
                page = Page(part, corners, self._told_of_rows(part))
                found += page.tables()
                self.notes += page.notes()
                self.assume(*page.remarks)
        on_sheet = Counter(table.grid.sheet for table in found)
        prefixes = Counter(grid.sheet.prefix for grid in grids)
        for number, table in enumerate(found, 1):
            sheet = table.grid.sheet
            alone = on_sheet[sheet] == 1 == prefixes[sheet.prefix] and sheet.prefix.strip()
            table = replace(table, number=number, name=alone or f"table {number}")
            if not self._ignoring(table.aliases, table.name):
                self.tables.append(self.trimmed(table))
        self.tables = [table for table in self.tables if table.height and table.width]

    def told(self, part: Part, roles: Collection[str]) -> str | None:
        """The one of these roles that the user has given it."""
        return self.told_of(part.aliases, roles)

    def told_of(self, aliases: Iterable[str], roles: Collection[str]) -> str | None:
        for alias in map(key, aliases if self._uses else ()):
            if alias and self._uses.get(alias) in roles:
                self._found.add(alias)
                return self._uses[alias]
        return None

    def role_of(self, line: Line, roles: Mapping[str, Role]) -> tuple[str | None, Match]:
        """The role that the user has given it, or else the one that its heading suggests."""
        told = self.told(line, ["data", *roles])
        return (told, Match.WHOLE) if told else best_role(line.label, roles)

    def settle(self, name: str, role: str) -> None:
        """Gives a role as the user would, where a table's layout has left no doubt."""
        self._uses = {key(name): role} | self._uses

    def ask(self, part: Part, hint: str, *roles: Any) -> Doubt:
        """The error for a part that could have these roles, the likeliest first, or none."""
        means = {name: role.means for name, role in self.roles.items()}
        means["data"] = "it is one like the others"
        return part.doubt(hint, *(part.used_as(k, means[k]) for k in roles if means.get(k)))

    def ignore(self, part: Part, why: str) -> None:
        self.ignored[part.name] = why

    def pass_over(self, column: Line, why: str, table: Table | None = None) -> None:
        """Ignores a column, unless it seems to tie the rows of its table to each other."""
        ties = common.TIES.match(column.label) or (table and _names_others(column, table))
        if ties and not column.cells.absent.all():
            raise column.doubt(_NO_SUCH_RULE)
        self.ignore(column, why)

    def set_aside(self, table: Table) -> None:
        """Ignores a table that has no role: with a warning, if it has enough numbers to be data."""
        if any(text in common.TIES for text in [*table.captions[:-1], *table.headings]):
            raise table.doubt(_NO_SUCH_RULE)
        self.ignore(table, f"a table with no role ({some(table.grid[:2].words, 4)})")
        if table.numeric.sum() > 1 < table.height:
            self.assume(f"{table.name} plays no part: else give it a role with --use")

    def withdraw(self, parts: Iterable[Grid]) -> None:
        """The tables and notes that begin in these cells are read, and are offered no more."""
        taken = {(part.sheet, place) for part in parts for place in part.places.flat}

        def is_taken(cells: Grid) -> bool:
            return (cells.sheet, cells.places[cells.filled].min()) in taken

        self.tables = [table for table in self.tables if not is_taken(table.grid)]
        self.used_notes |= {k for k, note in enumerate(self.notes) if is_taken(note)}

    def which(self, tables: list[Table], role: str) -> Doubt:
        meanings = (each.used_as(role, f"it is {each.name}") for each in tables)
        return Doubt(f"{tables[1].where}: several tables could hold the {role}", *meanings)

    def finish(self) -> None:
        """Lists the notes as ignored, and refuses an option that names nothing."""
        for place, note in enumerate(self.notes):
            if place not in self.used_notes:
                text = " ".join(note.words)
                self.ignored.setdefault(f'"{text}"', f"a title or a note ({note.where()})")
        for _, role in self.options.use:
            if role.lower() not in ("data", "header", *self.roles):
                raise unknown("role", role, ["data", "header", *self.roles])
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
            self.ignored[name] = "as asked"
        return bool(named)

    def _told_of_rows(self, grid: Grid) -> dict[int, str]:
        numbers = grid[:, 0].row_numbers.tolist() if self._uses else []
        roles = (self.told_of(_row_aliases(grid.sheet, k), ("header", "data")) for k in numbers)
        return {number: role for number, role in zip(numbers, roles, strict=True) if role}

    def _visible(self, grid: Grid) -> Grid:
        """A sheet without its comments, nor the rows and hidden parts that are to be ignored."""
        sheet, rows, columns = grid.sheet, grid[:, 0].row_numbers, grid[0].column_numbers
        keep = np.array([self._keeps(grid, place, number) for place, number in enumerate(rows)])
        hidden_rows = np.isin(rows, list(sheet.hidden_rows)) & grid.filled.any(axis=1) & keep
        hidden_columns = np.isin(columns, list(sheet.hidden_columns)) & grid.filled.any(axis=0)
        names = [f"the sheet {sheet.title}"] * sheet.hidden
        names += [address(sheet, "row", number) for number in rows[hidden_rows]]
        names += [address(sheet, "column", number) for number in columns[hidden_columns]]
        self.assume(*sheet.remarks)
        if names and self._ignoring(["hidden"], f"hidden {some(names)}"):
            return grid[keep & ~hidden_rows][:, ~hidden_columns]
        if names:
            remedy = "leave it out with --ignore hidden"
            self.assume(f"what the workbook hides ({some(names)}) is read like the rest: {remedy}")
        return grid if keep.all() else grid[keep]

    def _keeps(self, grid: Grid, place: int, number: int) -> bool:
        cell = grid.cells[place, 0]
        if cell.kind != FAULT and _COMMENT.match(cell.text) and _is_comment(grid[place]):
            self.notes.append(grid[place])
            if len(_FIELD.findall(cell.text)) > 1:
                self.assume(f"{cell.text!r} begins with #, so it is a comment")
            return False
        aliases = _row_aliases(grid.sheet, number) if self._ignores else []
        return not (aliases and self._ignoring(aliases, aliases[0]))

    def trimmed(self, table: Table) -> Table:
        """A table without its row of units, nor the rows and columns that are to be ignored."""
        if (row := units_row(table)) is not None:
            self.ignored[table.row(row).address] = "units, or more about the headings"
            table = with_units(table, row)
        if not self._ignores:
            return table
        rows, firsts = map(table.row, range(table.height)), table.body[:, 0].texts
        unwanted = [
            k for k, x in enumerate(rows) if self._ignoring([*x.aliases, firsts[k]], x.name)
        ]
        columns = enumerate(table.columns)
        return table.without(unwanted, [k for k, x in columns if self._ignoring(x.aliases, x.name)])


def _names_others(column: Line, table: Table) -> bool:
    """Whether a column of texts has the names or ids of other rows. A remark must sound a rule."""
    is_remark, texts = column.label in common.REMARKS, column.cells.texts
    rows = [
        k
        for k in np.flatnonzero(column.cells.textual)
        if not is_remark or common.TIES.match(texts[k])
    ]
    for line in table.columns[:3] if rows else ():
        places = {key(name): place for place, name in enumerate(line.cells.texts)}
        for row in rows if line is not column and len(places) == table.height else ():
            parts = [texts[row], *_BETWEEN_NAMES.split(texts[row]), *texts[row].split() * is_remark]
            if any(places.get(key(part), row) != row for part in parts if part.strip()):
                return True
    return False


def _row_aliases(sheet: Sheet, number: int) -> list[str]:
    return [address(sheet, "row", number), address(sheet, "line", number)]


def _is_comment(row: Grid) -> bool:
    """A name may begin with #, so a row with numbers after it is data, as is a header with "#"."""
    return not (row[1:].numeric.any() or (row.texts[0] == "#" and row[1:].filled.any()))
