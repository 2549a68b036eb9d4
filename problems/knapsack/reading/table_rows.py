"""Finds the table of items, and tells its items from its limits and totals."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.knapsack.reading import roles
from hybridray.problems.knapsack.reading.table_limits import several_bags
from hybridray.problems.reading.columns import name_column
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.evidence import Evidence
from hybridray.problems.reading.summaries import is_sum, summary_or_data, without_summary_rows
from hybridray.problems.reading.tables import Line, Place, Table
from hybridray.problems.reading.words import Match, best_role

Found = dict[int, str]  # roles, by place
_SIGNS = {"<=", "≤", "=<", "<", ">=", "≥", "="}


class Rows(NamedTuple):
    items: Table
    limits: list[tuple[str, Line]]  # each with its sort: capacity or minimum
    signs: list[str]  # for each column, as a Solver sheet has them


def profit_headings(texts: list[str]) -> list[int]:
    """Where some headings speak of a profit, and not of one per something."""
    places = [place for place, text in enumerate(texts[:1100]) if roles.PROFITS.match(text)]
    return [place for place in places if best_role(texts[place], roles.COLUMNS)[0] != "ratio"]


def runs_across(table: Table) -> bool:
    """Whether its rows, more than its columns, are called the profit and the resources."""

    def weigh(quantities: list[str], things: list[str]) -> int:
        profit = bool(profit_headings(quantities) or roles.MERITS.share(quantities[:1]))
        limited = any(text in roles.LIMITS for text in things[-3:])
        return 2 * profit + 2 * limited + 2 * (roles.QUANTITIES.share(quantities) > 0.4)

    headings = [text for text, number in zip(table.headings, table.numeric, strict=True) if number]
    labels = table.labels[:1100]
    possible = any(label in roles.PROFITS for label in labels) or 0 in profit_headings(labels)
    possible |= bool(roles.MERITS.match(labels[0])) and table.headings[-1] in roles.LIMITS
    return possible and weigh(labels, headings) > weigh(headings, table.labels)


def main_table(reading: Reading) -> Table:
    def rank(table: Table) -> tuple[bool, ...]:
        profit = runs_across(table) or any(table.numeric[profit_headings(table.headings)])
        told = bool(reading.told(table, ["items", "data"]))
        return told, bool(table.numeric.sum() > 1), profit, table.height > 2

    ranks = list(map(rank, reading.tables))
    found = [table for table, each in zip(reading.tables, ranks, strict=True) if each == max(ranks)]
    if not found:
        raise InputError("there is no table of items")
    if len(found) > 1 and max(ranks)[2]:
        raise reading.which(found, "items")
    return max(found, key=lambda table: table.body.numeric.sum())


def items_down(reading: Reading, table: Table) -> Table:
    orientation = reading.options.orientation
    if orientation == "rows" or not (orientation or runs_across(table)):
        return table
    reading.read["layout"] = "a column for each item"
    return table.transposed(name_column(reading, table, roles.CORNERS, roles.PROFITS))


def sort_rows(reading: Reading, table: Table, names: int | None) -> Rows:
    values, numeric = (
        reading.floats(table.body),
        {*np.flatnonzero(table.numeric).tolist()} - {names},
    )
    profits = sorted(numeric.intersection(profit_headings(table.headings)) or numeric)
    is_blank: Any = np.isnan(values[:, profits]).any(axis=1)
    has_profit = np.nan_to_num(values[:, profits]).any(axis=1) & ~is_blank
    found = _row_roles(reading, table, has_profit, is_blank)
    _check_neighbours(reading, table, found, values, has_profit, names)
    limits, signs = [], list[str]()
    for place, role in found.items():
        line = table.row(place)
        if role == "used":
            vouched = line.label in roles.PLAINLY_USED or reading.told(line, [role])
            others = np.delete(values, list(found), 0)
            if has_profit[place] and not (vouched or _sums_up_some(values[place], others, names)):
                raise summary_or_data(line, "looks like a summary, but does not add up")
            reading.ignore(line, "a total, or what an earlier choice used")
        elif role == "signs":
            signs = signs or line.cells.texts
        else:
            limits.append((role, line))
    items = without_summary_rows(reading, table.without(rows=found), names)
    for _, line in limits:
        _refuse_bags(line, items)
    limited = reading.options.capacity or "capacity" in found.values()
    if not limited and items.height > 1 and _looks_like_limits(reading, items, names, profits):
        limits.append(("capacity", items.row(items.height - 1)))
        items = items.without(rows=[items.height - 1])
    return Rows(items, limits, signs or [""] * table.width)


def _refuse_bags(line: Line, items: Table) -> None:
    beyond = (line.cells.numeric & ~items.grid.filled.any(axis=0)).any()
    if beyond or (line.label in roles.SEVERAL and line.cells.numeric.sum() >= items.numeric.sum()):
        raise several_bags(line.where, f"{line.quoted} has more limits than there are columns")


def _row_roles(reading: Reading, table: Table, has_profit: Array, is_blank: Array) -> Found:
    """Of the rows that are no items."""
    found = {}
    for place in range(table.height) if reading.options.use else roles.OF_ROWS.places(table.labels):
        row, profitless = Evidence(reading, table.row(place), roles.ROWS), not has_profit[place]
        amid_items = not profitless and 1 < place < table.height - 6
        at_end = profitless and (is_blank[place] or place >= table.height - 3)
        stands_out = row.role and (at_end or (row.match is Match.WHOLE and not amid_items))
        found[place] = row.weigh(roles, "rows", profitless=profitless, stands_out=stands_out)
    for place in np.flatnonzero(~table.body.numeric.any(axis=1)).tolist():
        found |= {place: "signs"} if _SIGNS & set(table.body[place].texts) else {}
    limited = reading.options.capacity or "capacity" in found.values()
    if "doubtful" in found.values() and not limited:
        line = table.row(list(found)[list(found.values()).index("doubtful")])
        raise reading.ask(line, "sounds like a limit, but has a profit", "capacity", "data")
    return {k: found[k] for k in sorted(found) if found[k] not in ("data", "doubtful")}


def _check_neighbours(
    reading: Reading, table: Table, found: Found, values: Array, has_profit: Array, names: Place
) -> None:
    """A row beside the limits may be a minimum, or what a choice uses, under any name."""
    limits = [place for place, role in found.items() if role == "capacity" and place > 2]
    for place in {limit + step for limit in limits for step in (-1, 1)} - {*found, table.height}:
        line, items = table.row(place), np.nan_to_num(np.delete(values, [*found, place], 0))
        given = np.nan_to_num(values[place])
        is_total = is_sum(given, items.sum(axis=0)).sum() > 1
        if reading.told(line, ["data"]) or not given.any() or is_total:
            continue
        outsize = np.isfinite(values[place]).sum() > 2 and (given > items.max(0, initial=0)).any()
        used = outsize and len(items) <= 16 and _sums_up_some(values[place], items, names, slips=0)
        below = place - 1 in limits and place == table.height - 1 and outsize
        if used:
            raise reading.ask(line, "is the sum of some items", "data")
        if below or (not has_profit[place] and line.label not in roles.SUMMARIES):
            raise reading.ask(line, "stands by the limits, and may be no item", "data", "minimum")


def _sums_up_some(given: Array, items: Array, names: int | None, slips: int = 1) -> bool:
    """Whether a row is the sum of all items, or of a choice among a few, in most columns."""
    columns = [k for k in np.flatnonzero(np.isfinite(given))[:8] if k != names]
    choices: Array = np.ones((1, len(items)))
    if len(items) <= 16:
        choices = np.arange(2 ** len(items))[:, None] >> np.arange(len(items)) & 1
    right = is_sum(given[columns], choices @ np.nan_to_num(items[:, columns])).sum(axis=1)
    needed = 1 if len(items) > 16 else max(2, len(columns) - slips)
    return bool(right.max() >= min(len(columns), needed))


def _looks_like_limits(reading: Reading, items: Table, names: Place, profits: list[int]) -> bool:
    """Under any name: the last row has no profit, and room for each item but not for all."""
    values = reading.floats(items.body)
    others = [k for k in np.flatnonzero(np.isfinite(values[-1])) if k != names]
    limits, weights = values[-1, others], np.nan_to_num(values[:-1, others])
    if not others or not np.isnan(values[-1, profits]).any() or not items.headed:
        return False
    line = items.row(items.height - 1)
    fitting = (limits >= weights.max(axis=0)).all() and (limits < weights.sum(axis=0)).any()
    if fitting and not reading.told(line, ["data"]):
        reading.assume(f"{line.quoted} has no profit, and is taken for the capacities")
        return True
    return False
