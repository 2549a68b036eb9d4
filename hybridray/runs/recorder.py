"""Turns the coordinator's statuses into the user's terms: trace, files, callback and result."""

import dataclasses
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from hybridray.actors.messages.incumbent import Incumbent
from hybridray.actors.roles.coordinator import Snapshot, Status
from hybridray.problems.core.best_known import best_known
from hybridray.problems.core.catalog import answer_to
from hybridray.problems.core.model import Model
from hybridray.problems.core.problem import terms_of
from hybridray.problems.core.prover import can_prove
from hybridray.problems.core.units import Cost
from hybridray.runs import alternatives
from hybridray.runs.checkpoint import Checkpoint
from hybridray.runs.clock import Clock
from hybridray.runs.folder import RunFolder
from hybridray.runs.forecast import Forecast
from hybridray.runs.progress import Progress
from hybridray.runs.request import Request
from hybridray.runs.result import Event, Result, gap

CHECKPOINT_SECONDS = 2


class Recorder:
    """Counts and times are this call's own. The trace goes on from that of a resumed run."""

    def __init__(
        self,
        request: Request,
        clock: Clock,
        folder: RunFolder | None,
        earlier: Checkpoint | None,
        on_improvement: Callable[[Result], Any] | None,
        progress: Progress | None,
    ) -> None:
        self._request, self._clock, self._folder = request, clock, folder
        self._callback, self._progress = on_improvement, progress
        self._earlier = earlier.totals if earlier else {}
        self._events = list(earlier.events) if earlier else []
        self._best_known = best_known(request.problem)
        self._engine = "ray" if request.engine == "ray" else "local"
        self._status: Status | None = None
        self._solution: Any = None
        self._objective: Cost | None = None
        self._best_at: float | None = None
        self._search_began = self._search_ended = math.inf
        self._checkpoint_at = -math.inf
        self.model: Model | None = None
        self.forecast: Forecast | None = None
        self.workers = request.workers or 1

    @property
    def earlier_iterations(self) -> int:
        return int(self._earlier.get("iterations", 0))

    def begin_search(self, engine: str) -> None:
        self._engine = engine
        self._search_began = min(self._search_began, self._clock.seconds)

    def end_search(self) -> None:
        self._search_ended = self._clock.seconds

    def forget_trace(self) -> None:
        """For a resumed run whose earlier objectives and bounds cannot be trusted."""
        self._events.clear()

    def silence(self) -> None:
        """After an error, the user's callback is left alone."""
        self._callback = None

    def observe(self, status: Status) -> None:
        assert self.model is not None
        now, cost = self._clock.seconds, status.incumbent.candidate.cost
        known = self._status.incumbent.candidate.cost if self._status else math.inf
        improved = cost < min(known, self.model.ceiling)
        if improved:
            self._accept(status, now)
        self._status = status
        if self._objective is not None:
            seconds = now + self._earlier.get("seconds", 0)
            self._trace(Event(seconds, self._objective, self._bound(), status.incumbent.found_by))
        if improved and self._callback:
            self._callback(self.result(None))
        if self._progress and self._progress.due(improved):
            self._progress.show(self.result(None))

    @property
    def has_begun(self) -> bool:
        return self._status is not None

    @property
    def incumbent(self) -> Incumbent | None:
        return self._status.incumbent if self._status else None

    @property
    def saves(self) -> bool:
        return self._folder is not None

    @property
    def checkpoint_due(self) -> bool:
        return bool(self._folder) and self._clock.seconds > self._checkpoint_at + CHECKPOINT_SECONDS

    def checkpoint(self, snapshot: Snapshot) -> None:
        if self._folder:
            self._checkpoint_at = self._clock.seconds
            result = self.result(None)
            spent = {
                "seconds": result.seconds,
                "search_seconds": result.search_seconds,
                # Not the last status's counts: the snapshot may have closed more since.
                "iterations": snapshot.state.steps.total(),
                "nodes": snapshot.state.counts["nodes"],
            }
            totals = {key: self._earlier.get(key, 0) + each for key, each in spent.items()}
            settings = {
                key: getattr(result, key) for key in ("method", "params", "seed", "workers")
            }
            problem, cutoff = self._request.problem, self._request.cutoff
            settings |= {"instance": problem.name, "cutoff": cutoff} | terms_of(problem)
            settings["keep"] = self._request.keep
            if wanted := self._request.certificate:
                settings["certificate"] = self._folder.name_of(wanted.path)
            saved = Checkpoint(*self._identities, settings, snapshot, totals, self._events)
            self._folder.save_checkpoint(saved, problem)

    def result(self, stopped_by: str | None) -> Result:
        request, status, now = self._request, self._status, self._clock.seconds
        counts = dict(status.counts) if status else {}
        nodes = counts.pop("nodes", 0)
        bound, forecast = self._bound(), None if stopped_by == "proof" else self.forecast
        unexplored = status.unexplored if status else None
        if stopped_by == "proof" and self.model and can_prove(self.model):
            unexplored = 0.0
        listed = self._alternatives(is_final=stopped_by is not None)
        is_compared = stopped_by and listed and request.keep > 1
        return Result(
            problem=request.problem.kind,
            instance=request.problem.name,
            maximize=request.problem.maximize,
            method=request.method,
            params=dataclasses.asdict(request.params),
            seed=request.seed,
            workers=self.workers,
            engine=self._engine,
            status=self._verdict,
            stopped_by=stopped_by,
            objective=self._objective,
            solution=self._solution,
            labelled=None if self._objective is None else request.problem.label(self._solution),
            bound=bound,
            gap=gap(self._objective, bound),
            best_known=self._best_known,
            seconds=now,
            search_seconds=max(0.0, min(now, self._search_ended) - self._search_began),
            seconds_to_best=self._best_at,
            iterations=status.iterations if status else 0,
            nodes=nodes,
            unexplored=unexplored,
            stats=counts | {f"earlier_{key}": value for key, value in self._earlier.items()},
            seconds_left=forecast.seconds if forecast else None,
            core_hours_left=forecast.core_seconds / 3600 if forecast else None,
            seconds_left_range=forecast and forecast.around(forecast.seconds),
            core_hours_left_range=forecast and forecast.around(forecast.core_seconds / 3600),
            alternatives=listed,
            alternatives_proved=bool(stopped_by or request.keep == 1) and self._is_list_proved(),
            _comparison=alternatives.comparison(request.problem, listed) if is_compared else None,
            _events=(*self._events, *self._closing(now, stopped_by)),
            _answer=None if self._solution is None else answer_to(request.problem, self._solution),
        )

    @cached_property
    def _identities(self) -> tuple[str, str, str | None]:
        """Read once, as that may call the user's functions."""
        problem = self._request.problem
        return problem.kind, problem.fingerprint, problem.identity

    def _alternatives(self, is_final: bool) -> alternatives.Alternatives:
        """While the run goes on, only the best is decoded and checked."""
        if self._objective is None or self._status is None or self.model is None:
            return []
        best, incumbent = [(self._objective, self._solution)], self._status.incumbent
        if not (is_final and incumbent.others):
            return best
        return best + alternatives.others(
            self._request.problem, self.model, incumbent, self._solution
        )

    def _is_list_proved(self) -> bool:
        if self._status is None or self.model is None:
            return False
        untied, last = self.model.units.untied, self._status.incumbent.entry
        return bool(untied(self._status.bound) >= untied(min(last, self.model.ceiling)))

    def _trace(self, event: Event) -> None:
        last = self._events[-1] if self._events else None
        if last is None or last.objective != event.objective:
            self._events.append(event)
        elif last.bound != event.bound:
            # Bounds creep for days: a row is kept for each 1% of the time, and the latest.
            recent = len(self._events) > 1 and last.seconds < 1.01 * self._events[-2].seconds
            kept = len(self._events) - (recent and last.found_by is None)
            self._events[kept:] = [event._replace(found_by=None)]

    def _closing(self, now: float, stopped_by: str | None) -> list[Event]:
        """The last row of a finished run's trace marks its end."""
        if stopped_by is None or not self._events:
            return []
        return [
            self._events[-1]._replace(seconds=now + self._earlier.get("seconds", 0), found_by=None)
        ]

    def _accept(self, status: Status, now: float) -> None:
        """Checks a new best solution with plain code, and saves it."""
        assert self.model is not None
        problem, (cost, genes) = self._request.problem, status.incumbent.candidate
        solution = self.model.decode(genes)
        objective = problem.evaluate(solution)
        claimed = self.model.units.objective(cost)
        if self.model.units.exact and objective != claimed:
            raise RuntimeError(
                f"{status.incumbent.found_by} claims {claimed} for a solution of {objective}"
            )
        self._solution, self._objective, self._best_at = solution, objective, now
        if self._folder:
            self._folder.save_solution(problem.format_solution(solution))

    @property
    def _verdict(self) -> str:
        if self._status is None or self.model is None:
            return "unknown"
        if self._objective is None:
            return "infeasible" if self._status.bound >= self.model.ceiling else "unknown"
        untied = self.model.units.untied
        proved = untied(self._status.bound) >= untied(self._status.incumbent.candidate.cost)
        return "optimal" if proved else "feasible"

    def _bound(self) -> Cost | None:
        if self._verdict in ("optimal", "infeasible"):
            return self._objective
        if self._status is None or self.model is None or self._status.bound == -math.inf:
            return None
        cutoff, units = self._request.cutoff, self.model.units
        if cutoff is not None and self._status.bound >= units.at_least(cutoff):
            return cutoff
        return units.objective(self._status.bound)
