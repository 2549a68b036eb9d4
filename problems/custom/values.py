"""What a cost function may return."""

import math
import sys
from numbers import Integral, Real
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost

CEILING = sys.float_info.max  # the cost of an order that is not allowed: a checkpoint holds no inf


class BadCost(InputError):
    """Its arguments are the order, the value and the sign, as compiled code can word no message."""

    def __str__(self) -> str:
        order, value, sign = self.args
        return (
            f"cost({np.array(order).tolist()}) is {value!r}, not a finite number "
            f"(or {sign * math.inf}, for an order that is not allowed)"
        )


class BadDelta(InputError):
    """Its arguments are the order, the two positions and the value."""

    def __str__(self) -> str:
        order, i, j, value = self.args
        return f"delta({order.tolist()}, {i}, {j}) is {value}, which no allowed order can gain"


def checked(value: Any, order: Any, sign: int) -> Cost:
    """What the cost function returned, as a Python number that a float holds exactly.

    It is infinite for an order that is not allowed. `sign` is -1 if more is better.
    """
    if isinstance(value, int | np.integer | Integral):
        if abs(int(value)) > 2**53:
            raise InputError(f"cost({np.array(order).tolist()}) is {value}, over the limit of 2⁵³")
        return int(value)
    if not isinstance(value, float | Real) or not sign * float(value) > -math.inf:
        raise BadCost(order, value, sign)
    return float(value) if sign * float(value) < CEILING else sign * math.inf
