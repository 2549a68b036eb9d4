"""Writes an answer for other programs: as a table, or as a picture."""

import csv
import datetime as dt
import io
import math
import os
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

from hybridray.problems.core.answer import Columns
from hybridray.problems.core.calendar import written
from hybridray.problems.core.drawing import shortened
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.plain import plain, width
from hybridray.runs.folder import write_atomically
from hybridray.runs.result import Result

TABLES, PICTURES = (".csv", ".xlsx"), (".png", ".svg", ".pdf")
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # of a sheet in Excel
_ABOUT = ("instance", "problem", "status", "objective", "bound", "gap")

Row = list[Any]


def export(result: Result, path: str | PathLike[str]) -> None:
    """Writes the answer's table to a .csv or .xlsx file, or its picture to a .png, .svg or .pdf.

    An earlier file is replaced only once the new one is whole. Alternatives get a sheet of their
    own, or beside plan.csv the file plan.alternatives.csv.
    """
    path = Path(path)
    check_export(path)
    suffix = path.suffix.lower()
    if suffix in PICTURES:
        from hybridray.analysis import pictures

        pictures.save(pictures.of_answer(result), path)
        return
    table = result.table()
    if suffix == ".xlsx" and (len(table) + 5 > MOST_ROWS or table.shape[1] > MOST_COLUMNS):
        raise InputError(f"{path}: the table is too large for a sheet: export it as .csv")
    rows = [table.columns, *table.itertuples(index=False, name=None)]
    totals = result._answer.totals() if result._answer else []
    write = partial(_write_workbook, result) if suffix == ".xlsx" else _write_csv
    try:
        write_atomically(path, partial(write, list(_cells(rows)), list(_cells(totals))))
        if suffix == ".csv" and result._comparison:
            beside = path.with_suffix(f".alternatives{path.suffix}")
            write_atomically(beside, partial(write, _rows(result._comparison), []))
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror or error})") from None


def check_export(path: Path, sources: Iterable[str | PathLike[str]] = ()) -> None:
    """Refuses a file that could not be written, or that holds the data, before time is spent."""
    if path.suffix.lower() not in TABLES + PICTURES:
        raise InputError(
            f"{path}: an export must end in {' or '.join(TABLES)} for the table, "
            f"or in {', '.join(PICTURES)} for the picture"
        )
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder")
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}")
        if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"{path}: cannot write here (Permission denied)")
        if path.exists() and any(Path(each).exists() and path.samefile(each) for each in sources):
            raise InputError(f"{path}: the export would replace the data: choose another name")
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror})") from None


def guarded(text: str) -> str:
    """For CSV. An apostrophe tells a spreadsheet that what follows is text, and no formula.

    Where the spreadsheet splits at semicolons, a cell also begins after each of those.
    """
    return re.sub(r"(^|;)(?=[\s\"]*[-=+@])", r"\1'", text)


def _cells(rows: Iterable[Iterable[Any]]) -> Iterator[Row]:
    return ([_cell(value) for value in row] for row in rows)


def _cell(value: Any) -> Any:
    """Text, a number, a date, a duration, or None for an empty cell."""
    if value != value:
        return None
    if isinstance(value, str):
        return plain(value) or None
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    return value


def _write_csv(rows: list[Row], totals: list[Row], file: BinaryIO) -> None:
    """Excel needs a byte order mark to see UTF-8. It trips other programs, so ASCII gets none."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows + totals)
    file.write(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, dt.datetime | dt.timedelta):
        return written(value)
    return guarded(value) if isinstance(value, str) else value


def _write_workbook(result: Result, rows: list[Row], totals: list[Row], file: BinaryIO) -> None:
    """The answer on one sheet, any further tables on theirs, and how sure it is on the last."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    about = [["run", None], *_cells([name, getattr(result, name)] for name in _ABOUT)]
    dates = (cell for row in rows[1:2] for cell in row if isinstance(cell, dt.datetime))
    tables = [("answer", rows, totals), *_further_sheets(result)]
    if (offset := next((each.utcoffset() for each in dates), None)) is not None:
        zone = dt.timezone(offset)  # Excel has none, and one offset keeps the dates' differences
        about.append(["time zone", str(zone)])
        for row in (row for _, own, _ in tables for row in own):
            row[:] = [_local(cell, zone) for cell in row]
    for title, (header, *body), footer in [*tables, ("run", about, [])]:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, cells in enumerate(zip(header, *body[:200], *footer, strict=True), 1):
            longest = max(width(str(cell)) for cell in cells)
            sheet.column_dimensions[get_column_letter(number)].width = min(longest + 3, 50)
        for part, bold in ([header], True), (body, False), (footer, True):
            for row in part:
                sheet.append([_workbook_cell(sheet, value, bold) for value in row])
    whole = io.BytesIO()  # openpyxl cannot tidy up after a write that fails
    book.save(whole)
    file.write(whole.getbuffer())


def _further_sheets(result: Result) -> Iterator[tuple[str, list[Row], list[Row]]]:
    """Under titles that Excel allows: short, without some signs, and different in any case."""
    taken = {"answer", "run", "history"}
    tables = result._answer.sheets() if result._answer else []
    for name, columns in [("alternatives", x) for x in [result._comparison] if x] + tables:
        stem = re.sub(r"[\][:*?/\\]|^'|'$", "_", shortened(name, 26)) or "_"
        titles = (f"{stem} ({k})" if k > 1 else stem for k in count(1))
        title = next(each for each in titles if each.casefold() not in taken)
        taken.add(title.casefold())
        yield title, _rows(columns), []


def _rows(columns: Columns) -> list[Row]:
    return list(_cells([columns, *zip(*columns.values(), strict=True)]))


def _local(value: Any, zone: dt.timezone) -> Any:
    return value.astimezone(zone).replace(tzinfo=None) if isinstance(value, dt.datetime) else value


def _workbook_cell(sheet: Any, value: Any, bold: bool) -> Any:
    """Text stays text even when it is edited. So does an integer that Excel would round."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    if isinstance(value, int) and abs(value) >= 10**15:
        value = str(value)
    risky = isinstance(value, str) and value.lstrip().startswith(tuple("=+-@#"))
    if not (bold or risky or isinstance(value, dt.timedelta)):
        return value
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, dt.timedelta):  # Excel holds a negative one, but shows it as ####
        cell.number_format = f'[h]:mm:ss{".000" * bool(value.microseconds)};"early"'
    if risky:
        cell.data_type, cell.quotePrefix = "s", True
    if bold:
        cell.font = Font(name="Calibri", size=11, bold=True)
    return cell
