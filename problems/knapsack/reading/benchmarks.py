"""The knapsack layouts of OR-Library, and one with a profit and a weight on each line."""

import re

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Numbers, Text, parse_number
from hybridray.problems.knapsack.problem import Knapsack
from hybridray.problems.reading.context import Reading

_NAMED = re.compile(r"\s*problem\s+(\S+?)\.dat\s*$", re.IGNORECASE)


def resembles(text: Text) -> bool:
    first = text.head[:2]
    lengths = list(map(len, first))
    plain = (lengths[:1] == [3] or lengths == [1, 3]) and parse_number(first[0][0]) is not None
    return plain or _is_pairs(text) or bool(text.find(_NAMED))


def parse(text: Text, reading: Reading) -> list[Problem]:
    if blocks := text.named_blocks(_NAMED):
        return [_capacities_first(numbers).named(name) for name, numbers in blocks]
    numbers = text.numbers()
    if _is_pairs(text):
        reading.account.assume(
            "the first line has the capacity, and each other a profit and a weight"
        )
        return [_from_pairs(numbers)]
    if numbers.left_on_line == 2:
        return [_capacities_first(numbers)]
    count = numbers.count("the number of instances") if numbers.left_on_line == 1 else 1
    if count > numbers.left:
        raise InputError(f"{text.path}: {count:,} instances are announced, and are not there")
    instances: list[Problem] = [_capacities_last(numbers) for _ in range(count)]
    numbers.finish(f"{count} instances" if count > 1 else "the capacities")
    return instances


def _is_pairs(text: Text) -> bool:
    """Two numbers on every line, and no flow shop of one or two machines."""
    if len(text.head) < 2 or any(len(words) != 2 for words in text.head[:-1]):
        return False
    count, capacity = map(parse_number, text.head[0])
    pairs = sum(len(words) == 2 for words in text.words) - 1
    return capacity not in (None, 1, 2) and pairs == count


def _from_pairs(numbers: Numbers) -> Knapsack:
    """Pisinger's files end with an optimal choice, which is skipped."""
    items, capacity = numbers.count("the number of items"), numbers.one("the capacity", False)
    profits, weights = numbers.take((items, 2), "the profits and weights", signed=False).T
    if numbers.left == items and numbers.lines_left == 1:
        numbers.take(items, "the solution")
    numbers.finish(f"{items} items")
    return Knapsack(profits, [weights], [capacity])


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
