"""What the methods with a prover share: the choice among a model's trees."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hybridray.methods.method import Run, Unused, because
from hybridray.methods.parameters import parameter
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost


@dataclass(frozen=True)
class Params:
    bound: str | None = parameter(
        None, "the prover's bound and its tree, where a problem has several"
    )


def planning(
    model: Model, params: Params, best: Candidate, cutoff: Cost, rng: np.random.Generator
) -> Iterator[Candidate]:
    if params.bound is None:
        return model.probe(best.genes, cutoff, rng)
    model.use_tree(params.bound)
    return iter(())


def quiet_planning(
    model: Model, params: Params, best: Candidate, cutoff: Cost, rng: np.random.Generator
) -> Iterator[Candidate]:
    """For a method that must find its own solutions: it is not told those of the probe."""
    return (best for _ in planning(model, params, best, cutoff, rng))


def unused(run: Run) -> Unused:
    """It also refuses a bound that the model lacks, before anything is saved."""
    if run.params.bound is not None:
        run.model.for_worker().use_tree(run.params.bound)
        if run.proof_has_begun and run.params.bound != run.model.tree_name:
            yield from because("a stored proof goes on in the tree that it began in", "bound")
