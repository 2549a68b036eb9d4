"""Layouts with sizes and capacities, or with today's locations. Without sizes, that is a QAP."""

from typing import Any

import numpy as np

from hybridray.problems.core.axis import Lookup
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import pick
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.gqap.problem import GQAP
from hybridray.problems.gqap.reading import benchmarks, roles
from hybridray.problems.gqap.reading.lists import WAYS, Listed, take_groups, take_lists
from hybridray.problems.qap.problem import QAP
from hybridray.problems.qap.reading.reader import QAPReader
from hybridray.problems.reading.account import Doubt, some
from hybridray.problems.reading.columns import numbered, places_of
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.reader import Claim, Reader
from hybridray.problems.reading.ties import grouped_rows
from hybridray.problems.reading.values import option_number, units_of


class GQAPReader(Reader):
    title = "layout"
    options = (*QAPReader.options, "max_moves")
    corners = QAPReader.corners
    roles = roles.LISTS | dict(QAPReader.roles)

    def resembles(self, text: Text) -> bool:
        return benchmarks.resembles(text)

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        for option in set(reading.options.given).intersection(self.options):
            raise InputError(f"--{option.replace('_', '-')} applies here only to tables")
        return [benchmarks.parse(text)]

    def claim(self, reading: Reading) -> Claim:
        if reading.options.max_moves is not None:
            return Claim.ONLY
        if QAPReader().claim(reading) < Claim.CLEAR:
            return Claim.NONE
        try:
            found = {role for each in take_lists(reading) for role in each.columns.values()}
        except Doubt:
            return Claim.ONLY
        return Claim.ONLY if found >= {"size", "capacity"} or "current" in found else Claim.NONE

    def build(self, reading: Reading) -> Problem:
        groups = take_groups(reading)
        lists = take_lists(reading)
        everyone = next((x.names for x in lists if "size" in x.columns.values()), None)
        rules: dict[str, Any] = QAPReader().arguments(reading, everyone) | {x: [] for x in WAYS}
        sides = [rules[x].rows or numbered(len(rules[x].values)) for x in ("flow", "distance")]
        _require_one_unit(lists)
        for each in lists:
            _add_list(reading, each, sides, rules)
        for way, cells in groups:
            if members := _members(cells, sides[0]):
                rules[way].append(members)
                reading.read.setdefault(way, cells.where())
        for way in WAYS:
            rules[way] = [pick(rules["flow"].rows, group) for group in rules[way]]
        if (most := reading.options.max_moves) is not None:
            if "current" not in rules:
                raise InputError(
                    "--max-moves needs today's locations: give the facilities a column Current"
                )
            rules["max_moves"] = option_number(str(most), "--max-moves")
        lacking = [x for x in ("sizes", "capacities") if x not in rules]
        if not lacking:
            return GQAP(**rules)
        if len(lacking) == 1 or rules.pop("together"):
            raise InputError(
                f"the {' and the '.join(lacking)} are missing: a table of the facilities needs a "
                "column Size, and one of the locations a column Capacity"
            )
        return QAP(**{name: x for name, x in rules.items() if name != "apart"})

    def outline(self, problem: Any) -> str:
        return QAPReader().outline(problem)


def _add_list(
    reading: Reading, listed: Listed, sides: list[list[str]], rules: dict[str, Any]
) -> None:
    table = listed.table
    for place, role in listed.columns.items():
        line, names = table.columns[place], sides[role == "capacity"]
        argument = {"size": "sizes", "capacity": "capacities"}.get(role, role)
        rows = places_of(listed.names or names[: table.height], names, table.where)
        if len(set(rows)) < table.height:
            raise InputError(f"{table.where}: a name is listed twice, or there are too many rows")
        if role not in WAYS and argument in rules:
            raise line.doubt(f"is a second column with the role {role}")
        if role in WAYS:
            groups = grouped_rows(line, table, listed.names, "facility")
            rules[role] += [[rows[k] for k in group] for group in groups]
        elif role == "current":
            placed = np.flatnonzero(~line.cells.absent)
            today = places_of(line.cells[placed].texts, sides[1], line.where)
            owners = pick(rules["flow"].rows, [rows[k] for k in placed])
            rules[role] = dict(zip(owners, pick(rules["distance"].rows, today), strict=True))
            if len(placed) < len(names):
                reading.assume(
                    f"a facility that has no {line.quoted} is new, and its place is no move"
                )
        elif absent := [name for k, name in enumerate(names) if k not in rows]:
            raise InputError(f"{table.where}: there is no {role} for {some(map(repr, absent))}")
        else:
            rules[argument] = reading.numbers(line.cells, signed=False)[np.argsort(rows)]
        reading.read[role] = line.name


def _require_one_unit(lists: list[Listed]) -> None:
    lines = [
        x.table.columns[k]
        for x in lists
        for k, role in x.columns.items()
        if role in ("size", "capacity")
    ]
    units = {unit for line in lines for unit in units_of(line.cells, line.unit).tolist()} - {""}
    if len(units) > 1:
        raise InputError(
            f"{lines[0].where}: give sizes and capacities in one unit, not in {some(sorted(units))}"
        )


def _members(cells: Grid, facilities: list[str]) -> list[int]:
    """Of a row of names. A header has none."""
    find = Lookup(facilities).find
    texts = [
        x
        for text in cells.texts
        for x in ([text] if find(text) is not None else text.replace(";", ",").split(","))
    ]
    if all(find(text) is None and roles.TEAMS.match(text) for text in texts):
        return []
    return places_of(texts, facilities, cells.where())
