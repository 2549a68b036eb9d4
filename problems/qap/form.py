"""The one form of QAP that the kernels see."""

import math
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.permutation.rounding import Rounding, common_divisor


class Form(NamedTuple):
    """Three square tables of one size and type. Flows and distances are zero on the diagonal."""

    flow: Array
    distance: Array
    linear: Array

    def terms(self) -> list[tuple[Array, Array]]:
        """Pairs F and D such that facility i at l costs the sum of all F[i, k] * D[l, p[k]].

        That counts both directions of each pair. One term is enough if either table is symmetric.
        """
        flow, distance = self.flow, self.distance
        if _is_symmetric(distance):
            return [(flow + flow.T, distance)]
        if _is_symmetric(flow):
            return [(flow, distance + distance.T)]
        return [(flow, distance), (flow.T, distance.T)]

    def rounding(self, magnitude: float) -> Rounding:
        if self.flow.dtype.kind == "f":
            return Rounding()
        flow, distance = (common_divisor([table]) for table in self.terms()[0])
        return Rounding.of(
            magnitude * 1e-12, math.gcd(flow * distance, common_divisor([self.linear]))
        )

    def swap_deltas(self, places: Genes) -> Array:
        """The change in cost of swapping i and j, for j < i. Infinite elsewhere."""
        flow, distance = self.flow * 1.0, self.distance[np.ix_(places, places)] * 1.0
        site = self.linear[:, places] + flow @ distance.T + flow.T @ distance
        change = site - site.diagonal()[:, None]
        deltas = change + change.T + (flow + flow.T) * (distance + distance.T)
        return np.where(np.tri(len(flow), k=-1, dtype=bool), deltas, np.inf)


def _is_symmetric(table: Array) -> bool:
    """Strip by strip, which suits caches, and ends at the first difference."""
    strips = (np.s_[start : start + 64] for start in range(0, len(table), 64))
    return all(
        (table[strip, strip.start :] == table[strip.start :, strip].T).all() for strip in strips
    )


@inline
def cost(form: Form, places: Any) -> Any:
    total = form.linear.dtype.type(0)
    for i in range(len(form.flow)):
        here = np.uint32(places[i])
        total += form.linear[i, here]
        for k in range(len(form.flow)):
            total += form.flow[i, k] * form.distance[here, np.uint32(places[k])]
    return total


@kernel
def costs(form: Form, population: Genes, result: Array) -> None:
    for row in range(len(population)):
        result[row] = cost(form, population[row])
