"""All that another package needs to add a compiled problem. docs/extending.md shows how."""

from collections.abc import Sequence

from hybridray.problems.core.answer import Answer
from hybridray.problems.core.capabilities import BeamDefaults, HasBeam, HasPopulation, HasRelaxation
from hybridray.problems.core.catalog import Declaration
from hybridray.problems.core.components import (
    Array,
    Beam,
    Candidate,
    Children,
    Genes,
    Population,
    Relaxation,
    Tree,
    Walk,
)
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.former import FormerMembers
from hybridray.problems.core.mix import Evolve, Mix, Polish, Relax, Widen
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.prover import HasProver, Plan, Prover
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.kernels.branching import Branching, HasBranching, propose
from hybridray.problems.kernels.depth_first import (
    Cursor,
    DepthFirstTree,
    depth_first,
    keep,
    offer,
    record,
)
from hybridray.problems.kernels.jit import inline, kernel, preload
from hybridray.problems.kernels.offspring import Offspring
from hybridray.problems.kernels.random import below, random_state, uniform
from hybridray.problems.permutation import model as _permutations
from hybridray.problems.reading.reader import Reader


class Model(FormerMembers):
    """Says what a solution is and what it costs, and hands out the components of the searches.

    A subclass sets `size`, and defines `cost` and `random`. It then needs one component or more:
    `walks` with `walk`, or what `HasBranching`, `HasProver`, `HasBeam` or `HasPopulation` asks for.
    """


class PermutationModel(Model, _permutations.PermutationModel):
    """A `Model` whose genes are `count` permutations of `size` items. Define `costs` for it."""

    def radices(self) -> Sequence[int]:
        return _permutations.permutation_radices(self)


__all__ = [
    "Answer",
    "Array",
    "Beam",
    "BeamDefaults",
    "Branching",
    "Candidate",
    "Children",
    "Cost",
    "Cursor",
    "Declaration",
    "DepthFirstTree",
    "Evolve",
    "Genes",
    "HasBeam",
    "HasBranching",
    "HasPopulation",
    "HasProver",
    "HasRelaxation",
    "InputError",
    "Mix",
    "Model",
    "Offspring",
    "PermutationModel",
    "Plan",
    "Polish",
    "Population",
    "Problem",
    "Prover",
    "Reader",
    "Relax",
    "Relaxation",
    "Tree",
    "Units",
    "Walk",
    "Widen",
    "below",
    "depth_first",
    "frozen",
    "inline",
    "keep",
    "kernel",
    "offer",
    "preload",
    "propose",
    "random_state",
    "record",
    "uniform",
]
