"""What the driver asks of an engine."""

from typing import NamedTuple, Protocol

from hybridray.actors.coordinator import Snapshot, Status
from hybridray.actors.member import Mission
from hybridray.actors.role import Seat
from hybridray.problems.protocols import Model


class Crew(NamedTuple):
    """All that an engine is given to run."""

    model: Model
    mission: Mission
    seats: list[Seat]


class Engine(Protocol):
    def poll(self, within: float) -> tuple[Status, bool]:
        """Lets the search go on for a moment, of at most so many seconds.

        Also says whether every worker has finished.
        """

    def snapshot(self) -> Snapshot: ...

    def stop(self) -> tuple[Status, Snapshot]:
        """Ends the search, after the workers' last reports."""
