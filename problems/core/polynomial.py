"""Objectives that multiply their data, in a type that holds every sum."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridray.problems.core.numeric import MOST_COST, scaled, too_large
from hybridray.problems.core.units import Units

_FLOATS = Units(whole=False, decimal=True, exact=False)


class Polynomial(NamedTuple):
    """An objective that sums products of `factors` and entries of `linear`, in one safe type."""

    factors: list[NDArray[Any]]
    linear: NDArray[Any]
    units: Units
    magnitude: float  # no partial sum of the objective is larger

    @classmethod
    def of(
        cls,
        factors: list[NDArray[Any]],
        linear: NDArray[Any],
        magnitude: Callable[[list[NDArray[Any]], NDArray[Any]], float],
    ) -> "Polynomial":
        """In int64 where that is exact, else float64. `magnitude` is given absolute values."""
        tables = [*factors, linear]
        decimal = any(table.dtype.kind == "f" for table in tables)
        *absolute, absolute_linear = (np.abs(table, dtype=np.float64) for table in tables)
        largest = magnitude(absolute, absolute_linear)
        exact = [pair for pair in map(scaled, tables) if pair]
        if len(exact) == len(tables):
            (*whole, whole_linear), (*scales, linear_scale) = zip(*exact, strict=True)
            scale = max(math.prod(scales), linear_scale)
            spare = scale // math.prod(scales)
            if max(largest, absolute[0].max(), decimal) * scale < MOST_COST:
                whole[0] = whole[0] * spare if spare > 1 else whole[0]
                units = Units(scale, decimal=decimal)
                return cls(whole, whole_linear * (scale // linear_scale), units, largest * scale)
        if not decimal:
            raise too_large(max(largest, absolute[0].max()))
        floats = [factor.astype(np.float64, copy=False) for factor in factors]
        return cls(floats, linear.astype(np.float64), _FLOATS, largest)
