"""What an actor shows on Ray's dashboard: a one-line state, and the run's metrics."""

import math
import time
from typing import cast

from ray.util.metrics import Gauge

from hybridray.actors.actor import Actor, RunSettings
from hybridray.actors.hosting.ray_internals import dashboard_address, set_process_title
from hybridray.actors.roles.coordinator import Coordinator, Status
from hybridray.problems.core.units import Cost

_METRICS = {
    "incumbent": "The objective of the best solution",
    "bound": "A valid bound on the optimum",
    "iterations_per_second": "Iterations of all workers together",
    "nodes_per_second": "Tree nodes of all workers together",
    "unexplored": "The share of the tree that is left",
    "seconds_left": "An estimate of the time that the proof still needs",
}


class Display:
    def __init__(self, run: str, actor: Actor, settings: RunSettings) -> None:
        self._run, self._actor, self._units = run, actor, settings.units
        self._ceiling = settings.ceiling
        self._gauges: dict[str, Gauge] = {}
        self._born, self._title_due, self._title = time.monotonic(), 0.0, actor.context.name
        self._last: dict[str, tuple[float, int]] = {}

    def refresh(self, status: Status | None) -> None:
        """Only the coordinator has a status."""
        context = self._actor.context
        rate = self._rate("iterations", status.iterations if status else context.spent)
        parts = [context.name, self._actor.role.describe()]
        best = self._objective(context.best.cost)
        parts.append("no solution yet" if best is None else f"best {best}")
        if status or self._actor.spec.worker:
            parts.append(f"{rate:,.0f} it/s")
        if (age := time.monotonic() - self._born) >= self._title_due:
            # Ray labels its own metrics with process titles, so an old run changes them seldom.
            self._title_due = 1.05 * age
            self._title = " | ".join(filter(None, parts))
            self.show()
        if status:
            self._export(status, rate)

    def show(self) -> None:
        """The state is the process's title, which the dashboard reads every few seconds."""
        set_process_title(f"ray::{self._title}")

    def _export(self, status: Status, rate: float) -> None:
        values = {
            "incumbent": self._objective(status.incumbent.candidate.cost),
            "bound": self._objective(status.bound),
            "iterations_per_second": rate,
            "nodes_per_second": self._rate("nodes", status.counts["nodes"]),
            "unexplored": status.unexplored,
            "seconds_left": cast(Coordinator, self._actor.role).seconds_left,
        }
        for name, value in values.items():
            if name not in self._gauges:
                self._gauges[name] = Gauge(f"hybridray_{name}", _METRICS[name], tag_keys=("run",))
            if value is not None:
                self._gauges[name].set(float(value), {"run": self._run})

    def _objective(self, cost: Cost) -> Cost | None:
        return self._units.objective(cost) if -math.inf < cost < self._ceiling else None

    def _rate(self, what: str, total: int) -> float:
        now = time.monotonic()
        then, before = self._last.get(what, (now - 1, total))
        self._last[what] = now, total
        return (total - before) / (now - then)


def directions() -> str:
    """Where the dashboard is, and how to sign in."""
    address = dashboard_address()
    if address is None:
        return "The dashboard is usually on port 8265 of the head."
    if not address:
        return "This Ray runs no dashboard."
    return (
        f"Dashboard: http://{address.removeprefix('http://')}/#/cluster (for as long as Ray runs). "
        "Sign in with the token that `ray get-auth-token` prints."
    )
