"""Finds the table of items, and tells its items from its limits and totals."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.knapsack.reading import roles
from hybridray.problems.knapsack.reading.table_limits import several_bags
from hybridray.problems.reading.account import Doubt, Meaning
from hybridray.problems.reading.columns import name_column, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.summaries import is_sum, without_summary_rows
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.values import floats
from hybridray.problems.reading.vocabulary import NAMES, SUMMARIES
from hybridray.problems.reading.words import Match, Words, best_role

CORNERS = NAMES | roles.ITEMS
_QUANTITIES = roles.PROFITS | roles.MERITS | roles.RESOURCES
_SIGNS = {"<=", "≤", "=<", "<", ">=", "≥", "="}
_PLAINLY = Words("capacity, capacities, limit")  # such a row is no item, whatever its profit
_PLAINLY_USED, _NO_MINIMUM = (
    Words("used, spent, slack, lhs, verbraucht, utilise, usado"),
    Words("min, floor"),
)
_ROW_WORDS = roles.ROWS["used"] | roles.ROWS["minimum"] | roles.ROWS["capacity"]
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
        profit = bool(profit_headings(quantities) or roles.MERITS.share(quantities[:1]))
        limited = any(text in roles.ROWS["capacity"] for text in things[-3:])
        return 2 * profit + 2 * limited + 2 * (_QUANTITIES.share(quantities) > 0.4)

    headings = [text for text, number in zip(table.headings, table.numeric, strict=True) if number]
    labels = table.labels[:1100]
    possible = any(label in roles.PROFITS for label in labels) or 0 in profit_headings(labels)
    possible |= bool(roles.MERITS.match(labels[0])) and table.headings[-1] in roles.ROWS["capacity"]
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
    values = floats(reading, table.body)
    headed = [k for k in profit_headings(table.headings) if table.numeric[k] and k != names]
    profits = headed or [k for k in np.flatnonzero(table.numeric).tolist() if k != names]
    is_blank = np.isnan(values[:, profits]).sum(axis=1) > 0
    has_profit = np.nan_to_num(values[:, profits]).any(axis=1) & ~is_blank
    found = _row_roles(reading, table, has_profit, is_blank)
    _check_neighbours(reading, table, found, values, has_profit, names)
    limits = [(role, table.row(k)) for k, role in found.items() if role in ("capacity", "minimum")]
    signs = [table.body[place].texts for place, role in found.items() if role == "signs"]
    for place in [place for place, role in found.items() if role == "used"]:
        line = table.row(place)
        vouched = (
            not has_profit[place] or line.label in _PLAINLY_USED or reading.told(line, ["used"])
        )
        if not vouched and not _sums_up_some(
            values[place], np.delete(values, list(found), 0), names
        ):
            raise Doubt(
                f"{line.where}: {line.quoted} looks like a summary, but does not add up",
                line.ignored("it is a summary"),
                line.used_as("data", "it is an item"),
            )
        reading.ignore(line, "a total, or what an earlier choice used")
    items = without_summary_rows(reading, table.without(rows=found), names)
    for _, line in limits:
        beyond = (line.cells.numeric & ~items.grid.filled.any(axis=0)).any()
        if beyond or (line.label in _SEVERAL and line.cells.numeric.sum() >= items.numeric.sum()):
            raise several_bags(line.where, f"{line.quoted} has more limits than there are columns")
    limited = reading.options.capacity or "capacity" in found.values()
    if not limited and items.height > 1 and _looks_like_limits(reading, items, names, profits):
        limits.append(("capacity", items.row(items.height - 1)))
        items = items.without(rows=[items.height - 1])
    return Rows(items, limits, signs[0] if signs else [""] * table.width)


def _row_roles(
    reading: Reading, table: Table, has_profit: Array, is_blank: Array
) -> dict[int, str]:
    """Of the rows that are no items. One may be called "Budget hotel", so its profit counts too."""
    found = {}
    for place in _ROW_WORDS.places(table.labels):
        role, match = best_role(table.labels[place], roles.ROWS)
        amid_items = has_profit[place] and 1 < place < table.height - 6
        at_end = not has_profit[place] and (is_blank[place] or place >= table.height - 3)
        told = reading.told(table.row(place), ["data", *roles.ROWS])
        if role and not told and (at_end or (match is Match.WHOLE and not amid_items)):
            found[place] = _row_role(reading, table.row(place), role, match, has_profit[place])
        elif table.labels[place] in _PLAINLY:
            found[place] = "capacity"
    for place in np.flatnonzero(table.body.numeric.sum(axis=1) == 0).tolist():
        found |= {place: "signs"} if _SIGNS & set(table.body[place].texts) else {}
    for place in range(table.height) if reading.options.use else ():
        if told := reading.told(table.row(place), ["data", *roles.ROWS]):
            found[place] = told
    limited = reading.options.capacity or "capacity" in found.values()
    for place in [place for place, role in found.items() if role == "doubtful" and not limited]:
        raise _item_or_limit(table.row(place), "capacity")
    return {
        place: found[place] for place in sorted(found) if found[place] not in ("data", "doubtful")
    }


def _check_neighbours(
    reading: Reading,
    table: Table,
    found: dict[int, str],
    values: Array,
    has_profit: Array,
    names: int | None,
) -> None:
    """A row beside the limits may be a minimum, or what a choice uses, under any name."""
    limits = [place for place, role in found.items() if role == "capacity" and place > 2]
    for place in {limit + step for limit in limits for step in (-1, 1)} - {*found, table.height}:
        line, items = table.row(place), np.nan_to_num(np.delete(values, [*found, place], 0))
        given = np.nan_to_num(values[place])
        if (
            reading.told(line, ["data"])
            or not given.any()
            or is_sum(given, items.sum(axis=0)).sum() > 1
        ):
            continue
        outsize = (
            np.isfinite(values[place]).sum() > 2 and (given > items.max(axis=0, initial=0)).any()
        )
        used = outsize and len(items) <= 16 and _sums_up_some(values[place], items, names, slips=0)
        below = place - 1 in limits and place == table.height - 1 and outsize
        if used or below or (not has_profit[place] and line.label not in SUMMARIES):
            as_minimum = [line.used_as("minimum", "it holds minimums")] * (not used)
            hint = (
                "is the sum of some items" if used else "stands by the limits, and may be no item"
            )
            raise unclear(line, hint, line.used_as("data", "it is an item"), *as_minimum)


def _item_or_limit(line: Line, sort: str) -> Doubt:
    return Doubt(
        f"{line.where}: {line.quoted} sounds like a limit, but has a profit as an item has",
        line.used_as(sort, f"it is the {sort}, and its profit counts for nothing"),
        line.used_as("data", "it is an item"),
    )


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
    if role == "minimum" and line.label not in _NO_MINIMUM:
        raise _item_or_limit(line, role)
    return "data" if role == "minimum" or line.label in roles.BAGS else "doubtful"


def _sums_up_some(given: Array, items: Array, names: int | None, slips: int = 1) -> bool:
    """Whether a row is the sum of all items, or of a choice among a few, in most columns."""
    columns = [k for k in np.flatnonzero(np.isfinite(given))[:8] if k != names]
    choices: Array = np.ones((1, len(items)))
    if len(items) <= 16:
        choices = np.arange(2 ** len(items))[:, None] >> np.arange(len(items)) & 1
    right = is_sum(given[columns], choices @ np.nan_to_num(items[:, columns])).sum(axis=1)
    return bool(
        right.max() >= min(len(columns), max(2, len(columns) - slips))
        or (len(items) > 16 and right.any())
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
