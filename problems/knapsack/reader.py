"""The knapsack layouts of OR-Library, and tables."""

import re
from dataclasses import replace

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import Labelled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Numbers, Text, parse_number
from hybridray.problems.knapsack.problem import Knapsack
from hybridray.problems.reading.cells import Sheet
from hybridray.problems.reading.tables import only_table

_PROFIT = re.compile(r"(profit|value)s?\b", re.IGNORECASE)
_CAPACITY = re.compile(r"(capacity|capacities|limits?)$", re.IGNORECASE)
_NAMED = re.compile(r"\s*problem\s+(\S+?)\.dat\s*$", re.IGNORECASE)


def resembles(text: Text) -> bool:
    first = [words for words in text.words[:50] if words][:2]
    lengths = list(map(len, first))
    plain = (lengths[:1] == [3] or lengths == [1, 3]) and parse_number(first[0][0]) is not None
    return plain or bool(text.find(_NAMED))


def parse(text: Text) -> list[Problem]:
    if blocks := text.named_blocks(_NAMED):
        return [_capacities_first(numbers).named(name) for name, numbers in blocks]
    numbers = text.numbers()
    if numbers.left_on_line == 2:
        return [_capacities_first(numbers)]
    count = numbers.count("the number of instances") if numbers.left_on_line == 1 else 1
    if count > numbers.left:
        raise InputError(f"{text.path}: {count:,} instances are announced, and are not there")
    instances: list[Problem] = [_capacities_last(numbers) for _ in range(count)]
    numbers.finish(f"{count} instances" if count > 1 else "the capacities")
    return instances


def resembles_sheets(sheets: list[Sheet]) -> bool:
    rows = [row for sheet in sheets for row in sheet.rows]
    return any(_CAPACITY.match(row.cells[0]) or any(map(_PROFIT.match, row.cells)) for row in rows)


def parse_sheets(sheets: list[Sheet]) -> Problem:
    """A row for each item, with its profit and weights, and one row of capacities."""
    table = only_table(sheets)
    columns = table.columns() or []
    profit = [place for place, name in enumerate(columns) if _PROFIT.match(name)]
    if len(profit) != 1 or len(columns) < 2:
        raise table.top.error("the header needs one column named profit, and one for each weight")
    limits = [row for row in table.rows if _CAPACITY.match(row.cells[0])]
    if len(limits) != 1:
        raise table.top.error(f"the table needs one row named capacity, and has {len(limits)}")
    items = replace(table, rows=[row for row in table.rows if row is not limits[0]])
    values, names, _ = items.read()
    weights = Labelled(np.delete(values, profit, axis=1))
    items.refuse_negative(weights)
    first = int(items.named)
    if len(limits[0].cells) > first + len(columns):
        raise limits[0].error("more capacities than columns of weights")
    places = [first + place for place in range(len(columns)) if place != profit[0]]
    capacities = [table.sheet.number(limits[0], place) for place in places]
    return Knapsack(Labelled(values[:, profit[0]], names), weights.values.T, capacities)


def _capacities_last(numbers: Numbers) -> Knapsack:
    items, constraints = numbers.count("the number of items"), numbers.count("the constraints")
    numbers.one("the optimum, or 0")
    profits = numbers.take(items, "the row of profits")
    weights = numbers.take((constraints, items), "the table of weights", signed=False)
    return Knapsack(profits, weights, numbers.take(constraints, "the capacities", signed=False))


def _capacities_first(numbers: Numbers) -> Knapsack:
    """As in mknap2.txt, which ends each instance with its optimum."""
    constraints, items = numbers.count("the constraints"), numbers.count("the number of items")
    profits = numbers.take(items, "the row of profits")
    capacities = numbers.take(constraints, "the capacities", signed=False)
    weights = numbers.take((constraints, items), "the table of weights", signed=False)
    numbers.one("the optimum")
    numbers.finish("the optimum")
    return Knapsack(profits, weights, capacities)
