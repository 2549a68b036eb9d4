"""An instance in small integers that cost no more, so that their bounds hold for the original."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.depth_first import Cursor, rounded
from hybridray.problems.kernels.jit import inline, signed
from hybridray.problems.kernels.messages import EXCLUDED

MOST_ENTRY = 2**15 - 1
MOST_LINEAR = 2**21
_OUTLIER = 200  # times the median: such an entry would leave the others no digits


class Scaled(NamedTuple):
    """Each solution costs at least `offset + unit * total`, where `total` adds up these integers.

    They are an entry of `linear` for each item and, for each pair of items i < k and each term t,
    `flow[t, i, k] * distance[t, their places] >> 16`. That sum is the same from either end of the
    pair. No entry is negative.
    """

    flow: Array
    distance: Array
    linear: Array
    offset: float
    unit: float
    mean_pair: float  # what two items cost at random places


class Gauge(NamedTuple):
    """Between totals of a scaled instance and costs."""

    offset: float
    unit: float
    step: float  # divides every cost, or is 0 for floats


@inline
def enough_for(gauge: Gauge, limit: Any) -> int:
    """The least total that shows a cost of `limit` or more."""
    step, below = gauge.step, float(limit)
    if step:  # any bound above the last multiple of the step before the limit will do
        below = ((signed(limit) - 1) // signed(step) + 2.0**-10) * step
    below += 1e-15 * abs(below)
    return int(min(max(np.ceil((below - gauge.offset) / gauge.unit), 0), EXCLUDED))


@inline
def as_bound(gauge: Gauge, cursor: Cursor, total: int, reference: int) -> Any:
    """A total as a cost. The reference caps it, as no more is known of the excluded cells."""
    if total >= reference:
        return cursor.reference[0]
    bound = rounded(cursor, gauge.offset + gauge.unit * total, 0.0, gauge.step)
    return min(bound, cursor.reference[0])


def quantised(
    flow: Array, distance: Array, linear: Array, paid: list[float], real: Array
) -> Scaled:
    """Rounds down tables with no negative entry, from which the `paid` terms were taken out.

    `real` marks the entries of a term's distances that a pair can have.
    """
    terms, size, _ = flow.shape
    flow, distance = _without_outliers(flow), _without_outliers(distance)
    flow_unit, distance_unit = _unit(flow, MOST_ENTRY // terms), _unit(distance, MOST_ENTRY)
    unit = flow_unit * distance_unit * 2**16
    # Messages must be able to carry the linear costs too.
    least_unit = _median(linear) / (size * 2**11)
    if not unit:
        flow_unit, distance_unit, unit = math.inf, math.inf, least_unit or 1.0
    elif unit < least_unit:
        flow_unit, unit = flow_unit * least_unit / unit, least_unit
    flow = np.floor(flow / flow_unit).astype(np.int16)
    distance = np.floor(distance / distance_unit).astype(np.int16)
    pairs = terms * size * (size - 1) * int(real.sum())
    # Floats round each figure by 1e-16 of its size. Both margins allow for a thousand times that.
    return Scaled(
        flow,
        distance,
        np.floor(np.minimum(linear, MOST_LINEAR * unit) / unit).astype(np.int32),
        offset=math.fsum(paid) - 1e-13 * math.fsum(map(abs, paid)),
        unit=unit * (1 - 1e-13),
        mean_pair=int(flow.sum()) * int(distance.sum()) / (pairs * 2**16),
    )


def from_zero(tables: Array, real: Array) -> tuple[Array, float]:
    """Less their least real entry, and that entry. The others become zero."""
    least = tables[:, real].min()
    return _excess(tables, least) * real, float(least)


def less_row_minima(table: Array, barred: Array) -> tuple[Array, list[float]]:
    """Less the least entry of each row that is not barred, and those entries."""
    least = np.where(barred, table.max(), table).min(axis=1, keepdims=True)
    return _excess(table, least) * ~barred, [*map(float, least.flat)]


def _excess(values: Array, least: Array) -> Array:
    """`values - least` as floats, where that is not negative: rounded once, with no overflow."""
    values = np.maximum(values, least)
    if values.dtype.kind == "f":
        return values - least
    return (values.astype(np.uint64) - least.astype(np.uint64)).astype(np.float64)


def _without_outliers(tables: Array) -> Array:
    return np.minimum(tables, 4 * tables[tables <= _OUTLIER * _median(tables)].max())


def _median(table: Array) -> float:
    """Of the entries that are not zero."""
    entries = np.sort(table[table > 0])
    return float(entries[len(entries) // 2]) if len(entries) else 0.0


def _unit(tables: Array, most: int) -> float:
    """Small whole numbers become multiples of 256, whose products lose nothing to the shift."""
    greatest = float(tables.max())
    if 0 < greatest < 2**53 and (tables == np.floor(tables)).all():
        divisor = int(np.gcd.reduce(tables.astype(np.int64), axis=None))
        if times := most // 256 * divisor // int(greatest):
            # A hair less, or rounding could take a whole number off what should be exact.
            return divisor / (256 * times) * (1 - 1e-15)
    return greatest / most
