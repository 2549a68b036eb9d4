"""A table, and its rows and columns with what the user can call them."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.components import Array
from hybridray.problems.reading.account import MOST_MEANINGS, Doubt, Meaning, brief
from hybridray.problems.reading.cells import TEXT
from hybridray.problems.reading.grid import Grid, Sheet
from hybridray.problems.reading.units import split_unit
from hybridray.problems.reading.vocabulary import common
from hybridray.problems.reading.words import Words

Place = int | None  # of a column that a table may lack
_LETTERED = re.compile(r"[\s_][a-z]$")
_NEARLY_A_NUMBER = re.compile(r"([~<>≈]|ca\.?|approx\.?|about)?\s*[$€£]?[0-9]")


class Part:
    """A row, a column or a table: what can have a role, or be ignored."""

    name: str  # what options call it
    aliases: Any  # and all else that they may call it
    quoted: Any  # what messages call it
    where: Any

    def used_as(self, role: str, text: str) -> Meaning:
        return Meaning(text, use={self.name: role})

    def ignored(self, text: str = "it plays no part") -> Meaning:
        return Meaning(text, ignore=[self.name])

    def doubt(self, hint: str, *meanings: Meaning) -> Doubt:
        """The error for a part that could be several things, or nothing."""
        likeliest = meanings[: MOST_MEANINGS - 1]
        return Doubt(f"{self.where}: {self.quoted} {hint}", *likeliest, self.ignored())


@dataclass(frozen=True)
class Line(Part):
    """A row or a column."""

    label: str  # its heading, or the first text of a row
    address: str  # such as "column 3"
    name: str  # the label if that is its alone, and otherwise the address
    cells: Grid
    where: str
    unit: str = ""  # what its heading states

    aliases = property(lambda self: [self.label, self.name, self.address])
    quoted = property(lambda self: repr(brief(self.label, 40)) if self.label else self.address)

    @cached_property
    def holds_text(self) -> bool:
        """Whether it has texts, dates or nothing, as opposed to numbers that are badly typed."""
        cells = self.cells
        numbers, texts = (cells.numeric | cells.faulty).sum(), (cells.textual | cells.dated).sum()
        return bool(3 * numbers <= texts and not self.is_spoilt)

    @cached_property
    def is_spoilt(self) -> bool:
        """Whether most cells are numbers with one same word beside them, or with a "~" before."""
        texts = self.cells[self.cells.textual].texts[:200]
        nearly = [re.sub(r"[0-9.,\s]+", "", text) for text in texts if _NEARLY_A_NUMBER.match(text)]
        alike = 2 * max(map(nearly.count, nearly), default=0) > len(texts)
        return alike and not (self.label in common.REMARKS or common.IDENTIFIERS.match(self.label))


@dataclass(frozen=True)
class Table(Part):
    grid: Grid  # its first row is the header, which is blank if the table has none
    titles: tuple[str, ...] = ()  # the texts above it, the nearest first
    name: str = ""  # its sheet or file if it is alone there, and otherwise "table 2"
    number: int = 0
    turned: bool = False  # its rows are the sheet's columns

    headed = property(lambda self: any(self.headings))
    height = property(lambda self: len(self.grid) - 1)
    width = property(lambda self: self.grid.shape[1])
    where = property(lambda self: self.grid.where())
    quoted = property(lambda self: self.name)

    @cached_property
    def body(self) -> Grid:
        return self.grid[1:]

    @cached_property
    def headings(self) -> list[str]:
        return self.grid[0].texts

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
        return (numbers > 0) & (numbers >= self.body.textual.sum(axis=0))

    @cached_property
    def labels(self) -> list[str]:
        """For each row, its first text before any column of numbers but the first; or nothing."""
        leading = 1 + int(np.append(self.numeric[1:], True).argmax())
        texts = self.body[:, : max(leading, 2)].textual
        texts[:, leading:] &= ~self.body.filled[:, :1]
        cells = self.body.cells[np.arange(self.height), texts.argmax(axis=1)]
        return np.where(texts.any(axis=1), [cell.text for cell in cells], "").tolist()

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

    @cached_property
    def echo(self) -> int | None:
        """The column whose names are also the headings, as in a from-to chart."""
        for place in range(min(3, self.width - 1) if self.height <= 2 * self.width + 10 else 0):
            headings = set(map(key, self.headings[place + 1 :])) - {""}
            names = set(map(key, self.body[:, place].words))
            shared = len(headings & names)
            if shared and 2 * shared >= max(len(headings), len(names), min(3, len(names) + 1)):
                return place
        return None

    @cached_property
    def pair(self) -> tuple[int, int] | None:
        """The columns "from" and "to": by their headings, or as a few names recur in both."""
        starts, ends = map(self.headed_by, (common.FROM, common.TO))
        short = starts and ends and len(self.headings[starts[0]] + self.headings[ends[0]]) < 3
        if starts and ends and self.echo is None and (not short or self.width <= 3):
            return starts[0], ends[0]
        listed = self.width == 3 and self.height > 2 and self.numeric[2]
        return (0, 1) if listed and _are_pairs(self.body, self.numeric[:2].any()) else None

    def headed_by(self, words: Words) -> list[int]:
        return [place for place, heading in enumerate(self.headings) if heading in words]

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


def _are_pairs(body: Grid, numbered: Any) -> bool:
    one, other = body[:, 0].texts, body[:, 1].texts
    pairs, names = set(zip(one, other, strict=True)), {*one, *other}
    if len(pairs) < len(body) or any(a == b for a, b in pairs) or not set(one) & set(other):
        return False
    counting = any(names == set(map(str, range(k, len(names) + k))) for k in (0, 1))
    return not numbered or (counting and len(names) < len(body) and one == sorted(one, key=int))


def address(sheet: Sheet, word: str, number: int) -> str:
    """What the user can call a row or a column of a sheet: "Plan row 3"."""
    return f"{sheet.prefix}{word} {number}"
