"""Undoes what only serves the eye: tables side by side, merged headings, a row of units."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hybridray.problems.reading.cells import DASH, TEXT
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.headers import is_corner
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.units import unit_named
from hybridray.problems.reading.vocabulary import common
from hybridray.problems.reading.words import Words

Rows = list[int]


def side_by_side(grid: Grid) -> list[Grid]:
    """The parts of a sheet: an empty column divides it where names begin anew after numbers."""
    used = np.flatnonzero(grid.filled.any(axis=0))
    runs = np.split(used, np.flatnonzero(np.diff(used) > 1) + 1)
    cuts, numbers = [0], False
    for run in runs if len(used) else ():
        if numbers and _stands_alone(grid[:, run]):
            cuts.append(run[0])
        numbers |= len(run) > 1 and bool(grid[:, run].numeric.any())
    return [grid[:, start:stop] for start, stop in pairwise([*cuts, None]) if len(used)]


def _stands_alone(part: Grid) -> bool:
    part = part[part.filled.any(axis=1)]
    first = part[:, 0]
    if part.shape[1] == 1:  # a label with a number under it, such as a capacity
        return len(part) == 2 and first.kinds[0] == TEXT and first.row_numbers[0] > 3
    if first.textual.sum() > first.numeric.sum():
        return True
    names = set(first[first.numeric].texts)  # a chart whose rows and columns are numbered
    return len(names) > 1 and any(names <= set(part[row, 1:].texts) for row in range(len(part))[:3])


def assembled(page: Grid, titles: Rows, header: Rows, body: Rows, corners: Words) -> Table:
    """A table from these rows of a page."""
    grid = page[[(header or body)[-1 if header else 0], *body]]
    if not header:
        grid.put(0)
    for upper in header[:-1]:
        for place in np.flatnonzero(page[upper].filled & ~grid[0].filled):
            grid.put((0, place), page.cells[upper, place])
    grid = grid[:, grid.filled.any(axis=0)]
    if _lacks_corner(grid, corners):
        grid.cells[0], grid.kinds[0] = np.roll(grid.cells[0], 1), np.roll(grid.kinds[0], 1)
    texts = [text for row in reversed(titles) for text in reversed(page[row].words)]
    return Table(grid, tuple(texts))


def _lacks_corner(grid: Grid, corners: Words) -> bool:
    """As R writes a table: the header begins with the first column of numbers."""
    header, body = grid[0], grid[1:]
    short = header.filled[:-1].all() and not header.filled[-1] and body[:, -1].numeric.all()
    named = body[:, 0].textual.all()
    return bool(short and named and len(header) > 1 and not is_corner(header.texts[0], corners))


def units_row(table: Table) -> int | None:
    """The place of a first row that only says more about the headings, or of a last with units."""
    if not table.headed or table.height < 2 or not table.numeric.any():
        return None
    for place in 0, table.height - 1:
        row = table.body[place]
        units = [_unit(text) for text in row[table.numeric].words]
        corner = row.texts[0]
        unnamed = not corner or row.kinds[0] == DASH or corner in common.UNIT_ROWS
        if not row.numeric.any() and ((units and all(units)) or (unnamed and place == 0)):
            return place
    return None


def with_units(table: Table, row: int) -> Table:
    """The table without a row of units, which its headings have taken over."""
    grid = table.without(rows=[row]).grid
    for place, unit in enumerate(map(_unit, table.body[row].texts)):
        if unit and grid.filled[0, place]:
            grid.put((0, place), replace(grid.cells[0, place], kind=TEXT, unit=unit))
    return replace(table, grid=grid)


def _unit(text: str) -> str:
    return unit_named(text.removeprefix("in "))
