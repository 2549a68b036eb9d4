"""`solve` and `resume`."""

import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from os import PathLike
from typing import Any

from hybridray.engines.driver import Driver
from hybridray.problems.core.catalog import declarations
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.prover import SearchSpace
from hybridray.problems.core.text import Text
from hybridray.problems.reading.read import read
from hybridray.runs.checkpoint import Checkpoint
from hybridray.runs.clock import Clock
from hybridray.runs.environment import environment
from hybridray.runs.folder import RESULT, SOLUTION, RunFolder
from hybridray.runs.progress import Progress
from hybridray.runs.recorder import Recorder
from hybridray.runs.request import Request
from hybridray.runs.restoring import restore
from hybridray.runs.result import Result


def solve(
    problem: Problem | str | PathLike[str],
    method: str = "auto",
    time_limit: float | None = None,
    target: float | None = None,
    iterations: int | None = None,
    cutoff: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    engine: str = "auto",
    address: str | None = None,
    initial: Any = None,
    params: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    on_improvement: Callable[[Result], Any] | None = None,
    progress: bool = False,
    *,
    dashboard: bool = False,
) -> Result:
    """Searches until a proof, a stopping rule or Ctrl-C, and returns the best solution found.

    Args:
        problem: An instance, or what `read` takes.
        method: See `hybridray list`.
        time_limit: Seconds for the whole call. With no stopping rule at all, 30.
        target: Stop at a solution this good or better.
        iterations: Stop after this many of the method's own steps, for each worker.
        cutoff: Prune as if a solution of this value were known.
        workers: Computing actors. By default, the CPUs of this process or of the cluster.
        seed: Drawn and reported, if not given.
        engine: `local`, `ray`, or `auto` to begin locally and move to Ray once it is up.
        address: That of a running Ray: `host:port` or `auto`, or from outside `ray://host:port`.
        initial: A solution to start from. The result is never worse.
        params: The method's parameters, by name.
        out: A new run folder, for the result, the trace, the best solution and checkpoints.
        on_improvement: Called with the `Result` so far, for each new best solution.
        progress: Show progress on standard error.
        dashboard: Start Ray's dashboard too, and say where it is.
    """
    start = time.monotonic()
    problem = (problem if isinstance(problem, Problem) else read(problem)).for_run()
    rules = {"time_limit": time_limit, "target": target, "iterations": iterations, "cutoff": cutoff}
    request = Request(problem, method, params, rules, workers, seed, engine, address, dashboard)
    if initial is not None:
        request.problem.evaluate(initial)
    if on_improvement is not None and not callable(on_improvement):
        raise InputError("on_improvement must be a function that takes a result")
    with ExitStack() as stack:
        folder = None
        if out is not None:
            RunFolder(out).refuse_earlier_run()
            folder = stack.enter_context(RunFolder(out))
        return _run(request, start, initial, folder, None, on_improvement, progress)


def resume(
    folder: str | PathLike[str],
    time_limit: float | None = None,
    method: str | None = None,
    workers: int | None = None,
    *,
    problem: Problem | None = None,
    engine: str = "auto",
    address: str | None = None,
    target: float | None = None,
    iterations: int | None = None,
    params: Mapping[str, Any] | None = None,
    on_improvement: Callable[[Result], Any] | None = None,
    progress: bool = False,
    dashboard: bool = False,
) -> Result:
    """Goes on from a run folder's checkpoint, and never explores again what that has closed.

    The method, its parameters, the seed and the cutoff carry over. The stopping rules and the
    number of workers are this call's own, with the defaults of `solve`. A folder cannot hold
    functions, so for a `PermutationProblem`, or one's own explorers, pass the `problem` again.
    """
    start = time.monotonic()
    files = RunFolder(folder, may_be_read_only=True)
    files.load_checkpoint()  # a folder that cannot be resumed is not even locked
    with files:
        saved = files.load_checkpoint()
        problem, before = files.load_problem(saved, problem), saved.settings
        method = before["method"] if method is None else method
        inherited = before["params"] if method == before["method"] else {}
        rules = {"time_limit": time_limit, "target": target, "iterations": iterations}
        rules["cutoff"], seed = before["cutoff"], before["seed"]
        request = Request(
            problem, method, params, rules, workers, seed, engine, address, dashboard, inherited
        )
        latest = None  # the solution file is written more often than the checkpoint
        with suppress(InputError):
            written, _ = problem.parse_solution(Text.open(files.path / SOLUTION))
            problem.evaluate(written)
            latest = written
        return _run(request, start, latest, files, saved, on_improvement, progress)


def _run(
    request: Request,
    start: float,
    initial: Any,
    folder: RunFolder | None,
    saved: Checkpoint | None,
    on_improvement: Callable[[Result], Any] | None,
    progress: bool,
) -> Result:
    problem, display = request.problem, Progress() if progress else None
    with Clock(start, foreign_code=problem.kind not in declarations()) as clock:
        recorder = Recorder(request, clock, folder, saved, on_improvement, display)
        about = {"description": request.problem.describe()} | environment() if folder else {}
        try:
            stopped_by = _search(request, clock, recorder, initial, saved)
        except KeyboardInterrupt:
            stopped_by = "interrupt"
        except BaseException:
            if folder and (so_far := recorder.result("error")).objective is not None:
                folder.save_result(so_far, about)
            raise
        finally:
            if display:
                display.close()
        result = recorder.result(stopped_by)
        if folder is None:
            return result
        if not recorder.has_begun:  # the folder stays as it was: new, or with its earlier result
            return replace(result, unsaved=[RESULT])
        folder.save_result(result, about)
    return replace(result, unsaved=folder.unsaved)


def _search(
    request: Request, clock: Clock, recorder: Recorder, initial: Any, saved: Checkpoint | None
) -> str:
    problem, snapshot = request.problem, None
    space = SearchSpace.of(problem.model())
    if saved:
        space, snapshot, stored, trusted = restore(saved, problem, space, request.method)
        initial = stored if initial is None else initial
        if not trusted:
            recorder.forget_trace()
    model = space.model
    model.user_explorers = problem.explorers
    model.holds_gil = model.holds_gil or bool(problem.explorers)
    recorder.model = model
    start = None if initial is None else model.candidate(model.encode(initial))
    return Driver(request, space, clock, recorder).run(start, snapshot)
