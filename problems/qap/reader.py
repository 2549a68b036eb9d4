"""QAPLIB's .dat files, and tables."""

import re
from itertools import chain, islice
from typing import Any

import numpy as np

from hybridray.problems.core.labels import Labelled, same
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text, parse_number
from hybridray.problems.qap.problem import QAP
from hybridray.problems.reading.cells import Sheet
from hybridray.problems.reading.tables import Table, find_tables

_ROLES = ("flow", "distance", "linear")


def resembles(text: Text) -> bool:
    """A square flow shop in pairs has as many numbers as a QAP, but rows twice as long."""
    header, row = islice(chain(filter(None, text.words), [[""], [""]]), 2)
    size = parse_number(header[0])
    if size is None or (header[1:] == header[:1] and len(row) == 2 * size):
        return False
    return text.suffix == ".dat" or len(header) != 3


def parse(text: Text) -> list[Problem]:
    """The size, then two matrices. Some files add the optimum, after the size or at the end."""
    numbers = text.numbers()
    on_first_line = numbers.left_on_line
    size = numbers.count("the size")
    if on_first_line == 2 and (size > 1 or numbers.left > 2):
        numbers.one("the optimum")
    flow = numbers.take((size, size), "the first matrix")
    distance = numbers.take((size, size), "the second matrix")
    if numbers.left == 1 and numbers.at_line_start and size > 1:
        numbers.one("the optimum")
    numbers.finish(f"two matrices of size {size}")
    return [QAP(flow, distance)]


def resembles_sheets(sheets: list[Sheet]) -> bool:
    tables = find_tables(sheets)
    if len(tables) != 1 or not tables[0].rows:
        return len(tables) > 1
    (table,) = tables
    if table.header is None:
        return not table.named and len(table.rows) == 2 * len(table.top.cells)
    return same(table.columns(), [row.cells[0] for row in table.rows])


def parse_sheets(sheets: list[Sheet]) -> Problem:
    return QAP(**matrices(sheets))


def matrices(sheets: list[Sheet]) -> dict[str, Any]:
    """Flow, distance and perhaps linear: as their titles say, and otherwise in that order."""
    tables = find_tables(sheets)
    if len(tables) == 1 and tables[0].header is None and not tables[0].named:
        values = tables[0].read().values
        if len(values) == 2 * values.shape[1]:
            return dict(zip(_ROLES, map(Labelled, np.split(values, 2)), strict=False))
    if not 2 <= len(tables) <= 3:
        raise (
            sheets[-1]
            .rows[-1]
            .error(
                f"expected a table of flows and one of distances, each under a header; "
                f"found {len(tables)}"
            )
        )
    titled: dict[str, Table] = {}
    for table in tables:
        if role := _role(table):
            if role in titled:
                raise table.top.error(f"a second table of {role}s")
            titled[role] = table
    rest = [table for table in tables if not _role(table)]
    titled |= dict(zip([role for role in _ROLES if role not in titled], rest, strict=False))
    if missing := {"flow", "distance"} - titled.keys():
        raise tables[-1].top.error(f"there is no table of {missing.pop()}s")
    return {role: table.read() for role, table in titled.items()}


def _role(table: Table) -> str | None:
    """Its corner cell or sheet may name it. A title above both tables may name both."""
    for words in table.corner, table.sheet.name.lower(), table.title:
        roles = [role for role in _ROLES if re.search(rf"\b{role}", words)]
        if len(roles) == 1:
            return roles[0]
    return None
