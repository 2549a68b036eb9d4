"""What a method is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hybridray.actors.role import ActorSpec
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import Plan, Prover, SearchSpace, prover_of


class Run(NamedTuple):
    """What decides whether a parameter has any effect."""

    space: SearchSpace
    params: Any
    workers: int
    resumed: bool
    proof_has_begun: bool

    @property
    def model(self) -> Model:
        return self.space.model


Unused = Iterator[tuple[str, str]]  # the names of parameters, each with why it has no effect


def because(reason: str, *names: str) -> Unused:
    return ((name, reason) for name in names)


def construction(model: Model, params: Any, rng: np.random.Generator) -> Iterator[Candidate]:
    return map(model.candidate, model.openings(rng))


def always(model: Model) -> bool:
    """For a method that is nothing without the tree. Where there is none, `tree` says why."""
    if not (prover := prover_of(model)).available:
        prover.tree()
    return True


@dataclass(frozen=True)
class Method:
    """A way to solve a problem.

    Attributes:
        summary: A line for `hybridray list`.
        params: A frozen dataclass of `parameter` fields.
        topology: `topology(model, params, workers)` lists the actors, parents first: at most
            `workers` that compute, and any others that those need.
        needs: Whether a kind of model has the components that the method needs.
        proves: Whether its roles lease intervals of this model's tree from the coordinator.
        opening: Yields the first solutions of a new run, one a slice.
        bound: Names the tree that these parameters ask for, among those of a prover, if any.
        planning: `planning(plan, params, cutoff, rng)` prepares a proof that has not begun. After
            each slice it yields the plan so far.
        unused: Yields the parameters that have no effect in a run.
    """

    summary: str
    params: type
    topology: Callable[[Model, Any, int], list[ActorSpec]]
    needs: Callable[[type[Model]], bool]
    proves: Callable[[Model], bool] = lambda model: False
    opening: Callable[[Model, Any, np.random.Generator], Iterator[Candidate]] = construction
    bound: Callable[[Prover, Any], str | None] = lambda prover, params: None
    planning: Callable[..., Iterator[Plan]] = lambda *_: iter(())
    unused: Callable[[Run], Unused] = lambda run: iter(())
