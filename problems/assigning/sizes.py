"""Sizes and capacities as whole numbers, so that 0.1 and 0.2 fit into 0.3."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.numeric import MOST_COST, integers

TOLERANCE = 1e-12  # of a capacity, where sizes have too many decimals to be added exactly


def whole_sizes(sizes: Array, capacities: Array) -> tuple[Array, Array]:
    """Of one resource. A capacity may be infinite, and none exceeds the sum of all sizes after."""
    total = float(sizes.sum(dtype=float))
    is_ample = capacities > total * (1 + 1e-9)
    limits = np.where(is_ample, 0, capacities)
    limits = limits.astype(np.int64) if (limits % 1 == 0).all() else limits
    whole, units = integers(
        np.append(sizes, limits), total, MOST_COST / 2 / len(limits), "the sizes"
    )
    sizes, limits = np.split(whole, [len(sizes)])
    if not units.exact:
        limits = limits + (limits * TOLERANCE).astype(np.int64)
    return sizes, np.where(is_ample, sizes.sum(), limits)
