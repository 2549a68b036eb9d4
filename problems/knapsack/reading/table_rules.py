"""The arguments of a knapsack, from the columns and limits whose roles are settled."""

from typing import Any

import numpy as np

from hybridray.problems.core.axis import Names, key
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import Labelled
from hybridray.problems.knapsack.reading import roles, table_columns
from hybridray.problems.knapsack.reading.table_limits import SORTS, Limit, Limits
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.columns import numbered, places_of
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.ties import grouped_rows, named_rows
from hybridray.problems.reading.units import converted, smallest
from hybridray.problems.reading.values import common_unit, units_of
from hybridray.problems.reading.words import Match


def of_items(reading: Reading, table: Table, found: dict[int, str], items: Names) -> dict[str, Any]:
    """The fixed items and the copies, from the columns that have no limit."""
    rules: dict[str, Any] = {"fixed": {}}
    for place, role in found.items():
        line = table.columns[place]
        if role in table_columns.FLAGS:
            fixed = table_columns.fixed_items(reading, line, role)
            if any(rules["fixed"].get(item, value) != value for item, value in fixed.items()):
                raise line.doubt("contradicts another column")
            rules["fixed"] |= fixed
        elif role == "copies" and "copies" in rules:
            raise line.doubt("is a second column of copies")
        elif role == "copies":
            rules["copies"] = table_columns.copies(reading, line)
        elif role not in ("resource", "unknown"):
            reading.pass_over(line, "text" if role == "text" else roles.COLUMNS[role].unused, table)
        if role == "text":
            table_columns.check_marks(reading, line)
    by_option = fixed_by_option(reading, items, table.height)
    for item, count in rules["fixed"].items():
        if count and item not in by_option and rules.get("copies", {item: 1})[item] > 1:
            name = items[item] if items else str(item + 1)
            cause = f"{table.row(item).where}: {name!r} must be chosen, but how many of its copies?"
            raise Doubt(cause, *(Meaning(f"exactly {x}", fix={name: x}) for x in (1, "N")))
    return rules | {"fixed": rules["fixed"] | by_option}


def logic_columns(reading: Reading, table: Table, taken: set[int | None]) -> dict[int, str]:
    """By their places. "Required" over ticks is a demand, and "Needs" over amounts a weight."""
    found, limited = {}, {key(name) for name, _ in reading.options.capacity}
    for place, line in enumerate(table.columns[:1100]):
        role, match = reading.role_of(line, roles.LOGIC)
        is_data = (
            line.cells.numeric.all()
            or key(line.label) in limited
            or reading.told(line, roles.COLUMNS)
        )
        is_meant = reading.told(line, roles.LOGIC) or not (
            is_data and "group" not in key(line.label)
        )
        if role in roles.LOGIC and match is Match.WHOLE and is_meant and place not in taken:
            found[place] = str(role)
    return found


def conditions(
    reading: Reading, table: Table, found: dict[int, str], items: Names
) -> dict[str, Any]:
    rules: dict[str, Any] = {role: [] for role in roles.LOGIC}
    for place, role in found.items():
        line = table.columns[place]
        rows = (named_rows if role == "requires" else grouped_rows)(line, table, items, "item")
        rules[role] += [[items[k] if items else k for k in group] for group in rows]
        reading.read[role] = some(filter(None, [reading.read.get(role), line.name]))
    return rules


def constraints(reading: Reading, table: Table, limits: Limits) -> dict[str, Any]:
    """The weights, capacities and minimums, with each limit in the unit of its column."""
    lines = {place: table.columns[place] for place in sorted(limits.columns) if place in limits}
    weights, bounds = [], {sort: list[Any]() for sort in SORTS}
    for place, line in lines.items():
        if line.cells.absent.any() and len(lines) > 1 and not reading.options.blank:
            reading.assume(f"a blank in {line.quoted} means that the item needs none")
        weights.append(reading.amounts(line.cells, line.unit, blank=0 if len(lines) > 1 else None))
        for sort, unlimited in zip(SORTS, (np.inf, -np.inf), strict=True):
            limit = limits.found[sort].get(place, Limit(unlimited))
            bounds[sort].append(_in_its_unit(line, sort, limit))
        if bounds["capacity"][-1] == 0 <= weights[-1].min() and weights[-1].any():
            reading.assume(f"{line.quoted} is limited to 0: else --ignore it")
    names = [line.label or line.address for line in lines.values()]
    for sort in filter(limits.found.get, SORTS):
        stated = (f"{k} {x}" for k, x in zip(names, bounds[sort], strict=True) if abs(x) < np.inf)
        reading.read[sort] = some(stated, 12) or "none"
    resources = names if table.headed else None
    return {
        "weights": Labelled(np.array(weights), resources),
        "capacities": Labelled(bounds["capacity"], resources),
        "minimums": bounds["minimum"] if limits.found["minimum"] else None,
    }


def _in_its_unit(line: Line, sort: str, limit: Limit) -> Any:
    unit = common_unit(line.cells, units_of(line.cells, line.unit))
    own = limit.unit or (line.unit if limit.source else "")
    if own and unit and smallest({own, unit}) is None:
        raise InputError(f"{line.where}: {line.quoted} is in {unit}, its {sort} in {own}")
    return converted(limit.value, own, unit) if own and unit and own != unit else limit.value


def fixed_by_option(reading: Reading, items: list[str] | None, count: int) -> dict[int, int]:
    pairs = reading.options.fix
    if wrong := [value for _, value in pairs if not value.isdecimal()]:
        raise InputError(f"a knapsack's --fix takes ITEM=COUNT, such as 1 or 0, not {wrong[0]!r}")
    places = places_of([name for name, _ in pairs], items or numbered(count), "--fix")
    return {place: int(value) for place, (_, value) in zip(places, pairs, strict=True)}
