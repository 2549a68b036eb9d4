"""A multidimensional 0-1 knapsack instance."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled, Names, arranged, labelled, pick, same, unique
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import MOST_COST, indices, integers, numbers
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost

MOST_ITEMS, MOST_CONSTRAINTS, MOST_WEIGHTS = 100_000, 1000, 5_000_000
TOLERANCE = 1e-12  # of a capacity, where the weights have too many decimals to be added exactly


class Knapsack(Problem):
    """Chooses items for the most profit. `weights` has a row for each of the `capacities`."""

    kind = "knapsack"
    maximize = True

    def __init__(self, profits: Any, weights: Any, capacities: Any) -> None:
        profits, items, _ = labelled(profits)
        capacities, resources, _ = labelled([capacities] if np.isscalar(capacities) else capacities)
        self.profits = numbers(profits, "profits", 1)
        self.capacities = numbers(capacities, "capacities", 1, signed=False)
        self.weights, items = _by_constraint(labelled(weights), unique(items, "items"), resources)
        self.labels = {"items": items}
        shape = len(self.capacities), len(self.profits)
        if self.weights.shape != shape or not self.weights.size:
            raise InputError(
                f"weights must have a row for each of the {shape[0]} capacities and a column for "
                f"each of the {shape[1]} profits, at least one of each, not {self.weights.shape}"
            )
        require_size(shape[0], MOST_CONSTRAINTS, "constraints")
        require_size(shape[1], MOST_ITEMS, "items")
        require_size(self.weights.size, MOST_WEIGHTS, "weights")
        total = float(np.abs(self.profits, dtype=np.float64).sum())
        self.whole_profits, self.units = integers(self.profits, total, MOST_COST)
        self.whole_rows = np.array(list(map(_whole_row, self.weights, self.capacities)))

    def evaluate(self, solution: Any) -> Cost:
        items = indices(solution, "the solution", len(self.profits))
        for number, (*weights, capacity) in enumerate(self.whole_rows[:, [*items, -1]].tolist()):
            if sum(weights) > capacity:
                load = self.weights[number, items].sum(dtype=object)
                raise InputError(
                    f"the solution weighs {load} in constraint {number}, "
                    f"over the capacity of {self.capacities[number]}"
                )
        if self.units.exact:
            return self.units.objective(sum(self.whole_profits[items].tolist()))
        return math.fsum(self.profits[items])

    def label(self, solution: Any) -> Any | None:
        return self.labels["items"] and pick(self.labels["items"], solution)

    def describe(self) -> str:
        return "{1} items, {0} constraints".format(*self.weights.shape)

    @classmethod
    def model_type(cls) -> type[Any]:
        from hybridray.problems.knapsack.model import KnapsackModel

        return KnapsackModel

    def model(self) -> Model:
        return self.model_type()(self.whole_profits, self.whole_rows, self.units)

    def arrays(self) -> dict[str, Array]:
        return {"profits": self.profits, "weights": self.weights, "capacities": self.capacities}

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        """The header is needed here, as it says how many items follow."""
        count = text.numbers().one("the number of chosen items")
        if count != text.numbers().left - 2:
            raise text.error("expected the number of chosen items, the profit, and then the items")
        (solution,), stated = parse_indices(text, int(count), len(self.profits))
        return solution, stated


def _by_constraint(given: Labelled, items: Names, resources: Names) -> tuple[Array, Names]:
    """A row for each constraint, and the items' names. A table with names may be either way up."""
    values, rows, columns = given
    if isinstance(values, Sequence | np.ndarray) and len(values) and np.isscalar(values[0]):
        values, rows, columns = [values], None, rows
    table = numbers(values, "weights", 2, signed=False)
    if same(rows, items) or same(columns, resources):
        table, rows, columns = table.T, columns, rows
    table = arranged(table, 0, rows, resources, "constraints of weights")
    return arranged(table, 1, columns, items, "items of weights"), items or unique(columns, "items")


def _whole_row(weights: Array, capacity: Any) -> Array:
    """A constraint's weights and then its capacity, as integers whose sums cannot overflow."""
    fits = weights <= capacity
    row = np.append(np.where(fits, weights, 0), capacity)
    row[-1] = min(row[-1], 2 * row[:-1].sum(dtype=np.float64) + 1, key=float)
    whole, units = integers(row, float(row.sum(dtype=np.float64)) + float(row[-1]), MOST_COST)
    room = whole[-1] + (0 if units.exact else int(whole[-1] * TOLERANCE))
    return np.append(np.where(fits, whole[:-1], room + 1), room)
