"""Turns fixed facilities into linear costs and an offset, and spare locations into facilities."""

from collections.abc import Callable, Mapping

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.units import Cost
from hybridray.problems.qap.form import Form

Product = Callable[[Array, Array], Array]  # of flows [i, held] and distances [l, held]: [i, l]
_LIMB = 20  # bits: a float holds the sum of 3,000 products of two such numbers exactly


class Reduction:
    """The square minimisation that is left. Spare facilities come last, and have no flows."""

    def __init__(self, terms: Polynomial, fixed: Mapping[int, int], sign: int) -> None:
        self._terms, self._sign = terms, sign
        self._held, self._at = np.array(list(fixed.items()), int).reshape(-1, 2).T
        facilities, locations = terms.linear.shape
        self.free = np.setdiff1d(np.arange(facilities), self._held)
        self.vacant = np.setdiff1d(np.arange(locations if len(self.free) else 0), self._at)

    def offset(self) -> Cost:
        """The cost among the fixed facilities."""
        (flow, distance), held, at = self._terms.factors, self._held, self._at
        pairs = _block(flow, held, held) * _block(distance, at, at)
        return self._sign * (pairs.sum() + self._terms.linear[held, at].sum()).item()

    def form(self, product: Product) -> Form:
        (flow, distance), free, vacant = self._terms.factors, self.free, self.vacant
        linear = _block(self._terms.linear, free, vacant)
        if flow.diagonal().any():
            linear += np.outer(flow.diagonal()[free], distance.diagonal()[vacant])
        for pair in self.towards_fixed():
            linear += product(*pair)
        flow, distance = _block(flow, free, free), _block(distance, vacant, vacant)
        np.fill_diagonal(flow, 0)
        np.fill_diagonal(distance, 0)
        if self._sign < 0:
            flow, linear = -flow, -linear
        return Form(self._padded(flow), frozen(distance), self._padded(linear))

    def towards_fixed(self) -> list[tuple[Array, Array]]:
        """The flows and distances from the free to the fixed, and those back."""
        (flow, distance), held, at = self._terms.factors, self._held, self._at
        if not len(held):
            return []
        there = _block(flow, self.free, held), _block(distance, self.vacant, at)
        return [there, (_block(flow, held, self.free).T, _block(distance, at, self.vacant).T)]

    def among_free(self, table: Array) -> Array:
        """What is left of a table of facilities by locations."""
        return self._padded(_block(table, self.free, self.vacant))

    def _padded(self, table: Array) -> Array:
        spare = [(0, len(self.vacant) - length) for length in table.shape]
        return frozen(np.pad(table, spare) if len(self.free) < len(self.vacant) else table)


def ordered_product(flows: Array, distances: Array) -> Array:
    """The same on every CPU, as it adds in one order: for whatever decides branching."""
    if flows.dtype.kind != "f":
        return quick_product(flows, distances)
    total = np.zeros((len(flows), len(distances)))
    for flow, distance in zip(flows.T, distances.T, strict=True):
        total += np.outer(flow, distance)
    return total


def quick_product(flows: Array, distances: Array) -> Array:
    """By BLAS. Integers are cut into limbs that it multiplies exactly, in whatever order."""
    if flows.dtype.kind == "f":
        return flows @ distances.T
    total = np.zeros((len(flows), len(distances)), np.int64)
    for shift, flow in _limbs(flows):
        for more, distance in _limbs(distances):
            total += (flow @ distance.T).astype(np.int64) << shift + more
    return total


def _limbs(table: Array) -> list[tuple[int, Array]]:
    signs, sizes = np.sign(table), np.abs(table)
    shifts = range(0, int(sizes.max(initial=0)).bit_length(), _LIMB)
    return [(shift, (sizes >> shift & 2**_LIMB - 1) * signs * 1.0) for shift in shifts]


def _block(table: Array, rows: Array, columns: Array) -> Array:
    part = table.take(rows, 0)
    return part if np.array_equal(columns, range(table.shape[1])) else part.take(columns, 1)
