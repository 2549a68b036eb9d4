"""Tells what kind of thing a source is, by its content, and gets its sheets or its text."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.text import Text
from hybridray.problems.reading.cells import Cell, cell_of
from hybridray.problems.reading.frame import frame_grid
from hybridray.problems.reading.grid import HEADER, Grid, Sheet, require_cells
from hybridray.problems.reading.workbook import not_read, workbook_grids

_OLE = b"\xd0\xcf\x11\xe0"  # the container of .xls, and of any workbook with a password
_BINARY = (".xlsx", ".xlsm", ".xlsb", ".ods", ".parquet")
_NOT_READ = {
    "a PDF document": rb"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "an SQLite database": rb"SQLite format",
    "an HTML or XML page": rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)",
}
_JSON = re.compile(r'\s*(\[\s*[\[{]|\{\s*")')


def is_table_in_memory(source: Any) -> bool:
    records = isinstance(source, list) and source and all(isinstance(x, Mapping) for x in source)
    return bool(records) or isinstance(source, Mapping) or hasattr(source, "columns")


def opened(source: Any, name: str) -> list[Grid] | Text:
    """`name` is what messages call a source that is no file."""
    if hasattr(source, "columns"):
        return [frame_grid(source, Sheet(name, usual_mark="."))]
    if is_table_in_memory(source):
        return _from_records(source, name)
    path = Path(source)
    head = b""
    with suppress(OSError):  # `Text` will say what is wrong, and a pipe can be read only once
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(100)
    for kind in [kind for kind, magic in _NOT_READ.items() if re.match(magic, head)]:
        raise not_read(path, kind)
    if head.startswith(b"PAR1") or path.suffix.lower() == ".parquet":
        return [frame_grid(_parquet(path), Sheet(str(path), usual_mark="."))]
    if head.startswith((_OLE, b"PK\3\4")) or path.suffix.lower() in _BINARY:
        return workbook_grids(path)
    return _from_text(Text.open(path))


def _from_text(text: Text) -> list[Grid] | Text:
    top = "\n".join(text.lines[:200])
    if not any(line.strip() for line in text.lines):
        raise text.error("the file is empty")
    if len(re.findall("[\0-\x08\x0e-\x19]", start := top[:2000].strip("\0"))) > len(start) / 30:
        raise not_read(text.path, "a binary file of an unknown kind")
    if not (_JSON.match(top) or text.suffix in (".json", ".jsonl")):
        return text
    lines = [line for line in text.lines if line.strip()]
    by_line = len(lines) > 1 and all(line.strip()[0] + line.strip()[-1] == "{}" for line in lines)
    try:
        content = json.loads(f"[{','.join(lines)}]" if by_line else "\n".join(text.lines))
    except (ValueError, RecursionError) as error:
        raise text.error(f"not valid JSON ({error})") from None
    return _from_records(content, str(text.path))


def _parquet(path: Path) -> Any:
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            require_cells(file.metadata.num_rows * file.metadata.num_columns, path)
            return file.read()
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: not a readable Parquet file ({error})") from None


def _from_records(content: Any, name: str) -> list[Grid]:
    """A list of records or of rows; or a dict of those, of DataFrames and of single facts."""
    grids = []
    for title, part in content.items() if isinstance(content, Mapping) else [("", content)]:
        sheet = Sheet(name, str(title), "record", usual_mark=".")
        if hasattr(part, "columns"):
            grids.append(frame_grid(part, sheet))
        elif title and isinstance(part, str | Real):
            grids.append(Grid.of([(1, [Cell(str(title)), cell_of(part)])], sheet))
        else:
            grids.append(Grid.of(_rows(part, sheet), sheet))
    return grids


def _rows(records: Any, sheet: Sheet) -> Iterator[tuple[int, list[Cell]]]:
    kinds = set(map(type, records)) if isinstance(records, list) else {None}
    if kinds == {dict}:
        headings = list(dict.fromkeys(chain.from_iterable(records)))
        require_cells(len(records) * len(headings), sheet)
        yield HEADER, list(map(cell_of, headings))
        records = [list(map(each.get, headings)) for each in records]
    elif kinds - {list}:
        raise InputError(f"{sheet}: expected a table, as a list of records or a list of rows")
    for number, row in enumerate(records, 1):
        lists = (", ".join(map(str, x)) if isinstance(x, list) else x for x in row)
        yield number, list(map(cell_of, lists))
