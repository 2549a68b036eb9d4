"""The driver: it sets the actors going on an engine, watches them, and says when to stop."""

import math
import time
from contextlib import closing, suppress
from functools import cached_property, partial

import numpy as np

from hybridray.actors.actor import RunSettings
from hybridray.actors.hosting.failure import ActorFailure
from hybridray.actors.messages.incumbent import first_incumbent
from hybridray.actors.messages.shared_state import SharedState
from hybridray.actors.roles.coordinator import Proof, Snapshot, Status, build_coordinator
from hybridray.engines.engine import Engine, Topology, is_from_ray
from hybridray.engines.handover import Handover
from hybridray.engines.local import LocalEngine
from hybridray.problems.core.components import Candidate
from hybridray.problems.core.prover import Plan, Prover, SearchSpace
from hybridray.problems.core.units import Cost
from hybridray.runs.clock import Clock
from hybridray.runs.cpus import local_cpus
from hybridray.runs.forecast import Forecaster
from hybridray.runs.recorder import Recorder
from hybridray.runs.request import Request
from hybridray.search.intervals import Interval
from hybridray.search.tree_identity import TreeIdentity, identify_tree

LEASE_SECONDS = 30  # of silence, after which an actor is given up and replaced
MOST_WHILE_WAITING = 64  # more workers are meant for a cluster: until then each CPU here gets one
SIGNAL_SECONDS = 0.3  # by which a scheduler's signal may reach Ray's processes before this one


