"""Knapsacks from benchmark files, and from tables by the roles of their parts."""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.knapsack import benchmarks, roles, table_columns, table_rows
from hybridray.problems.knapsack.problem import MOST_ITEMS, MOST_WEIGHTS, Knapsack
from hybridray.problems.knapsack.table_limits import SORTS, Limits
from hybridray.problems.knapsack.table_rows import Rows, profit_headings
from hybridray.problems.reading.account import counted, some
from hybridray.problems.reading.cells import TEXT, Cell
from hybridray.problems.reading.columns import name_column, places_of, row_names, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.reader import Claim, Reader
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.units import CURRENCIES, converted, smallest
from hybridray.problems.reading.values import (
    absent,
    amounts,
    common_unit,
    option_number,
    units_of,
)
from hybridray.problems.reading.vocabulary import AVERAGES, TOTALS
from hybridray.problems.reading.words import Words, best_role

_WHY_IGNORED = {"ratio": "a ratio or a rank", "name": "it only identifies the items"}


class KnapsackReader(Reader):
    options = ("orientation", "capacity", "fix")
    roles = roles.COLUMNS | roles.ROWS | {"items": Words("")}
    corners = table_rows.CORNERS

    def resembles(self, text: Text) -> bool:
        return benchmarks.resembles(text)

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        return benchmarks.parse(text, reading)

    def claim(self, reading: Reading) -> Claim:
        texts = [text for note in reading.notes[:50] for text in note.words]
        texts += [text for table in reading.tables for text in table.captions[1:]]
        claims = (_claim(table, texts, len(reading.tables) > 1) for table in reading.tables)
        return max(claims, default=Claim.NONE)

    def build(self, reading: Reading) -> Problem:
        main = table_rows.main_table(reading)
        table = table_rows.items_down(reading, main)
        if table.height > MOST_ITEMS + 100:  # beside the items, there are a few other rows
            require_size(table.height, MOST_ITEMS, "rows of items")
        require_size((table.height - 100) * (table.width - 10), MOST_WEIGHTS, "weights")
        names = name_column(reading, table, table_rows.CORNERS, roles.PROFITS | roles.RESOURCES)
        rows = table_rows.sort_rows(reading, table, names)
        table = rows.items
        if not table.height:
            raise InputError(f"{table.where}: there are no items")
        items = row_names(reading, table, names)
        reading.account.read["items"] = some(items or [f"{table.height} without names"], 12)
        limited = {
            k for row in _full(rows) for k, cell in enumerate(row.cells.cells) if _limits_it(cell)
        }
        limited &= set(np.flatnonzero(table.numeric).tolist())
        profit = table_columns.profit_column(reading, table, names, limited)
        reading.account.read["profit"] = table.columns[profit].name
        found = {
            place: table_columns.column_role(reading, line, place in limited)
            for place, line in enumerate(table.columns)
            if place not in (names, profit)
        }
        limits = _limits(reading, main, rows, found)
        rules = _rules(reading, table, {k: x for k, x in found.items() if k not in limits}, items)
        line = table.columns[profit]
        profits = Labelled(amounts(reading, line.cells, line.unit), items)
        rules["fixed"] = rules["fixed"] | _fixed_by_option(reading, items, table.height)
        return Knapsack(profits, **_constraints(reading, table, limits, rules), **rules)

    def amend(self, problem: Any, reading: Reading) -> Problem:
        given = [option_number(value, "--capacity") for _, value in reading.options.capacity]
        if given and len(given) != len(problem.capacities):
            raise InputError(
                f"give --capacity once for each of {len(problem.capacities)} constraints"
            )
        fixed = _fixed_by_option(reading, None, len(problem.profits))
        if not given and not fixed:
            return problem
        return Knapsack(problem.profits, problem.weights, given or problem.capacities, fixed=fixed)

    def outline(self, problem: Any) -> str:
        constraints, items = problem.weights.shape
        names = problem.labels.get("resources")
        sizes = f"{counted(items, 'item')}, {counted(constraints, 'limit')}"
        rules = problem.describe().split(", ")[2:]
        return ", ".join([f"{sizes} ({some(names)})" if names else sizes, *rules])


