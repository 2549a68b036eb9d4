"""A table, and its rows and columns with what the user can call them."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.reading.account import Meaning, brief
from hybridray.problems.reading.cells import TEXT
from hybridray.problems.reading.grid import Grid, Sheet
from hybridray.problems.reading.units import split_unit

_LETTERED = re.compile(r"[\s_][a-z]$")


@dataclass(frozen=True)
class Line:
    """A row or a column."""

    label: str  # its heading, or the first text of a row
    address: str  # such as "column 3"
    name: str  # the label if that is its alone, and otherwise the address
    cells: Grid
    where: str
    unit: str = ""  # what its heading states

    @property
    def aliases(self) -> list[str]:
        return [self.label, self.name, self.address]

    @property
    def quoted(self) -> str:
        return repr(brief(self.label, 40)) if self.label else self.address

    def used_as(self, role: str, text: str) -> Meaning:
        return Meaning(text, use={self.name: role})

    def ignored(self, text: str = "it plays no part") -> Meaning:
        return Meaning(text, ignore=[self.name])


@dataclass(frozen=True)
class Table:
    grid: Grid  # its first row is the header, which is blank if the table has none
    titles: tuple[str, ...] = ()  # the texts above it, the nearest first
    name: str = ""  # its sheet or file if it is alone there, and otherwise "table 2"
    number: int = 0
    turned: bool = False  # its rows are the sheet's columns

    @cached_property
    def body(self) -> Grid:
        return self.grid[1:]

    @cached_property
    def headings(self) -> list[str]:
        return self.grid[0].texts

    @property
    def headed(self) -> bool:
        return any(self.headings)

    @property
    def height(self) -> int:
        return len(self.grid) - 1

    @property
    def width(self) -> int:
        return self.grid.shape[1]

    @property
    def where(self) -> str:
        return self.grid.where()

    @property
    def captions(self) -> list[str]:
        """All that may say what it holds, the most telling first."""
        sheet = self.grid.sheet
        return [self.headings[0], *self.titles[:2], sheet.title, Path(sheet.source).stem]

    @property
    def aliases(self) -> list[str]:
        sheet = self.grid.sheet
        return [self.name, f"table {self.number}", sheet.title, sheet.source, *self.titles]

    @cached_property
    def numeric(self) -> Array:
        """For each column, whether it has numbers, and no more texts than those."""
        numbers = self.body.numeric.sum(axis=0)
        return (numbers > 0) & (numbers >= (self.body.kinds == TEXT).sum(axis=0))

    @cached_property
    def labels(self) -> list[str]:
        """For each row, its first text before any column of numbers but the first; or nothing."""
        leading = 1 + int(np.append(self.numeric[1:], True).argmax())
        texts = self.body.kinds[:, : max(leading, 2)] == TEXT
        texts[:, leading:] &= ~self.body.filled[:, :1]
        cells = self.body.cells[np.arange(self.height), texts.argmax(axis=1)]
        return [
            cell.text if has else "" for cell, has in zip(cells, texts.any(axis=1), strict=True)
        ]

    @cached_property
    def columns(self) -> list[Line]:
        labels, lines = Counter(self.headings), []
        stems = Counter(heading[:-1] for heading in labels)
        for place, cell in enumerate(self.grid.cells[0]):
            address = self._address((0, place), column=True)
            name = cell.text if labels[cell.text] == 1 and cell.kind == TEXT else address
            unit = cell.unit if cell.kind == TEXT and cell.unit else split_unit(cell.text)[1]
            if _LETTERED.search(cell.text) and stems[cell.text[:-1]] > 1 and not cell.unit:
                unit = ""  # machine_d stands beside machine_c, and is not in days
            where = self.grid.where((0, place))
            lines.append(Line(cell.text, address, name, self.body[:, place], where, unit))
        return lines

    def row(self, place: int) -> Line:
        label, address = self.labels[place], self._address((place + 1, 0), column=False)
        name = label if label and self._label_counts[label] == 1 else address
        where = self.grid.where((place + 1, 0))
        return Line(label, address, name, self.body[place], where, split_unit(label)[1])

    def without(self, rows: Any = (), columns: Any = ()) -> "Table":
        grid = self.grid
        if len(rows):
            grid = grid[np.delete(np.arange(len(grid)), np.array(list(rows)) + 1)]
        if len(columns):
            grid = grid[:, np.delete(np.arange(self.width), list(columns))]
        return self if grid is self.grid else replace(self, grid=grid)

    def transposed(self, names: int | None) -> "Table":
        """The other way up, with the column of `names` as its header."""
        others = [place for place in range(self.width) if place != names]
        grid = self.grid[:, [names or 0, *others]].transposed()
        if names is None:
            grid.put(0)
        return replace(self, grid=grid if self.headed else grid[:, 1:], turned=not self.turned)

    @cached_property
    def _label_counts(self) -> dict[str, int]:
        return Counter(self.labels)

    def _address(self, index: tuple[int, int], column: bool) -> str:
        cell = self.grid[index[0] : index[0] + 1, index[1]]
        if column != self.turned:
            return address(cell.sheet, "column", cell.column_numbers[0])
        return address(cell.sheet, "row", cell.row_numbers[0])


def address(sheet: Sheet, word: str, number: int) -> str:
    """What the user can call a row or a column of a sheet: "Plan row 3"."""
    return f"{sheet.prefix}{word} {number}"
