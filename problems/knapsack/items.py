"""What is left to decide in a knapsack, once fixed and useless items are taken out."""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.numeric import frozen
from hybridray.problems.knapsack.program import Program, exact_dot


class Items(NamedTuple):
    """Choose 0 to `copies` of each for the most profit. A minimum is a row with its sign turned."""

    profits: Array  # [item]
    weights: Array  # [row, item]
    capacities: Array  # [row]
    copies: Array  # [item]

    @property
    def is_plain(self) -> bool:
        """The textbook's 0-1 knapsack, in which dropping items mends any solution."""
        lowest = min(self.weights.min(initial=0), self.capacities.min())
        lowest = min(lowest, self.profits.min(initial=1) - 1)
        return bool(lowest >= 0 and self.copies.max(initial=1) == 1)

    @property
    def ceiling(self) -> int:
        """More than any choice of items can cost."""
        return 1 - int(np.minimum(self.profits, 0) @ self.copies)

    @property
    def levels(self) -> int:
        """The choices between two that settle all counts: one for each of their binary digits."""
        return int(np.frexp(self.copies)[1].sum())

    def extreme_loads(self) -> tuple[Array, Array]:
        """The least and the most that each row can add up to."""
        least = np.minimum(self.weights, 0) @ self.copies
        return least, self.weights @ self.copies - least

    def tolls(self) -> Array:
        """What a unit of excess costs in each row: powers of two that make the rows alike."""
        largest = np.maximum(self.weights.max(axis=1, initial=1), -self.weights.min(1, initial=0))
        return np.ldexp(1.0, 20 - np.frexp(largest)[1])


def undecided(program: Program) -> tuple[Items, Array]:
    """The items that are worth a decision, and their places among all."""
    profits, weights, capacities, low, high, *_ = program
    copies = high - low
    least = np.minimum(weights, 0) @ copies
    # A row that the fixed items overfill stays just out of reach, whatever they weigh.
    capacities = np.maximum(capacities - exact_dot(weights, low), least - 1).astype(np.int64)
    fits = (weights <= (capacities - least)[:, None]).all(axis=0)
    helps = (profits > 0) | (weights < 0).any(axis=0) | program.lists_all
    kept = np.flatnonzero(fits & (copies > 0) & helps)
    items = Items(*map(frozen, (profits[kept], weights.take(kept, 1), capacities, copies[kept])))
    if items.is_plain:
        return items, kept
    # No relaxation sees that even weights cannot make an odd sum.
    common = np.gcd.reduce(items.weights, axis=1).clip(1)
    return items._replace(capacities=frozen(capacities // common * common)), kept
