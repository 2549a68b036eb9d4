"""The cells of a DataFrame, as they would stand in a sheet."""

import re
from itertools import chain
from typing import Any

from hybridray.problems.core.errors import InputError
from hybridray.problems.reading.cells import EMPTY, Cell, cell_of
from hybridray.problems.reading.grid import HEADER, Grid, Sheet, require_cells
from hybridray.problems.reading.vocabulary import common
from hybridray.problems.reading.words import Match

_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")  # what pandas calls a blank heading


def frame_grid(frame: Any, sheet: Sheet) -> Grid:
    if not hasattr(frame, "iloc"):  # a table of pyarrow or polars
        if not hasattr(frame, "to_pandas"):
            raise InputError(f"a {type(frame).__name__} is not read: make it a pandas DataFrame")
        frame = frame.to_pandas()
    require_cells(frame.size, sheet)
    index, columns = frame.index, frame.columns
    numbered = list(columns) == list(range(len(columns)))
    square = set(index) == set(columns) and not (numbered and list(index) == list(columns))
    levels = [k for k in range(index.nlevels) if square or _names_rows(frame, k)]
    parts = [index.get_level_values(level) for level in levels]
    parts += [frame.iloc[:, place] for place in range(len(columns))]
    cells = [list(map(_cell, part.astype(object), part.isna())) for part in parts]
    rows: Any = enumerate(map(list, zip(*cells, strict=True)))
    if square or not numbered or columns.name:
        header = [cell_of(index.names[level]) for level in levels] + _headings(columns)
        rows = chain([(HEADER, header)], rows)
    title = " ".join(str(each) for each in columns.names if each is not None)
    above = [(HEADER, [Cell(title)])] if title else []
    return Grid.of(chain(above, rows), sheet)


def _cell(value: Any, missing: bool) -> Cell:
    return EMPTY if missing else cell_of(value)


def _names_rows(frame: Any, number: int) -> bool:
    """Sorting and filtering leave an index of integers behind, which says nothing."""
    level = frame.index.get_level_values(number)
    if level.name is not None or level.dtype.kind not in "iu":
        return True
    if list(level) == list(range(len(level))) or frame.empty:
        return False
    has_text = any(dtype.kind not in "iufbmM" for dtype in frame.dtypes)
    others = frame.index.nlevels > 1 or common.NAMES.match(str(frame.columns[0])) is Match.WHOLE
    return not has_text and not others


def _headings(columns: Any) -> list[Cell]:
    """Of several levels, the last one that has a text; or all of them, if those would repeat."""
    levels = [list(filter(_is_heading, x if isinstance(x, tuple) else [x])) for x in columns]
    last = [parts[-1] if parts else None for parts in levels]
    if columns.nlevels > 1 and len(set(last)) < len(last):
        last = [" ".join(map(str, parts)) for parts in levels]
    return list(map(cell_of, last))


def _is_heading(label: Any) -> bool:
    return label == label and label not in (None, "") and not _UNNAMED.fullmatch(str(label))
