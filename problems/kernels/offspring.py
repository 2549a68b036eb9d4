"""Where a beam's kernel lists the children that it keeps."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import infinity
from hybridray.problems.kernels.jit import inline


class Offspring(NamedTuple):
    """The children that a kernel keeps. `limit[0]` is the cost that a solution has to beat."""

    parents: Array  # [child]
    moves: Array  # [child, :]: the kernel fills in the row that `enlist` gives it
    guides: Array  # [child]
    bounds: Array  # [child]
    listed: Array  # [0]
    limit: Array  # [0]: lowered by a solution
    threshold: Array  # [0]
    cut: Array  # [0]: the least bound among children over the threshold
    genes: Genes  # the solution that lowered the limit
    found: Array  # [0]: its length, or -1


def offspring(
    most: int, move_size: int, move_type: DTypeLike, most_genes: int, dtype: DTypeLike = np.int64
) -> Offspring:
    """With room for `most` children, whose bounds have this `dtype`."""
    return Offspring(
        np.zeros(most, np.int64),
        np.zeros((most, move_size), move_type),
        np.zeros(most),
        np.zeros(most, dtype),
        listed=np.zeros(1, np.int64),
        limit=np.zeros(1, dtype),
        threshold=np.full(1, np.inf),
        cut=np.zeros(1, dtype),
        genes=np.zeros(most_genes, np.int32),
        found=np.zeros(1, np.int64),
    )


def reset(out: Offspring, limit: Cost, threshold: float) -> Offspring:
    none = infinity(out.cut.dtype)
    out.listed[0], out.cut[0], out.found[0] = 0, none, -1
    out.limit[0], out.threshold[0] = max(-none, min(limit, none)), threshold
    return out


def collect(out: Offspring, model: Model) -> Children:
    parents, moves, guides, bounds = (array[: out.listed[0]].copy() for array in out[:4])
    cut = math.inf if out.cut[0] == infinity(out.cut.dtype) else out.cut[0].item()
    found = None if out.found[0] < 0 else model.candidate(out.genes[: out.found[0]])
    return Children(parents, moves, guides, bounds, cut, found)


@inline
def enlist(out: Offspring, parent: int, guide: Any, bound: Any) -> int:
    """Lists a child and returns its row, or returns -1 if it is not wanted."""
    if bound >= out.limit[0]:
        return -1
    if guide > out.threshold[0]:
        out.cut[0] = min(out.cut[0], out.cut.dtype.type(bound))
        return -1
    row = out.listed[0]
    out.listed[0] += 1
    out.parents[row], out.guides[row], out.bounds[row] = parent, guide, bound
    return row
