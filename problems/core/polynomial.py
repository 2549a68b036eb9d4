"""Objectives that multiply their data, in a type that holds every sum.

A table may take a gigabyte, so tables are gone through in slabs, and copied at most once.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.numeric import MOST_COST, decimal_scale, scaled, too_large
from hybridray.problems.core.units import Units

MOST_SPREAD = 1e10  # in floats, between a term that may cancel and the small ones that it rounds
LEAST_TERM = 1e-250  # with smaller ones alone, products would underflow
_FLOATS = Units(whole=False, decimal=True, exact=False)
_SLAB = 2**18


class Polynomial(NamedTuple):
    """An objective that sums products of `factors` and entries of `linear`, in one safe type."""

    factors: list[Array]
    linear: Array
    units: Units
    magnitude: float  # no partial sum of the objective is larger

    @classmethod
    def of(
        cls,
        factors: list[Array],
        linear: Array,
        magnitude: Callable[[list[Array], Array], float],
        maximize: bool = False,
    ) -> "Polynomial":
        """In int64 where that is exact, else in float64 where that loses only the last digits."""
        tables = [*factors, linear]
        decimal = any(table.dtype.kind == "f" for table in tables)
        largest = magnitude(factors, linear)
        *scales, linear_scale = every_scale = list(map(_scale, tables))
        scale = max(math.prod(scales), linear_scale)
        reach = max(largest, _greatest(factors[0]), decimal) * scale
        if not decimal and reach >= MOST_COST:
            raise too_large(reach)
        pairs = zip(tables, every_scale, strict=True)
        digits = max((_greatest(t) * own for t, own in pairs if t.dtype.kind == "f"), default=0)
        fits = all(every_scale) and max(reach, digits) < MOST_COST
        # Decimals beside entries of over 15 digits are left to floats, where those lose nothing.
        objection = not (fits and digits < 2**50) and _objection(
            factors, linear, maximize, all(every_scale)
        )
        if fits and (digits < 2**50 or objection):
            scales[0] *= scale // math.prod(scales)
            whole = list(map(_whole, factors, scales))
            return cls(whole, _whole(linear, scale), Units(scale, decimal=decimal), largest * scale)
        if objection:
            raise InputError(objection)
        *floats, float_linear = (table.astype(np.float64, copy=False) for table in tables)
        return cls(floats, float_linear, _FLOATS, largest)


def paired_sum(one: Array, other: Array, power: int = 1) -> float:
    """The most that absolute products can add up to: the largest entries paired, by rearrangement.

    Branching depends on this figure, so it is no dot product, whose order BLAS would choose.
    """
    first, second = (np.abs(table, dtype=np.float64).ravel() for table in (one, other))
    first.sort()
    second.sort()
    first *= second[-len(first) :]
    return float((first**power).sum())


def peaks(table: Array, axis: int | tuple[int, ...]) -> Array:
    """The greatest absolute values along these axes."""
    return np.maximum(table.max(axis) * 1.0, table.min(axis) * -1.0)


def slabs(table: Array) -> list[Array]:
    flat = table.reshape(-1)
    return [flat[start : start + _SLAB] for start in range(0, flat.size, _SLAB)]


def _greatest(table: Array) -> float:
    return max(float(table.max()), -float(table.min()))


def _scale(table: Array) -> int:
    """The power of ten that makes a table whole, or 0 if it has too many digits."""
    if table.dtype.kind != "f":
        return 1
    scale = 1
    for slab in slabs(table):
        if (own := decimal_scale(slab)) is None:
            return 0
        scale = max(scale, own)
    return scale


def _whole(table: Array, scale: int) -> Array:
    if table.dtype.kind != "f":
        return table * scale if scale > 1 else table
    whole = np.empty(table.shape, np.int64)
    for source, target in zip(slabs(table), slabs(whole), strict=True):
        exact = scaled(source)
        assert exact is not None
        target[:] = exact[0] * (scale // exact[1])
    return whole


def _objection(
    factors: list[Array], linear: Array, maximize: bool, few_decimals: bool
) -> str | None:
    """Why floats will not do: their rounding could change more than the optimum's last digits.

    A huge penalty does no harm, as good solutions avoid it. A huge gain rounds away the small terms
    beside it. That matters if a huge loss can cancel it, or if the data was written to be exact.
    """
    ends = [(float(table.min()), float(table.max())) for table in factors]
    terms = [*map(math.prod, itertools.product(*ends)), float(linear.min()), float(linear.max())]
    gain, loss = (max(terms), -min(terms)) if maximize else (-min(terms), max(terms))
    if max(gain, loss) < LEAST_TERM and (linear.any() or all(map(any, ends))):
        return "the numbers are too small for their products to fit floats: scale them up"
    large = gain if few_decimals else min(gain, loss)
    if large <= 0:
        return None
    small = min(math.prod(map(_small_entry, factors)), _small_entry(linear))
    if large <= MOST_SPREAD * small:
        return None
    return (
        f"terms of {large:.3g} beside terms of {small:.3g} fit neither 64-bit integers nor floats, "
        "in which the small ones would be rounded away. Round the numbers, or bring them closer"
    )


def _small_entry(table: Array) -> float:
    """The lower quartile of the absolute entries other than zero: noise is not to count."""
    every = 1 + table.size // _SLAB
    entries = np.concatenate([np.abs(slab[slab != 0][::every]) for slab in slabs(table)])
    return float(np.quantile(entries, 0.25, method="lower")) if entries.size else math.inf