def _claim(table: Table, around: list[str], others: bool) -> Claim:
    """`around` are the titles and notes, and `others` says whether there are more tables."""
    if not table.body.numeric.any():
        return Claim.NONE
    across = table_rows.runs_across(table)
    headings, labels = (table.labels, table.headings) if across else (table.headings, table.labels)
    headings = [text for k, text in enumerate(headings[:50]) if across or table.numeric[k]]
    ends = [*labels[:3], *labels[-5:]]
    capacity = roles.ROWS["capacity"]
    gap = table.height > 2 and absent(table.body[-1])[table.numeric].sum() == 1
    gap = gap and table.labels[-1] not in TOTALS | AVERAGES
    limited = any(text in capacity for text in [*ends, *headings[-1:]])
    limited |= gap and best_role(table.labels[-1], roles.ROWS)[0] in SORTS
    profit = bool(profit_headings(headings)) or (limited and roles.MERITS.share(headings) > 0)
    firsts = zip(table.columns[:50], table.body.cells[0], table.numeric, strict=False)
    units = [cell.unit or line.unit for line, cell, numeric in firsts if numeric]
    priced = sum(unit in ("kg", *CURRENCIES.values()) for unit in units)
    costly = roles.RESOURCES.share(headings) >= 0.5 or 2 * priced >= len(units) > 0
    if profit and (limited or (others and any(map(capacity.match, around)))):
        return Claim.CLEAR
    if profit or (limited and (gap or costly)) or (costly and roles.MERITS.share(headings) > 0):
        return Claim.LIKELY
    topical = bool(roles.ITEMS.match(table.headings[0])) or any(map(capacity.match, around))
    if limited or costly or topical or (gap and table.body[:-1].numeric[:, table.numeric].all()):
        return Claim.HINTED
    two_unknown = table.numeric.sum() == 2 and table.headings[0] not in table_rows.CORNERS
    return Claim.POSSIBLE if two_unknown and table.headings[0] and table.labels[0] else Claim.NONE


def _limits_it(cell: Cell) -> bool:
    """A 0 is often typed under a column that has no limit."""
    return cell.kind == TEXT or bool(cell.point or cell.comma)


def _full(rows: Rows) -> list[Any]:
    """The rows of limits whose numbers stand under their columns, unlike "Capacity, 50"."""
    first = int(np.append(rows.items.numeric[1:], True).argmax()) + 1
    profits = profit_headings(rows.items.headings)
    return [
        row
        for _, row in rows.limits
        if np.flatnonzero(row.cells.numeric).tolist() != [1] or (first == 1 and 1 not in profits)
    ]


def _limits(reading: Reading, main: Table, rows: Rows, found: dict[int, str]) -> Limits:
    table, full = rows.items, _full(rows)
    limits = Limits(reading, {k: table.columns[k] for k in found if table.numeric[k]})
    unknown = [place for place, role in found.items() if role in ("resource", "unknown")]
    limits.columns |= {place: table.columns[place] for place in unknown}
    limits.resources = [place for place in unknown if found[place] == "resource"] or unknown
    if not unknown:
        raise InputError(f"{table.where}: beside the profit, a column of weights is needed")
    for sort, row in rows.limits:
        if any(row is each for each in full):
            limits.from_row(sort, row, rows.signs, unknown)
        else:
            limits.from_fact(row.label, row.cells[row.cells.numeric], sort)
    for place in [place for place, role in found.items() if role in SORTS]:
        del limits.columns[place]
        limits.from_column(found.pop(place), table.columns[place])
    for other in reading.tables:
        if other is not main and not limits.from_table(other):
            reading.set_aside(other)
    limits.from_notes()
    limits.from_options()
    table_columns.settle_unlimited(reading, table, unknown, limits)
    return limits


def _rules(
    reading: Reading, table: Table, found: dict[int, str], items: list[str] | None
) -> dict[str, Any]:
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
    return rules


def _constraints(reading: Reading, table: Table, limits: Limits, rules: Any) -> dict[str, Any]:
    """Where only one of the two limits is stated, the other is one that every choice keeps."""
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


def _fixed_by_option(reading: Reading, items: list[str] | None, count: int) -> dict[int, int]:
    pairs = reading.options.fix
    if wrong := [value for _, value in pairs if value not in ("0", "1")]:
        raise InputError(f"--fix takes ITEM=1 or ITEM=0 for a knapsack, not {wrong[0]!r}")
    places = places_of([name for name, _ in pairs], items, count, "--fix")
    return {place: int(value) for place, (_, value) in zip(places, pairs, strict=True)}
