"""What a cost function may return."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost


def checked(value: Any, order: Any) -> Cost:
    """What the cost function returned, as a Python number that a float holds exactly."""
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"cost({np.array(order).tolist()}) is {value!r}, not a finite number")
    if not isinstance(value, Integral):
        return float(value)
    if abs(int(value)) > 2**53:
        raise InputError(f"cost({np.array(order).tolist()}) is {value}, over the limit of 2⁵³")
    return int(value)
