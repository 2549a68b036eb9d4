"""What the columns of a list of things are, whatever the problem: names, numbers or remarks."""

import numpy as np

from hybridray.problems.core.axis import Lookup
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.reading.account import Doubt, some
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.vocabulary import common
from hybridray.problems.reading.words import Words


def name_column(reading: Reading, table: Table, names: Words, data: Words) -> int | None:
    """The column that names the rows, by `names`, by its texts, or by counting them.

    A column with a heading from `data` holds data, even if it happens to count.
    """
    columns = table.columns[:50]
    if told := [place for place, line in enumerate(columns) if reading.told(line, ["name"])]:
        return told[0]
    free = [place for place, line in enumerate(columns) if not reading.told(line, ["data"])]
    if ranks := {place: rank for place in free if (rank := _as_names(table, place, names))}:
        return max(ranks, key=ranks.__getitem__)
    if table.width < 2 or 0 not in free or data.match(columns[0].label):
        return None
    return 0 if _numbers_the_rows(reading, table) else None


def _as_names(table: Table, place: int, names: Words) -> tuple[bool, ...] | None:
    """How well a column would name the rows, if at all."""
    line = table.columns[place]
    texts, headed = line.cells.words, line.label in names
    if 2 * len(texts) <= table.height:
        return None
    distinct, corner = len(set(texts)) == len(texts), place == 0 and table.headed and not line.label
    is_text = 2 * line.cells.textual.sum() > len(texts) and not line.is_spoilt
    identifies = distinct and (common.IDENTIFIERS.match(line.label) or min(map(len, texts)) > 2)
    plainly = corner or (headed and (place == 0 or identifies))
    if plainly or (is_text and (distinct or headed or place == 0)):
        full = len(texts) >= table.height - 3  # totals and limits may have no name here
        rule, remark = line.label in common.TIES, line.label in common.REMARKS
        return not rule, distinct, full, not remark, is_text, headed or corner
    return None


def _numbers_the_rows(reading: Reading, table: Table) -> bool:
    line = table.columns[0]
    values = reading.floats(table.body[line.cells.numeric])
    if not (counts(values[:, 0], 3 if line.label else 4) or is_serial(values[:, 0], values[:, 1:])):
        return False
    if len(values) < 4:
        meanings = line.used_as("name", "it names them"), line.used_as("data", "it holds data")
        raise Doubt(f"{line.where}: {line.quoted} may only number the rows", *meanings)
    reading.assume(f"{line.quoted} only numbers the rows: else --use {line.name!r}")
    return True


def row_names(reading: Reading, table: Table, names: int | None) -> list[str] | None:
    """The name of each row. One with no name, or with nothing else, may be no row of data."""
    if names is None:
        return None
    body, texts = table.body, table.columns[names].cells.texts
    spoilt = np.array([line.is_spoilt for line in table.columns]) & body.filled
    has_numbers = np.delete(body.numeric | body.faulty | spoilt, names, axis=1).any(axis=1)
    for place in np.flatnonzero(~has_numbers | ~body.filled[:, names]).tolist():
        line, named = table.row(place), bool(texts[place])
        if not reading.told(line, ["data"]) and not (named and reading.options.score):
            lacks = f"{line.quoted} has no numbers" if named else "this row has no name"
            as_data = [line.used_as("data", "it is a row like the others")] * (not named)
            raise Doubt(f"{line.where}: {lacks}. Fill it in, unless", line.ignored(), *as_data)
        texts[place] = texts[place] or line.address
    following = table.columns[names + 1 : names + 2]  # it may tell them apart, as in a MultiIndex
    if len(set(texts)) < len(texts) and following and following[0].cells.textual.all():
        joined = [" / ".join(pair) for pair in zip(texts, following[0].cells.texts, strict=True)]
        return joined if len(set(joined)) == len(joined) else texts
    return texts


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


def numbered(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def places_of(given: list[str], names: list[str], where: str) -> list[int]:
    """Where these names are among others."""
    places = list(map(Lookup(names).find, given)) if given else []
    if None in places:
        name = given[places.index(None)]
        raise InputError(f"{where}: nothing is named {name!r}. There are: {some(names)}")
    return [place for place in places if place is not None]
