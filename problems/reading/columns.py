"""What the columns of a list of things are, whatever the problem: names, numbers or remarks."""

import re
from collections.abc import Mapping

import numpy as np

from hybridray.problems.core.axis import Lookup
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.cells import DATE, FAULT, TEXT
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.values import floats
from hybridray.problems.reading.vocabulary import IDENTIFIERS, REMARKS
from hybridray.problems.reading.words import Match, Words, best_role

_NEARLY_A_NUMBER = re.compile(r"([~<>≈]|ca\.?|approx\.?|about)?\s*[$€£]?[0-9]")


def role_of(reading: Reading, line: Line, roles: Mapping[str, Words]) -> tuple[str | None, Match]:
    """By the user's word, or else by its heading."""
    if told := reading.told(line, ["data", *roles]):
        return told, Match.WHOLE
    return best_role(line.label, roles)


def name_column(reading: Reading, table: Table, names: Words, data: Words) -> int | None:
    """The column that names the rows, by `names`, by its texts, or by counting them.

    A column with a heading from `data` holds data, even if it happens to count.
    """
    ranks = {}
    for place, line in enumerate(table.columns[:50]):
        if reading.told(line, ["name"]):
            return place
        cells, texts = line.cells, line.cells.words
        if 2 * len(texts) <= table.height or reading.told(line, ["data"]):
            continue
        distinct, headed = len(set(texts)) == len(texts), line.label in names
        corner = place == 0 and table.headed and not line.label
        is_text = 2 * (cells.kinds == TEXT).sum() > len(texts) and not is_spoilt(line)
        identifies = IDENTIFIERS.match(line.label) or min(map(len, texts)) > 2
        numbers = headed and (place == 0 or (distinct and identifies))
        if corner or numbers or (is_text and (distinct or headed or place == 0)):
            full = len(texts) >= table.height - 3  # totals and limits may have no name here
            ranks[place] = distinct, full, line.label not in REMARKS, is_text, headed or corner
    if ranks:
        return max(ranks, key=ranks.__getitem__)
    line = table.columns[0]
    if table.width < 2 or reading.told(line, ["data"]) or data.match(line.label):
        return None
    values = floats(reading, table.body[line.cells.numeric])
    if not (counts(values[:, 0], 3 if line.label else 4) or is_serial(values[:, 0], values[:, 1:])):
        return None
    if len(values) < 4:
        raise Doubt(
            f"{line.where}: {line.quoted} may only number the rows",
            line.used_as("name", "it names them"),
            line.used_as("data", "it holds data"),
        )
    reading.account.assume(f"{line.quoted} only numbers the rows: else --use {line.name!r}")
    return 0


def row_names(reading: Reading, table: Table, names: int | None) -> list[str] | None:
    """The name of each row. One with no name, or with nothing else, may be no row of data."""
    if names is None:
        return None
    spoilt = np.array(list(map(is_spoilt, table.columns))) & table.body.filled
    others = np.delete(table.body.numeric | (table.body.kinds == FAULT) | spoilt, names, axis=1)
    texts = table.columns[names].cells.texts
    for place in np.flatnonzero(~others.any(axis=1) | ~table.body.filled[:, names]).tolist():
        line = table.row(place)
        if not reading.told(line, ["data"]) and not (texts[place] and reading.options.score):
            lacks = f"{line.quoted} has no numbers" if texts[place] else "this row has no name"
            meanings = [line.ignored()]
            meanings += (
                [] if texts[place] else [line.used_as("data", "it is a row like the others")]
            )
            raise Doubt(f"{line.where}: {lacks}. Fill it in, unless", *meanings)
        texts[place] = texts[place] or line.address
    for place, line in enumerate(table.columns):  # as the levels of a MultiIndex do
        if len(set(texts)) < len(texts) and place != names and (line.cells.kinds == TEXT).all():
            joined = [" / ".join(pair) for pair in zip(texts, line.cells.texts, strict=True)]
            texts = joined if len(set(joined)) == len(joined) and place == names + 1 else texts
    return texts


def holds_text(line: Line) -> bool:
    """Whether a column has texts, dates or nothing, as opposed to numbers that are badly typed."""
    cells = line.cells
    numbers = (cells.numeric | (cells.kinds == FAULT)).sum()
    texts = ((cells.kinds == TEXT) | (cells.kinds == DATE)).sum()
    return bool(3 * numbers <= texts and not is_spoilt(line))


def is_spoilt(line: Line) -> bool:
    """Whether most cells are numbers with one same word beside them, or with a "~" before."""
    texts = line.cells[line.cells.kinds == TEXT].texts[:200]
    nearly = [re.sub(r"[0-9.,\s]+", "", text) for text in texts if _NEARLY_A_NUMBER.match(text)]
    alike = max(map(nearly.count, nearly), default=0)
    return (
        2 * alike > len(texts) and line.label not in REMARKS and not IDENTIFIERS.match(line.label)
    )


def counts(values: Array, least: int) -> bool:
    """Whether so many values or more go up one by one, or in tens."""
    steps = set(np.diff(values).tolist())
    by_tens = steps == {10} and values[0] == 10 and len(values) > least
    return len(values) >= least and (steps == {1} or by_tens) and values[0] % 1 == 0


def is_serial(values: Array, others: Array) -> bool:
    """Whether they look like order numbers: large, whole, all different, and close together."""
    if len(values) < 3 or len(set(values)) < len(values) or (values % 1 != 0).any():
        return False
    largest = np.nan_to_num(others).max(initial=0)
    return bool(values.min() >= max(100, 5 * largest) and np.ptp(values) < values.min() / 4)


def unclear(line: Line, hint: str, *meanings: Meaning) -> Doubt:
    """The error for a column or row that could be several things, or nothing."""
    return Doubt(f"{line.where}: {line.quoted} {hint}", *meanings, line.ignored())


def places_of(given: list[str], names: list[str] | None, count: int, where: str) -> list[int]:
    """Where these names are among others. Things that have no names are numbered from 1."""
    names = names or [str(number) for number in range(1, count + 1)]
    places = list(map(Lookup(names).find, given)) if given else []
    if None in places:
        name = given[places.index(None)]
        raise InputError(f"{where}: nothing is named {name!r}. There are: {some(names)}")
    return [place for place in places if place is not None]
