"""Tells the header of a table from a row of data. A header may have numbers in it."""

from collections.abc import Collection

import numpy as np

from hybridray.problems.reading.cells import BLANK, DASH, FAULT
from hybridray.problems.reading.grid import HEADER, Grid
from hybridray.problems.reading.tables import address
from hybridray.problems.reading.vocabulary import common
from hybridray.problems.reading.words import Words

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


def is_numbered_header(rows: Grid, corners: Words, at_top: bool, chart: list[str] | None) -> bool:
    """Whether the first of these rows, which has numbers, heads the others.

    Data could look the same, so its corner has to say so, or the rows' names have to repeat the
    numbers. It takes more than at the top under another table, such as a `chart` of these headings.
    """
    if len(rows) < 2:
        return False
    row, corner = rows[0], (rows[0].filled | rows[1].filled).argmax()
    cells, begin = row.cells[row.numeric], row.numeric.argmax()
    labels, headings = [cell.text for cell in cells], row[corner + 1 :].words
    if begin <= corner:
        return False
    names = rows[1 : len(headings) + 1, corner].texts
    if len(set(headings)) > 2 and sorted(headings) == sorted(names):
        return True
    if len(set(labels)) < len(labels) or any(not isinstance(c.point, int) or c.unit for c in cells):
        return False
    beneath = (set(rows[1 : len(labels) + 1, place].texts) for place in (begin - 1, corner))
    echoed = len(labels) > 1 and set(labels) in beneath
    return echoed or _heads(rows, corner, corners, at_top, chart)


def _heads(rows: Grid, place: int, corners: Words, at_top: bool, chart: list[str] | None) -> bool:
    """The same, for whole numbers that all differ and that no row is named after."""
    row, corner = rows[0], rows.cells[0, place].text
    labels, values = row[row.numeric].texts, [cell.point for cell in row.cells[row.numeric]]
    steps = set(np.diff(values).tolist())
    counting = steps in ({1}, {10})
    named = is_corner(corner, corners) and len(row.words) > 1 + bool(corner)
    if named and counting:
        return True
    above_numbers = (row.textual & rows[1].numeric)[place + 1 :].any()
    rising = min(steps, default=1) > 0 or not corner or corner in common.PLAIN_CORNERS
    signs = [
        above_numbers and (counting or min(values) > 1900),
        len(labels) > 1 and set(labels) <= set(chart or ()),
        named and ((at_top and rising) or (chart is not None and bool(corner))),
    ]
    return covers(row, rows[1]) and any(signs)


def bare_charts(page: Grid, told: Collection[int]) -> tuple[list[int], list[str]]:
    """The rows of the squares of numbers that have one mark, or none, all down their diagonal.

    They are charts with no names. But where the first row repeats the first column, those may as
    well be names. Unless another square settles it, their look decides, with the warning returned.
    """
    sizes = page.shape[1] - page.filled[:, ::-1].argmax(axis=1)
    tops = np.flatnonzero(~page[:, 0].numeric & page[:, 1:].numeric.any(axis=1)).tolist()
    corners = (
        page[top:][: sizes[top], : sizes[top]]
        for top in tops[:20]
        if max(sizes[top:][: sizes[top]]) == sizes[top]
    )
    squares = list(filter(_has_marked_diagonal, corners))
    mirrored = all(map(_repeats_its_top, squares))
    rows, warnings = list[int](), []
    for square in [each for each in squares if each.row_numbers[0, 0] not in (*told, HEADER)]:
        labels = sorted(cell.point or 0 for cell in square.cells[0, 1:])
        counting = set(np.diff(labels)) <= {1} and labels[0] in (0, 1)
        large = labels[0] > 2 * max(cell.point or 0 for cell in square.cells[1:, 1:].flat)
        headed = mirrored and (counting or large)
        rows += [] if headed else square.row_numbers[:, 0].tolist()
        if mirrored and not (counting and square.kinds[0, 0] == BLANK):
            row = address(page.sheet, "row", square.row_numbers[0, 0])
            taken, other = ("names", "data") if headed else ("data", "header")
            warnings.append(f"{row} is taken for {taken}: else --use '{row}={other}'")
    return rows, warnings


def _repeats_its_top(square: Grid) -> bool:
    top = square[0].texts
    return sorted(top) == sorted(square[:, 0].texts) and len(set(top)) == len(top)


def _has_marked_diagonal(square: Grid) -> bool:
    if not 1 < len(square) == square.shape[1]:
        return False
    marks = {cell.text.casefold() for cell in square.cells.diagonal()}
    others = (square.numeric | square.absent)[~np.eye(len(square), dtype=bool)]
    return len(marks) == 1 and len(marks.pop()) < 4 and bool(others.all())


def is_corner(text: str, corners: Words) -> bool:
    """Whether the first cell of a row says what the rows below it are."""
    halves = text.replace("\\", "/").split("/")
    return not text or text in corners or (len(halves) == 2 and any(x in corners for x in halves))
