"""Knapsacks from benchmark files, and from tables by the roles of their parts."""

from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.knapsack.problem import MOST_ITEMS, MOST_WEIGHTS, Knapsack
from hybridray.problems.knapsack.reading import (
    benchmarks,
    roles,
    table_columns,
    table_rows,
    table_rules,
)
from hybridray.problems.knapsack.reading.table_limits import SORTS, Limits
from hybridray.problems.knapsack.reading.table_rows import Rows, profit_headings
from hybridray.problems.reading.account import counted, some
from hybridray.problems.reading.cells import TEXT, Cell
from hybridray.problems.reading.columns import name_column, row_names
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.reader import Claim, Reader, outlined
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.units import CURRENCIES
from hybridray.problems.reading.values import (
    absent,
    amounts,
    option_number,
)
from hybridray.problems.reading.vocabulary import AVERAGES, TOTALS
from hybridray.problems.reading.words import Words, best_role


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
            place: table_columns.column_role(reading, line, place in limited, bool(limited))
            for place, line in enumerate(table.columns)
            if place not in (names, profit)
        }
        limits = _limits(reading, main, rows, found)
        rules = table_rules.of_items(
            reading, table, {k: x for k, x in found.items() if k not in limits}, items
        )
        line = table.columns[profit]
        profits = Labelled(amounts(reading, line.cells, line.unit), items)
        return Knapsack(profits, **table_rules.constraints(reading, table, limits), **rules)

    def amend(self, problem: Any, reading: Reading) -> Problem:
        given = [option_number(value, "--capacity") for _, value in reading.options.capacity]
        if given and len(given) != len(problem.capacities):
            raise InputError(
                f"give --capacity once for each of {len(problem.capacities)} constraints"
            )
        fixed = table_rules.fixed_by_option(reading, None, len(problem.profits))
        if not given and not fixed:
            return problem
        return Knapsack(problem.profits, problem.weights, given or problem.capacities, fixed=fixed)

    def outline(self, problem: Any) -> str:
        constraints, items = problem.weights.shape
        sizes = f"{counted(items, 'item')}, {counted(constraints, 'limit')}"
        return outlined(problem, sizes, problem.labels.get("resources"))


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
    unknown = unknown or [place for place in limits.columns if found[place] == "remark"]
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
