"""The cells of a CSV, TSV or Markdown file, or of a table with bars or spaces between them."""

import csv
import re
from collections.abc import Iterator

from hybridray.problems.core.text import Text
from hybridray.problems.reading.cells import NUMBER, Cell, typed
from hybridray.problems.reading.grid import Grid, Sheet, require_cells

_COMMENT = re.compile(r"\s*# +[^\s,;|]")
_RULED = re.compile(r"(?=.*[|+┌└├])(?=.*[-=─]{2})[\s|+:=\u2500-\u257f-]+")  # as under a header
_MARKUP = re.compile(r"^\s*(\||#+ (?!.*\|))|\*\*|`")  # of Markdown: the first bar, headings, bold


def is_table(text: Text) -> bool:
    """By its suffix, by commas or semicolons on nearly all lines, or by bars around numbers."""
    if text.first_words[0].startswith((">", ";") if text.suffix != ".csv" else ">"):
        return False
    delimited = sum(any("," in word or ";" in word for word in words) for words in text.head)
    by_contents = delimited > max(1, 0.7 * len(text.head))
    return by_contents or text.suffix in (".csv", ".tsv", ".tab") or _has_bars(text)


def _has_bars(text: Text) -> bool:
    rows = [line.strip(" |│").replace("│", "|").split("|") for line in text.lines[:200]]
    barred = [row for row in rows if len(row) > 1]
    numbers = sum(typed(row[-1]).kind == NUMBER or typed(row[1]).kind == NUMBER for row in barred)
    marked = text.suffix in (".md", ".markdown") or any(map(_RULED.fullmatch, text.lines[:200]))
    return len(barred) > 1 and (marked or (2 * len(barred) > len(text.head) and numbers > 1))


def delimited_grid(text: Text) -> Grid:
    lines = dict(enumerate(text.lines, 1))
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[1]):
        delimiter, lines[1] = declared[1], ""
    elif _has_bars(text) and text.suffix not in (".csv", ".tsv", ".tab"):
        delimiter, lines = "|", {k: _MARKUP.sub("", x.replace("│", "|")) for k, x in lines.items()}
    else:
        delimiter = _delimiter(text.lines, spaced=not is_table(text))
    if delimiter == "|":
        lines = {number: line for number, line in lines.items() if not _RULED.fullmatch(line)}
    require_cells(sum(line.count(delimiter) for line in lines.values() if delimiter), text.path)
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


def _rows(text: Text, lines: dict[int, str], delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    if not delimiter:
        yield from ((k, list(map(typed, words))) for k, words in enumerate(text.words, 1))
        return
    whole = ('"{}"'.format(x.replace('"', "'")) if _COMMENT.match(x) else x for x in lines.values())
    reader = csv.reader((f"{line}\n" for line in whole), delimiter=delimiter, skipinitialspace=True)
    numbers = [0, *lines]
    try:
        for cells in reader:
            yield numbers[reader.line_num], list(map(typed, cells))
    except csv.Error as error:
        raise text.error(str(error), numbers[reader.line_num] - 1) from None
