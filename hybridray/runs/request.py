"""What the user asked for, checked."""

import math
import secrets
import warnings
from collections.abc import Mapping
from typing import Any

from hybridray.actors.roles.coordinator import Snapshot
from hybridray.methods.method import Run
from hybridray.methods.parameters import number, settle
from hybridray.methods.registry import find_method
from hybridray.problems.core.errors import InputError, InputWarning, unknown
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.prover import SearchSpace
from hybridray.problems.core.units import Cost
from hybridray.runs.certificate_path import wanted_certificate
from hybridray.runs.cpus import local_cpus

DEFAULT_SECONDS = 30
MOST_WORKERS = 10_000
MOST_KEPT = 1000
ENGINES = ("auto", "local", "ray")


class Request:
    """The arguments of `solve`, with their defaults filled in."""

    def __init__(
        self,
        problem: Problem,
        method: str,
        params: Mapping[str, Any] | None,
        rules: Mapping[str, Any],
        workers: int | None,
        seed: int | None,
        engine: str,
        address: str | None,
        dashboard: bool,
        inherited: Mapping[str, Any] | None = None,
    ) -> None:
        """`rules` has the time limit, the target, the iterations, the cutoff and `keep`. It may
        also have the paths `certificate` and `out`.

        `inherited` has the parameters of the run that is resumed.
        """
        self.problem, self.method, self.definition = problem, method, find_method(method, problem)
        if not isinstance(params, Mapping | None):
            raise InputError("params must be a dict from names to values")
        self._given = [name for name, value in (params or {}).items() if value is not None]
        self.params = settle(
            self.definition.params, {**(inherited or {}), **(params or {})}, method
        )
        if engine not in ENGINES:
            raise unknown("engine", engine, ENGINES)
        if engine == "local" and (address or dashboard):
            raise InputError("an address or a dashboard needs Ray, but the engine is local")
        self.engine, self.address, self.dashboard = engine, address, dashboard
        self.target: Cost | None = _optional("target", rules["target"], float)
        self.cutoff: Cost | None = _optional("cutoff", rules["cutoff"], float)
        self.iterations: int | None = _optional("iterations", rules["iterations"], int, 0)
        self.keep: int = number("keep", rules.get("keep", 1), int, 1, MOST_KEPT)
        self.time_limit: float = math.inf
        if rules["time_limit"] not in (None, math.inf):
            self.time_limit = number("time_limit", rules["time_limit"], float, 0)
        elif rules["time_limit"] is self.target is self.iterations is None:
            self.time_limit = DEFAULT_SECONDS
        self.workers: int | None = _optional("workers", workers, int, 1, MOST_WORKERS)
        drawn = secrets.randbelow(2**31) if seed is None else seed
        self.seed: int = number("seed", drawn, int, 0, 2**63 - 1)
        self.certificate = wanted_certificate(problem, rules.get("certificate"), rules.get("out"))

    @property
    def local_workers(self) -> int:
        """As many as this machine can keep busy."""
        return min(self.workers or local_cpus(), local_cpus())

    def warn_of_unused_parameters(
        self, space: SearchSpace, workers: int, saved: Snapshot | None
    ) -> None:
        proving = bool(saved and saved.proof and saved.proof.has_begun)
        run = Run(space, self.params, workers, saved is not None, proving)
        unused = dict(self.definition.unused(run))
        for name in self._given:
            if name in unused:
                text = f"the parameter {name} has no effect in this run: {unused[name]}"
                warnings.warn(text, InputWarning, stacklevel=6)


def _optional(name: str, value: Any, kind: type, *limits: float) -> Any:
    return None if value is None else number(name, value, kind, *limits)
