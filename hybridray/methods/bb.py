"""Branch and bound alone: slaves that lease intervals from the coordinator."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hybridray.actors.role import ActorSpec
from hybridray.actors.roles.slave import Slave
from hybridray.actors.roles.sub_coordinator import with_sub_coordinators
from hybridray.methods import trees
from hybridray.methods.method import Method, Run, Unused, always, because, construction
from hybridray.methods.parameters import parameter
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.model import Model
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


def planning(
    model: Model, params: Params, best: Candidate, cutoff: Cost, rng: np.random.Generator
) -> Iterator[Candidate]:
    """Before a long proof the warm-up goes on, until it has found nothing better for a while."""
    if not params.warm_up:
        yield from trees.quiet_planning(model, params, best, cutoff, rng)
        return
    latest = best
    for latest in trees.planning(model, params, best, cutoff, rng):
        yield latest
    if model.patience:
        walk, stale = model.walk(model.walks[0], rng), 0
        walk.restart(latest.genes)
        while stale < model.patience:
            walk.advance(walk.stride)
            stale = 0 if walk.best().cost < latest.cost else stale + 1
            yield (latest := walk.best())


def topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
    return with_sub_coordinators([ActorSpec(f"slave-{number}", Slave) for number in range(workers)])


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
    lambda model: model.offers("tree"),
    always,
    opening=warm_up,
    planning=planning,
    unused=unused,
)
