"""The driver: it sets a crew going on an engine, watches it, and says when to stop."""

import math
import time
from contextlib import closing, suppress

import numpy as np

from hybridray.actors.coordinator import Proof, Snapshot, Status, seat_coordinator
from hybridray.actors.member import Mission
from hybridray.actors.post import Find, Findings
from hybridray.clock import Clock
from hybridray.engines.engine import Crew, Engine
from hybridray.engines.handover import Handover
from hybridray.engines.local import LocalEngine
from hybridray.journal import Journal
from hybridray.problems.protocols import Candidate, Model
from hybridray.request import Request
from hybridray.search.intervals import Interval

LEASE_SECONDS = 30  # of silence, after which an actor is given up and replaced
MOST_WHILE_WAITING = 8  # workers that take turns on the local engine until Ray is up


class Driver:
    def __init__(self, request: Request, model: Model, clock: Clock, journal: Journal) -> None:
        self._request, self._model, self._clock, self._journal = request, model, clock, journal
        units = model.units
        cutoff = math.inf if request.cutoff is None else units.at_least(request.cutoff)
        iterations = math.inf if request.iterations is None else request.iterations
        earlier = journal.earlier_iterations
        self._mission = Mission(request.seed, units, cutoff, iterations, LEASE_SECONDS, earlier)
        self._goal = -math.inf if request.target is None else units.at_most(request.target)
        self._engine: Engine | None = None

    def run(self, initial: Candidate | None, saved: Snapshot | None) -> str:
        """Searches, and returns what stopped it."""
        request = self._request
        if request.recipe.proves and request.method != "auto" and not self._model.can_bound:
            self._model.tree()  # which says why there is none, before anything is saved
        with closing(Handover(request)) as handover:
            request.workers = handover.workers
            crew = self._crew(handover.workers)
            saved = self._opening(initial, saved)
            status = seat_coordinator(self._mission, lambda: self._model, saved)[1].status()
            self._journal.observe(status)
            self._journal.checkpoint(saved)
            if reason := self._reason(status, finished=request.iterations == 0 or not crew.seats):
                return reason
            self._start_locally(crew, saved, handover)
            try:
                reason = self._watch(crew, saved, status, handover)
            except BaseException:
                self._journal.silence()
                with suppress(Exception):
                    self._end()
                raise
            last = self._end()
            return "proof" if last and self._reason(last, finished=False) == "proof" else reason

    def _crew(self, workers: int) -> Crew:
        seats = self._request.recipe.crew(self._model, self._request.params, workers)
        return Crew(self._model, self._mission, seats)

    def _opening(self, initial: Candidate | None, saved: Snapshot | None) -> Snapshot:
        """The state to begin from, with a first solution and a first bound."""
        request, model = self._request, self._model
        findings, proof = saved or (Findings(), None)
        if initial:
            findings.add(Findings(Find(initial, "initial")))
        if saved is None:
            findings.bound = -math.inf if (bound := model.bound()) is None else bound
            rng = np.random.default_rng(request.seed)
            for candidate in request.recipe.opening(model, request.params, rng):
                findings.add(Findings(Find(candidate, "opening")))
                late = self._clock.interrupted or self._clock.seconds >= request.time_limit
                if late or candidate.cost <= max(findings.bound, self._goal):
                    break
        if proof is None and request.recipe.proves and model.can_bound:
            size = math.prod(model.radices())
            proof = Proof(size, [Interval(0, size)], None)
        return Snapshot(findings, proof)

    def _start_locally(self, crew: Crew, saved: Snapshot, handover: Handover) -> None:
        """Even for Ray the roles are first built here, which compiles what the actors will need."""
        if handover.planned and handover.workers > MOST_WHILE_WAITING:
            crew = self._crew(MOST_WHILE_WAITING)
        engine = LocalEngine(crew, saved)
        if self._request.engine != "ray":
            self._engine = engine
            self._journal.begin_search("local")

    def _watch(self, crew: Crew, saved: Snapshot, status: Status, handover: Handover) -> str:
        began, finished = self._clock.seconds, False
        while not (reason := self._reason(status, finished)):
            if on_ray := handover.poll(crew, saved, self._clock.seconds - began):
                on_ray.start(self._engine.stop()[1] if self._engine else saved)
                self._engine = on_ray
                self._journal.begin_search("ray")
            if self._engine is None:
                time.sleep(0.02)
                continue
            status, finished = self._engine.poll(self._request.time_limit - self._clock.seconds)
            self._journal.observe(status)
            if self._journal.checkpoint_due:
                self._journal.checkpoint(self._engine.snapshot())
        return reason

    def _end(self) -> Status | None:
        if self._engine is None:
            return None
        self._journal.end_search()
        status, saved = self._engine.stop()
        self._journal.observe(status)
        self._journal.checkpoint(saved)
        return status

    def _reason(self, status: Status, finished: bool) -> str | None:
        """Why the run should end now, if it should."""
        cost = status.find.candidate.cost
        if status.bound >= min(cost, self._mission.cutoff):
            return "proof"
        if cost <= self._goal:
            return "target"
        if self._clock.interrupted:
            return "interrupt"
        if finished:
            return "iterations" if status.most_steps >= self._mission.iterations else "method"
        return "time" if self._clock.seconds >= self._request.time_limit else None
