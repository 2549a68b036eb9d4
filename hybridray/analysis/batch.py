"""Many runs on one Ray, packed onto its CPUs."""

from typing import Any

import ray

from hybridray.engines.placement import cluster_cpus
from hybridray.runs.environment import environment
from hybridray.runs.result import Result
from hybridray.solving import solve

Outcome = tuple[Result | str, dict[str, Any]]  # a result or an error, and the machine that ran it


def attempt(arguments: dict[str, Any]) -> Outcome:
    try:
        return solve(**arguments), environment()
    except Exception as error:
        return f"{type(error).__name__}: {error}", environment()


_attempt = ray.remote(attempt)


class Batch:
    """Each run is a task. One with several workers holds no CPU, as its actors take those."""

    def __init__(self) -> None:
        self._running: dict[Any, tuple[int, int]] = {}  # each task's number and workers

    def offer(self, number: int, arguments: dict[str, Any]) -> bool:
        """Starts a run, if there is room. Single workers may queue, which makes a cluster grow."""
        cpus = cluster_cpus()
        workers = arguments["workers"] or max(cpus, 1)
        busy = [taken for _, taken in self._running.values()]
        room = 2 * cpus + 8 if max([workers, *busy]) == 1 else cpus
        if busy and sum(busy) + workers > room:
            return False
        engine = arguments.get("engine", "auto")
        in_task = engine == "local" or (engine == "auto" and workers == 1)
        task = _attempt.options(num_cpus=int(in_task)).remote(arguments | {"workers": workers})
        self._running[task] = number, workers
        return True

    def collect(self) -> tuple[int, Outcome] | None:
        """A run that has ended, after a short wait for one."""
        for task in ray.wait(list(self._running), timeout=0.5)[0]:
            number, _ = self._running.pop(task)
            try:
                return number, ray.get(task)
            except ray.exceptions.RayError as error:
                return number, (f"{type(error).__name__}: {error}", {})
        return None

    def close(self) -> None:
        for task in self._running:
            ray.cancel(task, force=True)
