"""The arguments of a knapsack, from the columns and limits whose roles are settled."""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import Labelled
from hybridray.problems.knapsack.reading import table_columns
from hybridray.problems.knapsack.reading.table_limits import SORTS, Limits
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.columns import places_of, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.units import converted, smallest
from hybridray.problems.reading.values import (
    absent,
    amounts,
    common_unit,
    units_of,
)

_WHY_IGNORED = {"ratio": "a ratio or a rank", "name": "it only identifies the items"}


def of_items(
    reading: Reading, table: Table, found: dict[int, str], items: list[str] | None
) -> dict[str, Any]:
    """The fixed items and the copies, from the columns that have no limit."""
    rules: dict[str, Any] = {"fixed": {}}
    for place, role in found.items():
        line = table.columns[place]
        if role in table_columns.FLAGS:
            fixed = table_columns.fixed_items(reading, line, role)
            if any(rules["fixed"].get(item, value) != value for item, value in fixed.items()):
                raise unclear(line, "contradicts another column")
            rules["fixed"] |= fixed
        elif role == "copies" and "copies" in rules:
            raise unclear(line, "is a second column of copies")
        elif role == "copies":
            rules["copies"] = table_columns.copies(reading, line)
        elif role == "text":
            table_columns.check_text(reading, line, items or [])
        elif role not in ("resource", "unknown"):
            reading.ignore(line, _WHY_IGNORED.get(role, "it is not the profit, and has no limit"))
    by_option = fixed_by_option(reading, items, table.height)
    for item, count in rules["fixed"].items():
        if count and item not in by_option and rules.get("copies", {item: 1})[item] > 1:
            name = items[item] if items else str(item + 1)
            raise Doubt(
                f"{table.row(item).where}: {name!r} must be chosen, but how many of its copies?",
                Meaning("exactly one", fix={name: 1}),
                Meaning("exactly N", fix={name: "N"}),
            )
    return rules | {"fixed": rules["fixed"] | by_option}


def constraints(reading: Reading, table: Table, limits: Limits) -> dict[str, Any]:
    """The weights, capacities and minimums, with each limit in the unit of its column."""
    places = [place for place in sorted(limits.columns) if place in limits]
    weights: list[Array] = []
    bounds: dict[str, list[Any]] = {sort: [] for sort in SORTS}
    for place in places:
        line = table.columns[place]
        if absent(line.cells).any() and len(places) > 1 and not reading.options.blank:
            reading.account.assume(f"a blank in {line.quoted} means that the item needs none")
        unit = common_unit(line.cells, units_of(line.cells, line.unit))
        weights.append(amounts(reading, line.cells, line.unit, blank=0 if places[1:] else None))
        for sort, unlimited in zip(SORTS, (np.inf, -np.inf), strict=True):
            value, own, source = limits.found[sort].get(place) or (unlimited, "", None)
            own = own or (line.unit if source else "")
            if own and unit and own != unit:
                if smallest({own, unit}) is None:
                    raise InputError(
                        f"{line.where}: {line.quoted} is in {unit}, its {sort} in {own}"
                    )
                value = converted(value, own, unit)
            if sort == "capacity" and value == 0 and (weights[-1] >= 0).all() and weights[-1].any():
                reading.account.assume(f"{line.quoted} is limited to 0: else --ignore it")
            bounds[sort].append(value)
    names = [table.columns[place].label or table.columns[place].address for place in places]
    for sort, values in bounds.items():
        stated = [f"{name} {x}" for name, x in zip(names, values, strict=True) if abs(x) < np.inf]
        reading.account.read |= {sort: some(stated, 12)} if stated else {}
    resources = names if table.headed else None
    return {
        "weights": Labelled(np.array(weights), resources),
        "capacities": Labelled(bounds["capacity"], resources),
        "minimums": bounds["minimum"] if limits.found["minimum"] else None,
    }


def fixed_by_option(reading: Reading, items: list[str] | None, count: int) -> dict[int, int]:
    pairs = reading.options.fix
    if wrong := [value for _, value in pairs if not value.isdecimal()]:
        raise InputError(
            f"--fix takes ITEM=COUNT, such as 1 or 0, for a knapsack, not {wrong[0]!r}"
        )
    places = places_of([name for name, _ in pairs], items, count, "--fix")
    return {place: int(value) for place, (_, value) in zip(places, pairs, strict=True)}
