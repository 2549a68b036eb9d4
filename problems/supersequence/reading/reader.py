"""Strings, one a line, as FASTA, or in a column of a table."""

import re
from typing import Any

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text, parse_number
from hybridray.problems.reading.account import some
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.reader import Claim, Reader
from hybridray.problems.reading.tables import Table, address
from hybridray.problems.supersequence.problem import Supersequence
from hybridray.problems.supersequence.reading import roles, table_strings
from hybridray.problems.supersequence.reading.table_strings import headed_table, symbols

_REMARK = re.compile(r"\s+(#|//)")


class SupersequenceReader(Reader):
    roles = roles.COLUMNS

    def resembles(self, text: Text) -> bool:
        """FASTA, or single words. Words that are all numbers could be anything, unless long."""
        lines = text.head
        if not lines or lines[0][0][0] in ">;":
            return bool(lines)
        if any(len(words) > 1 for words in lines) or any(len(words) > 1 for words in text.words):
            return False
        return any(parse_number(word) is None for (word,) in lines) or len(lines[0][0]) > 4

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        lines = [_REMARK.split(line.strip())[0] for line in text.lines if line.strip()]
        used = set().union(*(line for line in lines if line[0] not in "#/>;"))
        comments = ("# ", "// ", *(mark for mark in ("#", "//") if mark[0] not in used))
        lines = [line for line in lines if not line.startswith(comments)]
        if not lines:
            raise text.error("holds no strings")
        if next((line for line in lines if line[0] != ";"), " ")[0] == ">":
            return [_from_fasta(lines)]
        strings = table_strings.without_heading(reading, lines, "row 1")
        return [Supersequence(symbols(reading, strings, "column 1", str(text.path)))]

    def claim(self, reading: Reading) -> Claim:
        headed = (headed_table(reading, grid) for grid in reading.grids)
        if claim := next(filter(None, (_claim(*found) for found in headed if found)), None):
            return claim
        if len(reading.grids) == 1 and (column := _only_column(reading.grids[0])):
            worded = column.texts[0] in roles.STRINGS or not column.numeric[-1]
            return Claim.LIKELY if worded else Claim.NONE
        numbers = any(grid[:, 1:].numeric.any() for grid in reading.grids)
        several = reading.grids[0].shape[1] > 1 and reading.tables
        return Claim.POSSIBLE if several and not numbers else Claim.NONE

    def build(self, reading: Reading) -> Problem:
        found = list(filter(None, (headed_table(reading, grid) for grid in reading.grids)))
        if len(found) == 1:
            return _from_table(reading, *found[0])
        if len(found or reading.grids) > 1:
            raise InputError("expected the strings on one sheet: --ignore the others")
        column = _only_column(reading.grids[0])
        if column is None:
            strings: Any = table_strings.from_rows(reading, reading.grids[0])
            _take_notes(reading, reading.grids[0][:, 0])
            return Supersequence(strings)
        _take_notes(reading, column)
        top = address(column.sheet, "row", column.row_numbers[0])
        strings = table_strings.without_heading(reading, column.texts, top)
        heading = column.texts[0] if len(strings) < len(column) else "column 1"
        return Supersequence(symbols(reading, strings, heading, column.where(), heading))


def _claim(table: Table, places: list[int]) -> Claim:
    """A column "Sequence" among other numbers only orders the rows, unless its numbers are long."""
    place, first = places[0], table.body.cells[0, places[0]].text
    others = table.numeric[1:].sum() - (place > 0 and table.numeric[place])
    if table.numeric[place] and others and not (first.isdecimal() and len(first) > 3):
        return Claim.NONE
    plainly = others < 2 and (len(places) > 1 or table.headings[place] in roles.STRINGS)
    return Claim.CLEAR if plainly or not others else Claim.HINTED


def _from_fasta(lines: list[str]) -> Problem:
    names: list[str] = []
    records: list[list[str]] = []
    for line in lines:
        if line[0] == ">":
            names.append((line[1:].split() or [""])[0])
            records.append([])
        elif line[0] != ";":
            records[-1] += line.upper().split()
    return _named(list(map("".join, records)), names)


def _from_table(reading: Reading, table: Table, places: list[int]) -> Problem:
    _take_notes(reading, table.grid[:, 0])
    wanted = [table.columns[place].address for place in places]
    table = reading.trimmed(table)
    places = [place for place, line in enumerate(table.columns) if line.address in wanted]
    if not places or not table.height:
        raise InputError(f"{table.where}: holds no strings")
    table = table_strings.without_notes(reading, table, places)
    others = [line for place, line in enumerate(table.columns) if place not in places]
    naming = [line for line in others if line.cells.textual.all()] or others
    for line in others:
        if line is not naming[0]:
            reading.ignore(line, "neither the strings nor their names")
    line = table.columns[places[0]]
    reading.read["strings"] = some(table.columns[place].name for place in places)
    strings = [table.body[row, places].words for row in range(table.height)]
    if len(places) == 1:
        strings = symbols(reading, line.cells.texts, line.name, line.where, line.label)
    return _named(strings, naming[0].cells.texts if naming else [])


def _named(strings: list[Any], names: list[str]) -> Problem:
    usable = all(names) and len(set(names)) == len(strings)
    return Supersequence(Labelled(strings, names) if usable else strings)


def _only_column(grid: Grid) -> Grid | None:
    """The cells of a sheet that has one on each row."""
    return grid[grid.filled] if grid.filled.sum(axis=1).max(initial=0) == 1 else None


def _take_notes(reading: Reading, column: Grid) -> None:
    """What has been found as notes on these rows are strings."""
    rows = set(column.row_numbers.tolist())
    for place, note in enumerate(reading.notes):
        if note.sheet is column.sheet and note.row_numbers[0] in rows:
            reading.used_notes.add(place)
