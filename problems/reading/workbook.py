"""The cells of a workbook, with what its formats, merges and hidden parts say about them.

calamine reads every kind, but gives only values. So openpyxl reads xlsx, which most people have.
"""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.text import MOST_BYTES
from hybridray.problems.reading.account import some
from hybridray.problems.reading.cells import CLOCK, FAULT, NUMBER, SPAN, Cell, cell_of
from hybridray.problems.reading.grid import Grid, Sheet, require_cells
from hybridray.problems.reading.units import UNITS, smallest

_STRICT = {  # Excel's "strict" files differ in their namespaces
    b"http://purl.oclc.org/ooxml/spreadsheetml/": b"spreadsheetml/2006/",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"officeDocument/2006/",
}
_UNSEEN = {  # in an .ods
    rb'value-type="error"': "error values, which count as blanks",
    rb'table:visibility="': "hidden rows or columns, which are read like the rest",
    rb'<[^<]*value="[^>]*rows-spanned="(?!1")': "merged numbers, which count for their first row",
}
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)\s([^>]*\bhidden=\"(?:1|true)\"[^>]*)>")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z0-9:]+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_COMPUTED = re.compile(rb"(?:f>|<f\s[^>]*/>)\s*<(?:\w+:)?v>(?!0?<)")
_LABEL = re.compile(r'(?:[0#?]|:text>)((?:\s*"[^"<]{1,12}"|\\.|\s*[^\W\d]{1,12}\.?(?=</))+)')
Span = tuple[int, int, int, int]  # of merged cells: the first column and row, and the last


def not_read(path: Path, kind: str) -> InputError:
    return InputError(f"{path}: this is {kind}, which is not read: save its table as .xlsx or .csv")


def workbook_grids(path: Path) -> list[Grid]:
    grids: list[Grid] = []
    try:
        require_size(path.stat().st_size, MOST_BYTES, f"bytes in {path}")
        data = path.read_bytes()
        parts = _parts(path, data)
        with warnings.catch_warnings(action="ignore"):
            for grid in (_xlsx if "xl/workbook.xml" in parts else _other)(path, data, parts):
                grids.append(grid)
                require_cells(sum(each.cells.size for each in grids), path)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # damage gives all kinds, and Rust's is no Exception
        if "password" in str(error).lower():
            raise InputError(f"{path}: this workbook has a password: save it without") from None
        kind = path.suffix[1:] or "workbook"
        raise InputError(f"{path}: not a readable {kind} file ({error})") from None
    return grids


def _parts(path: Path, data: bytes) -> dict[str, bytes]:
    """The files within a workbook. An .xls is one whole."""
    if not data.startswith(b"PK"):
        if "EncryptionInfo".encode("utf-16-le") in data:
            raise PermissionError("password")
        return {"styles": data}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MOST_BYTES >> 20} MiB")
        parts = {name: archive.read(name) for name in archive.namelist()}
    is_sheet = b"spreadsheet" in parts.get("mimetype", b"")
    if not is_sheet and not any(name.startswith("xl/") for name in parts):
        raise not_read(path, "a Word document" if "word/document.xml" in parts else "a ZIP archive")
    return parts


def _xlsx(path: Path, data: bytes, parts: dict[str, bytes]) -> Iterator[Grid]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    about = parts["xl/workbook.xml"]
    file = _transitional(parts) if b"purl.oclc.org" in about else io.BytesIO(data)
    book, formulas = (openpyxl.load_workbook(file, True, data_only=x) for x in (True, False))
    stale = b'fullCalcOnLoad="1"' in about  # its writer may have put 0 for a value
    for saved, written in zip(book.worksheets, formulas.worksheets, strict=True):
        hidden = saved.sheet_state != "visible"
        sheet = Sheet(str(path), saved.title, hidden=hidden, epoch=book.epoch)
        with saved._get_source() as source:  # a streamed sheet does not say what is hidden
            markup = source.read()
        _note_hidden(sheet, markup)
        saved.reset_dimensions()  # some programs state them wrongly
        written.reset_dimensions()
        if _FORMULA.search(markup):
            cell = partial(_computed, sheet, stale and not _COMPUTED.search(markup))
            rows = (list(map(cell, *pair)) for pair in zip(saved.rows, written.rows, strict=True))
        else:
            rows = ([_formatted(sheet, each) for each in row] for row in saved.rows)
        spans = [range_boundaries(each.decode()) for each in _MERGED.findall(markup)]
        yield _unmerged(Grid.of(enumerate(rows, 1), sheet), spans)


