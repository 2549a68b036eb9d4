"""Branch and bound alone: slaves that lease intervals from the coordinator."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from hybridray.actors.context import Context
from hybridray.actors.role import ActorSpec, Role
from hybridray.actors.roles.portfolio import Portfolio
from hybridray.actors.roles.slave import Slave
from hybridray.actors.roles.sub_coordinator import with_sub_coordinators
from hybridray.methods import trees
from hybridray.methods.method import Method, Run, Unused, always, because, construction
from hybridray.methods.parameters import parameter
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import HasProver, Plan
from hybridray.problems.core.units import Cost


@dataclass(frozen=True)
class Params(trees.Params):
    warm_up: int = parameter(5, "slices of local search, about 10 ms each, before the tree", 0)


def warm_up(model: Model, params: Params, rng: np.random.Generator) -> Iterator[Candidate]:
    """Branching is frozen at the first incumbent, so a good one makes the whole tree smaller."""
    for first in construction(model, params, rng):
        yield first
    if params.warm_up and model.walks:
        walk = model.walk(model.walks[0], rng)
        walk.restart(first.genes)
        for _ in range(params.warm_up):
            walk.advance(walk.stride)
            yield walk.best()


def planning(plan: Plan, params: Params, cutoff: Cost, rng: np.random.Generator) -> Iterator[Plan]:
    """Before a long proof the warm-up goes on, until it has found nothing better for a while."""
    if not params.warm_up:
        yield from trees.quiet_planning(plan, params, cutoff, rng)
        return
    latest, model = plan, plan.prover.model
    for latest in trees.planning(plan, params, cutoff, rng):
        yield latest
    if latest.patience:
        walk, stale = model.walk(model.walks[0], rng), 0
        walk.restart(latest.best.genes)
        while stale < latest.patience:
            walk.advance(walk.stride)
            stale = 0 if walk.best().cost < latest.best.cost else stale + 1
            yield (latest := latest._replace(best=walk.best()))


def topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
    last = partial(Portfolio, heuristics=[], head_start=0, raises_bound=True)
    roles: list[Callable[[Context], Role]] = [*[Slave] * (workers - 1), last]
    return with_sub_coordinators([ActorSpec(f"slave-{k}", role) for k, role in enumerate(roles)])


def unused(run: Run) -> Unused:
    yield from trees.unused(run)
    if run.resumed:
        yield from because("a resumed run has had its warm-up", "warm_up")
    elif not run.model.walks:
        yield from because("this problem has no local search", "warm_up")


BB = Method(
    "branch and bound",
    Params,
    topology,
    lambda model: issubclass(model, HasProver),
    always,
    opening=warm_up,
    bound=trees.bound,
    planning=planning,
    unused=unused,
)
