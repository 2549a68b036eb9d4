"""`auto`: workers that each divide their time among the heuristics of a mix, and a prover."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from hybridray.actors.context import Context
from hybridray.actors.role import ActorSpec, Role
from hybridray.actors.roles.annealer import Annealer
from hybridray.actors.roles.beam_worker import BeamSettings, BeamWorker
from hybridray.actors.roles.bounder import Bounder
from hybridray.actors.roles.contest import Contest
from hybridray.actors.roles.enumeration import Enumeration
from hybridray.actors.roles.local_search import LocalSearch
from hybridray.actors.roles.memetic_island import MemeticIsland
from hybridray.actors.roles.memetic_search import Epoch, MemeticSearch
from hybridray.actors.roles.portfolio import Portfolio
from hybridray.actors.roles.sub_coordinator import with_sub_coordinators
from hybridray.methods import ma_beam, trees
from hybridray.methods.method import Method, Run, Unused, because
from hybridray.methods.parameters import parameter
from hybridray.problems.core.capabilities import HasBeam, HasPopulation
from hybridray.problems.core.mix import (
    Anneal,
    Breed,
    Enumerate,
    Evolve,
    Heuristic,
    Polish,
    Relax,
    Widen,
)
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import HasProver, Plan, Prover, can_prove


@dataclass(frozen=True)
class Params(trees.Params):
    prove: bool = parameter(True, "let a prover take part, where a proof may be in reach")


def topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
    mix = model.mix(workers)
    specs = []
    for number, heuristics in enumerate(mix.workers):
        roles = [(_role(model, each), each.weight) for each in heuristics]
        waits = [mix.head_start or 0, *(x.lead for x in heuristics if isinstance(x, Relax))]
        head_start = max(waits) if _has_prover(model, params) else None
        is_last = number == len(mix.workers) - 1
        portfolio = partial(
            Portfolio, heuristics=roles, head_start=head_start, raises_bound=is_last
        )
        specs.append(ActorSpec(f"worker-{number}", portfolio))
    return with_sub_coordinators(specs)


def _role(model: Model, heuristic: Heuristic) -> Callable[[Context], Role]:
    match heuristic:
        case Polish(walk, settings):
            return partial(LocalSearch, walk=walk, settings=dict(settings))
        case Breed(walks, population, depth, rival=rival):
            memetic = partial(MemeticSearch, walks=walks, first_epoch=Epoch(population, depth))
            return memetic if rival is None else partial(Contest, memetic=memetic, annealing=rival)
        case Anneal(courses):
            return partial(Annealer, courses=courses)
        case Evolve(stable):
            params = ma_beam.MemeticParams(stable=stable)
            return partial(MemeticIsland, memetics=ma_beam.memetics(params))
        case Widen(guide):
            widening = BeamSettings(guide, width=4, widen=True, megabytes=200)
            return partial(BeamWorker, beam_settings=widening)
        case Enumerate():
            return Enumeration
        case Relax(head_start=head_start):
            return partial(Bounder, head_start=head_start)


def bound(prover: Prover, params: Params) -> str | None:
    return params.bound if _has_prover(prover.model, params) else None


def planning(plan: Plan, params: Params, *rest: Any) -> Iterator[Plan]:
    if _has_prover(plan.prover.model, params):
        for step in trees.planning(plan, params, *rest):
            yield step._replace(prover=step.prover.replace(patience=step.patience))


def needs(model: type[Model]) -> bool:
    """Any component that finds solutions."""
    return bool(model.walks) or issubclass(model, (HasProver, HasBeam, HasPopulation))


def _has_prover(model: Model, params: Params) -> bool:
    return params.prove and can_prove(model) and model.mix(1).head_start is not None


def unused(run: Run) -> Unused:
    if not can_prove(run.model) or run.model.mix(run.workers).head_start is None:
        yield from because("no prover takes part for this instance", "prove", "bound")
    elif not run.params.prove:
        yield from because("prove=false leaves out the prover", "bound")
    else:
        yield from trees.unused(run)


AUTO = Method(
    "the strongest mix, with a prover where a proof is in reach",
    Params,
    topology,
    needs,
    proves=lambda model: can_prove(model) and model.mix(1).uses_tree,
    bound=bound,
    planning=planning,
    unused=unused,
)
