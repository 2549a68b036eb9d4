"""The knapsack layouts of OR-Library."""

import re

from hybridray.problems.base import Problem
from hybridray.problems.errors import InputError
from hybridray.problems.knapsack.problem import Knapsack
from hybridray.problems.text import Numbers, Text, parse_number

_NAMED = re.compile(r"\s*problem\s+(\S+?)\.dat\s*$", re.IGNORECASE)


def built_in() -> list[str]:
    return []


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
