"""Any QAP as one in small integers that costs no more, so that its bounds hold for the original."""

import math
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.qap.form import Form

MOST_ENTRY = 2**15 - 1
MOST_LINEAR = 2**21
_OUTLIER = 200  # times the median: such an entry would leave the others no digits


class Scaled(NamedTuple):
    """Each solution costs at least `offset + unit * total`, where `total` adds up these integers.

    They are `linear[i, j]` for each facility i at j and, for each pair with k > i at l, and each
    term t, `flow[t, i, k] * distance[t, j, l] >> 16`. That sum is the same from either end of the
    pair. No entry is negative.
    """

    flow: Array
    distance: Array
    linear: Array
    offset: float
    unit: float

    def mean_pair(self) -> float:
        """What two facilities cost at random places."""
        terms, size, _ = self.flow.shape
        product = int(self.flow.sum()) * int(self.distance.sum())
        return product / (terms * (size * (size - 1)) ** 2 * 2**16)


def scale(form: Form, forbidden: Array) -> Scaled:
    """Takes out what every solution pays, and rounds the rest down. It needs two facilities."""
    size = len(form.flow)
    flow, distance = np.array(form.terms()).swapaxes(0, 1)
    (flow, least_flow), (distance, least_distance) = _from_zero(flow), _from_zero(distance)
    linear, paid = _reduced(form.linear, forbidden)
    paid += [
        least_flow * math.fsum(distance.flat) / 2,
        least_distance * math.fsum(flow.flat) / 2,
        least_flow * least_distance * len(flow) * math.comb(size, 2),
    ]
    flow, distance = _without_outliers(flow), _without_outliers(distance)
    flow_unit, distance_unit = _unit(flow, MOST_ENTRY // len(flow)), _unit(distance, MOST_ENTRY)
    unit = flow_unit * distance_unit * 2**16
    # Messages must be able to carry the linear costs too.
    least_unit = _median(linear) / (size * 2**11)
    if not unit:
        flow_unit, distance_unit, unit = math.inf, math.inf, least_unit or 1.0
    elif unit < least_unit:
        flow_unit, unit = flow_unit * least_unit / unit, least_unit
    # Floats round each figure by 1e-16 of its size. Both margins allow for a thousand times that.
    return Scaled(
        np.floor(flow / flow_unit).astype(np.int16),
        np.floor(distance / distance_unit).astype(np.int16),
        np.floor(np.minimum(linear, MOST_LINEAR * unit) / unit).astype(np.int32),
        offset=math.fsum(paid) - 1e-13 * math.fsum(map(abs, paid)),
        unit=unit * (1 - 1e-13),
    )


def _from_zero(tables: Array) -> tuple[Array, float]:
    """Less the least entry off the diagonal, which stays zero."""
    apart = ~np.eye(tables.shape[1], dtype=bool)
    least = tables[:, apart].min()
    return _excess(tables, least) * apart, float(least)


def _excess(values: Array, least: Array) -> Array:
    """`values - least` as floats, where that is not negative: rounded once, with no overflow."""
    values = np.maximum(values, least)
    if values.dtype.kind == "f":
        return values - least
    return (values.astype(np.uint64) - least.astype(np.uint64)).astype(np.float64)


def _reduced(linear: Array, forbidden: Array) -> tuple[Array, list[float]]:
    """Less the least allowed entry of each row, and then of each column; and those entries."""
    rows = np.where(forbidden, linear.max(), linear).min(axis=1, keepdims=True)
    rest = _excess(linear, rows)
    columns = np.where(forbidden, rest.max(), rest).min(axis=0)
    return np.where(forbidden, 0, rest - columns), [*map(float, rows.flat), *columns.tolist()]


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
