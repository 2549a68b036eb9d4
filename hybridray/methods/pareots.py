"""ParEOTS (Munera, Diaz and Abreu, 2016), and its parts ParRoTS and ParEO."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hybridray.actors.role import ActorSpec
from hybridray.methods.method import Method, Run, Unused, because
from hybridray.methods.parameters import parameter, settle
from hybridray.methods.teams import PATIENCE, TeamParams, teams, unused_in_teams
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.model import Model
from hybridray.problems.permutation.ranks import DISTRIBUTIONS

_SETTINGS = {"rots": ("tenure", "aspiration"), "eo": ("distribution", "tau", "perturb")}
_MIX = "walks that the explorers take in turn, such as rots,eo,eo(tau=2)"
_ENTRY = re.compile(r"\s*([\w-]+)\s*(?:\(([^()]*)\))?\s*(?:,|$)")


@dataclass(frozen=True)
class Params(TeamParams):
    patience: int = parameter(0, PATIENCE, 0)
    explorers: str = parameter("rots,eo", _MIX)
    tenure: float = parameter(8.0, "rots: the longest tabu tenure, as a multiple of n", 0)
    aspiration: float = parameter(4.0, "rots: a move is forced after this times n² iterations", 0)
    distribution: str = parameter("power", "eo: the law of the ranks", choices=DISTRIBUTIONS)
    tau: float | None = parameter(None, "eo: its greed; 1 + 1/ln n for the power law", 0, 1000)
    perturb: float = parameter(
        0.0, "eo: perturb its best after this times n iterations with no gain; 0 for never", 0, 1e9
    )


@dataclass(frozen=True)
class TabuParams(Params):
    explorers: str = parameter("rots", _MIX)


@dataclass(frozen=True)
class ExtremalParams(Params):
    explorers: str = parameter("eo", _MIX)


def topology(model: Model, params: Params, workers: int) -> list[ActorSpec]:
    if not params.explorers or _ENTRY.sub("", params.explorers):
        raise InputError(f"explorers must list {_MIX}; got {params.explorers!r}")
    walks = [_walk(model, params, *entry) for entry in _ENTRY.findall(params.explorers)]
    return teams(walks, params, workers, update=max(100, 20 * model.size**2))


def _walk(model: Model, params: Params, name: str, own: str) -> tuple[str, dict[str, Any]]:
    """A walk's name and settings: those in its brackets, or else the method's."""
    if name not in (valid := [*model.walks, *model.user_explorers]):
        raise unknown("explorer", name, valid)
    settings = {key: getattr(params, key) for key in _SETTINGS.get(name, ())}
    for pair in filter(None, own.split(",")):
        key, _, value = map(str.strip, pair.partition("="))
        if key not in settings:
            raise unknown(f"setting of {name}:", key, settings)
        settings[key] = getattr(settle(Params, {key: value}, name), key)
    return name, settings


def unused(run: Run) -> Unused:
    yield from unused_in_teams(run)
    running = _ENTRY.findall(run.params.explorers)[: run.workers]
    for walk, names in _SETTINGS.items():
        owns = [own for name, own in running if name == walk]
        if not owns:
            yield from because(f"no explorer runs {walk}", *names)
        elif overridden := [name for name in names if all(name in own for own in owns)]:
            yield from because(f"each {walk} explorer sets its own", *overridden)


def _having(*walks: str) -> Callable[[type[Model]], bool]:
    return lambda model: set(walks) <= set(model.walks)


PAREOTS = Method(
    "tabu and extremal explorers in teams", Params, topology, _having("rots", "eo"), unused=unused
)
ROTS = Method("robust tabu search in teams", TabuParams, topology, _having("rots"), unused=unused)
EO = Method(
    "extremal optimisation in teams", ExtremalParams, topology, _having("eo"), unused=unused
)
