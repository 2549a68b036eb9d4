"""ParEOTS (Munera, Diaz and Abreu, 2016), and its parts ParRoTS and ParEO."""

import re
from dataclasses import dataclass
from typing import Any

from hybridray.actors.role import Seat
from hybridray.methods.method import Method
from hybridray.methods.parameters import parameter, settle
from hybridray.methods.teams import TeamParams, team_seats
from hybridray.problems.errors import InputError, unknown
from hybridray.problems.protocols import Model
from hybridray.problems.ranks import DISTRIBUTIONS

_SETTINGS = {"rots": ("tenure", "aspiration"), "eo": ("distribution", "tau")}
_MIX = "walks that the explorers take in turn, such as rots,eo,eo(tau=2)"
_ENTRY = re.compile(r"\s*([\w-]+)\s*(?:\(([^()]*)\))?\s*(?:,|$)")


@dataclass(frozen=True)
class Params(TeamParams):
    explorers: str = parameter("rots,eo", _MIX)
    tenure: float = parameter(8.0, "rots: the longest tabu tenure, as a multiple of n", 0)
    aspiration: float = parameter(4.0, "rots: a move is forced after this times n² iterations", 0)
    distribution: str = parameter("power", "eo: the law of the ranks", choices=DISTRIBUTIONS)
    tau: float | None = parameter(None, "eo: its greed; 1 + 1/ln n for the power law", 0, 1000)


@dataclass(frozen=True)
class TabuParams(Params):
    explorers: str = parameter("rots", _MIX)


@dataclass(frozen=True)
class ExtremalParams(Params):
    explorers: str = parameter("eo", _MIX)


def crew(model: Model, params: Params, workers: int) -> list[Seat]:
    if not params.explorers or _ENTRY.sub("", params.explorers):
        raise InputError(f"explorers must list {_MIX}; got {params.explorers!r}")
    walks = [_walk(model, params, *entry) for entry in _ENTRY.findall(params.explorers)]
    return team_seats(walks, params, workers, update=max(100, 20 * model.size**2))


def _walk(model: Model, params: Params, name: str, own: str) -> tuple[str, dict[str, Any]]:
    """A walk's name and settings: those in its brackets, or else the method's."""
    if name not in (valid := [*model.walks, *model.guests]):
        raise unknown("explorer", name, valid)
    settings = {key: getattr(params, key) for key in _SETTINGS.get(name, ())}
    for pair in filter(None, own.split(",")):
        key, _, value = map(str.strip, pair.partition("="))
        if key not in settings:
            raise unknown(f"setting of {name}:", key, settings)
        settings[key] = getattr(settle(Params, {key: value}, name), key)
    return name, settings


PAREOTS = Method(Params, crew)
ROTS = Method(TabuParams, crew)
EO = Method(ExtremalParams, crew)
