"""Finds the tables on a sheet, with their titles and headers, and the notes around them.

Blank rows and empty columns may stand anywhere, so they are hints and never enough alone.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.reading import headers
from hybridray.problems.reading.cells import TEXT
from hybridray.problems.reading.grid import HEADER, Grid
from hybridray.problems.reading.headers import covers, is_corner, is_numbered_header
from hybridray.problems.reading.layout import assembled
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.words import Words

_PROSE = re.compile(r"^[*†(`]|:|[.!]$|\S+\s+\S+\s+\S+")


@dataclass
class _Block:
    """The rows of one table, by their places among those that are not blank."""

    titles: list[int]
    header: list[int]  # two rows where a heading is merged over several
    body: list[int] = field(default_factory=list)
    awaited: set[str] = field(default_factory=set)  # headings that have not yet named a row
    echoes: int = 0  # and how many have, as in a from-to chart
    has_numbers: bool = False
    widest: int = 0

    @property
    def is_whole_chart(self) -> bool:
        return self.echoes > 1 and len(self.awaited) <= 1 and self.echoes > len(self.awaited)


class Page:
    """One pass down a sheet, or down one of the parts that stand side by side on it."""

    def __init__(self, grid: Grid, corners: Words, told: Mapping[int, str]) -> None:
        """`told` gives "header" or "data" for the number of a row of which the user has said so."""
        used = np.flatnonzero(grid.filled.any(axis=1))
        self.grid, self.corners = grid.compact(), corners
        bare, self.remarks = headers.bare_charts(self.grid, told)
        self.told = dict.fromkeys(bare, "data") | dict(told)
        gaps = np.diff(used)
        self.apart = np.append(True, gaps > min(gaps, default=1))  # some files are double-spaced
        self.filled = self.grid.filled.sum(axis=1)
        self.numbers = (self.grid.numeric | self.grid.faulty).sum(axis=1)
        self.row_numbers = self.grid[:, 0].row_numbers.tolist()
        self.blocks: list[_Block] = []
        self.loose: list[int] = []  # rows of text whose part is not yet known
        for row in range(len(used)):
            self._take(row)
        self._settle_loose(len(used))

    def tables(self) -> Iterator[Table]:
        for block in self.blocks:
            if not self._is_notes(block):
                yield assembled(self.grid, block.titles, block.header, block.body, self.corners)

    def notes(self) -> Iterator[Grid]:
        """The rows that belong to no table."""
        kept = [block for block in self.blocks if not self._is_notes(block)]
        taken = {row for block in kept for row in (*block.header, *block.body)}
        return (self.grid[row] for row in range(len(self.grid)) if row not in taken)

    def _take(self, row: int) -> None:
        block = self.blocks[-1] if self.blocks else None
        told = self.told.get(self.row_numbers[row])
        if told == "header" or (self.filled[row] > 1 and self.row_numbers[row] == HEADER):
            self._begin(row, headed=True)
        elif block and self._is_amid_list(block, row):
            block.body.append(row)
        elif told:
            self._take_data(block, row, sure=True)
        elif block and block.awaited and self._echoes(block, row):
            self._extend(block, row)
        elif self.filled[row] == 1 and not self.numbers[row]:
            self.loose.append(row)
        elif (self._heads_by_numbers if self.numbers[row] else self._heads_by_texts)(block, row):
            self._begin(row, headed=True)
        else:
            self._take_data(block, row, sure=bool(self.numbers[row]))

    def _take_data(self, block: _Block | None, row: int, sure: bool) -> None:
        if block and self._continues(block, row):
            self._extend(block, row)
        elif sure:
            self._begin(row, headed=False)
        else:
            self.loose.append(row)

    def _is_amid_list(self, block: _Block, row: int) -> bool:
        """A short cut for long tables: one more row of numbers, as wide as those before."""
        usual = self.numbers[row] and self.filled[row] == block.widest and block.has_numbers
        broken = self.apart[row] or self.loose or block.echoes
        return usual and len(block.body) > 20 and not broken

    def _echoes(self, block: _Block, row: int) -> bool:
        """Whether a row is named after one of the headings."""
        if not block.echoes and len(block.body) > 1:
            return False
        for text in self.grid[row, :3].words[:2]:
            if key(text) in block.awaited:
                block.awaited.remove(key(text))
                block.echoes += 1
                return True
            if text not in self.corners:
                break
        return False

    def _is_fresh(self, block: _Block, row: int) -> bool:
        """Whether something has ended the table above."""
        return self.apart[row] or bool(self.loose) or block.is_whole_chart

    def _heads_by_numbers(self, block: _Block | None, row: int) -> bool:
        if block is None:
            return is_numbered_header(self.grid[row:], self.corners, True, None)
        header = self.grid[block.header[-1]] if block.header else None
        at_top = all(map(self._is_notes, self.blocks[-3:]))
        if self._is_lower_level(block, row):
            at_top = True
        elif header and not block.body:
            at_top = at_top and not covers(header, self.grid[row])
        elif block.body and block.widest == self.filled[row]:
            at_top = False  # the row above, alone so far, is data like this one
        earlier = header.words if header and block.is_whole_chart else None
        possible = at_top or self._is_fresh(block, row)
        return possible and is_numbered_header(self.grid[row:], self.corners, at_top, earlier)

    def _heads_by_texts(self, block: _Block | None, row: int) -> bool:
        if block is None or not headers.is_heading_row(self.grid[row]):
            return block is None
        fresh = self._is_fresh(block, row)
        if block.header and not block.has_numbers and not block.echoes and self.loose:
            # In a list of texts, a row with a name alone is no title.
            fresh = (
                self.apart[self.loose[0] : row + 1].any() | self.numbers[row + 1 : row + 3].any()
            )
        return fresh or self._is_lower_level(block, row) or self._interrupts(block, row)

    def _interrupts(self, block: _Block, row: int) -> bool:
        """Whether a row of texts heads another table, though nothing sets it off from this one."""
        cells = self.grid[row]
        if row + 1 == len(self.grid) or not covers(cells, self.grid[row + 1]):
            return False
        cornered = bool(cells.filled[0]) and is_corner(cells.cells[0].text, self.corners)
        if not block.has_numbers:
            return cornered or len(block.body) > 0
        plain_list = bool(block.header) and not block.echoes
        other_width = self.filled[row] != block.widest
        return (cornered and not plain_list) or other_width or self._is_notes(block)

    def _is_lower_level(self, block: _Block, row: int) -> bool:
        """Whether a row has headings where the one above it has a gap or repeats itself."""
        if block.body or not block.header or not self.numbers[row + 1 : row + 3].any():
            return False
        upper, lower = self.grid[block.header[-1]], self.grid[row]
        gaps = (lower.filled & ~upper.filled)[1:].sum()
        cornerless = gaps == 1 and self.numbers[row]
        repeats = len(set(upper.words)) < len(upper.words) - bool(lower.filled[0])
        return (gaps > 0 and not cornerless) or repeats

    def _continues(self, block: _Block, row: int) -> bool:
        cells, broken = self.grid[row], self.apart[row] or bool(self.loose)
        if not self.numbers[row]:
            return not (broken and block.has_numbers)
        if self.filled[row] == 2 < block.widest and cells.kinds[cells.filled][0] == TEXT:
            fact = self.apart[self.loose[0] if self.loose else row] or ":" in cells.words[0]
            if fact and block.body:
                return False
        if block.header:
            headless = not block.body and not covers(self.grid[block.header[-1]], cells)
            return not (self.loose and (block.is_whole_chart or headless))
        same_width = self.filled[row] == block.widest
        return not self.loose and (same_width or not (broken or self._is_labelled(block)))

    def _is_labelled(self, block: _Block) -> bool:
        return self.grid[block.body[-1]].words[0].endswith(":")

    def _begin(self, row: int, headed: bool) -> None:
        block, header = self.blocks[-1] if self.blocks else None, [row] * headed
        self._settle_loose(row)
        titles, self.loose = self.loose, []
        if block and not block.body:  # what looked like a header was a title, or its upper level
            merged = headed and not titles and not self.apart[row]
            header = [*block.header[-1:] * merged, *header]
            titles = [*self.blocks.pop().titles, *block.header, *titles]
        if not headed and titles and covers(self.grid[titles[-1]], self.grid[row]):
            single = self.grid[titles[-1]].filled & self.grid[row].numeric
            header = [titles.pop()] if single.any() and self.numbers[row] == 1 else []
        block = _Block(titles, header, widest=self.filled[header].max(initial=0))
        self.blocks.append(block)
        if headed:
            block.awaited = set(map(key, self.grid[row, 1:].words))
        else:
            self._extend(block, row)

    def _extend(self, block: _Block, row: int) -> None:
        """Rows of text between rows of data are data whose numbers are missing."""
        block.body += [*self.loose, row]
        block.has_numbers |= bool(self.numbers[row])
        block.widest = max(block.widest, self.filled[row])
        self.loose = []

    def _settle_loose(self, end: int) -> None:
        """A mere name right under a table, and above no other, is a row that lacks its numbers."""
        block = self.blocks[-1] if self.blocks else None
        while block and block.body and self.loose and not block.is_whole_chart:
            row = self.loose[0]
            above_none = end == len(self.grid) or self.apart[row + 1 : end + 1].any()
            named = self.grid[row].filled[0] and not _PROSE.search(self.grid[row].words[0])
            if not (above_none and named) or self.apart[row] or self._is_notes(block):
                break
            block.body.append(self.loose.pop(0))

    def _is_notes(self, block: _Block) -> bool:
        """A header alone; or, beside other rows, a few facts such as "Week: 12"."""
        if not block.body or block.header or len(block.body) > 20:
            return not block.body
        if len(block.body) + len(block.titles) == len(self.grid):
            return False
        rows = block.body
        wordy = 2 * self.numbers[rows].sum() <= self.filled[rows].sum()
        return bool(len(rows) == 1 or wordy)
