"""Whether a proof that began in version 1 of the tree may go on, where that tree had no one shape.

With floats and fixed facilities, version 1 had BLAS add up the costs towards those. The last bits
of the sums, and so the branching, depended on the CPU that the proof ran on.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from hybridray.problems.core.components import Array, Path, Tree
from hybridray.problems.core.units import Cost
from hybridray.problems.qap.form import Form
from hybridray.problems.qap.reduction import Product, Reduction, ordered_product, quick_product

TRIALS = 12  # with rounding errors drawn at random
MOST_EFFORT = 2 * 10**9  # nodes × size³: a proof that takes longer to check is not trusted


def has_one_shape(reduction: Reduction) -> bool:
    return not any(_uncertainty(*pair).any() for pair in reduction.towards_fixed())


def branches_alike(
    reduction: Reduction, tree: Callable[[Form], Tree], edges: Sequence[Path], reference: Cost
) -> bool:
    """Whether the nodes that these edges cut through branch the same way under other rounding."""
    trimmed = [edge[: len(np.trim_zeros(np.array(edge), "b"))] for edge in edges]
    nodes = sorted({edge[:depth] for edge in trimmed for depth in range(len(edge))})
    if (TRIALS + 2) * len(nodes) * len(reduction.vacant) ** 3 > MOST_EFFORT:
        return False
    disturbed = partial(_disturbed_product, np.random.default_rng(0))
    products: list[Product] = [ordered_product, quick_product, *[disturbed] * TRIALS]
    shapes = set()
    for product in products:
        variant = tree(reduction.form(product))
        variant.freeze(reference)
        shapes.add(tuple(np.array(variant.choices(node)).tobytes() for node in nodes))
    return len(shapes) == 1


def _disturbed_product(rng: np.random.Generator, flows: Array, distances: Array) -> Array:
    error = _uncertainty(flows, distances)
    return ordered_product(flows, distances) + error * rng.uniform(-1, 1, error.shape)


def _uncertainty(flows: Array, distances: Array) -> Array:
    """A few ulps of each sum of products, or zero where every order of adding gives the same."""
    sizes = np.abs(flows) @ np.abs(distances).T
    if sizes.max(initial=0) < 2**52 * _last_bit(flows) * _last_bit(distances):
        return np.zeros_like(sizes)
    terms = (flows != 0) * 1.0 @ (distances != 0).T
    return np.where(terms > 1, 4 * np.spacing(sizes), 0)


def _last_bit(table: Array) -> float:
    """The greatest power of two that divides every entry."""
    fractions, exponents = np.frexp(table[table != 0])
    digits = np.ldexp(fractions, 53).astype(np.int64)
    return float(np.ldexp(digits & -digits, exponents - 53).min(initial=2.0**63))
