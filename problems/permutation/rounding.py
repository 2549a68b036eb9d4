"""How bounds that are worked out in floats stay valid for costs that are integers."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.polynomial import slabs
from hybridray.problems.core.units import Cost, Units


class Rounding(NamedTuple):
    """Both are zero for costs that are floats: their bounds hold up to rounding."""

    slack: float = 0.0  # more than rounding can add to a bound
    step: float = 0.0  # divides every cost

    @classmethod
    def of(cls, slack: float, divisor: int) -> "Rounding":
        return cls(slack, float(divisor if 0 < divisor < 2**50 else 1))

    def lift(self, bound: float) -> Cost:
        """The least cost that a bound still allows."""
        if not self.step:
            return bound
        return math.ceil((bound - self.slack) / self.step) * int(self.step)

    def as_in_version_1(self, magnitude: float, reference: Cost | None) -> bool:
        """Whether version 1 of a tree had valid bounds, and branched as this one does.

        It took multiples of the step in floats, and had BLAS add up the magnitude, whose last bits
        reach the branching through the slack.
        """
        if magnitude >= 2**53 and self.step > self.slack / 2:
            return False
        aim = float(reference or 0) - self.step
        return aim + self.slack * (1 - 1e-13) == aim + self.slack * (1 + 1e-13)


def is_coarse(units: Units, magnitude: float) -> bool:
    """Whether integer costs are so large that `as_in_version_1` can fail."""
    return units.whole and magnitude >= (2**40 if units.decimal else 2**53)


def common_divisor(tables: Iterable[Array]) -> int:
    divisor = 0
    for slab in (slab for table in tables for slab in slabs(table)):
        divisor = int(np.gcd.reduce(slab, initial=divisor)) if slab.any() else divisor
        if divisor == 1:
            break
    return divisor
