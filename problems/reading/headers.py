"""Tells the header of a table from a row of data. A header may have numbers in it."""

import numpy as np

from hybridray.problems.reading.cells import DASH, FAULT, TEXT
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.words import Words

_RELEASED = Words("job, item, task, order, machine, name, id, from, flow, distance")  # any order
_MARKS = {"x", "X", "✓", "✔", "*", "<=", ">=", "≤", "≥", "="}


def is_heading_row(row: Grid) -> bool:
    """Two or more texts that mostly differ: a row of "n/a" or of marks is bad data."""
    texts = row.words[1:] if row.filled[0] else row.words
    faulty = 3 * np.isin(row.kinds, (FAULT, DASH))[1:].sum() > len(texts)
    marks = set(texts) <= _MARKS
    return len(row.words) > 1 and not (faulty or marks) and 2 * len(set(texts)) > len(texts)


def covers(row: Grid, following: Grid) -> bool:
    """Whether a row has a heading above each number of the next, perhaps but for the first cell."""
    bare = following.numeric & ~row.filled
    bare[following.filled.argmax()] = False
    return bool(following.numeric.any() and not bare.any())


def is_numbered_header(
    rows: Grid, corners: Words, at_top: bool, after_chart: bool, earlier: list[str]
) -> bool:
    """Whether the first of these rows, which has numbers, heads the others.

    Data could look the same, so its corner has to say so, or the rows' names have to repeat the
    numbers. Under another table, whose headings were `earlier`, it takes more than at the top.
    """
    if len(rows) < 2:
        return False
    row, following = rows[0], rows[1]
    cells = row.cells[row.numeric]
    labels = [cell.text for cell in cells]
    begin, corner_place = row.numeric.argmax(), (row.filled | following.filled).argmax()
    headings = row[corner_place + 1 :].words
    names = rows[1 : len(headings) + 1, corner_place].texts
    if len(set(headings)) > 2 and begin > corner_place and sorted(headings) == sorted(names):
        return True
    whole = all(isinstance(cell.point, int) and not cell.unit for cell in cells)
    if not whole or len(set(labels)) < len(labels) or begin <= corner_place:
        return False
    beneath = (set(rows[1 : len(labels) + 1, place].texts) for place in (begin - 1, corner_place))
    if len(labels) > 1 and set(labels) in beneath:
        return True
    steps = set(np.diff([cell.point for cell in cells]).tolist())
    counting = steps in ({1}, {10})
    above_numbers = ((row.kinds == TEXT) & following.numeric)[corner_place + 1 :].any()
    corner = row.cells[corner_place].text
    named = is_corner(corner, corners) and len(row.words) > 1 + bool(corner)
    if not covers(row, following) and not (named and counting):
        return False
    if above_numbers and (counting or min(cell.point for cell in cells) > 1900):
        return True
    if after_chart and len(labels) > 1 and set(labels) <= set(earlier):
        return True
    rising = all(step > 0 for step in steps) or not corner or corner in _RELEASED
    return named and (counting or (at_top and rising) or (after_chart and bool(corner)))


def is_corner(text: str, corners: Words) -> bool:
    """Whether the first cell of a row says what the rows below it are."""
    halves = text.replace("\\", "/").split("/")
    return (
        not text or text in corners or (len(halves) == 2 and any(map(corners.__contains__, halves)))
    )
