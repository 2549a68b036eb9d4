"""Seeded knapsacks with every rule, and their optima by brute force in exact fractions."""

import itertools
import math
from fractions import Fraction

import numpy as np

RULES = "minimums", "negative weights", "negative profits", "fixed", "copies"
COMBINATIONS = [
    chosen for count in range(len(RULES) + 1) for chosen in itertools.combinations(RULES, count)
]


def draw(rules, seed, items=7):
    """The arguments of a knapsack. Minimums are tight, so that some are infeasible."""
    rng = np.random.default_rng([seed, len(rules)])
    items -= 2 * ("copies" in rules)
    weights = rng.integers(-12 if "negative weights" in rules else 0, 30, (3, items))
    profits = rng.integers(-30 if "negative profits" in rules else 1, 40, items)
    copies = rng.integers(0, 6, items) if "copies" in rules else np.ones(items, int)
    capacities = (weights @ copies * rng.uniform(0.2, 0.7, 3)).astype(int)
    unit = [1, 10, 4][seed % 3]
    given = {"profits": profits / unit, "weights": weights / unit, "capacities": capacities / unit}
    if "minimums" in rules:
        widths = rng.choice([0, 5, 20, 40, math.inf], 3)
        given["minimums"] = (capacities - widths) / unit
        given["capacities"][0] = math.inf if seed % 2 else given["capacities"][0]
    if "fixed" in rules:
        chosen = rng.choice(items, 2, replace=False).tolist()
        given["fixed"] = {item: int(rng.integers(copies[item] + 1)) for item in chosen}
    if "copies" in rules:
        given["copies"] = copies
    return given


def exactly(number):
    return (
        number if math.isinf(number) else Fraction(int(number) if number % 1 == 0 else str(number))
    )


def profit_of(given, counts):
    """None if these counts break a rule."""
    minimums = given.get("minimums", [-math.inf] * len(given["weights"]))
    for row, least, most in zip(given["weights"], minimums, given["capacities"], strict=True):
        if not exactly(least) <= _dot(row, counts) <= exactly(most):
            return None
    kept = all(counts[item] == count for item, count in given.get("fixed", {}).items())
    return _dot(given["profits"], counts) if kept else None


def optimum(given):
    copies = given.get("copies", [1] * len(given["profits"]))
    profits = (
        profit_of(given, each) for each in itertools.product(*(range(c + 1) for c in copies))
    )
    return max((profit for profit in profits if profit is not None), default=None)


def _dot(numbers, counts):
    return sum(
        exactly(number) * count for number, count in zip(numbers, counts, strict=True) if count
    )
