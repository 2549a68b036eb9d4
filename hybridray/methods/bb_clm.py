"""Branch and bound with complete local search (Framinan and Pastor, 2004)."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from hybridray.actors.role import ActorSpec
from hybridray.actors.roles.clm_island import CLMIsland, CLMSettings
from hybridray.methods import trees
from hybridray.methods.method import Method, Run, Unused, always, because
from hybridray.methods.parameters import parameter
from hybridray.problems.core.model import Model
from hybridray.problems.core.prover import HasProver, Plan, Prover
from hybridray.problems.permutation.model import PermutationModel
from hybridray.search.clm import Thresholds

log = logging.getLogger("hybridray")

PAPERS_BOUND = "lb1"


@dataclass(frozen=True)
class Params(trees.Params):
    kb: int = parameter(10, "Kb: nodes opened in a round", 1)
    kc: int | None = parameter(None, "Kc: local search iterations in a round; Kb × |LIVE|", 0)
    patience: int = parameter(100, "rounds with no record that end the run; 0 for never", 0)
    selection: str = parameter("best", "which node is opened first", choices=("best", "depth"))
    weight: str = parameter(
        "bound", "of a node: its lower bound, or the mean of both", choices=("bound", "mean")
    )
    completion: str = parameter(
        "neh", "how a node becomes a solution", choices=("neh", "live", "tree")
    )
    local_search: str = parameter("clm", "which one", choices=("clm", "tabu"))
    explored: int = parameter(1, "CLM's K: solutions explored in an iteration", 1, 100)
    alpha: float = parameter(0.0, "CLM's threshold: the share by which a neighbour may be worse", 0)
    beta: float = parameter(0.0, "the factor by which that share shrinks in each iteration", 0, 1)
    width: int | None = parameter(None, "a beam width, which gives up the proof", 1)
    memory: int = parameter(300_000, "entries in each list; the proof holds at any size", 1)
    tree: bool = parameter(True, "false leaves out the B&B: random prefixes are completed instead")


def topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
    if params.width and params.tree:
        log.warning("A beam width drops nodes, so this run may end without a proof.")
    plan = CLMSettings(*(getattr(params, field) for field in CLMSettings._fields))
    thresholds = Thresholds(params.explored, params.alpha, params.beta)
    island = partial(CLMIsland, plan=plan, thresholds=thresholds, islands=workers)
    return [ActorSpec(f"island-{number}", island) for number in range(workers)]


def bound(prover: Prover, params: Params) -> str | None:
    papers = PAPERS_BOUND if PAPERS_BOUND in prover.names else None
    return (params.bound or papers) if params.tree else None


def planning(plan: Plan, params: Params, *rest: Any) -> Iterator[Plan]:
    is_open = params.tree and bound(plan.prover, params) is None
    return trees.quiet_planning(plan, params, *rest) if is_open else iter(())


def unused(run: Run) -> Unused:
    yield from trees.unused(run)
    if not run.params.tree:
        names = "bound", "selection", "weight", "completion", "width"
        yield from because("tree=false leaves out the B&B", *names)
    if run.params.kc == 0:
        yield from because("kc=0 leaves out the local search", "local_search", *Thresholds._fields)
    elif run.params.local_search == "tabu":
        yield from because("it belongs to CLM, and tabu search was chosen", *Thresholds._fields)
    elif not run.params.alpha:
        yield from because("it shrinks alpha, which is 0", "beta")


def needs(model: type[Model]) -> bool:
    return issubclass(model, PermutationModel) and model.count == 1 and issubclass(model, HasProver)


BB_CLM = Method(
    "B&B with complete local search",
    Params,
    topology,
    needs,
    always,
    bound=bound,
    planning=planning,
    unused=unused,
)
