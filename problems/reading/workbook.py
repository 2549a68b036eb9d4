"""The cells of an xlsx workbook, with what is hidden and which formulas have no value."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.text import MOST_BYTES
from hybridray.problems.reading.cells import FAULT, Cell, cell_of
from hybridray.problems.reading.grid import Grid, Sheet, require_cells

_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)\s([^>]*\bhidden=\"(?:1|true)\"[^>]*)>")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_COMPUTED = re.compile(rb"(?:f>|<f\s[^>]*/>)\s*<(?:\w+:)?v>(?!0?<)")


def workbook_grids(path: Path) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(
                    f"{path}: unpacks to more than the limit of {MOST_BYTES >> 20} MiB"
                )
            stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            values, formulas = (
                openpyxl.load_workbook(file, read_only=True, data_only=saved).worksheets
                for saved in (True, False)
            )
            grids: list[Grid] = []
            for pair in zip(values, formulas, strict=True):
                grids.append(_grid(path, *pair, stale))
                require_cells(sum(grid.cells.size for grid in grids), path)
            return grids
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{path}: not a readable xlsx file ({error})") from None


def _grid(path: Path, values: Any, formulas: Any, stale: bool) -> Grid:
    """A `stale` workbook asks to be computed on opening: its writer may have put 0 for a value."""
    sheet = Sheet(str(path), values.title)
    with values._get_source() as source:  # a streamed sheet does not say what is hidden
        markup = source.read()
    for tag, attributes in _HIDDEN.findall(markup):
        found = {name: int(x) for name, x in re.findall(rb'\b(r|min|max)="(\d{1,7})"', attributes)}
        if tag == b"row" and b"r" in found:
            sheet.hidden_rows.add(found[b"r"])
        elif tag == b"col":
            sheet.hidden_columns.update(range(found[b"min"], found[b"max"] + 1))
    values.reset_dimensions()  # some programs state them wrongly
    formulas.reset_dimensions()
    if _FORMULA.search(markup):
        rows = _with_formulas(values, formulas, stale and not _COMPUTED.search(markup))
    else:
        rows = (list(map(cell_of, row)) for row in values.iter_rows(values_only=True))
    return Grid.of(enumerate(rows, 1), sheet)


def _with_formulas(values: Any, formulas: Any, none_saved: bool) -> Iterator[list[Cell]]:
    def cell(saved: Any, typed: Any) -> Cell:
        lacking = saved.data_type != "str" and (saved.value is None or none_saved)
        if typed.data_type == "f" and lacking:
            return Cell(str(getattr(typed.value, "text", typed.value)), FAULT)
        return cell_of(saved.value)

    for pair in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield list(map(cell, *pair))
