"""What the driver asks of an engine."""

from typing import NamedTuple, Protocol

from hybridray.actors.actor import RunSettings
from hybridray.actors.role import ActorSpec
from hybridray.actors.roles.coordinator import Snapshot, Status
from hybridray.checker.container import Part
from hybridray.problems.core.prover import SearchSpace


class Topology(NamedTuple):
    """All that an engine is given to run."""

    space: SearchSpace
    settings: RunSettings
    specs: list[ActorSpec]


class Engine(Protocol):
    def poll(self, within: float) -> tuple[Status, bool]:
        """Lets the search go on for a moment, of at most so many seconds.

        Also says whether every worker has finished.
        """

    def snapshot(self) -> Snapshot: ...

    def collect(self) -> list[Part]:
        """The parts of a certificate that are new since the last call."""

    def show_forecast(self, seconds_left: float) -> None:
        """On the dashboard, if there is one."""

    def stop(self) -> tuple[Status, Snapshot]:
        """Ends the search, after the workers' last reports."""

    def close(self) -> None:
        """Lets go of the workers at once, whatever they are doing."""


class RayLost(RuntimeError):
    """Ray did not start, or its processes ended."""


def is_from_ray(error: Exception) -> bool:
    """As opposed to an error in the search or in the user's code."""
    return isinstance(error, RayLost) or type(error).__module__.startswith("ray.")
