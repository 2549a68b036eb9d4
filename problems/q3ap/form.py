"""The Q3AP as its kernels see it. A cell (i, j, l) puts item i at j in p and at l in q."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel


class Form(NamedTuple):
    """Either a table, or a weight and a distance: the other is empty. All have one type."""

    linear: Array  # [i, j, l]: what a cell costs by itself
    table: Array  # [k, x, y, j, l, i]: what two cells cost together, both ways round
    weight: Array  # [i, k]: the squared flow, and zero on the diagonal
    distance: Array  # [j, x]: zero on the diagonal


class Factors(NamedTuple):
    """A form's weight and distance as padded floats, for vector work."""

    weight: Array  # [way, k, i]: the weight from i to k, and from k to i
    distance: Array  # [way, x, j]: likewise. One way stands for both if distances are symmetric


def factors(form: Form) -> Factors:
    weight, distance = form.weight, form.distance
    if (distance == distance.T).all():
        stacks = [weight + weight.T], [distance]
    else:
        stacks = [weight.T, weight], [distance.T, distance]
    return Factors(*(simd.aligned_copy(np.array(stack), np.float64) for stack in stacks))


@inline
def cost(form: Form, genes: Any) -> Any:
    size = len(form.linear)
    total = form.linear.dtype.type(0)
    for i in range(size):
        j, l = genes[i], genes[size + i]
        total += form.linear[i, j, l]
        for k in range(size):
            x, y = genes[k], genes[size + k]
            if len(form.weight):
                total += form.weight[i, k] * form.distance[j, x] * form.distance[l, y]
            elif k < i:
                total += form.table[k, x, y, j, l, i]
    return total


@kernel
def costs(form: Form, population: Genes, result: Array) -> None:
    for row in range(len(population)):
        result[row] = cost(form, population[row])
