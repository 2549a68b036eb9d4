"""Where a beam's kernel lists the children that it keeps."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.jit import inline, signed

_NONE = 2**63 - 1


class Offspring(NamedTuple):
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


def offspring(most: int, move_size: int, move_type: DTypeLike, most_genes: int) -> Offspring:
    return Offspring(
        np.zeros(most, np.int64),
        np.zeros((most, move_size), move_type),
        np.zeros(most),
        np.zeros(most, np.int64),
        listed=np.zeros(1, np.int64),
        limit=np.zeros(1, np.int64),
        threshold=np.zeros(1),
        cut=np.zeros(1, np.int64),
        genes=np.zeros(most_genes, np.int32),
        found=np.zeros(1, np.int64),
    )


def reset(out: Offspring, limit: Cost, threshold: float) -> Offspring:
    out.listed[0], out.cut[0], out.found[0] = 0, _NONE, -1
    out.limit[0], out.threshold[0] = max(-_NONE, min(limit, _NONE)), threshold
    return out


def collect(out: Offspring, model: Model) -> Children:
    parents, moves, guides, bounds = (array[: out.listed[0]].copy() for array in out[:4])
    cut = math.inf if out.cut[0] == _NONE else int(out.cut[0])
    found = None if out.found[0] < 0 else model.candidate(out.genes[: out.found[0]])
    return Children(parents, moves, guides, bounds, cut, found)


@inline
def enlist(out: Offspring, parent: int, guide: Any, bound: Any) -> int:
    """Lists a child and returns its row, or returns -1 if it is not wanted."""
    if bound >= out.limit[0]:
        return -1
    if guide > out.threshold[0]:
        out.cut[0] = min(out.cut[0], signed(bound))
        return -1
    row = out.listed[0]
    out.listed[0] += 1
    out.parents[row], out.guides[row], out.bounds[row] = parent, guide, bound
    return row
