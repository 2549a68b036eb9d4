"""`solve` and `resume`."""

import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

from hybridray.certifying import Certification
from hybridray.engines.driver import Driver
from hybridray.problems.core.catalog import declarations
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.prover import SearchSpace
from hybridray.problems.core.text import Text
from hybridray.problems.reading.read import read
from hybridray.runs.checkpoint import Checkpoint
from hybridray.runs.clock import Clock
from hybridray.runs.conflicts import explanation
from hybridray.runs.environment import environment
from hybridray.runs.folder import DRAFT, RESULT, SOLUTION, RunFolder
from hybridray.runs.progress import Progress
from hybridray.runs.recorder import Recorder
from hybridray.runs.request import Request
from hybridray.runs.restoring import restore
from hybridray.runs.result import Result

LEAST_FOR_CONFLICT, MOST_FOR_QUESTION = 0.5, 60  # seconds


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
    keep: int = 1,
    certificate: str | PathLike[str] | None = None,
) -> Result:
    """Searches for the best solution of a problem, and returns a `Result`.

    The search ends when it has proved its solution optimal, when a stopping rule is met, or at
    Ctrl-C. The stopping rules are `time_limit`, `target` and `iterations`. If none is given, the
    time limit is 30 seconds.

    >>> import hybridray as hr
    >>> result = hr.solve(hr.FlowShop([[5, 2, 1], [9, 7, 6], [2, 8, 8]]), time_limit=10)
    >>> result.status, result.objective, result.solution
    ('optimal', 25, [2, 1, 0])

    Args:
        problem: A `FlowShop`, `HybridFlowShop`, `QAP`, `GQAP`, `Q3AP`, `Knapsack`,
            `MultipleKnapsack`, `Supersequence`, `StateProblem` or `PermutationProblem`. Or what
            `read` takes: the path of a file, a DataFrame, or a name such as "ta001".
        method: "auto" mixes heuristics with a proof, and suits every problem. "bb" is branch and
            bound alone. The command `hybridray list` shows all the methods.
        time_limit: Seconds for the whole call, or `math.inf`. The first run of each kind of
            problem also compiles for some seconds, which are not counted.
        target: Stop at a solution whose objective is this good or better.
        iterations: Stop after each worker has made this many of the method's own steps.
        cutoff: Look only for solutions that are better than this objective. It shortens a proof.
        workers: How many searches run at once. By default, one for each CPU of this process or of
            the cluster.
        seed: Of the random numbers. If none is given, one is drawn and reported in the result. On
            the local engine, a seed together with `iterations` repeats a run exactly.
        engine: "local" runs the workers on threads, and "ray" as Ray actors. "auto" begins
            locally, and moves a long run to Ray once that is up.
        address: That of a running Ray: "host:port" or "auto" on one of its machines, and
            "ray://host:port" from outside. Without it, a running Ray is used if one is found.
        initial: A solution to start from, in the form of `Result.solution`. The result is never
            worse.
        params: The method's parameters by name, such as `{"bound": "rlt"}`. The command
            `hybridray list METHOD` shows them.
        out: A new folder in which the run is saved as it goes, so that `resume` can continue it.
        on_improvement: A function that is called with the `Result` so far, for each new best
            solution.
        progress: Show a line of progress on standard error.
        dashboard: Start Ray's dashboard too, and print its address.
        keep: How many of the best distinct solutions to return, in `result.alternatives`. For
            layouts and knapsacks the search goes on until it has proved that list.
        certificate: A file to write the proof to, so that `hybridray check` can confirm it. It is
            for plain flow shops, knapsacks and QAPs, and is written and checked within the time
            limit. `result.certified` says whether that was done.

    Returns:
        The `Result`. Its `status` says whether the solution is proved optimal, and its `gap` how
        far from the optimum it may be. `result.table()` is the answer in your own names, and
        `export(result, "plan.xlsx")` saves it.

    Raises:
        InputError: If the problem or an argument cannot be used. The message says why.
    """
    start = time.monotonic()
    problem = (problem if isinstance(problem, Problem) else read(problem)).for_run()
    rules: dict[str, Any] = {"time_limit": time_limit, "target": target, "iterations": iterations}
    rules |= {"cutoff": cutoff, "keep": keep, "certificate": certificate, "out": out}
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
    certificate: str | PathLike[str] | None = None,
) -> Result:
    """Continues a run that `solve` saved with `out=`, and returns a `Result`.

    A proof goes on where it stopped, and heuristics go on from their populations. The method, its
    parameters, the seed, the cutoff and `keep` carry over. The stopping rules and the number of
    workers do not, and have the defaults of `solve`.

    Args:
        folder: The run folder. It is updated as the run goes on.
        method: Another method to go on with. "auto", "bb" and "ga-bb" share one proof.
        problem: A folder cannot hold functions. So pass the problem again if it is a
            `StateProblem` or a `PermutationProblem`, or has explorers of your own.
        certificate: By default, the file that the run was asked for, if any. One that is half
            written goes on where it stopped.

    The other arguments are those of `solve`.
    """
    start = time.monotonic()
    files = RunFolder(folder, may_be_read_only=True)
    files.load_checkpoint()  # a folder that cannot be resumed is not even locked
    with files:
        saved = files.load_checkpoint()
        problem, before = files.load_problem(saved, problem), saved.settings
        method = before["method"] if method is None else method
        inherited = before["params"] if method == before["method"] else {}
        if certificate is None and "certificate" in before:
            certificate = files.path / before["certificate"]
        rules: dict[str, Any] = {"time_limit": time_limit, "target": target, "out": folder}
        rules |= {"iterations": iterations, "certificate": certificate}
        rules["cutoff"], rules["keep"], seed = before["cutoff"], before["keep"], before["seed"]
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
        if result.status == "infeasible":
            conflict = explanation(problem, partial(_is_feasible, request, clock))
            result = replace(result, conflict=conflict, seconds=clock.seconds)
        if request.certificate:
            draft = folder.path / DRAFT if folder and not folder.unsaved else None
            with closing(display) if display else nullcontext():
                result = Certification(request, clock, display, draft).run(result, recorder)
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
    listing = problem.listing_model() if request.keep > 1 else None
    if listing and request.method == "bb-clm":
        raise InputError("bb-clm cannot list alternatives of this problem: use auto or bb")
    space = SearchSpace.of(listing or problem.model())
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


def _is_feasible(request: Request, clock: Clock, kept: list[int]) -> bool | None:
    """With only some rules. No one question gets more than a third of the time that is left."""
    left = max(request.time_limit - clock.seconds, LEAST_FOR_CONFLICT - clock.seconds)
    if left <= 0 or clock.interrupted:
        return None
    try:
        relaxed = request.problem.with_rules(kept)
        limit = min(left / 3, MOST_FOR_QUESTION)
        rules = {"time_limit": limit, "target": None, "iterations": None, "cutoff": None}
        question = Request(relaxed, "auto", None, rules, 1, 0, "local", None, False)
        question.time_limit += clock.seconds
        recorder = Recorder(question, clock, None, None, None, None)
        status = recorder.result(_search(question, clock, recorder, None, None)).status
    except (InputError, KeyboardInterrupt):  # without some rules, it may pass a limit of size
        return None
    return None if status == "unknown" else status != "infeasible"
