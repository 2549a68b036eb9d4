"""The exchange rate between the user's objective and the cost that searches minimise."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

Cost = int | float


@dataclass(frozen=True)
class Units:
    """cost = objective × scale - offset, where the scale is negative for a maximum.

    Decimal data is scaled to whole numbers where it can be, so that costs stay exact.
    """

    scale: int = 1
    offset: Cost = 0
    whole: bool = True  # costs are integers
    decimal: bool = False  # objectives are floats
    exact: bool = True  # costs give objectives to the last bit
    ties: int = 1  # a whole cost is this many times the above, and a remainder that breaks ties

    def objective(self, cost: Cost) -> Cost:
        cost = self.untied(cost)
        if self.decimal:
            cost = int(cost) if isinstance(cost, Integral) else cost  # numpy's would round twice
            return (cost + self.offset) / self.scale + 0.0  # adding zero turns -0.0 into 0.0
        return (int(cost) + self.offset) // self.scale

    def untied(self, cost: Cost) -> Cost:
        return cost // self.ties if self.ties > 1 and math.isfinite(cost) else cost

    def at_most(self, objective: Cost) -> Cost:
        """The greatest cost that is at least as good as this objective."""
        cost = self._exact(objective)
        if not self.exact:
            cost += abs(cost + Fraction(self.offset)) / 10**12
        return (math.floor(cost) + 1) * self.ties - 1 if self.whole else float(cost)

    def at_least(self, objective: Cost) -> Cost:
        """The least cost that is no better than this objective."""
        cost = self._exact(objective)
        return math.ceil(cost) * self.ties if self.whole else float(cost)

    def _exact(self, objective: Cost) -> Fraction:
        return as_written(objective) * self.scale - Fraction(self.offset)


def as_written(number: Cost) -> Fraction:
    """A float means the decimal that it prints as, unless it is whole."""
    return Fraction(int(number) if number == int(number) else str(number))
