"""The memetic algorithm with beam search (Gallardo, Cotta and Fernández, 2007), and its parts."""

import sys
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import TypeVar

from hybridray.actors.role import ActorSpec
from hybridray.actors.roles.beam_worker import BeamSettings
from hybridray.actors.roles.ma_beam import Follower, Interleaving, Leader
from hybridray.actors.roles.memetic_island import MemeticIsland, MemeticSettings
from hybridray.methods.method import Method, Run, Unused, because
from hybridray.methods.parameters import parameter
from hybridray.problems.core.capabilities import HasBeam, HasPopulation
from hybridray.problems.core.model import Model

Value = TypeVar("Value")


@dataclass(frozen=True)
class BeamParams:
    k: int | None = parameter(
        None, "the beam's width: 100, or 10,000 for a supersequence", 1, 10**7
    )
    complete: bool | None = parameter(None, "double the width until nothing is cut, for a proof")
    guide: str = parameter("paper", "how nodes are ranked", choices=("paper", "strong"))
    memory: float = parameter(200.0, "megabytes for one level, which end the doubling", 1, 1300)
    refine: bool | None = parameter(None, "our additions to the paper's beam: on if complete")


@dataclass(frozen=True)
class MemeticParams:
    population: int = parameter(100, "members of an island", 2, 100_000)
    crossover: float = parameter(0.9, "the chance of uniform crossover", 0, 1)
    mutation: float | None = parameter(None, "the chance for each gene: 1/n by default", 0, 0.99)
    local_search: float = parameter(
        0.01, "the chance of a descent, where the problem has one", 0, 1
    )
    stable: int | None = parameter(
        None, "children with no record that end a population; `ma` has none", 1
    )
    migration: int = parameter(50_000, "children between migrants; 0 for none", 0)


@dataclass(frozen=True)
class Params(BeamParams, MemeticParams):
    l0: int | None = parameter(None, "levels before the first population: 0, or 0.7 of WMM's", 0)
    l: int | None = parameter(None, "levels between populations: 1, or 10 for a supersequence", 1)
    asynchronous: bool = parameter(False, "the beam does not wait for the populations")


def memetics(params: MemeticParams, stable: int = sys.maxsize) -> MemeticSettings:
    """`stable` holds unless the parameters have one."""
    rates = {name: getattr(params, name) for name in ("crossover", "mutation", "local_search")}
    return MemeticSettings(params.population, rates, params.stable or stable, params.migration)


def beam_settings(model: Model, params: BeamParams, widens_by_default: bool) -> BeamSettings:
    widen = _or(params.complete, widens_by_default)
    literal = params.guide == "paper" and not _or(params.refine, widen)
    usual = model.ma_beam_defaults()
    guide = usual.literal_guide if literal else params.guide
    return BeamSettings(guide, params.k or usual.width, widen, params.memory)


def hybrid_topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
    usual = model.ma_beam_defaults()
    interleaving = Interleaving(
        _or(params.l0, usual.first_levels), params.l or usual.levels, params.asynchronous
    )
    beam = beam_settings(model, params, False)
    return _specs(beam, interleaving, memetics(params, usual.stable), workers)


def beam_topology(model: Model, params: BeamParams, workers: int) -> list[ActorSpec]:
    beam = beam_settings(model, params, model.ma_beam_defaults().widen)
    return _specs(beam, Interleaving(0, 1, False), None, workers)


def island_topology(model: Model, params: MemeticParams, workers: int) -> list[ActorSpec]:
    island = partial(MemeticIsland, memetics=memetics(params))
    return [ActorSpec(f"island-{number}", island) for number in range(workers)]


def unused_in_beam(run: Run, widens_by_default: bool) -> Unused:
    if not _or(run.params.complete, widens_by_default):
        yield from because("it limits the doubling, which needs complete=true", "memory")
    usual = run.model.ma_beam_defaults()
    if not usual.guides_differ:
        yield from because("this problem has one guide", "guide")
    if usual.literal_guide == "paper":
        yield from because("the paper has no beam for this problem", "refine")
    elif run.params.guide == "strong":
        yield from because("the strong guide is always refined", "refine")


def unused_in_islands(run: Run) -> Unused:
    if run.workers == 1:
        yield from because("there is only one island", "migration")
    if not run.model.ma_beam_defaults().descends:
        yield from because("this problem's population has no descent", "local_search")


def _specs(
    beam: BeamSettings,
    interleaving: Interleaving,
    islands: MemeticSettings | None,
    workers: int,
) -> list[ActorSpec]:
    leader = ActorSpec(
        "beam-0",
        partial(Leader, beam_settings=beam, interleaving=interleaving, memetics=islands),
    )
    follower = partial(Follower, guide=beam.guide, memetics=islands)
    name = "island" if islands else "beam"
    return [
        leader,
        *(ActorSpec(f"{name}-{number}", follower, leader.name) for number in range(1, workers)),
    ]


def _or(given: Value | None, usual: Value) -> Value:
    return usual if given is None else given


MA_BEAM = Method(
    "memetic algorithm and beam search by turns",
    Params,
    hybrid_topology,
    lambda model: issubclass(model, HasBeam) and issubclass(model, HasPopulation),
    unused=lambda run: chain(unused_in_beam(run, False), unused_in_islands(run)),
)
BEAM = Method(
    "beam search",
    BeamParams,
    beam_topology,
    lambda model: issubclass(model, HasBeam),
    unused=lambda run: unused_in_beam(run, run.model.ma_beam_defaults().widen),
)
MA = Method(
    "memetic algorithm",
    MemeticParams,
    island_topology,
    lambda model: issubclass(model, HasPopulation),
    unused=unused_in_islands,
)
