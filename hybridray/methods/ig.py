"""Iterated greedy (Ruiz and Stützle, 2007), as the explorer of cooperating teams."""

from dataclasses import dataclass

from hybridray.actors.role import Seat
from hybridray.methods.method import Method
from hybridray.methods.parameters import parameter
from hybridray.methods.teams import TeamParams, team_seats
from hybridray.problems.protocols import Model


@dataclass(frozen=True)
class Params(TeamParams):
    removed: int = parameter(4, "jobs taken out and put back in each iteration", 1)
    temperature: float = parameter(0.4, "for accepting worse, in tenths of the mean time", 0)


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    settings = {"removed": params.removed, "temperature": params.temperature}
    walks = [("ig", settings), *((guest, {}) for guest in model.guests)]
    return team_seats(walks, params, workers, update=400 * model.size)


IG = Method(Params, crew)
