"""The Q3AP as its kernels see it. A cell (i, j, l) puts item i at j in p and at l in q."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.core.numeric import frozen
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.permutation.rounding import Rounding, common_divisor


class Form(NamedTuple):
    """Either a table, or a weight and a distance: the other is empty. All have one type."""

    linear: Array  # [i, j, l]: what a cell costs by itself
    table: Array  # [k, x, y, j, l, i]: what two cells cost together, both ways round
    weight: Array  # [i, k]: the squared flow, and zero on the diagonal
    distance: Array  # [j, x]: zero on the diagonal

    def rounding(self, magnitude: float) -> Rounding:
        if self.linear.dtype.kind == "f":
            return Rounding()
        symmetric = (self.distance == self.distance.T).all()
        weight = self.weight + self.weight.T if symmetric else self.weight
        return Rounding.of(magnitude * 1e-11, common_divisor([self.linear, weight, self.table]))


def table_form(costs: Array, linear: Array) -> Form:
    size = len(linear)
    table = np.empty_like(costs)
    for k, x in np.ndindex(size, size):  # in pieces that fit a cache
        both_ways = costs[k, x] + np.moveaxis(costs[:, :, :, k, x].copy(), 3, 0)
        piece = table[k, x]
        piece[:] = np.moveaxis(both_ways, 1, 3)
        piece[..., k] = piece[:, x] = piece[range(size), :, range(size)] = 0
    nothing = np.zeros((0, 0), linear.dtype)
    return Form(*map(frozen, (linear + np.einsum("ijlijl->ijl", costs), table, nothing, nothing)))


def product_form(factors: list[Array]) -> Form:
    weight, distance = factors[0] * factors[1], factors[2].copy()
    own = distance.diagonal()
    linear = np.multiply.outer(np.outer(weight.diagonal(), own), own)
    np.fill_diagonal(weight, 0)
    np.fill_diagonal(distance, 0)
    return Form(*map(frozen, (linear, np.zeros((0,) * 6, linear.dtype), weight, distance)))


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
