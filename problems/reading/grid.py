"""Cells in rows and columns that remember where they came from."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.reading.cells import BLANK, DASH, DATE, EMPTY, FAULT, NUMBER, TEXT, Cell

MOST_CELLS = 2 * 10**7
HEADER = -1  # the number of the row that holds a DataFrame's column labels
_ROW = 2**25  # a place is row × _ROW + column


@dataclass(eq=False)
class Sheet:
    """Where a grid came from: a text file, a sheet of a workbook, or a DataFrame."""

    source: str
    title: str = ""
    row_word: str = "row"
    usual_mark: str | None = None  # the decimal mark that its kind of file has, if no cell tells
    trusted_mark: bool = False  # whether the other mark is unheard of there
    prefix: str = ""  # what tells its rows from those of other sheets
    hidden: bool = False
    remarks: list[str] = field(default_factory=list)  # what its reader had to assume
    epoch: dt.datetime = dt.datetime(1899, 12, 30)  # the day that a serial number of 0 stands for
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def __str__(self) -> str:
        return f"{self.source}, sheet {self.title}" if self.title else self.source


@dataclass(frozen=True, slots=True)
class Grid:
    """Cells of one sheet. Indexing it as an array gives a smaller grid, a row or a column."""

    cells: Array
    kinds: Array
    places: Array
    sheet: Sheet

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[Cell]]], sheet: Sheet) -> "Grid":
        """From numbered rows of any lengths. Long runs of blank ones are cut short."""
        kept, blanks, width = [], 0, 0
        for number, cells in rows:
            while cells and cells[-1] is EMPTY:
                cells.pop()
            blanks = 0 if cells else blanks + 1
            if blanks <= 3:
                kept.append((number, cells))
                require_cells(len(kept) * (width := max(width, len(cells))), sheet.source)
        table = np.full((len(kept), width), EMPTY, object)
        for place, (_, cells) in enumerate(kept):
            table[place, : len(cells)] = np.fromiter(cells, object, len(cells))
        numbers = np.array([number for number, _ in kept], np.int64)
        places = numbers[:, None] * _ROW + np.arange(1, width + 1)
        kinds = np.fromiter(map(attrgetter("kind"), table.flat), np.uint8, table.size)
        return cls(table, kinds.reshape(table.shape), places, sheet)

    def __getitem__(self, index: Any) -> "Grid":
        return Grid(self.cells[index], self.kinds[index], self.places[index], self.sheet)

    def __len__(self) -> int:
        return len(self.cells)

    shape = property(lambda self: self.cells.shape)
    # Each of these says of every cell whether it is so.
    filled = property(lambda self: self.kinds != BLANK)
    absent = property(lambda self: (self.kinds == BLANK) | (self.kinds == DASH))
    numeric = property(lambda self: self.kinds == NUMBER)
    textual = property(lambda self: self.kinds == TEXT)
    dated = property(lambda self: self.kinds == DATE)
    faulty = property(lambda self: self.kinds == FAULT)

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells.flat]

    @property
    def words(self) -> list[str]:
        """The texts that are not blank."""
        return [cell.text for cell in self.cells[self.filled]]

    @property
    def row_numbers(self) -> Array:
        return self.places // _ROW

    @property
    def column_numbers(self) -> Array:
        return self.places % _ROW

    def compact(self) -> "Grid":
        """A copy without its blank rows and columns."""
        return self[self.filled.any(axis=1)][:, self.filled.any(axis=0)]

    def copy(self) -> "Grid":
        return self[np.arange(len(self))]

    def transposed(self) -> "Grid":
        return Grid(self.cells.T, self.kinds.T, self.places.T, self.sheet)

    @property
    def arrays(self) -> tuple[Array, Array, Array]:
        return self.cells, self.kinds, self.places

    def put(self, index: Any, cell: Cell = EMPTY) -> None:
        """Changes cells in place: only for a `copy`, or a grid that an array has indexed."""
        self.cells[index], self.kinds[index] = cell, cell.kind

    def where(self, index: Any = None) -> str:
        """The file and the line of a cell: by default the first."""
        place = self.places.flat[0] if index is None else self.places[index]
        row = "header" if place // _ROW == HEADER else f"{self.sheet.row_word} {place // _ROW}"
        return f"{self.sheet}, {row}"

    def error(self, cause: str, index: Any) -> InputError:
        return InputError(f"{self.where(index)}: {cause}, in column {self.places[index] % _ROW}")


def first(mask: Array) -> tuple[int, ...]:
    """The index of the first entry that is true."""
    return tuple(map(int, np.unravel_index(mask.argmax(), mask.shape)))


def require_cells(count: int, source: object) -> None:
    if count > MOST_CELLS:
        raise InputError(f"{source}: has more than the limit of {MOST_CELLS:,} cells")
