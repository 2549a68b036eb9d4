"""What the methods with a prover share: the choice among a model's trees."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hybridray.methods.method import Run, Unused, because
from hybridray.methods.parameters import parameter
from hybridray.problems.core.prover import Plan, Prover
from hybridray.problems.core.units import Cost


@dataclass(frozen=True)
class Params:
    bound: str | None = parameter(
        None, "the prover's bound and its tree, where a problem has several"
    )


def bound(prover: Prover, params: Params) -> str | None:
    return params.bound


def planning(plan: Plan, params: Params, cutoff: Cost, rng: np.random.Generator) -> Iterator[Plan]:
    return plan.prover.probe(plan.best, cutoff, rng) if params.bound is None else iter(())


def quiet_planning(
    plan: Plan, params: Params, cutoff: Cost, rng: np.random.Generator
) -> Iterator[Plan]:
    """For a method that must find its own solutions: it is not told those of the probe."""
    return (step._replace(best=plan.best) for step in planning(plan, params, cutoff, rng))


def unused(run: Run) -> Unused:
    """It also refuses a bound that the model lacks, before anything is saved."""
    if (name := run.params.bound) is not None and (prover := run.space.prover):
        prover.named(name)
        if run.proof_has_begun and name != prover.name:
            yield from because("a stored proof goes on in the tree that it began in", "bound")