def _other(path: Path, data: bytes, parts: dict[str, bytes]) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    styles = b"".join(part for name, part in parts.items() if re.search("styles|content", name))
    labels = _LABEL.findall(styles.replace(b"\0", b"").decode("latin-1"))
    units = sorted(
        {UNITS.get(_unquoted(x), "%") for x in labels if len(x.lstrip("\\")) > 1} - {"%"}
    )
    if any(smallest({one, other}) for one, other in combinations(units, 2)):
        cause = f"its number formats have units ({some(units)}), which are read only from .xlsx"
        raise InputError(f"{path}: {cause}: save it as that")
    unseen = [f"{path} has {what}" for sign, what in _UNSEEN.items() if re.search(sign, styles)]
    unseen += [f"the unit {some(units)} in a number format of {path} is not read"] * bool(units)
    for about in [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]:
        sheet = Sheet(str(path), about.name, hidden=about.visible != SheetVisibleEnum.Visible)
        sheet.remarks += unseen
        source = book.get_sheet_by_name(about.name)
        require_cells(source.total_height * source.total_width, path)
        rows = (list(map(cell_of, row)) for row in source.to_python(skip_empty_area=False))
        merged = None if data.startswith(b"PK") else source.merged_cell_ranges  # of .xls alone
        spans = [(b + 1, a + 1, d + 1, c + 1) for (a, b), (c, d) in merged or ()]
        yield _unmerged(Grid.of(enumerate(rows, 1), sheet), spans)


def _transitional(parts: dict[str, bytes]) -> io.BytesIO:
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            for strict, usual in _STRICT.items():
                part = part.replace(strict, b"http://schemas.openxmlformats.org/" + usual)
            archive.writestr(name, part)
    return file


def _note_hidden(sheet: Sheet, markup: bytes) -> None:
    for tag, attributes in _HIDDEN.findall(markup):
        found = {name: int(x) for name, x in re.findall(rb'\b(r|min|max)="(\d{1,7})"', attributes)}
        if tag == b"row" and b"r" in found:
            sheet.hidden_rows.add(found[b"r"])
        elif tag == b"col":
            sheet.hidden_columns.update(range(found[b"min"], found[b"max"] + 1))


def _computed(sheet: Sheet, none_saved: bool, saved: Any, written: Any) -> Cell:
    unsaved = saved.data_type != "str" and (saved.value is None or none_saved)
    if written.data_type == "f" and unsaved:
        return Cell(str(getattr(written.value, "text", written.value)), FAULT)
    return _formatted(sheet, saved)


def _formatted(sheet: Sheet, source: Any) -> Cell:
    """A number's format may give it a unit or leading zeros, and says how a time was typed."""
    value, shown = source.value, source.number_format or ""
    if isinstance(value, dt.datetime) and not re.search("[dy]", shown, re.IGNORECASE):
        value = value - sheet.epoch - dt.timedelta(value < dt.datetime(1900, 3, 1))  # 24:00 or more
    if isinstance(value, dt.datetime) and not 10**4 < value.microsecond < 99 * 10**4:
        value = (value + dt.timedelta(seconds=0.5)).replace(microsecond=0)  # floats are inexact
    cell = cell_of(value)
    if cell.form:
        return replace(cell, form=SPAN if "s" in shown.lower() else CLOCK)
    if cell.kind != NUMBER or isinstance(value, str) or shown == "General":
        return cell
    text = cell.text.zfill(len(shown)) if set(shown) == {"0"} and cell.text.isdigit() else cell.text
    return replace(cell, text=text, unit=_unit_in(shown))


@cache
def _unit_in(shown: str) -> str:
    """A format that divides by a thousand shows the number in another unit than it has."""
    label = _LABEL.search(shown.replace("General", "0").split(";")[0])
    unit = UNITS.get(_unquoted(label[1]), "") if label else ""
    return "" if unit == "%" else unit


def _unquoted(label: str) -> str:
    return re.sub(r'["\\.]', "", label).strip().casefold()


def _unmerged(grid: Grid, spans: list[Span]) -> Grid:
    """A merged number or date counts for each row and column that has data of its own."""
    values, numbers = grid.numeric | grid.dated, grid.row_numbers[:, :1].ravel()
    for left, top, right, bottom in spans:
        rows = np.flatnonzero((top <= numbers) & (numbers <= bottom))
        columns = slice(left - 1, right)
        if not len(rows) or not values[rows[0], left - 1 : left].any():
            continue
        in_use = values[:, columns].sum(axis=0) > 0
        beside = values[rows].sum(axis=1) > values[rows, columns].sum(axis=1)
        has_own = beside if len(rows) == 1 else beside | grid.filled[rows].any(axis=1)
        places = np.ix_(rows[has_own], left - 1 + np.flatnonzero(in_use))
        if grid.kinds[places].size > 1:
            grid.put(places, cell := grid.cells[rows[0], left - 1])
            merged = f"a merged cell, such as {cell.text} in {grid.where((rows[0], 0))},"
            grid.sheet.remarks[:] = [f"{merged} counts for each row and column that it covers"]
    return grid
