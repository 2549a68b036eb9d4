"""The one form of QAP that the kernels see."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels.jit import inline, kernel


class Form(NamedTuple):
    """Three square tables of one size and type. Flows and distances are zero on the diagonal."""

    flow: Array
    distance: Array
    linear: Array

    def terms(self) -> tuple[Array, Array]:
        """Stacks F and D such that facility i at l costs the sum of F[t, i, k] * D[t, l, p[k]].

        That counts both directions of each pair. One term is enough if either table is symmetric.
        """
        flow, distance = self.flow, self.distance
        if (distance == distance.T).all():
            return np.array([flow + flow.T]), np.array([distance])
        if (flow == flow.T).all():
            return np.array([flow]), np.array([distance + distance.T])
        return np.array([flow, flow.T]), np.array([distance, distance.T])

    def swap_deltas(self, places: Genes) -> Array:
        """The change in cost of swapping i and j, for j < i. Infinite elsewhere."""
        flow, distance = self.flow * 1.0, self.distance[np.ix_(places, places)] * 1.0
        site = self.linear[:, places] + flow @ distance.T + flow.T @ distance
        change = site - site.diagonal()[:, None]
        deltas = change + change.T + (flow + flow.T) * (distance + distance.T)
        return np.where(np.tri(len(flow), k=-1, dtype=bool), deltas, np.inf)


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
