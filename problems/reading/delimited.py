"""The cells of a CSV or TSV file, or of a table with spaces between its columns."""

import csv
import re
from collections.abc import Iterator

from hybridray.problems.core.text import Text
from hybridray.problems.reading.cells import Cell, typed
from hybridray.problems.reading.grid import Grid, Sheet, require_cells

_COMMENT = re.compile(r"\s*# +[^\s,;|]")


def is_table(text: Text) -> bool:
    """By its suffix, or by commas or semicolons on nearly all of its lines."""
    if text.first_words[0].startswith((">", ";")) and text.suffix != ".csv":
        return False
    delimited = sum(any("," in word or ";" in word for word in words) for words in text.head)
    by_contents = delimited > max(1, 0.7 * len(text.head))
    return (text.suffix in (".csv", ".tsv", ".tab") or by_contents) and text.first_words[0][
        :1
    ] != ">"


def delimited_grid(text: Text) -> Grid:
    lines = list(text.lines)
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(lines, spaced=not is_table(text))
    require_cells(sum(line.count(delimiter) for line in lines if delimiter), text.path)
    usual = "," if delimiter == ";" else "."
    sheet = Sheet(str(text.path), "", "line", usual, trusted_mark=delimiter == ",")
    return Grid.of(_rows(text, lines, delimiter), sheet)


def _delimiter(lines: list[str], spaced: bool) -> str:
    """The first that most lines have. An empty one stands for spaces."""
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines[:200] if not _COMMENT.match(line)]
    counts = {mark: sum(mark in line for line in bare) for mark in "\t;|,"}
    delimiter = next(mark for mark, count in counts.items() if count >= max(counts.values()) * 0.6)
    if spaced and (delimiter == "," or not counts[delimiter]):
        return ""
    return delimiter if counts[delimiter] else ","


def _rows(text: Text, lines: list[str], delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    if not delimiter:
        yield from ((k, list(map(typed, words))) for k, words in enumerate(text.words, 1))
        return
    whole = (
        '"{}"'.format(line.replace('"', "'")) if _COMMENT.match(line) else line for line in lines
    )
    reader = csv.reader((f"{line}\n" for line in whole), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, list(map(typed, cells))
    except csv.Error as error:
        raise text.error(str(error), reader.line_num - 1) from None
