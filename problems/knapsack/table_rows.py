"""Finds the table of items, and tells its items from its limits and totals."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.knapsack import roles
from hybridray.problems.knapsack.table_limits import several_bags
from hybridray.problems.reading.account import Doubt, Meaning
from hybridray.problems.reading.columns import name_column, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.summaries import is_sum, without_summary_rows
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.values import floats
from hybridray.problems.reading.vocabulary import NAMES, TOTALS
from hybridray.problems.reading.words import Match, Words, best_role

CORNERS = NAMES | roles.ITEMS
_QUANTITIES = roles.PROFITS | roles.MERITS | roles.RESOURCES
_SIGNS = {"<=", "≤", "=<", "<", ">=", "≥", "="}
_PLAINLY = Words("capacity, capacities, limit")  # such a row is no item, whatever its profit
_SEVERAL = Words("bags, knapsacks, kapazitaten, capacites, capacidades")


class Rows(NamedTuple):
    items: Table
    limits: list[tuple[str, Line]]  # each with its sort: capacity or minimum
    signs: list[str]  # for each column, as a Solver sheet has them


def profit_headings(texts: list[str]) -> list[int]:
    """Where some headings speak of a profit, and not of one per something."""
    return [
        place
        for place, text in enumerate(texts[:1100])
        if roles.PROFITS.match(text) and best_role(text, roles.COLUMNS)[0] != "ratio"
    ]


def runs_across(table: Table) -> bool:
    """Whether its rows, more than its columns, are called the profit and the resources."""

    def weigh(quantities: list[str], things: list[str]) -> int:
        profit = bool(profit_headings(quantities))
        limited = any(text in roles.ROWS["capacity"] for text in things[-3:])
        return 2 * profit + 2 * limited + 2 * (_QUANTITIES.share(quantities) > 0.4)

    headings = [text for text, number in zip(table.headings, table.numeric, strict=True) if number]
    labels = table.labels[:1100]
    possible = any(label in roles.PROFITS for label in labels) or 0 in profit_headings(labels)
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
        raise Doubt(
            f"{found[1].where}: several tables could hold the items",
            *(Meaning(f"it is {each.name}", use={each.name: "items"}) for each in found),
        )
    return max(found, key=lambda table: table.body.numeric.sum())


def items_down(reading: Reading, table: Table) -> Table:
    orientation = reading.options.orientation
    if orientation == "rows" or not (orientation or runs_across(table)):
        return table
    reading.account.read["layout"] = "a column for each item"
    return table.transposed(name_column(reading, table, CORNERS, roles.PROFITS))


def sort_rows(reading: Reading, table: Table, names: int | None) -> Rows:
    """An item may be called "Budget hotel", so a row's profit counts as much as its name."""
    values = floats(reading, table.body)
    profits = [k for k in profit_headings(table.headings) if table.numeric[k] and k != names]
    data = profits or [k for k in np.flatnonzero(table.numeric).tolist() if k != names]
    has_profit = (np.nan_to_num(values[:, data]) != 0).any(axis=1)
    is_blank = np.isnan(values[:, data]).sum(axis=1) > 0
    has_profit &= ~is_blank | bool(profits)
    found, signs = {}, [""] * table.width
    for place, label in enumerate(table.labels):
        if not table.body.numeric[place].any() and _SIGNS & set(table.body[place].texts):
            found[place], signs = "signs", table.body[place].texts
        elif reading.options.use and (
            told := reading.told(table.row(place), ["data", *roles.ROWS])
        ):
            found[place] = told
        elif label:
            role, match = best_role(label, roles.ROWS)
            at_end = is_blank[place] or place >= table.height - 3
            if role == "used" and has_profit[place] and 1 < place < table.height - 6:
                continue  # among the items, where only its values can show it to be a subtotal
            if role and (match is Match.WHOLE or (at_end and not has_profit[place])):
                found[place] = _row_role(reading, table.row(place), role, match, has_profit[place])
    limited = reading.options.capacity or "capacity" in found.values()
    for place in [place for place, role in found.items() if role == "doubtful"]:
        if not limited:
            line = table.row(place)
            as_limit = line.used_as("capacity", "it holds the capacities")
            raise unclear(
                line, "has a profit, as an item has", as_limit, line.used_as("data", "it is one")
            )
    dropped = [place for place, role in found.items() if role not in ("data", "doubtful")]
    for place in dropped:
        if found[place] == "used":
            _ignore_used(reading, table.row(place), values[place], np.delete(values, dropped, 0))
    limits = [(found[k], table.row(k)) for k in dropped if found[k] in ("capacity", "minimum")]
    items = without_summary_rows(reading, table.without(rows=dropped), names)
    for _, line in limits:
        plural = line.label in _SEVERAL and line.cells.numeric.sum() > items.numeric[1:].sum() - 1
        if (
            plural
            or (line.cells.numeric & ~items.body.filled.any(axis=0) & ~items.grid[0].filled).any()
        ):
            raise several_bags(line.where, f"{line.quoted} has more limits than there are columns")
    if not limited and items.height > 1 and _looks_like_limits(reading, items, names, data):
        limits.append(("capacity", items.row(items.height - 1)))
        items = items.without(rows=[items.height - 1])
    return Rows(items, limits, signs)


def _row_role(reading: Reading, line: Line, role: str, match: Match, has_profit: bool) -> str:
    if match is Match.PART:  # "Total budget" is a capacity, and "Budget used" is none
        hints = {"used": roles.USED, **{sort: roles.ROWS[sort] for sort in ("minimum", "capacity")}}
        return next((sort for sort, words in hints.items() if words.match(line.label)), role)
    if role == "used":
        return role
    if not has_profit or line.cells.numeric.sum() == 1:
        return role
    if line.label in _PLAINLY:
        reading.account.assume(f"{line.quoted} holds the limits, and its profit counts for nothing")
        return role
    if role == "minimum" and line.label not in Words("min, floor"):
        as_limit = line.used_as(
            "minimum", "it holds minimums, of which the profit's does not count"
        )
        raise unclear(
            line, "has a profit, as an item has", as_limit, line.used_as("data", "it is one")
        )
    return "data" if role == "minimum" or line.label in roles.BAGS else "doubtful"


def _ignore_used(reading: Reading, line: Line, given: np.ndarray, items: np.ndarray) -> None:
    reading.ignore(line, "a total, or what an earlier choice used")
    if line.label in TOTALS and not is_sum(given, np.nansum(items, axis=0)).any():
        reading.account.assume(
            f"{line.quoted} is left out, though it is not the sum of all items: "
            f"else --use {line.name!r} or --use '{line.name}=capacity'"
        )


def _looks_like_limits(
    reading: Reading, items: Table, names: int | None, profits: list[int]
) -> bool:
    """Under any name: the last row has no profit, and room for each item but not for all."""
    values = floats(reading, items.body)
    others = [k for k in np.flatnonzero(np.isfinite(values[-1])) if k != names]
    limits, weights = values[-1, others], np.nan_to_num(values[:-1, others])
    if not others or not np.isnan(values[-1, profits]).any() or not items.headed:
        return False
    line = items.row(items.height - 1)
    fitting = (limits >= weights.max(axis=0)).all() and (limits < weights.sum(axis=0)).any()
    if fitting and not reading.told(line, ["data"]):
        reading.account.assume(f"{line.quoted} has no profit, and is taken for the capacities")
        return True
    return False
