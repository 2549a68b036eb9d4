"""What the user asked for, checked."""

import math
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hybridray.methods.parameters import number, settle
from hybridray.methods.registry import find_method
from hybridray.problems.base import Problem
from hybridray.problems.errors import InputError, unknown
from hybridray.problems.units import Cost

DEFAULT_SECONDS = 30
MOST_WORKERS = 10_000
ENGINES = ("auto", "local", "ray")


@dataclass
class Request:
    """The arguments of `solve`. Building one checks them, and fills in their defaults."""

    problem: Problem
    method: str
    params: Any
    time_limit: float | None
    target: Cost | None
    iterations: int | None
    cutoff: Cost | None
    workers: int | None
    seed: int | None
    engine: str
    address: str | None
    dashboard: bool

    def __post_init__(self) -> None:
        self.recipe = find_method(self.method, self.problem.kind)
        if not isinstance(self.params, Mapping | None):
            raise InputError("params must be a dict from names to values")
        self.params = settle(self.recipe.params, self.params or {}, self.method)
        if self.engine not in ENGINES:
            raise unknown("engine", self.engine, ENGINES)
        if self.engine == "local" and (self.address or self.dashboard):
            raise InputError("an address or a dashboard needs Ray, but the engine is local")
        if self.time_limit is None:
            unbounded = self.target is not None or self.iterations is not None
            self.time_limit = math.inf if unbounded else DEFAULT_SECONDS
        elif self.time_limit != math.inf:
            self.time_limit = number("time_limit", self.time_limit, float, 0)
        self.target = _optional("target", self.target, float)
        self.cutoff = _optional("cutoff", self.cutoff, float)
        self.iterations = _optional("iterations", self.iterations, int, 0)
        self.workers = _optional("workers", self.workers, int, 1, MOST_WORKERS)
        seed = secrets.randbelow(2**31) if self.seed is None else self.seed
        self.seed = number("seed", seed, int, 0, 2**63 - 1)


def _optional(name: str, value: Any, kind: type, *limits: float) -> Any:
    return None if value is None else number(name, value, kind, *limits)
