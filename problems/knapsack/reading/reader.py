"""Knapsacks from benchmark files, and from tables by the roles of their parts."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.knapsack.problem import MOST_ITEMS, MOST_WEIGHTS, Knapsack
from hybridray.problems.knapsack.reading import benchmarks, roles, table_columns, table_rules
from hybridray.problems.knapsack.reading.table_limits import SORTS, Limits
from hybridray.problems.knapsack.reading.table_rows import (
    Rows,
    items_down,
    main_table,
    profit_headings,
    runs_across,
    sort_rows,
)
from hybridray.problems.reading.account import counted, some
from hybridray.problems.reading.cells import TEXT
from hybridray.problems.reading.columns import name_column, row_names
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.reader import Claim, Reader, outlined
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import CURRENCIES
from hybridray.problems.reading.values import option_number
from hybridray.problems.reading.words import Role, best_role


class KnapsackReader(Reader):
    options = ("orientation", "capacity", "fix")
    corners = roles.CORNERS
    roles = roles.COLUMNS | roles.LOGIC | roles.ROWS | {"items": Role()}

    def resembles(self, text: Text) -> bool:
        return benchmarks.resembles(text)

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        return benchmarks.parse(text, reading)

    def claim(self, reading: Reading) -> Claim:
        texts = [text for note in reading.notes[:50] for text in note.words]
        texts += [text for table in reading.tables for text in table.captions[1:]]
        tables = [table for table in reading.tables if table.body.numeric.any()]
        claims = (_claim(table, texts, len(reading.tables) > 1) for table in tables)
        return max(claims, default=Claim.NONE)

    def build(self, reading: Reading) -> Knapsack:
        main = main_table(reading)
        table = items_down(reading, main)
        if table.height > MOST_ITEMS + 100:  # beside the items, there are a few other rows
            require_size(table.height, MOST_ITEMS, "rows of items")
        require_size((table.height - 100) * (table.width - 10), MOST_WEIGHTS, "weights")
        names = name_column(reading, table, roles.CORNERS, roles.DATA)
        rows = sort_rows(reading, table, names)
        table = rows.items
        if not table.height:
            raise InputError(f"{table.where}: there are no items")
        items = row_names(reading, table, names)
        reading.read["items"] = some(items or [f"{table.height} without names"], 12)
        limited = {k for row in _full(rows) for k in _limited_by(row) if table.numeric[k]}
        logic = table_rules.logic_columns(reading, table, {names, *limited})
        profit = table_columns.profit_column(reading, table, {names, *logic}, limited)
        reading.read["profit"] = table.columns[profit].name
        found = {
            place: table_columns.column_role(reading, line, place in limited, bool(limited))
            for place, line in enumerate(table.columns)
            if place not in (names, profit, *logic)
        }
        limits = _limits(reading, main, rows, found)
        unlimited = {place: role for place, role in found.items() if place not in limits}
        rules = table_rules.of_items(reading, table, unlimited, items)
        rules |= table_rules.conditions(reading, table, logic, items)
        line = table.columns[profit]
        profits = Labelled(reading.amounts(line.cells, line.unit), items)
        return Knapsack(profits, **table_rules.constraints(reading, table, limits), **rules)

    def amend(self, problem: Any, reading: Reading) -> Problem:
        given = [option_number(value, "--capacity") for _, value in reading.options.capacity]
        if given and len(given) != len(problem.capacities):
            raise InputError(
                f"give --capacity {len(problem.capacities)} times, once for each limit"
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
    across, capacity = runs_across(table), roles.LIMITS
    headings, labels = (table.labels, table.headings) if across else (table.headings, table.labels)
    headings = headings[:50] if across else list(compress(headings[:50], table.numeric))
    gap = table.height > 2 and table.body[-1].absent[table.numeric].sum() == 1  # for the profit
    gap &= table.labels[-1] not in roles.TOTALS | roles.AVERAGES
    limited = any(map(capacity.__contains__, [*labels[:3], *labels[-5:], *headings[-1:]]))
    limited |= gap & (best_role(table.labels[-1], roles.ROWS)[0] in SORTS)
    merit, noted = roles.MERITS.share(headings) > 0, any(map(capacity.match, around))
    profit = bool(profit_headings(headings)) | (limited & merit)
    firsts = compress(zip(table.columns[:50], table.body.cells[0], strict=False), table.numeric)
    priced = [(cell.unit or line.unit) in ("kg", *CURRENCIES.values()) for line, cell in firsts]
    costly = roles.RESOURCES.share(headings) >= 0.5 or 2 * sum(priced) >= len(priced) > 0
    corner, full = table.headings[0], table.body[:-1].numeric[:, table.numeric].all()
    signs = {
        Claim.CLEAR: [profit & limited, profit & others & noted],
        Claim.LIKELY: [profit, limited & gap, limited & costly, costly & merit],
        Claim.HINTED: [limited, costly, noted, roles.ITEMS.match(corner), gap & full],
        Claim.POSSIBLE: [
            all(
                [
                    table.numeric.sum() == 2,
                    corner not in roles.CORNERS,
                    corner,
                    table.labels[0],
                ]
            )
        ],
    }
    return next((claim for claim in signs if any(signs[claim])), Claim.NONE)


def _limited_by(row: Line) -> Iterator[int]:
    """A 0 is often typed under a column that has no limit."""
    for place, cell in enumerate(row.cells.cells):
        if (cell.kind == TEXT and cell.text != row.label) or cell.point or cell.comma:
            yield place


def _full(rows: Rows) -> list[Any]:
    """The rows of limits whose numbers stand under their columns, unlike "Capacity, 50"."""
    first = int(np.append(rows.items.numeric[1:], True).argmax()) + 1
    profits = profit_headings(rows.items.headings)
    alone = None if first == 1 and 1 not in profits else [1]
    return [row for _, row in rows.limits if np.flatnonzero(row.cells.numeric).tolist() != alone]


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
        if id(row) in map(id, full):
            limits.from_row(sort, row, rows.signs, unknown)
        else:
            limits.from_fact(row.label, row.cells[row.cells.numeric], sort)
    for place in filter(lambda k: found[k] in SORTS, list(found)):
        limits.from_column(found.pop(place), limits.columns.pop(place, table.columns[place]))
    for other in reading.tables:
        if other is not main and not limits.from_table(other):
            reading.set_aside(other)
    limits.from_notes()
    limits.from_options()
    table_columns.settle_unlimited(reading, table, unknown, limits)
    return limits
