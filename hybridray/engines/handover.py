"""Decides whether a run is to use Ray, and gets its topology there while the search goes on."""

import logging
import math
import threading
from typing import Any

from hybridray.actors.coordinator import Snapshot
from hybridray.engines import connection
from hybridray.engines.engine import Topology
from hybridray.runs.request import Request

log = logging.getLogger("hybridray")

# With engine="auto", in seconds:
HEAD_START = 0.7  # many searches end before this, and Ray is never started
WORTH_STARTING, WORTH_JOINING = 12, 4  # the shortest limits that repay a new Ray, or new actors


class Handover:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._connection: connection.RayConnection | None = None
        self._thread: threading.Thread | None = None
        self._outcome: Any = None  # a prepared `RayEngine`, or an error
        self._closed = False
        joined = request.engine != "local" and connection.has_joined()
        searching = request.engine != "local" and not joined
        self._address = connection.running_address(request.address) if searching else None
        running = joined or self._address is not None
        self._insisted = request.engine == "ray" or bool(request.address)
        worthwhile = request.time_limit >= (WORTH_JOINING if running else WORTH_STARTING)
        at_once = self._insisted or request.dashboard
        wanted = at_once or (request.engine == "auto" and worthwhile)
        self.workers = request.workers or connection.local_cpus()
        if request.workers is None and wanted and running:
            try:
                self.workers = connection.cluster_cpus(self._connect()) or self.workers
            except BaseException:
                self.close()
                raise
        self._due = 0 if at_once else HEAD_START if wanted and self.workers > 1 else math.inf

    @property
    def planned(self) -> bool:
        return self._due < math.inf

    def poll(self, topology: Topology, saved: Snapshot, searched: float) -> Any:
        """Never waits. Returns the Ray engine, once, when its actors are ready to start."""
        if searched < self._due:
            return None
        if self._thread is None:
            arguments = self._connect(), topology, saved
            self._thread = threading.Thread(target=self._prepare, args=arguments, daemon=True)
            self._thread.start()
        if self._outcome is None:
            return None
        self._due = math.inf
        if not isinstance(self._outcome, Exception):
            return self._outcome
        if self._insisted:
            raise self._outcome
        log.warning("Staying on the local engine: %s", self._outcome)
        return None

    def close(self) -> None:
        self._closed = True
        if self._thread and isinstance(
            self._connection, connection.DirectConnection
        ):  # a pilot is simply cut off
            self._thread.join()
        if self._connection:
            self._connection.close()

    def _connect(self) -> connection.RayConnection:
        self._connection = self._connection or connection.connect(
            self._address, self.workers, self._request.dashboard
        )
        return self._connection

    def _prepare(self, ray: connection.RayConnection, topology: Topology, saved: Snapshot) -> None:
        problem = self._request.problem
        try:
            if self._request.dashboard:
                log.warning(ray.call("hybridray.actors.dashboard:directions"))
            label = problem.name or problem.kind
            engine = ray.create("hybridray.engines.on_ray:RayEngine", topology, saved, label)
            while not self._closed and not engine.ready():
                pass
            self._outcome = engine
        except Exception as error:
            self._outcome = error
