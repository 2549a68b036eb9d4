"""The labels of pandas objects. Nothing here imports pandas."""

import re
import warnings
from typing import Any

from hybridray.problems.core.axis import Axis, key, name_of
from hybridray.problems.core.errors import InputError, InputWarning

# Headings of a column that names the rows, even if it holds numbers.
_NAMING = re.compile(
    r"#|id|no|nr|name|(job|item|task)s?"
    r"|(job|item|task|order|part|product|project|batch|lot) ?(#|id|no|nr|num|number|name|code)"
)
# These may name the rows, or may be steps of the work, as in Order, Cook, Serve.
_PERHAPS_NAMING = re.compile(r"number|(order|part|product|project|batch|lot)s?")
_SELDOM_DATA = re.compile(
    r"(grand )?total|sum|all|due( date)?|deadline|release( date| time)?|priority|quantity|qty"
)
_LEFT_BY_PANDAS = re.compile(r"index|level 0|unnamed: 0")
SHORTEST_RUN = 5  # fewer consecutive numbers may well be data


def axis_of(index: Any) -> Axis:
    """The default index names nothing, and nor does a level of a MultiIndex that never changes."""
    labels = list(index)
    whole = list(map(name_of, labels))
    if labels and getattr(index, "nlevels", 1) > 1:
        levels = list(zip(*labels, strict=True))
        varied = [level for level in levels if len(set(level)) > 1] or levels[-1:]
        parts = (tuple(part for part in label if part != "") for label in zip(*varied, strict=True))
        return Axis(len(labels), list(map(name_of, parts)), whole)
    return Axis(len(labels), None if labels == list(range(len(labels))) else whole, whole)


def is_naming(heading: str) -> bool:
    return bool(_NAMING.fullmatch(_words(heading)))


def naming_columns(frame: Any) -> list[int]:
    """The columns that say which row is which, and so are no data. The most telling comes first."""
    if frame.shape[1] < 2 or not len(frame):
        return []
    headings, kinds = _headings(frame), [dtype.kind for dtype in frame.dtypes]
    texts = [k for k, kind in enumerate(kinds) if kind in "OUT" and _is_text(frame.iloc[:, k], k)]
    headed = [k for k, heading in enumerate(headings) if is_naming(heading)]
    left = [k for k, heading in enumerate(headings) if _LEFT_BY_PANDAS.fullmatch(heading)]
    if len({*texts, *headed, *left}) == frame.shape[1] or _is_square(frame):
        return texts[:1]
    named = [k for k in texts if k in headed] or texts[:1]
    return list(dict.fromkeys([*named, *headed, *left])) or [0] * _heads_the_columns(frame)


def split_frame(frame: Any, what: str, table: bool) -> tuple[Any, Axis, Axis]:
    """Its data, rows and columns. A `table` is all of one kind, so what stands out is doubted."""
    rows, naming = axis_of(frame.index), naming_columns(frame)
    if table and not naming and _numbers_the_rows(frame):
        naming = [0]
        _warn(
            f"{what}: the column {frame.columns[0]!r} is taken to number the rows. "
            "If it is data, pass the frame's .to_numpy()"
        )
    if naming:
        names = [name_of(_whole(cell)) for cell in frame.iloc[:, naming[0]]]
        rows = Axis(rows.size, names, rows.index, in_column=True)
        frame = frame.iloc[:, [k for k in range(frame.shape[1]) if k not in naming]]
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind in "OUT" and _is_text(frame.iloc[:, place], place=1):
            raise InputError(
                f"{what} must hold only real numbers, but the column "
                f"{frame.columns[place]!r} holds text: leave it out"
            )
    columns = axis_of(frame.columns)
    headings, last_row = columns.names or [], (rows.names or [])[-1:]
    for name in headings + last_row if table else set(headings[-1:]) & set(last_row):
        if _SELDOM_DATA.fullmatch(_words(name)):
            _warn(f"{what}: {name!r} is taken as data like the rest. If it is not, leave it out")
    mixed = len(set(frame.dtypes)) > 1  # by way of floats, large integers would be rounded
    return frame.to_numpy(object if mixed else None), rows, columns


def _headings(frame: Any) -> list[str]:
    names = axis_of(frame.columns).names or [""] * frame.shape[1]
    return list(map(_words, names))


def _words(name: str) -> str:
    return key(re.sub(r"[_.-]", " ", name))


def _is_text(column: Any, place: int) -> bool:
    """Numerals count as text in the first column only."""
    if not all(isinstance(cell, str) for cell in column):
        return False
    return place == 0 or not all(re.fullmatch(r"\s*[-+]?[\d.][\d.eE+-]*\s*", c) for c in column)


def _is_square(frame: Any) -> bool:
    """Whether the rows are named as the columns are, as in a chart with a department "Parts"."""
    return frame.shape[0] == frame.shape[1] and set(frame.index) == set(frame.columns)


def _heads_the_columns(frame: Any) -> bool:
    """Whether the first column repeats the other headings, as in a chart of numbered rooms."""
    if frame.shape[1] != len(frame) + 1 or not isinstance(frame.columns[0], str):
        return False
    cells = {name_of(_whole(cell)) for cell in frame.iloc[:, 0]}
    return cells == set(map(name_of, frame.columns[1:]))


def _numbers_the_rows(frame: Any) -> bool:
    """Whether the first column seems to, by its heading or as a run of numbers in any order."""
    if frame.shape[1] < 2 or frame.dtypes.iloc[0].kind not in "iuf":
        return False
    first, second = (re.sub(r"\d+", "", heading) for heading in _headings(frame)[:2])
    if first == second or any(isinstance(label, str) for label in frame.index):
        return False  # it is one of a series such as M1, M2, or the rows have names already
    steps = frame.iloc[:, 0].sort_values().diff().iloc[1:]
    if _PERHAPS_NAMING.fullmatch(first):
        return bool((steps >= 1).all() and (steps % 1 == 0).all())
    return len(frame) >= SHORTEST_RUN and bool((steps == 1).all())


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def _whole(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
