"""The lists of a layout: of facilities, of locations, and of those that are together or apart."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.gqap.reading import roles
from hybridray.problems.qap.reading.table_roles import axes
from hybridray.problems.reading.columns import name_column, row_names
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.summaries import without_summary_rows
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.words import Match, Role, best_role

WAYS = {way: roles.LISTS[way] for way in ("together", "apart")}
_OF_FACILITIES = {role: words for role, words in roles.LISTS.items() if role != "capacity"}
_OF_LOCATIONS = {"capacity": roles.LISTS["capacity"]}


class Listed(NamedTuple):
    table: Table
    names: list[str] | None
    columns: dict[int, str]  # the roles, by place


def take_lists(reading: Reading) -> list[Listed]:
    """They leave the reading's tables, but for any coordinates."""
    found, rest = [], []
    for table in reading.tables:
        if not (columns := _columns(reading, table)):
            rest.append(table)
            continue
        place = name_column(reading, table, roles.TEAMS | roles.ROOMS, roles.AMOUNTS)
        table = without_summary_rows(reading, table, place)
        if place is None:
            names = None
        else:
            is_numeric = np.delete(table.numeric, place).any()
            names = (
                row_names(reading, table, place) if is_numeric else table.columns[place].cells.texts
            )
        found.append(Listed(table, names, columns))
        if axes(table):
            rest.append(table.without(columns=list(columns)))
            continue
        for line in (x for k, x in enumerate(table.columns) if k not in (place, *columns)):
            if not line.holds_text and line.label not in roles.NO_DATA:
                raise reading.ask(line, "has no part that is known", *_roles_for(table))
            reading.pass_over(line, "a remark")
    reading.tables = rest
    return found


def _roles_for(table: Table) -> dict[str, Role]:
    of_rooms = roles.ROOMS.match(table.headings[0]) or "capacit" in " ".join(table.headings).lower()
    return _OF_LOCATIONS if of_rooms or axes(table) else _OF_FACILITIES


def _columns(reading: Reading, table: Table) -> dict[int, str]:
    if table.echo is not None or table.pair or table.width > 20 or table.headings[0] in roles.TIES:
        return {}
    found = {}
    for place, line in enumerate(table.columns[1:], 1):
        role, match = best_role(line.label, _roles_for(table))
        is_amount = role in ("size", "capacity")
        if told := reading.told(line, roles.LISTS):
            found[place] = told
        elif role and match is Match.WHOLE and not (is_amount and line.holds_text):
            found[place] = role
    return found


def take_groups(reading: Reading) -> list[tuple[str, Grid]]:
    """Rows of names, after the word Together or Apart: in the row, above it, or as its sheet."""
    groups, taken = [], []
    for sheet in reading.grids:
        way = _way(sheet.sheet.title)
        for row in (sheet[k] for k in np.flatnonzero(~sheet.numeric.any(axis=1))[:5000]):
            cells = row[row.filled]
            if not len(cells):
                way = way if way == _way(sheet.sheet.title) else None
            elif own := _way(cells.texts[0]):
                way = own if len(cells) == 1 else _way(sheet.sheet.title)
                groups += [(own, cells[1:])] * (len(cells) > 1)
                taken.append(row)
            elif way or cells.texts[0].casefold() == "rule":
                groups += [(str(way), cells)] * bool(way)
                taken.append(row)
    reading.withdraw(taken)
    return groups


def _way(text: str) -> str | None:
    return next((way for way, words in WAYS.items() if text in words and text != "with"), None)
