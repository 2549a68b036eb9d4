"""Finds the strings on a sheet, and what their symbols are."""

import re
from typing import Any

import numpy as np

from hybridray.problems.reading.account import Doubt, Meaning, brief
from hybridray.problems.reading.cells import FAULT
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.vocabulary import NAMES, REMARKS
from hybridray.problems.reading.words import Match, series, stem
from hybridray.problems.supersequence.reading import roles

SYMBOLS = ("string", "letters", "words")
_SEPARATORS = [re.compile(each) for each in (r"->|=>|[→>,;|]", r"\s[-–/]\s", r"\s", r"[-–/]")]


def headed_table(reading: Reading, grid: Grid) -> tuple[Table, list[int]] | None:
    """The table under a heading of strings, with that column, or with a column for each step.

    Strings leave no numbers by which to find the rows of a table, so all that follow belong to it.
    """
    grid = grid[grid.filled.any(axis=1)][:, grid.filled.any(axis=0)]
    for row in range(min(20, len(grid) - 1)):
        if grid[row].numeric.any() or grid.shape[1] == 1:
            continue
        table = Table(grid[row:], name="table 1", number=1)
        is_title = grid[row].filled.sum() == 1 and (table.body[0].filled & ~grid[row].filled).any()
        if not is_title and (places := _columns(reading, table)):
            return table, places
    return None


def _columns(reading: Reading, table: Table) -> list[int]:
    lines = list(enumerate(table.columns[:200]))
    if told := [place for place, line in lines if reading.told(line, SYMBOLS)]:
        return told[:1]
    headings = [line.label for _, line in lines]
    common = series(headings)
    steps = [place for place, line in lines if common and stem(line.label) == common]
    if steps and (common or "") in roles.STEPS and not table.numeric[steps].any():
        return steps
    for words, least in (roles.STRINGS, Match.WHOLE), (roles.STRINGS | roles.KINDS, Match.PART):
        found = [k for k, line in lines if words.match(line.label) >= least]
        found = [k for k in found if least is Match.WHOLE or not table.numeric[k]]
        if found and (least is Match.WHOLE or table.width > 1):
            return [max(found, key=lambda k: sum(map(len, table.body[:50, k].texts)))]
    return []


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
    for index in np.argwhere(table.body[:, places].kinds == FAULT):
        cell = table.body.cells[index[0], places[index[1]]]
        if cell.text[0] in "#=":
            raise table.body.error(f"{cell.text!r} is no string", (index[0], places[index[1]]))
    return table.without(rows=range(last, table.height))


def without_heading(reading: Reading, strings: list[str], address: str) -> list[str]:
    """A list of strings may begin with a heading, which its words and its letters give away."""
    first, others = strings[0], set().union(*strings[1:])
    if reading.told_of([address], ["data"]) or len(strings) < 2:
        return strings
    foreign = len(set(first) - others) > len(set(first)) / 2
    known = first in roles.STRINGS or (foreign and (roles.KINDS | roles.STRINGS).match(first))
    if reading.told_of([address], ["header"]) or known:
        reading.account.ignored[first] = "a heading"
        if first not in roles.STRINGS and not reading.told_of([address], ["header"]):
            reading.account.assume(f"{first!r} is a heading, and no string: else --use {address!r}")
        return strings[1:]
    if (
        foreign and len(others) < 10 < sum(map(len, strings[1:]))
    ) or first in roles.KINDS | REMARKS:
        reading.account.assume(
            f"{brief(first)!r} is a string like the others: if it is a heading, "
            f"add --use '{address}=header'"
        )
    return strings


def symbols(reading: Reading, strings: list[str], name: str, where: str, heading: str = "") -> Any:
    """The strings as they are, or as lists of words. `name` is what `use` calls their column."""
    role = reading.told_of([name, heading], SYMBOLS)
    separator = next((each for each in _SEPARATORS if any(map(each.search, strings))), None)
    if separator is None:
        letters = set().union(*strings)
        if letters <= set("ACGTUacgtu") and len(set(map(str.upper, letters))) < len(letters):
            reading.account.assume("upper and lower case are different symbols")
        return [[each] for each in strings] if role == "words" else strings
    split = [[part.strip() for part in separator.split(each) if part.strip()] for each in strings]
    example = next(each for each in strings if separator.search(each))
    if role is None and heading in roles.ROUTES:
        role = "words"
    elif role is None and heading and 2 * sum(len(each) > 1 for each in split) >= len(split):
        raise Doubt(
            f"{where}: what are the symbols of {brief(example)!r}?",
            Meaning("the words or numbers between its separators", use={name: "words"}),
            Meaning("its characters, without the separators", use={name: "letters"}),
            Meaning("all its characters", use={name: "string"}),
        )
    elif role is None:
        reading.account.assume(
            f"every character of {brief(example)!r} is a symbol: else add --use '{name}=words' "
            f"or --use '{name}=letters'"
        )
    if role == "letters":
        return ["".join("".join(parts).split()) for parts in split]
    return split if role == "words" else strings


def from_rows(reading: Reading, grid: Grid) -> list[list[str]]:
    """Several columns of text, none of which is headed as the strings, need the user's word."""
    grid = grid[grid.filled.any(axis=1)][:, grid.filled.any(axis=0)]
    if reading.told_of(["table 1"], ["words"]):
        return [grid[row].words for row in range(len(grid))]
    lines = Table(grid).columns[1:5] if grid.texts[0] in NAMES else []
    raise Doubt(
        f"{grid.where()}: to tell strings from other text, head their column 'string'",
        *(line.used_as("string", f"they are under {line.quoted}") for line in lines),
        Meaning("each row is a route, with a symbol in every cell", use={"table 1": "words"}),
    )
