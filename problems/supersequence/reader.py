"""Strings, one a line, as FASTA, or in a column of a table."""

import re

from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text, parse_number
from hybridray.problems.reading.cells import Row, Sheet, is_number
from hybridray.problems.supersequence.problem import Supersequence

_REMARK = re.compile(r"\s+(#|//)")
_HEADING = re.compile(r"(string|sequence|seq)s?", re.IGNORECASE)


def resembles(text: Text) -> bool:
    """FASTA, or single words. Words that are all numbers could be anything, unless long."""
    lines = [words for words in text.words if words]
    if not lines or lines[0][0][0] in ">;":
        return bool(lines)
    if any(len(words) > 1 for words in lines):
        return False
    return any(parse_number(word) is None for (word,) in lines) or len(lines[0][0]) > 4


def parse(text: Text) -> list[Problem]:
    lines = [_REMARK.split(line.strip())[0] for line in text.lines if line.strip()]
    symbols = set().union(*(line for line in lines if line[0] not in "#/>;"))
    comments = ("# ", "// ", *(mark for mark in ("#", "//") if mark[0] not in symbols))
    lines = [line for line in lines if not line.startswith(comments)]
    if not lines:
        raise text.error("holds no strings")
    if next((line for line in lines if line[0] != ";"), " ")[0] != ">":
        return [Supersequence(lines[bool(_HEADING.fullmatch(lines[0])) :])]
    records: list[list[str]] = []
    for line in lines:
        if line[0] == ">":
            records.append([])
        elif line[0] != ";":
            records[-1] += line.upper().split()
    return [Supersequence(map("".join, records))]


def resembles_sheets(sheets: list[Sheet]) -> bool:
    rows = [row for sheet in sheets for row in sheet.rows]
    words = all(len(row.cells) == 1 for row in rows) and not is_number(rows[-1].cells[0])
    return words or any(_heading(sheet.rows) for sheet in sheets)


def parse_sheets(sheets: list[Sheet]) -> Problem:
    """The column headed `string` or `sequence`; or all of a single column that has no header."""
    first, *others = [sheet for sheet in sheets if _heading(sheet.rows)] or sheets
    if others:
        raise others[0].rows[0].error("expected the strings on one sheet")
    rows = first.rows
    header, column = _heading(rows) or (-1, 0)
    for row in rows[header + 1 :]:
        if header < 0 and (len(row.cells) > 1 or " " in row.cells[0]):
            raise row.error("to tell strings from other text, head their column 'string'")
        if column >= len(row.cells) or not row.cells[column]:
            raise row.error(f"the cell is empty, in {row.column(column)}")
    return Supersequence(row.cells[column] for row in rows[header + 1 :])


def _heading(rows: list[Row]) -> tuple[int, int] | None:
    for place, row in enumerate(rows[:20]):
        for column, cell in enumerate(row.cells):
            if _HEADING.fullmatch(cell):
                return place, column
    return None
