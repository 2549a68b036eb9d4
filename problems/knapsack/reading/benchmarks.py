"""The knapsack layouts of OR-Library, and the plain lists of numbers that courses use."""

import re

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Numbers, Text, parse_number
from hybridray.problems.knapsack.problem import Knapsack
from hybridray.problems.reading.account import Meaning, telling
from hybridray.problems.reading.context import Reading

_NAMED = re.compile(r"\s*problem\s+(\S+?)\.dat\s*$", re.IGNORECASE)
_SAC = "constraints items profits capacities weights"


def resembles(text: Text) -> bool:
    first = text.head[:2]
    lengths = list(map(len, first))
    plain = (lengths[:1] == [3] or lengths == [1, 3]) and parse_number(first[0][0]) is not None
    return plain or bool(_plain_layout(text) or text.find(_NAMED))


def parse(text: Text, reading: Reading) -> list[Problem]:
    if blocks := text.named_blocks(_NAMED):
        return [_capacities_first(numbers).named(name) for name, numbers in blocks]
    numbers = text.numbers()
    if layout := _plain_layout(text):
        return [_from_list(text, layout, reading)]
    if numbers.left_on_line == 2:
        return [_capacities_first(numbers)]
    count = numbers.count("the number of instances") if numbers.left_on_line == 1 else 1
    if count > numbers.left:
        raise InputError(f"{text.path}: {count:,} instances are announced, and are not there")
    instances: list[Problem] = [_capacities_last(numbers) for _ in range(count)]
    numbers.finish(f"{count} instances" if count > 1 else "the capacities")
    return instances


def _plain_layout(text: Text) -> str | None:
    """What the numbers are, by the lengths of their lines. What is in brackets is for each item."""
    a, b, *_ = *(parse_number(word) for words in text.head[:2] for word in words), None, None
    if a is None or b is None or len(text.head[0]) > 2 or sum(map(len, text.lines)) > 10**7:
        return None
    lengths = [len(words) for words in text.words if words]
    body, sizes = lengths[3 - lengths[0] :], lengths[:2] in ([2, b], [2, 2], [1, 1])
    pairs = body.count(2) if set(body[:-1]) <= {2} and b not in (1, 2) else None
    layouts = {
        "items capacity (profit weight)": sizes and pairs == a,
        "capacity items (profit weight)": sizes and pairs == b == len(body),
        "items (id profit weight) capacity": lengths == [1, *[3] * len(body), 1] and a == len(body),
        "capacity items (weight)": sizes and body == [b],
        _SAC: lengths[:3] == [2, b, a] and sum(body) - a * b - a - b in (0, 1),
    }
    return next(filter(layouts.get, layouts), None)


def _from_list(text: Text, layout: str, reading: Reading) -> Knapsack:
    """Pisinger's files end with an optimal choice, which is skipped."""
    numbers = text.numbers()
    before, each, after, *_ = map(str.split, re.split("[()]", f"{layout}()"))
    reading.assume(f"the numbers are read as: {layout}")
    reading.is_guess = before != ["items", "capacity"] or numbers.left_on_line != 2
    if layout == _SAC:
        return _capacities_first(numbers)
    if each == ["weight"] and not reading.named:
        most = Meaning("they are weights, and the most that fits is sought", problem="knapsack")
        raise telling(f"{text.path}: there is one number for each item, and no profit", most)
    found = {name: numbers.one(f"the {name}", signed=False) for name in before}
    rows = numbers.take((int(found["items"]), len(each)), "the items", signed=False)
    found |= {name: numbers.one(f"the {name}", signed=False) for name in after}
    if numbers.left == len(rows) and numbers.lines_left == 1:
        numbers.take(len(rows), "the solution")
    numbers.finish(f"{len(rows)} items")
    return Knapsack(rows[:, max(0, len(each) - 2)], [rows[:, -1]], [found["capacity"]])


def _capacities_last(numbers: Numbers) -> Knapsack:
    items, constraints = numbers.count("the number of items"), numbers.count("the constraints")
    numbers.one("the optimum, or 0")
    profits = numbers.take(items, "the row of profits")
    weights = numbers.take((constraints, items), "the table of weights", signed=False)
    return Knapsack(profits, weights, numbers.take(constraints, "the capacities", signed=False))


def _capacities_first(numbers: Numbers) -> Knapsack:
    """As in mknap2.txt, which ends each instance with its optimum. Others leave that out."""
    constraints, items = numbers.count("the constraints"), numbers.count("the number of items")
    profits = numbers.take(items, "the row of profits")
    capacities = numbers.take(constraints, "the capacities", signed=False)
    weights = numbers.take((constraints, items), "the table of weights", signed=False)
    numbers.take(min(numbers.left, 1), "the optimum")
    numbers.finish("the optimum")
    return Knapsack(profits, weights, capacities)
