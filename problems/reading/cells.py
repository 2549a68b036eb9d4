"""The cells of a CSV, TSV or xlsx file, or of a DataFrame."""

import csv
import io
import re
import warnings
import zipfile
from bisect import bisect_left
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.text import MOST_BYTES, Text, parse_number
from hybridray.problems.core.units import Cost

MOST_CELLS = 2 * 10**7
_POINT = re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")  # 1,234.5
_COMMA = re.compile(r"[+-]?([1-9][0-9]{0,2}(\.[0-9]{3})+|[0-9]+)(,[0-9]+)?([eE][+-]?[0-9]+)?")
_GROUPED = re.compile("(?<=[0-9])[ \u00a0\u202f'](?=[0-9]{3}(?![0-9]))")


class Row(NamedTuple):
    where: str  # for errors: the file, and its line or its sheet and row
    cells: list[str]  # stripped, with no empty ones at the end
    columns: Sequence[int] = range(2**31)  # where each cell stands in the file

    def only(self, places: Sequence[int]) -> "Row":
        """The row with these of its cells, in this order."""
        cells = _row("", (self.cells[k] if k < len(self.cells) else "" for k in places)).cells
        return Row(self.where, cells, [self.columns[k] for k in places if k < len(self.columns)])

    def column(self, place: int) -> str:
        return f"column {(self.columns[place] if place < len(self.columns) else place) + 1}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")


class Sheet:
    """The rows that hold anything, apart from comments."""

    def __init__(self, name: str, rows: list[Row], delimiter: str | None) -> None:
        """Without a delimiter the cells were numbers, and have been written as Python does."""
        self.name = name
        self.rows = [row for row in rows if row.cells and not _is_comment(row)]
        used = sorted({place for row in self.rows for place, cell in enumerate(row.cells) if cell})
        if used and used[-1] >= len(used):  # there is a margin, or an empty column
            self.rows = [
                row.only(used[: bisect_left(used, len(row.cells)) + 1]) for row in self.rows
            ]
        self._mark = _decimal_mark(self.rows, delimiter)

    def number(self, row: Row, column: int) -> Cost:
        cell = row.cells[column] if column < len(row.cells) else ""
        point, comma = readings(cell)
        if point is not None and comma is not None and point != comma and not self._mark:
            raise row.error(f"{cell!r} may mean {point} or {comma}: save it without digit grouping")
        value = comma if self._mark == "," else point
        if value is None:
            cause = f"{cell[:30]!r} is not a number" if cell else "the cell is empty"
            if point is not None or comma is not None:
                cause = f"{cell!r} has another decimal mark than the rest"
            raise row.error(f"{cause}, in {row.column(column)}")
        if not abs(value) < 2**63:
            raise row.error(f"the number in {row.column(column)} is beyond 64-bit integers")
        return value


def readings(cell: str) -> tuple[Cost | None, Cost | None]:
    """A cell's value if the decimal mark is a point, and if it is a comma."""
    if cell.isascii() and cell.isdigit() and len(cell) < 100:
        return int(cell), int(cell)
    cell = _GROUPED.sub("", cell.replace("\u2212", "-"))
    point = parse_number(cell.replace(",", "") if _POINT.fullmatch(cell) else cell)
    comma = (
        parse_number(cell.replace(".", "").replace(",", ".")) if _COMMA.fullmatch(cell) else None
    )
    return point, comma


def is_number(cell: str) -> bool:
    return readings(cell) != (None, None)


def is_table(text: Text) -> bool:
    """By its suffix, or by commas or semicolons on nearly all of its lines."""
    lines = [words for words in text.words[:200] if words]
    delimited = sum(any("," in word or ";" in word for word in words) for words in lines)
    return text.suffix in (".csv", ".tsv", ".tab") or delimited > max(1, 0.7 * len(lines))


def delimited_sheet(text: Text) -> Sheet:
    lines = [line if not line.lstrip().startswith("# ") else "" for line in text.lines]
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        delimiter, lines[0] = declared[1], ""
    else:
        bare = [re.sub(r'"[^"]*"', "", line) for line in lines[:200] if line.strip()]
        counts = {mark: sum(mark in line for line in bare) for mark in "\t;|,"}
        delimiter = next(
            mark for mark, count in counts.items() if count >= max(counts.values()) * 0.6
        )
        delimiter = delimiter if counts[delimiter] else ","
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [_row(f"{text.path}, line {reader.line_num}", cells) for cells in reader]
    except csv.Error as error:
        raise text.error(str(error), reader.line_num - 1) from None
    return Sheet("", rows, delimiter)


def workbook_sheets(path: Path) -> list[Sheet]:
    import openpyxl

    sheets, count = [], 0
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(f"unpacks to more than the limit of {MOST_BYTES >> 20} MiB")
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                rows = []
                for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                    if (count := count + len(values) + 1) > MOST_CELLS:
                        raise InputError(f"has more than the limit of {MOST_CELLS:,} cells")
                    rows.append(_row(f"{path}, sheet {sheet.title}, row {number}", values))
                sheets.append(Sheet(sheet.title, rows, None))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{path}: not a readable xlsx file ({error})") from None
    return [sheet for sheet in sheets if sheet.rows]


def frame_sheet(frame: Any) -> Sheet:
    if list(frame.index) != list(range(len(frame))):
        frame = frame.reset_index(names=frame.index.name or "")
    plain = frame.astype(object).where(frame.notna(), None)
    rows = [_row(f"row {k} of the DataFrame", each) for k, each in enumerate(plain.to_numpy())]
    if list(frame.columns) != list(range(frame.shape[1])):
        rows.insert(0, _row("the DataFrame's header", frame.columns))
    return Sheet("", rows, None)


def _row(where: str, values: Any) -> Row:
    cells = ["" if value is None else str(value).strip().strip("\u200b\ufeff") for value in values]
    while cells and not cells[-1]:
        cells.pop()
    return Row(where, cells)


def _is_comment(row: Row) -> bool:
    """A name may begin with #, so a row with numbers after it is data, as is a header with "#"."""
    first, *rest = row.cells
    return first.startswith(("#", "//")) and not (
        rest and (first == "#" or any(map(is_number, rest)))
    )


def _decimal_mark(rows: list[Row], delimiter: str | None) -> str | None:
    """From the first cell that can be read only one way. None if doubt remains."""
    doubtful = set()
    for row in rows:
        for cell in row.cells:
            if "." in cell or "," in cell:
                point, comma = readings(cell)
                if (point is None) != (comma is None):
                    return "," if point is None else "."
                if point is not None:
                    doubtful.add("," if "," in cell else ".")
    usual = "," if delimiter == ";" else "."
    return usual if doubtful <= {usual} else None
