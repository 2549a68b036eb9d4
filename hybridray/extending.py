"""What another package needs to add a compiled problem. docs/extending.md shows how."""

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.core.components import Candidate, Tree, Walk
from hybridray.problems.core.model import Model
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.units import Units
from hybridray.problems.kernels.depth_first import Cursor, DepthFirstTree, depth_first, keep, record
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.permutation.model import PermutationModel

__all__ = [
    "Candidate",
    "Cursor",
    "Declaration",
    "DepthFirstTree",
    "Model",
    "PermutationModel",
    "Problem",
    "Tree",
    "Units",
    "Walk",
    "depth_first",
    "inline",
    "keep",
    "kernel",
    "record",
]
