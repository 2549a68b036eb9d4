"""Finds the strings on a sheet, and what their symbols are."""

import re
from itertools import chain
from typing import Any

import numpy as np

from hybridray.problems.reading.account import Doubt, Meaning, brief
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.words import series, stem
from hybridray.problems.supersequence.reading import roles

SYMBOLS = ("string", "letters", "words")
_SEPARATORS = [re.compile(each) for each in (r"->|=>|[→>,;|]", r"\s[-–/]\s", r"\s", r"[-–/]")]


def headed_table(reading: Reading, grid: Grid) -> tuple[Table, list[int]] | None:
    """The table under a heading of strings, with that column, or with a column for each step.

    Strings leave no numbers by which to find the rows of a table, so all that follow belong to it.
    """
    grid = grid.compact()
    for row in range(min(20, len(grid) - 1)):
        if grid[row].numeric.any() or grid.shape[1] == 1:
            continue
        table = Table(grid[row:], name="table 1", number=1)
        is_title = grid[row].filled.sum() == 1 and (table.body[0].filled & ~grid[row].filled).any()
        if not is_title and (places := _columns(reading, table)):
            return table, places
    return None


def _columns(reading: Reading, table: Table) -> list[int]:
    lines, common = dict(enumerate(table.columns[:200])), series(table.headings[:200]) or ""
    if told := [place for place, line in lines.items() if reading.told(line, SYMBOLS)]:
        return told[:1]
    steps = [place for place, line in lines.items() if stem(line.label) == common]
    if common in roles.STEPS and not table.numeric[steps].any():
        return steps
    worded = [k for k, x in lines.items() if roles.HEADINGS.match(x.label) and not table.numeric[k]]
    found = table.headed_by(roles.STRINGS) or worded
    return sorted(found, key=lambda k: -sum(map(len, table.body[:50, k].texts)))[:1]


def without_notes(reading: Reading, table: Table, places: list[int]) -> Table:
    """Drops the lines of prose at the end. Any other row must have its string."""
    empty = table.body[:, places].filled.sum(axis=1) == 0
    last = table.height
    while last and empty[last - 1] and " " in table.body[last - 1].words[0]:
        last -= 1
        reading.ignore(table.row(last), "a note")
    for row in np.flatnonzero(empty[:last]).tolist():
        line = table.row(row)
        raise Doubt(f"{table.body.error('the cell is empty', (row, places[0]))}", line.ignored())
    for index in np.argwhere(table.body[:, places].faulty):
        cell = table.body.cells[index[0], places[index[1]]]
        if cell.text[0] in "#=":
            raise table.body.error(f"{cell.text!r} is no string", (index[0], places[index[1]]))
    return table.without(rows=range(last, table.height))


def without_heading(reading: Reading, strings: list[str], address: str) -> list[str]:
    """A list of strings may begin with a heading or their count, which its letters give away."""
    first, others = strings[0], set().union(*strings[1:])
    told = reading.told_of([address], ["data", "header"])
    if told == "data" or len(strings) < 2:
        return strings
    foreign, count = len(set(first) - others) > len(set(first)) / 2, first == str(len(strings) - 1)
    if told or first in roles.STRINGS or (foreign and (count or roles.HEADINGS.match(first))):
        reading.ignored[first] = "a heading"
        if not told and first not in roles.STRINGS:
            reading.assume(f"{first!r} is a heading, and no string: else --use {address!r}")
        return strings[1:]
    alphabet = len(set(first)) == len(first) and set(first) >= others
    odd = foreign and len(others) < 10 < sum(map(len, strings[1:]))
    if any([alphabet, count, odd, first in roles.KINDS | roles.REMARKS]):
        what = "lists the alphabet" if alphabet else "is a heading"
        remedy = f"--use '{address}=header'"
        reading.assume(f"{brief(first)!r} is a string like the others: if it {what}, add {remedy}")
    return strings


def symbols(reading: Reading, strings: list[str], name: str, where: str, heading: str = "") -> Any:
    """The strings as they are, or as lists of words. `name` is what `use` calls their column."""
    role = reading.told_of([name, heading], SYMBOLS)
    separator = next((each for each in _SEPARATORS if any(map(each.search, strings))), None)
    if separator is None:
        return [[each] for each in strings] if role == "words" else _checked(reading, strings)
    split = [[part.strip() for part in separator.split(each) if part.strip()] for each in strings]
    example = next(filter(separator.search, strings))
    if role == "words" or (role is None and heading in roles.ROUTES):
        return split
    if role == "letters":
        return ["".join(chain(*map(str.split, parts))) for parts in split]
    if role is None and heading and np.median(list(map(len, split))) > 1:
        meanings = (Meaning(roles.COLUMNS[x].means, use={name: x}) for x in SYMBOLS[::-1])
        raise Doubt(f"{where}: what are the symbols of {brief(example)!r}?", *meanings)
    if role is None:
        remedy = f"add --use '{name}=words' or --use '{name}=letters'"
        reading.assume(f"every character of {brief(example)!r} is a symbol: else {remedy}")
    return strings


def _checked(reading: Reading, strings: list[str]) -> list[str]:
    letters = set().union(*strings)
    if letters <= set("ACGTUacgtu") and len(set(map(str.upper, letters))) < len(letters):
        reading.assume("upper and lower case are different symbols")
    return strings


def from_rows(reading: Reading, grid: Grid) -> list[list[str]]:
    """Several columns of text, none of which is headed as the strings, need the user's word."""
    grid = grid.compact()
    if reading.told_of(["table 1"], ["words"]):
        return [grid[row].words for row in range(len(grid))]
    lines = Table(grid).columns[1:4] if grid.texts[0] in roles.NAMES else []
    raise Doubt(
        f"{grid.where()}: to tell strings from other text, head their column 'string'",
        *(line.used_as("string", f"they are under {line.quoted}") for line in lines),
        Meaning("each row is a route, with a symbol in every cell", use={"table 1": "words"}),
    )
