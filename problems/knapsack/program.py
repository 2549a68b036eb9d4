"""A knapsack as an integer program: whole numbers, and rows that all read "at most"."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.numeric import (
    DECIMAL_SPAN,
    MOST_COST,
    decimal_scale,
    integers,
    require_span,
    scaled,
)
from hybridray.problems.core.units import Units, as_written

TOLERANCE = 1e-12  # of a limit, where the weights have too many decimals to be added exactly
_FLOAT_NOISE = 1024  # whole units in the last bit of a float as large as MOST_COST
_FLOAT_SPAN = 1e12  # where sums can cancel, the smallest float must keep several digits


class Limit(NamedTuple):
    """One side of a constraint, or a condition between items."""

    constraint: int
    sign: int  # 1 for a capacity, -1 for a minimum
    value: int | float


class Program(NamedTuple):
    """Maximises profits·x with weights x <= capacities and low <= x <= high. No sum overflows."""

    profits: Array  # those of items that are never worth choosing may be 0
    weights: Array  # [limit, item]
    capacities: Array  # [limit]
    low: Array  # [item]
    high: Array  # [item]: more copies would not fit, or not help
    units: Units  # of the profits
    rescaled: bool  # a row is exact that run folders of format 1 had rounded
    lists_all: bool


def upper_bounds(
    profits: Array, weights: Array, limits: list[Limit], low: Array, copies: Array
) -> Array:
    """The most copies that fit and, of an item without a profit, the most that a row can need.

    These are floats, which err upwards, and are infinite where no constraint ends the copies.
    """
    high = copies.astype(np.float64)
    if high.max() <= 1:
        return high
    rows, ends = _rows(weights, limits).astype(np.float64), [s * value for _, s, value in limits]
    takes, frees = np.maximum(rows, 0), np.maximum(-rows, 0)

    def copies_in(amounts: Any, others: Array, each: Array, absent: float) -> Array:
        """[limit, item]: the copies that make up `amounts` and the most of the `others`."""
        most = np.multiply(others, high, out=np.zeros_like(rows), where=others > 0).sum(axis=1)
        amounts = amounts + most + 1e-9 * (np.abs(amounts) + most)
        return np.divide(amounts[:, None], each, out=np.full_like(rows, absent), where=each > 0)

    for _ in range(4):  # one item's bound may give another's, as in "A needs B"
        fit = np.floor(copies_in(np.array(ends), frees, takes, np.inf).min(axis=0, initial=np.inf))
        need = np.ceil(copies_in(-np.array(ends), takes, frees, 0).max(axis=0, initial=0))
        lowered = np.minimum(fit, np.where(profits > 0, np.inf, need)).clip(low, high)
        if (lowered == high).all():
            break
        high = lowered
    return high


def whole_program(
    profits: Array,
    weights: Array,
    limits: list[Limit],
    low: Array,
    high: Array,
    copies: Array,
    lists_all: bool = False,
) -> Program:
    """Each row has a scale of its own, so that one row's decimals cost another no digits.

    Items that can only do harm are left out, unless it `lists_all` solutions.
    """
    rows, reach = _rows(weights, limits), np.maximum(high, 1)
    whole, rescaled = np.zeros((max(len(limits), 1), len(profits) + 1), np.int64), False
    for place, (constraint, sign, value) in enumerate(limits):
        what = f"the weights of constraint {constraint}"
        whole[place], anew = _whole_row(rows[place], sign * value, reach, copies, what)
        rescaled |= anew
    weights, capacities = whole[:, :-1], whole[:, -1]
    frees = weights < 0
    too_heavy = ((weights > capacities[:, None]) & ~frees.any(axis=1, keepdims=True)).any(axis=0)
    useless = (profits <= 0) & ~frees.any(axis=0) & (not lists_all)
    high = np.where(too_heavy | useless, low, high)
    whole_profits, units = _whole_profits(profits, reach, high, cancels=bool(frees.any()))
    return Program(whole_profits, weights, capacities, low, high, units, rescaled, lists_all)


def exact_dot(table: Array, counts: Array) -> Array:
    """`table @ counts`, in Python's integers if int64 could overflow."""
    chosen = np.flatnonzero(counts)
    table, counts = table.take(chosen, axis=-1), counts[chosen].astype(np.int64)
    if np.max(np.abs(table, dtype=np.float64) @ counts) < MOST_COST:
        return np.asarray(table @ counts)
    return np.asarray(table.astype(object) @ counts.astype(object), object)


def _rows(weights: Array, limits: list[Limit]) -> Array:
    signs = np.array([each.sign for each in limits], np.int8)
    return weights[[each.constraint for each in limits]] * signs[:, None]


def _whole_profits(profits: Array, reach: Array, high: Array, cancels: bool) -> tuple[Array, Units]:
    """A huge profit that only forbids its item is set aside, as it would blur all the others."""
    sizes = np.abs(profits, dtype=np.float64)
    total, in_play = float((sizes * reach).sum()), float((sizes * high).sum())
    exact = scaled(profits)
    blurs = total > _FLOAT_NOISE * in_play or total >= MOST_COST
    if blurs and not (exact and total * exact[1] < MOST_COST):
        profits, total = np.where(high > 0, profits, 0), in_play
    whole, units = integers(profits, total, MOST_COST, "the profits")
    if cancels and not units.exact:
        require_span(profits, total, _FLOAT_SPAN, "the profits")
    return whole, units


def _whole_row(
    weights: Array, limit: Any, reach: Array, copies: Array, what: str
) -> tuple[Array, bool]:
    """The weights and then the limit, and whether only `_in_weights_units` keeps them exact."""
    cancels = weights.min() < 0
    fits = (weights <= limit) | cancels | (limit < 0)
    weights = np.where(fits, weights, 0)  # these may be huge: just over the limit will do
    most = np.multiply(weights, copies, out=np.zeros(len(weights)), where=weights > 0).sum()
    if limit > 2 * most + 1:  # and so may a limit that is never reached
        limit = np.append(weights[0], limit).dtype.type(2 * most + 1).item()
    total = float(np.abs(np.append(weights * reach.astype(np.float64), limit)).sum()) + abs(limit)
    exact = _in_weights_units(weights, limit, total)
    if exact is None:
        row = np.append(weights, limit)
        whole, units = integers(row, total, MOST_COST, what)
        room = whole[-1]
        if not units.exact:
            if decimal_scale(weights):  # they were written to be exact, whatever the limit's digits
                require_span(weights, total, DECIMAL_SPAN, what)
            room += int(abs(room) * TOLERANCE) + int((reach - 1).sum())
            if cancels and weights.max() > 0:
                require_span(row, total, _FLOAT_SPAN, what)
                room += _FLOAT_NOISE
    else:
        whole, room = exact, exact[-1]
    return np.append(np.where(fits, whole[:-1], room + 1), room), exact is not None


def _in_weights_units(weights: Array, limit: Any, total: float) -> Array | None:
    """The row with its limit rounded down, where large weights leave no digits for it."""
    row = np.append(weights, limit)
    if row.dtype.kind != "f" or not (exact := scaled(weights)):
        return None
    together, (whole, scale) = scaled(row), exact
    if (together and np.abs(together[0]).max() < 2**50) or not 1e9 <= total * scale < MOST_COST:
        return None
    return np.append(whole, math.floor(as_written(limit) * scale))
