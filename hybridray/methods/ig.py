"""Iterated greedy (Ruiz and Stützle, 2007), as the explorer of cooperating teams."""

from dataclasses import dataclass

from hybridray.actors.role import ActorSpec
from hybridray.methods.method import Method
from hybridray.methods.parameters import parameter
from hybridray.methods.teams import TeamParams, teams, unused_in_teams
from hybridray.problems.core.model import Model


@dataclass(frozen=True)
class Params(TeamParams):
    removed: int = parameter(4, "jobs taken out and put back in each iteration", 1)
    temperature: float = parameter(0.4, "for accepting worse, in tenths of the mean time", 0)


def topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
    settings = {"removed": params.removed, "temperature": params.temperature}
    walks = [("ig", settings), *((user_explorer, {}) for user_explorer in model.user_explorers)]
    return teams(walks, params, workers, update=400 * model.size)


IG = Method(
    "iterated greedy in teams",
    Params,
    topology,
    lambda model: "ig" in model.walks,
    unused=unused_in_teams,
)
