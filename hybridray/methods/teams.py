"""The cooperative framework of Munera et al., for any mix of walks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from hybridray.actors.role import ActorSpec
from hybridray.actors.roles.explorer import Cooperation, Explorer
from hybridray.actors.roles.head_node import HeadNode
from hybridray.methods.method import Run, Unused, because
from hybridray.methods.parameters import parameter

PATIENCE = "or after so many reports each with no record; 0 for never"


@dataclass(frozen=True)
class TeamParams:
    team_size: int = parameter(16, "explorers in a team; 1 makes the walks independent", 1)
    pool_size: int = parameter(4, "solutions in a team's elite pool", 1)
    update: int | None = parameter(None, "U: iterations between looks at the pool", 1)
    report: int | None = parameter(None, "R: iterations between reports; U/2 by default", 1)
    adopt: float = parameter(1.0, "the chance of adopting a better elite", 0, 1)
    apart: float = parameter(0.1, "a team scatters within this distance of a better one", 0, 1)
    patience: int = parameter(8, PATIENCE, 0)


def unused_in_teams(run: Run) -> Unused:
    if run.params.team_size == 1:
        yield from because(
            "team_size=1 makes the walks independent", "pool_size", "update", "adopt", "apart"
        )
    elif run.workers <= run.params.team_size:
        yield from because("there is only one team", "apart")


def teams(
    walks: Sequence[tuple[str, Mapping[str, Any]]], params: TeamParams, workers: int, update: int
) -> list[ActorSpec]:
    """Teams whose explorers take the walks in turn. `update` is the default for U."""
    update = params.update or update
    alone = params.team_size == 1
    rules = Cooperation(params.report or max(1, update // 2), update, 0 if alone else params.adopt)
    specs = []
    for first in range(0, workers, params.team_size):
        members = range(first, min(first + params.team_size, workers))
        team = f"head-node-{first // params.team_size}"
        apart, patience = 0 if alone else params.apart, params.patience * len(members)
        head = partial(HeadNode, pool_size=params.pool_size, apart=apart, patience=patience)
        specs.append(ActorSpec(team, head, worker=False))
        for number in members:
            walk, settings = walks[number % len(walks)]
            role = partial(Explorer, walk=walk, settings=settings, team=team, cooperation=rules)
            specs.append(ActorSpec(f"explorer-{number}", role, parent=team))
    return specs
