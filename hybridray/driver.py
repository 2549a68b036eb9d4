"""The driver: it sets a crew going on an engine, watches it, and says when to stop."""

import logging
import math
import time
from contextlib import ExitStack, suppress

import numpy as np

from hybridray.actors.coordinator import Proof, Snapshot, Status, seat_coordinator
from hybridray.actors.member import Mission
from hybridray.actors.post import Find, Findings
from hybridray.clock import Clock
from hybridray.engines import link
from hybridray.engines.engine import Crew, Engine
from hybridray.engines.launch import Launch
from hybridray.engines.local import LocalEngine
from hybridray.journal import Journal
from hybridray.problems.protocols import Candidate, Model
from hybridray.request import Request
from hybridray.search.coded_tree import CodedTree
from hybridray.search.intervals import Interval

log = logging.getLogger("hybridray")

# With engine="auto", in seconds:
HEAD_START = 0.7  # many searches end before this, and Ray is never started
WORTH_STARTING, WORTH_JOINING = 12, 4  # the shortest limits that repay a new Ray, or new actors


class Driver:
    def __init__(self, request: Request, clock: Clock, journal: Journal) -> None:
        self._request, self._clock, self._journal = request, clock, journal
        self._cleanup = ExitStack()
        self._link: link.Link | None = None
        self._launch: Launch | None = None
        self._engine: Engine | None = None

    def run(self, model: Model, starts: list[Find], saved: Snapshot | None) -> str:
        """Searches from the best of these solutions, and returns what stopped it."""
        request = self._request
        assert request.seed is not None
        units, iterations = model.units, request.iterations
        cutoff = math.inf if request.cutoff is None else units.at_least(request.cutoff)
        self._mission = Mission(request.seed, units, cutoff, iterations or math.inf)
        self._goal = -math.inf if request.target is None else units.at_most(request.target)
        with self._cleanup:
            self._find_ray()
            saved = self._opening(model, starts, saved)
            status = seat_coordinator(self._mission, lambda: model, saved)[1].status()
            self._journal.observe(status)
            self._journal.checkpoint(saved)
            if reason := self._reason(status, finished=iterations == 0):
                return reason
            assert request.workers is not None
            seats = request.recipe.crew(model, request.params, request.workers)
            self._crew = Crew(model, self._mission, seats)
            return self._search(saved, status) if seats else "method"

    def _find_ray(self) -> None:
        """Settles the number of workers, and whether Ray is to be used."""
        request = self._request
        assert request.time_limit is not None
        self._address, running = None, False
        if request.engine != "local":
            self._address = None if link.has_joined() else link.running_address(request.address)
            running = link.has_joined() or self._address is not None
        insisted = request.engine == "ray" or bool(request.address) or request.dashboard
        worthwhile = request.time_limit >= (WORTH_JOINING if running else WORTH_STARTING)
        wanted = insisted or (request.engine == "auto" and worthwhile)
        if request.workers is None:
            on_cluster = wanted and running
            cpus = self._connect().call("hybridray.engines.placement:cluster_cpus") if on_cluster else 0
            request.workers = cpus or link.local_cpus()
        self._launch_at = 0 if insisted else HEAD_START if wanted and request.workers > 1 else math.inf

    def _connect(self) -> link.Link:
        if self._link is None:
            self._link = link.connect(self._address, self._request.workers or 1, self._request.dashboard)
            self._cleanup.callback(self._link.close)
        return self._link

    def _opening(self, model: Model, starts: list[Find], saved: Snapshot | None) -> Snapshot:
        """The state to begin from, with a first solution and a first bound."""
        request = self._request
        findings, proof = saved or (Findings(), None)
        for start in starts:
            findings.add(Findings(start))
        if saved is None:
            findings.bound = -math.inf if (bound := model.bound()) is None else bound
            rng = np.random.default_rng(self._mission.seed)
            for candidate in request.recipe.opening(model, request.params, rng):
                findings.add(Findings(Find(candidate, "opening")))
                if self._is_over(candidate, findings.bound):
                    break
        if proof is None and request.recipe.proves:
            size = CodedTree(model.radices()).size
            proof = Proof(size, [Interval(0, size)], None)
        return Snapshot(findings, proof)

    def _is_over(self, best: Candidate, bound: float) -> bool:
        assert self._request.time_limit is not None
        late = self._clock.interrupted or self._clock.seconds >= self._request.time_limit
        return late or best.cost <= max(bound, self._goal) or self._request.iterations == 0

    def _search(self, saved: Snapshot, status: Status) -> str:
        # Even for Ray the roles are first built here, which compiles whatever the actors will need.
        seats = self._crew.seats
        if self._request.engine == "ray":
            kinds = {repr(seat.role): seat for seat in seats}
            LocalEngine(self._crew._replace(seats=list(kinds.values())), saved)
        else:
            self._begin(LocalEngine(self._crew, saved), "local")
        began, finished = self._clock.seconds, False
        try:
            while not (reason := self._reason(status, finished)):
                if self._clock.seconds - began >= self._launch_at:
                    self._move_to_ray(saved)
                if self._engine is None:
                    time.sleep(0.02)
                    continue
                status, finished = self._engine.poll()
                self._journal.observe(status)
                if self._journal.checkpoint_due:
                    self._journal.checkpoint(self._engine.snapshot())
        except BaseException:
            self._journal.silence()
            with suppress(Exception):
                self._end()
            raise
        status = self._end() or status
        return "proof" if self._reason(status, finished) == "proof" else reason

    def _begin(self, engine: Engine, name: str) -> None:
        self._engine = engine
        self._journal.begin_search(name)

    def _end(self) -> Status | None:
        if self._engine is None:
            return None
        self._journal.end_search()
        status, saved = self._engine.stop()
        self._journal.observe(status)
        self._journal.checkpoint(saved)
        return status

    def _move_to_ray(self, saved: Snapshot) -> None:
        """Takes the next step of the hand-over, without waiting."""
        request = self._request
        if self._launch is None:
            label = request.problem.name or request.problem.kind
            self._launch = Launch(self._connect(), self._crew, saved, label, request.dashboard)
            self._cleanup.callback(self._launch.cancel)
        elif self._launch.error:
            if request.engine == "ray" or request.address:
                raise self._launch.error
            log.warning("Staying on the local engine: %s", self._launch.error)
            self._launch_at = math.inf
        elif self._launch.engine:
            self._launch.engine.start(self._engine.stop()[1] if self._engine else saved)
            self._begin(self._launch.engine, "ray")
            self._launch_at = math.inf

    def _reason(self, status: Status, finished: bool) -> str | None:
        """Why the run should end now, if it should."""
        request, cost = self._request, status.find.candidate.cost
        assert request.time_limit is not None
        if status.bound >= min(cost, self._mission.cutoff):
            return "proof"
        if cost <= self._goal:
            return "target"
        if self._clock.interrupted:
            return "interrupt"
        if finished:
            spent = request.iterations is not None and status.iterations >= request.iterations
            return "iterations" if spent else "method"
        return "time" if self._clock.seconds >= request.time_limit else None
