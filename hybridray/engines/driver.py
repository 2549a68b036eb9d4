"""The driver: it sets a topology going on an engine, watches it, and says when to stop."""

import math
import time
from contextlib import closing, suppress

import numpy as np

from hybridray.actors.actor import RunSettings
from hybridray.actors.context import Incumbent, SharedState
from hybridray.actors.coordinator import Proof, Snapshot, Status, build_coordinator
from hybridray.engines.engine import Engine, Topology
from hybridray.engines.handover import Handover
from hybridray.engines.local import LocalEngine
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.model import Model
from hybridray.runs.clock import Clock
from hybridray.runs.recorder import Recorder
from hybridray.runs.request import Request
from hybridray.search.intervals import Interval

LEASE_SECONDS = 30  # of silence, after which an actor is given up and replaced
MOST_WHILE_WAITING = 8  # workers that take turns on the local engine until Ray is up


class Driver:
    def __init__(self, request: Request, model: Model, clock: Clock, recorder: Recorder) -> None:
        self._request, self._model, self._clock, self._recorder = request, model, clock, recorder
        units = model.units
        cutoff = math.inf if request.cutoff is None else units.at_least(request.cutoff)
        iterations = math.inf if request.iterations is None else request.iterations
        earlier = recorder.earlier_iterations
        self._settings = RunSettings(
            request.seed, units, cutoff, iterations, LEASE_SECONDS, earlier
        )
        self._goal = -math.inf if request.target is None else units.at_most(request.target)
        self._engine: Engine | None = None

    def run(self, initial: Candidate | None, saved: Snapshot | None) -> str:
        """Searches, and returns what stopped it."""
        request = self._request
        self._proves = request.definition.proves(
            self._model
        )  # or refuses, before anything is saved
        with closing(Handover(request)) as handover:
            request.workers = handover.workers
            topology = self._topology(handover.workers)
            saved = self._opening(initial, saved)
            status = build_coordinator(self._settings, lambda: self._model, saved)[1].status()
            self._recorder.observe(status)
            self._recorder.checkpoint(saved)
            if reason := self._reason(
                status, finished=request.iterations == 0 or not topology.specs
            ):
                return reason
            self._start_locally(topology, saved, handover)
            try:
                reason = self._watch(topology, saved, status, handover)
            except BaseException:
                self._recorder.silence()
                with suppress(Exception):
                    self._end()
                raise
            last = self._end()
            return "proof" if last and self._reason(last, finished=False) == "proof" else reason

    def _topology(self, workers: int) -> Topology:
        specs = self._request.definition.topology(self._model, self._request.params, workers)
        return Topology(self._model, self._settings, specs)

    def _opening(self, initial: Candidate | None, saved: Snapshot | None) -> Snapshot:
        """The state to begin from, with a first solution and a first bound."""
        request, model = self._request, self._model
        state, proof = saved or (SharedState(), None)
        if initial:
            state.add(SharedState(Incumbent(initial, "initial")))
        if saved is None:
            state.bound = max(model.bounds(), default=-math.inf)
            rng = np.random.default_rng(request.seed)
            for candidate in request.definition.opening(model, request.params, rng):
                state.add(SharedState(Incumbent(candidate, "opening")))
                late = self._clock.interrupted or self._clock.seconds >= request.time_limit
                if late or candidate.cost <= max(state.bound, self._goal):
                    break
        if proof is None and self._proves:
            size = math.prod(model.radices())
            proof = Proof(size, [Interval(0, size)], None)
        return Snapshot(state, proof)

    def _start_locally(self, topology: Topology, saved: Snapshot, handover: Handover) -> None:
        """Even for Ray the roles are first built here, which compiles what the actors will need."""
        if handover.planned and handover.workers > MOST_WHILE_WAITING:
            topology = self._topology(MOST_WHILE_WAITING)
        engine = LocalEngine(topology, saved)
        if self._request.engine != "ray":
            self._engine = engine
            self._recorder.begin_search("local")

    def _watch(
        self, topology: Topology, saved: Snapshot, status: Status, handover: Handover
    ) -> str:
        began, finished = self._clock.seconds, False
        while not (reason := self._reason(status, finished)):
            if on_ray := handover.poll(topology, saved, self._clock.seconds - began):
                on_ray.start(self._engine.stop()[1] if self._engine else saved)
                self._engine = on_ray
                self._recorder.begin_search("ray")
            if self._engine is None:
                time.sleep(0.02)
                continue
            status, finished = self._engine.poll(self._request.time_limit - self._clock.seconds)
            self._recorder.observe(status)
            if self._recorder.checkpoint_due:
                self._recorder.checkpoint(self._engine.snapshot())
        return reason

    def _end(self) -> Status | None:
        if self._engine is None:
            return None
        self._recorder.end_search()
        status, saved = self._engine.stop()
        self._recorder.observe(status)
        self._recorder.checkpoint(saved)
        return status

    def _reason(self, status: Status, finished: bool) -> str | None:
        """Why the run should end now, if it should."""
        cost = status.incumbent.candidate.cost
        if status.bound >= min(cost, self._settings.cutoff):
            return "proof"
        if cost <= self._goal:
            return "target"
        if self._clock.interrupted:
            return "interrupt"
        if finished:
            return "iterations" if status.most_steps >= self._settings.iterations else "method"
        return "time" if self._clock.seconds >= self._request.time_limit else None
