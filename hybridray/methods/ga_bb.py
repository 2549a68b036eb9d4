"""GA-B&B (Mehdi, Charr, Melab, Talbi and Bouvry, 2011)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from hybridray.actors.role import ActorSpec
from hybridray.actors.roles.bb_island import BBIsland
from hybridray.actors.roles.ga_island import GAIsland, GASettings
from hybridray.actors.roles.slave import Slave
from hybridray.actors.roles.sub_coordinator import with_sub_coordinators
from hybridray.methods import bb
from hybridray.methods.method import Method, Run, Unused, always, because
from hybridray.methods.parameters import parameter
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import HasProver, Plan, prover_of
from hybridray.problems.permutation.model import PermutationModel


@dataclass(frozen=True)
class Params(bb.Params):
    couples: int | None = parameter(
        None, "k: island couples; one for each 16 workers by default", 1
    )
    population: int = parameter(60, "individuals", 2, 100_000)
    crossover: float = parameter(1.0, "the chance of PMX crossover", 0, 1)
    mutation: float = parameter(0.6, "the chance of a swap", 0, 1)
    generations: int = parameter(200, "between migrations", 1)
    omega: float = parameter(0.3, "solutions this near the incumbent mark promising nodes", 0)
    ga_share: float = parameter(0.25, "of a couple's workers, those that begin in the GA", 0, 1)
    patience: int = parameter(0, "migrations with no record that end the GA; 0 for never", 0)
    generation_cost: int = parameter(1, "the iterations that a generation counts for", 1, 10**9)
    prove: bool = parameter(True, "false leaves out the B&B, so that every worker runs the GA")


def topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
    couples = _couples(params, workers)
    genetics = GASettings(*(getattr(params, field) for field in GASettings._fields))
    if not params.prove:
        alone = partial(GAIsland, genetics=genetics, partner=None)
        return with_sub_coordinators([ActorSpec(f"ga-island-{k}", alone) for k in range(workers)])
    island = partial(
        BBIsland,
        radices=prover_of(model).radices(),
        couples=couples,
        smallest=params.population * params.generations,
        patience=params.patience,
    )
    specs = []
    for couple in range(couples):
        others = range(couple + couples, workers, couples)  # all its workers but the GA island
        bb_island, ga_island = f"bb-island-{couple}", f"ga-island-{couple}"
        ga = partial(GAIsland, genetics=genetics, partner=bb_island, alone=not others)
        provers = max(1, len(others) + 1 - max(1, round(params.ga_share * (len(others) + 1))))
        specs += [ActorSpec(bb_island, island, worker=False), ActorSpec(ga_island, ga, bb_island)]
        specs += [ActorSpec(f"slave-{number}", Slave, bb_island) for number in others[:provers]]
        specs += [ActorSpec(f"ga-slave-{number}", ga, ga_island) for number in others[provers:]]
    return specs


def planning(plan: Plan, params: Params, *rest: Any) -> Iterator[Plan]:
    return bb.planning(plan, params, *rest) if params.prove else iter(())


def unused(run: Run) -> Unused:
    yield from bb.unused(run)
    if not run.params.prove:
        names = "couples", "omega", "ga_share", "patience", "bound"
        yield from because("prove=false leaves out the B&B", *names)
    if run.workers == 1:
        yield from because("one worker makes one couple", "couples")
    if run.workers <= 2 * _couples(run.params, run.workers):
        yield from because("no couple has more than two workers", "ga_share")


def _couples(params: Params, workers: int) -> int:
    return min(params.couples or max(1, workers // 16), workers)


def needs(model: type[Model]) -> bool:
    return issubclass(model, PermutationModel) and issubclass(model, HasProver)


GA_BB = Method(
    "genetic and B&B islands in couples",
    Params,
    topology,
    needs,
    always,
    opening=bb.warm_up,
    bound=lambda prover, params: params.bound if params.prove else None,
    planning=planning,
    unused=unused,
)
