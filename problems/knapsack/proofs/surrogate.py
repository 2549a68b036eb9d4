"""A smaller relaxation, for a knapsack with too many rows for the simplex method.

A gradient method finds prices for all rows. The dearest rows are kept, and the sum of all rows at
those prices stands in for the others (Glover's surrogate constraint). Branching depends on the
result, so nothing here goes through BLAS.
"""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.jit import kernel
from hybridray.problems.knapsack.items import Items

_STEPS = 25  # for each smoothing
_SMOOTHINGS = 0.2, 0.05, 0.02  # as shares of the mean profit


def surrogate_rows(items: Items, kept: int) -> tuple[Array, Array]:
    """So many rows and one more, with their right-hand sides. Every solution meets them."""
    tolls = items.tolls() / 2**20
    prices = _prices(items, tolls)
    dearest = np.sort((-prices).argsort(kind="stable")[:kept])
    prices *= tolls
    row = _combined(items.weights, prices)
    sizes = np.abs(items.capacities) + np.abs(items.weights) @ items.copies
    rhs = (prices * items.capacities).sum() + 1e-12 * (prices * sizes).sum()  # for the rounding
    return np.vstack([items.weights[dearest], row]), np.append(items.capacities[dearest], rhs)


def _prices(items: Items, tolls: Array) -> Array:
    """Minimises the Lagrangian bound, with its corners rounded, by Barzilai and Borwein's steps."""
    rows = (items.weights * tolls[:, None]).astype(np.float32)
    columns, rhs = np.ascontiguousarray(rows.T), items.capacities * tolls
    profits = items.profits / max(np.abs(items.profits).mean(), 1)

    def evaluate(prices: Array, smoothing: float) -> tuple[float, Array]:
        reduced = profits - _combined(rows, prices)
        shares = (0.5 + reduced / smoothing).clip(0, 1)
        gains = items.copies * shares * (reduced + smoothing / 2 * (1 - shares))
        return (prices * rhs).sum() + gains.sum(), rhs - _combined(columns, items.copies * shares)

    prices, step = np.zeros(len(rhs)), 1 / (len(rhs) * items.copies.sum())
    for smoothing in _SMOOTHINGS:
        value, slope = evaluate(prices, smoothing)
        best, recent = (value, prices), [value]
        for _ in range(_STEPS):
            trial = np.maximum(prices - step * slope, 0)
            value, next_slope = evaluate(trial, smoothing)
            if value > max(recent[-10:]):
                step /= 4
                continue
            moved = trial - prices
            curvature = (moved * (next_slope - slope)).sum()
            step = (moved * moved).sum() / curvature if curvature > 0 else 4 * step
            prices, slope = trial, next_slope
            best = min(best, (value, prices), key=lambda each: each[0])
            recent.append(value)
        prices = best[1]
    return prices


def _combined(rows: Array, factors: Array) -> Array:
    total = np.zeros(rows.shape[1])
    _add_rows(rows, factors, total)
    return total


@kernel
def _add_rows(rows: Array, factors: Array, total: Array) -> None:
    for row in range(len(rows)):
        factor = factors[row]
        for column in range(len(total) if factor else 0):
            total[column] += factor * rows[row, column]
