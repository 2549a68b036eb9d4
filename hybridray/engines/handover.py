"""Decides whether a run is to use Ray, and gets its actors there while the search goes on."""

import logging
import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from hybridray.actors.hosting.failure import ActorFailure
from hybridray.actors.hosting.shipping import ShippedModel
from hybridray.actors.roles.coordinator import Snapshot
from hybridray.engines.address import has_joined, running_address
from hybridray.engines.connection import RayConnection
from hybridray.engines.engine import Topology
from hybridray.engines.ray_process import connect
from hybridray.problems.core.shared import SharedByWorkers
from hybridray.runs.cpus import local_cpus, task_cpus
from hybridray.runs.request import Request

log = logging.getLogger("hybridray")


class Timing(NamedTuple):
    """When `engine="auto"` moves to Ray, in seconds."""

    shortest_limit: float  # that repays the move
    delay: float  # many searches end before this, and Ray is never started


JOINING = Timing(4, 0.7)  # a Ray that is running may have more CPUs than this machine
STARTING = Timing(20, 5)  # threads already use every core
STARTING_FOR_PYTHON = Timing(8, 0.7)  # but not for a search that holds the GIL
NEVER = Timing(math.inf, 0)


class Prepared(NamedTuple):
    engine: Any  # a `RayEngine`, or a proxy for one
    workers: int


class Handover:
    """All that may take time happens on a thread of its own."""

    def __init__(self, request: Request, model: SharedByWorkers) -> None:
        self._request = request
        self._starting = (
            STARTING_FOR_PYTHON if model.holds_gil else NEVER if model.shares_memory else STARTING
        )
        self._insisted = request.engine == "ray" or bool(request.address)
        self._at_once = self._insisted or request.dashboard
        self._connection: RayConnection | None = None
        self._thread: threading.Thread | None = None
        self._outcome: Prepared | Exception | None = None
        self._running = False  # whether the Ray was there before this run
        self._handed_over = False
        self._closed, self._lock = threading.Event(), threading.Lock()
        if request.address and not has_joined():
            running_address(request.address)  # a wrong one is refused before any work

    @property
    def possible(self) -> bool:
        request = self._request
        workers = request.workers or task_cpus()
        worthwhile = request.time_limit >= JOINING.shortest_limit and workers != 1
        return self._at_once or (request.engine == "auto" and worthwhile)

    def begin(self, topology: Callable[[int], Topology], saved: Callable[[], Snapshot]) -> None:
        """`topology` takes the number of workers, which may be the cluster's to decide."""
        if self.possible:
            self._thread = threading.Thread(target=self._run, args=(topology, saved), daemon=True)
            self._thread.start()

    def poll(self) -> Prepared | None:
        """Never waits. Returns the Ray engine, once, when its actors are ready to start."""
        if (outcome := self._outcome) is None:
            return None
        self._outcome = None
        if not isinstance(outcome, Exception):
            self._handed_over = True
            return outcome
        if self._insisted or isinstance(outcome, ActorFailure):
            raise outcome
        log.warning("Staying on the local engine: %s", outcome)
        return None

    def warn_if_unused(self) -> None:
        """For a run whose time is up. Its result would not show that it was short of workers."""
        if self._insisted and not self._handed_over:
            log.warning(
                "The time was up before any worker was ready on Ray, so Ray took no part. "
                "Allow more time, and see whether `ray status` shows free CPUs."
            )

    def close(self) -> None:
        with self._lock:
            self._closed.set()
        if self._thread and has_joined():
            self._thread.join()  # whereas a child process is simply cut off
        if self._connection:
            self._connection.close()

    def _run(self, topology: Callable[[int], Topology], saved: Callable[[], Snapshot]) -> None:
        try:
            if ray := self._connect():
                self._outcome = self._prepare(ray, topology, saved())
        except Exception as error:
            self._outcome = error

    def _connect(self) -> RayConnection | None:
        """None if the run ends first, or is better off without Ray."""
        request = self._request
        if self._closed.wait(0 if self._at_once else JOINING.delay):
            return None
        address = None if has_joined() else running_address(request.address)
        self._running = has_joined() or address is not None
        cpus = request.workers or local_cpus()
        if not (self._at_once or self._running):
            if (
                cpus == 1
                or self._starting is NEVER
                or request.time_limit < self._starting.shortest_limit
            ):
                return None
            self._closed.wait(self._starting.delay - JOINING.delay)
        with self._lock:
            if not self._closed.is_set():
                self._connection = connect(address, cpus, request.dashboard)
        return self._connection

    def _prepare(
        self, ray: RayConnection, topology: Callable[[int], Topology], saved: Snapshot
    ) -> Prepared:
        request = self._request
        workers = request.workers or (0 if self._at_once else task_cpus())
        if not workers and self._running:
            workers = ray.call("hybridray.engines.placement:cluster_cpus")
        workers = workers or local_cpus()
        space, settings, specs = topology(workers)
        if request.dashboard:
            log.warning(ray.call("hybridray.actors.hosting.dashboard:directions"))
        label = request.problem.name or request.problem.kind
        arguments = specs, settings, ShippedModel.of(space), saved, label
        engine = ray.create("hybridray.engines.on_ray:RayEngine", *arguments)
        while not self._closed.is_set() and not engine.ready():
            pass
        return Prepared(engine, workers)
