"""Columns that tie the rows of a table to each other: by naming other rows, or by shared labels."""

import re

from hybridray.problems.core.axis import Lookup, Names, key
from hybridray.problems.core.errors import InputError
from hybridray.problems.reading.columns import numbered
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.vocabulary import common

_BETWEEN = re.compile(r"[,;+&|\n]|\sand\s")


def named_rows(line: Line, table: Table, names: Names, noun: str) -> list[tuple[int, int]]:
    """Each row, with each one that its cell names: by its name, or by a code in another column."""
    lookup = _best_lookup(line, table, names)
    pairs = []
    for row, parts in enumerate(_parts(line, lookup)):
        for name in parts:
            if (other := lookup.find(name)) is None:
                raise InputError(
                    f"{line.cells.where(row)}: {line.quoted} names {name!r}, which is no {noun}"
                )
            if other == row:
                raise InputError(
                    f"{line.cells.where(row)}: in {line.quoted}, {name!r} names itself"
                )
            pairs.append((row, other))
    return pairs


def grouped_rows(line: Line, table: Table, names: Names, noun: str) -> list[tuple[int, ...]]:
    """The rows that share a label. If the cells name rows instead, each such pair is a group."""
    lookup, groups = _best_lookup(line, table, names), dict[str, list[int]]()
    for row, labels in enumerate(parts := _parts(line, lookup)):
        for label in labels:
            groups.setdefault(key(label), []).append(row)
    known = [x for labels in parts for x in labels if lookup.find(x) is not None]
    says_with = bool(re.search(r"(?i)\b(with|from|to|mit|von|avec|con)\b", line.label))
    is_labelled = "group" in key(line.label) or all(map(str.isdecimal, known))
    if known and (says_with or not is_labelled):
        return list(named_rows(line, table, names, noun))
    for label in (label for label, rows in groups.items() if len(rows) == 1 and says_with):
        raise InputError(
            f"{line.cells.where(groups[label][0])}: {label!r} is no {noun}, and no other row has it"
        )
    return [tuple(rows) for label, rows in groups.items() if label not in common.NO]


def _parts(line: Line, lookup: Lookup) -> list[list[str]]:
    texts = (
        "" if blank else x for x, blank in zip(line.cells.texts, line.cells.absent, strict=True)
    )
    split = ([x] if lookup.find(x) is not None else _BETWEEN.split(x) for x in texts)
    return [list(filter(None, map(str.strip, parts))) for parts in split]


def _best_lookup(line: Line, table: Table, names: Names) -> Lookup:
    """The rows' names or a column of codes, whichever has more of what the cells hold."""
    others = (x for x in table.columns[:4] if x.address != line.address)
    codes = [x.cells.texts for x in others if x.holds_text or common.IDENTIFIERS.match(x.label)]
    lists = [names or numbered(table.height), *(x for x in codes if len(set(x)) == table.height)]

    def known(lookup: Lookup) -> int:
        return sum(lookup.find(x) is not None for parts in _parts(line, lookup) for x in parts)

    return max(map(Lookup, lists), key=known)
