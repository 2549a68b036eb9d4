"""The layout of Cordeau, Gaudioso, Laporte and Moccia."""

from hybridray.problems.core.text import Text
from hybridray.problems.gqap.problem import GQAP


def resembles(text: Text) -> bool:
    """Only if it has just so many numbers, as a knapsack's file begins with three too."""
    first = text.first_words
    if len(first) != 3 or not all(word.isdecimal() and len(word) < 6 for word in first[:2]):
        return False
    n, m = map(int, first[:2])
    return sum(map(len, text.words)) == 3 + n * n + m * m + n * m + n + m


def parse(text: Text) -> GQAP:
    numbers = text.numbers()
    n, m = numbers.count("the number of facilities"), numbers.count("the number of locations")
    price = numbers.one("the cost of a unit of flow over a unit of distance")
    flow, distance = numbers.take((n, n), "the flows"), numbers.take((m, m), "the distances")
    linear = numbers.take((n, m), "the installation costs")
    sizes, capacities = numbers.take(n, "the sizes"), numbers.take(m, "the capacities")
    numbers.finish("the capacities")
    return GQAP(flow.astype(object) * price, distance, sizes, capacities, linear)