class Driver:
    def __init__(
        self, request: Request, space: SearchSpace, clock: Clock, recorder: Recorder
    ) -> None:
        self._request, self._space, self._clock, self._recorder = request, space, clock, recorder
        self._model = model = space.model
        units = model.units
        self._settings = RunSettings(
            request.seed,
            units,
            cutoff=math.inf if request.cutoff is None else units.at_least(request.cutoff),
            iterations=math.inf if request.iterations is None else request.iterations,
            lease_seconds=LEASE_SECONDS,
            earlier=recorder.earlier_iterations,
            ceiling=model.ceiling,
        )
        self._goal = -math.inf if request.target is None else units.at_most(request.target)
        # Not a method of ours: that would make a circle, and keep large arrays after the run.
        self._late = model.time_is_up = partial(clock.has_reached, request.time_limit)
        model.repeatable = request.iterations is not None
        self._proves = request.definition.proves(model)  # or refuses, before anything is saved
        self._handover = Handover(request, model)
        self._engine: Engine | None = None
        self._first: Snapshot  # the state that the search begins from

    def run(self, initial: Candidate | None, saved: Snapshot | None) -> str:
        """Searches, and returns what stopped it."""
        request = self._request
        self._recorder.workers = workers = request.workers or local_cpus()
        specs = self._topology(workers).specs
        request.warn_of_unused_parameters(self._space, workers, saved)
        status = self._begin(initial, saved)
        topology = Topology(self._space, self._settings, specs)  # with the tree that was chosen
        self._forecaster = Forecaster(self._space, self._settings.cutoff)
        if reason := self._reason(status, finished=request.iterations == 0 or not topology.specs):
            return reason
        if self._handover.possible and workers > max(MOST_WHILE_WAITING, local_cpus()):
            topology = self._topology(local_cpus())
            self._recorder.workers = workers if request.engine == "ray" else local_cpus()
        local = LocalEngine(topology, self._first)
        with closing(self._handover), closing(local), closing(self._forecaster):
            try:
                return self._search(local, status)
            except ActorFailure as failure:
                self._salvage()
                raise failure.original() from None
            except Exception as error:
                self._salvage()
                if is_from_ray(error):
                    time.sleep(SIGNAL_SECONDS)
                    if self._clock.interrupted:
                        return "interrupt"
                raise

    def _begin(self, initial: Candidate | None, saved: Snapshot | None) -> Status:
        """Finds and saves the state that the search begins from."""
        state, proof = saved or (SharedState(), None)
        if initial:
            self._offer(state, initial, "initial")
        try:
            self._first = self._opening(state, proof, resumed=saved is not None)
            status = self._observe(self._first)
            self._checkpoint(self._first)
        except KeyboardInterrupt:  # while compiling
            if state.incumbent:
                self._observe(Snapshot(state, proof))
                if saved is None:
                    self._recorder.checkpoint(Snapshot(state, None))
            raise
        return status

    def _offer(self, state: SharedState, candidate: Candidate, by: str) -> None:
        if state.incumbent:
            state.incumbent = state.incumbent.offered(candidate, by, self._model)
        else:
            keep = self._request.keep if self._model.has_choices else 1
            state.incumbent = first_incumbent(candidate, by, self._model, keep)

    def _observe(self, saved: Snapshot) -> Status:
        status = build_coordinator(self._settings, saved)[1].status()
        self._recorder.observe(status)
        return status

    def _topology(self, workers: int) -> Topology:
        specs = self._request.definition.topology(self._space.model, self._request.params, workers)
        return Topology(self._space, self._settings, specs)

    def _opening(self, state: SharedState, proof: Proof | None, resumed: bool) -> Snapshot:
        """Adds a first bound, a first solution and the tree, where the state lacks them."""
        request, model = self._request, self._model
        if state.bound == -math.inf:
            for bound in model.bounds():
                state.bound = max(state.bound, bound)
                if self._clock.interrupted or self._clock.seconds >= request.time_limit / 3:
                    break
        if not resumed:
            rng = np.random.default_rng(request.seed)
            for candidate in request.definition.opening(model, request.params, rng):
                self._offer(state, candidate, "opening")
                if self._late() or self._suffices(candidate.cost, state.bound):
                    break
        if self._proves and not (proof and proof.has_begun):
            prover = self._plan(state)
            self._space, size = SearchSpace.proved_by(prover), math.prod(prover.radices())
            settled = state.incumbent and state.incumbent.limit <= state.bound
            proof = Proof(size, [] if settled else [Interval(0, size)], None)
        return Snapshot(state, proof)

    def _plan(self, state: SharedState) -> Prover:
        """Settles which tree the proof will search."""
        request, prover = self._request, self._space.prover
        assert state.incumbent is not None and prover is not None
        if (name := request.definition.bound(prover, request.params)) is not None:
            prover = prover.named(name)
        plan = Plan(state.incumbent.candidate, prover)
        rng = np.random.default_rng([request.seed, 1])
        steps = request.definition.planning(plan, request.params, self._settings.cutoff, rng)
        while not (self._late() or self._suffices(plan.best.cost, state.bound)):
            if (step := next(steps, None)) is None:
                break
            plan = step
            self._offer(state, plan.best, "opening")
        return plan.prover

    def _search(self, local: LocalEngine, status: Status) -> str:
        """Even for Ray the roles are first built here, which compiles what the actors will need."""
        while not self._late() and not local.ready():
            pass
        if self._request.engine != "ray":
            self._engine = local
            self._recorder.begin_search("local")
        self._handover.begin(self._topology, lambda: self._identified(self._first))
        finished = False
        while not (reason := self._reason(status, finished)):
            if prepared := self._handover.poll():
                prepared.engine.start(
                    self._identified(self._stop()[1] if self._engine else self._first)
                )
                self._engine, self._recorder.workers = prepared
                self._recorder.begin_search("ray")
            if self._engine is None:
                time.sleep(0.02)
                continue
            status, finished = self._engine.poll(self._request.time_limit - self._clock.seconds)
            self._recorder.observe(status)
            if self._recorder.checkpoint_due:
                self._checkpoint(self._engine.snapshot())
            if status.counts["nodes"] and self._forecaster.due(self._clock.seconds):
                self._forecast(self._engine)
        if reason == "time":
            self._handover.warn_if_unused()
        if self._engine is None:
            return reason
        self._recorder.end_search()
        return "proof" if self._reason(self._stop()[0], finished=False) == "proof" else reason

    def _forecast(self, engine: Engine) -> None:
        self._forecaster.update(engine.snapshot(), self._clock.seconds)
        if forecast := self._forecaster.latest:
            self._recorder.forecast = forecast
            engine.show_forecast(forecast.seconds)

    def _stop(self) -> tuple[Status, Snapshot]:
        assert self._engine is not None
        status, saved = self._engine.stop()
        self._recorder.observe(status)
        self._checkpoint(saved)
        return status, saved

    def _salvage(self) -> None:
        """After an error, saves what the coordinator has, if it can still be asked."""
        self._recorder.silence()
        with suppress(Exception):
            if self._engine:
                saved = self._engine.snapshot()
                self._observe(saved)
                self._checkpoint(saved)

    def _checkpoint(self, saved: Snapshot) -> None:
        if self._recorder.saves:
            self._recorder.checkpoint(self._identified(saved))

    def _identified(self, saved: Snapshot) -> Snapshot:
        """Before intervals leave this process, their tree is named."""
        needs_tree = self._first.proof and self._first.proof.intervals
        if saved.proof is None or saved.proof.tree or not needs_tree:
            return saved
        return Snapshot(saved.state, saved.proof._replace(tree=self._tree))

    @cached_property
    def _tree(self) -> TreeIdentity:
        incumbent, prover = self._first.state.incumbent, self._space.prover
        assert incumbent is not None and prover is not None
        return identify_tree(prover, incumbent.candidate.cost)

    def _suffices(self, cost: Cost, bound: Cost) -> bool:
        return cost <= bound or (cost <= self._goal and cost < self._model.ceiling)

    def _reason(self, status: Status, finished: bool) -> str | None:
        """Why the run should end now, if it should."""
        cost, settings = status.incumbent.candidate.cost, self._settings
        limit = status.incumbent.limit if self._proves else cost
        if status.bound >= min(limit, settings.cutoff, settings.ceiling):
            return "proof"
        if self._suffices(cost, bound=-math.inf):
            return "target"
        if self._clock.interrupted:
            return "interrupt"
        if finished:
            return "iterations" if status.most_steps >= settings.iterations else "method"
        return "time" if self._late() else None
