"""Swap deltas for the Q3AP, from a table of what each cell would cost beside the current ones."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, preload, routine, signed
from hybridray.problems.permutation.swap_table import SwapTable, forget, start_from, walk
from hybridray.problems.q3ap.form import Factors, Form, factors


class Cells(NamedTuple):
    """Cells that share an item or a place cost nothing together."""

    form: Form
    factors: Factors
    site: Array  # [j, l, i]: the cost of that cell, alone and with each current cell


class SwapWalk:
    """`rots` or `eo`. A restart takes O(n⁴), so on a large instance it is spread over slices."""

    def __init__(self, model: Model, form: Form, table: SwapTable) -> None:
        size = model.size
        self.model, self.table = model, table
        self.stride = max(1, 10**7 // (500 + 15 * size**2 + size**3 // 2))
        self._cells = Cells(form, factors(form), simd.aligned(form.linear.shape, np.float64))
        self._added = 0  # items that `site` knows of
        self._drift = 0  # steps since it was worked out afresh
        preload(run, self._cells, table, 0, 0, 0)

    def restart(self, genes: Genes) -> None:
        forget(self.table)
        self.jump(genes)

    def jump(self, genes: Genes) -> None:
        start_from(self.table, genes, self.model.cost(genes))
        self._added = self._drift = 0

    def advance(self, steps: int) -> int:
        size, first = self.model.size, self._added
        self._added = min(size, first + 4 * self.stride + 8)
        steps = steps if self._added == size else 0
        run(self._cells, self.table, first, self._added, steps)
        self._drift += steps
        if self._drift > 20 * size:
            self._added = self._drift = 0
            self.table.cost[:] = self.current().cost, self.best().cost
        return steps

    def current(self) -> Candidate:
        return self.model.candidate(self.table.place.ravel())

    def best(self) -> Candidate:
        return self.model.candidate(self.table.best.ravel())


@kernel
def run(c: Cells, t: SwapTable, first: int, last: int, steps: int) -> None:
    """Adds these items to `site`, which begins afresh with item 0, and then makes steps."""
    size = len(c.site)
    for j in range(0 if first else size):
        for l in range(size):
            for i in range(size):
                c.site[j, l, i] = c.form.linear[i, j, l]
    for k in range(first, last):
        _add(c, k, signed(t.place[0, k]), signed(t.place[1, k]), 1.0)
    walk(_rate, _apply, c, t, steps)


@inline
def _rate(c: Cells, t: SwapTable) -> None:
    """The new cells of i and k each clash with both old ones, so `site` leaves those pairs out."""
    size = len(c.site)
    for i in range(size):
        j, l = t.place[0, i], t.place[1, i]
        for k in range(i + 1, size):
            x, y = t.place[0, k], t.place[1, k]
            old = c.site[j, l, i] + c.site[x, y, k] - _pair(c, i, j, l, k, x, y)
            first = c.site[x, l, i] + c.site[j, y, k] + _pair(c, i, x, l, k, j, y)
            second = c.site[j, y, i] + c.site[x, l, k] + _pair(c, i, j, y, k, x, l)
            both = c.site[x, y, i] + c.site[j, l, k] + _pair(c, i, x, y, k, j, l)
            t.delta[0, i, k], t.delta[1, i, k] = first - old, second - old
            t.delta[2, i, k] = both - old


@inline
def _pair(c: Cells, i: Any, j: Any, l: Any, k: Any, x: Any, y: Any) -> Any:
    if len(c.form.table):
        return float(c.form.table[k, x, y, j, l, i])
    weight, distance = c.form.weight, c.form.distance
    there = weight[i, k] * distance[j, x] * distance[l, y]
    return float(there + weight[k, i] * distance[x, j] * distance[y, l])


@inline
def _apply(c: Cells, t: SwapTable, kind: int, i: int, k: int) -> None:
    for item, other in ((i, k), (k, i)):
        _add(c, item, signed(t.place[0, item]), signed(t.place[1, item]), -1.0)
        x, y = t.place[0, item if kind == 1 else other], t.place[1, other if kind else item]
        _add(c, item, signed(x), signed(y), 1.0)


@routine
def _add(c: Cells, k: int, x: int, y: int, sign: float) -> None:
    """Adds what every cell costs together with the cell (k, x, y), or takes it away."""
    size, (weight, distance) = len(c.site), c.factors
    if len(c.form.table):
        for j in range(size):
            for l in range(size):
                for i in range(size):
                    c.site[j, l, i] += sign * c.form.table[k, x, y, j, l, i]
        return
    for way in range(len(weight)):
        for block in range(0, size, simd.lanes(c.site)):
            weights = simd.load(weight, (way, k, block)) * sign
            for j in range(size):
                partial = weights * distance[way, x, j]
                for l in range(size):
                    change = partial * distance[way, y, l]
                    simd.store(c.site, (j, l, block), simd.load(c.site, (j, l, block)) + change)
