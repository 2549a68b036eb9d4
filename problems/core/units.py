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

    def objective(self, cost: Cost) -> Cost:
        if self.decimal:
            cost = int(cost) if isinstance(cost, Integral) else cost  # numpy's would round twice
            return (cost + self.offset) / self.scale + 0.0  # adding zero turns -0.0 into 0.0
        return (int(cost) + self.offset) // self.scale

    def at_most(self, objective: Cost) -> Cost:
        """The greatest cost that is at least as good as this objective."""
        cost = self._exact(objective)
        if not self.exact:
            cost += abs(cost + Fraction(self.offset)) / 10**12
        return math.floor(cost) if self.whole else float(cost)

    def at_least(self, objective: Cost) -> Cost:
        """The least cost that is no better than this objective."""
        cost = self._exact(objective)
        return math.ceil(cost) if self.whole else float(cost)

    def _exact(self, objective: Cost) -> Fraction:
        return as_written(objective) * self.scale - Fraction(self.offset)


def as_written(number: Cost) -> Fraction:
    """A float means the decimal that it prints as, unless it is whole."""
    return Fraction(int(number) if number == int(number) else str(number))
