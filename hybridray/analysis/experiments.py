"""The experiment runner."""

import hashlib
import json
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from itertools import product
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow.parquet as pq
from rich import progress as bars
from rich.console import Console

from hybridray.analysis import table
from hybridray.engines.address import has_joined, running_address
from hybridray.engines.ray_process import connect
from hybridray.methods.parameters import number
from hybridray.methods.registry import METHODS
from hybridray.problems.core.errors import unknown
from hybridray.problems.core.problem import Problem, terms_of
from hybridray.problems.reading.read import read
from hybridray.runs.cpus import local_cpus
from hybridray.runs.folder import RESULT, RunFolder, write_atomically
from hybridray.runs.result import Result

if TYPE_CHECKING:
    import pandas as pd

TABLE = "results.parquet"
_OPTIONS = "method time_limit target iterations cutoff workers engine initial params keep"


class _Run(NamedTuple):
    name: str  # of its folder: the same for the same data, options and seed
    label: str
    problem: Problem
    options: dict[str, Any]


def experiment(
    folder: str | PathLike[str],
    instances: Iterable[Problem | str | PathLike[str]],
    methods: Iterable[str] | Mapping[str, Mapping[str, Any]] = ("auto",),
    seeds: int | Iterable[int] = 1,
    *,
    address: str | None = None,
    progress: bool = True,
    **options: Any,
) -> "pd.DataFrame":
    """Runs instances × methods × seeds on one Ray, and returns a row for each.

    Each run is saved as it ends. Called again, it does only what is missing or has failed.

    Args:
        folder: For `results.parquet`, and a run folder for each run.
        instances: Problems, or what `read` takes.
        methods: Names; or a dict from labels to options, such as
            `{"short": {"method": "rots", "params": {"tenure": 2}}}`.
        seeds: How many, counted from 0, or which.
        address: That of a running Ray.
        progress: Show a progress bar.
        options: Those of `solve`, for all runs. `workers` is 1 unless it is set. Each may be a
            function of the problem, as in `target=hybridray.best_known`.
    """
    runs = {run.name: run for run in _plan(instances, methods, seeds, options)}
    root = Path(folder)
    with RunFolder(root):
        rows = {row["run"]: row for row in table.read_rows(root)}
        done = {name for name, row in rows.items() if row["status"] != "failed"}
        missing = [run for run in runs.values() if run.name not in done]
        _save_table(root, rows)
        columns = *bars.Progress.get_default_columns()[:2], bars.MofNCompleteColumn()
        shown = bars.Progress(
            *columns, bars.TimeRemainingColumn(), console=Console(stderr=True), disable=not progress
        )
        with shown, closing(_carry_out(missing, address)) as outcomes:
            bar = shown.add_task("runs", total=len(runs), completed=len(runs) - len(missing))
            for run, outcome, machine in outcomes:
                _save_run(root / run.name, run, outcome, machine)
                rows[run.name] = table.read_row(root / run.name, root)
                _save_table(root, rows)
                shown.advance(bar)
    return table.to_table([rows[name] for name in runs]).to_pandas()


def _plan(instances: Any, methods: Any, seeds: Any, shared: dict[str, Any]) -> Iterator[_Run]:
    """Every run. A mistyped name is refused here, before any has started."""
    if isinstance(instances, Problem | str | PathLike):
        instances = [instances]
    if not isinstance(methods, Mapping):
        methods = {name: {} for name in ([methods] if isinstance(methods, str) else methods)}
    problems = [each if isinstance(each, Problem) else read(each) for each in instances]
    seeds = range(int(seeds)) if isinstance(seeds, Integral) else list(seeds)
    for problem, (label, own), seed in product(problems, methods.items(), seeds):
        given = {"method": label, "workers": 1, **shared, **own}
        for key in given.keys() - _OPTIONS.split():
            raise unknown("option", key, _OPTIONS.split())
        if given["method"] not in METHODS:
            raise unknown("method", given["method"], METHODS)
        options = {key: _value(each, problem) for key, each in given.items()}
        options["seed"] = number("seed", seed, int, 0)
        if options["workers"] is not None:
            options["workers"] = number("workers", options["workers"], int, 1)
        options = json.loads(json.dumps(options, default=lambda each: np.asarray(each).tolist()))
        key = json.dumps([problem.fingerprint, problem.name, label, options], sort_keys=True)
        words = re.sub(r"[^\w.+-]+", "_", f"{problem.name or problem.kind}-{label}")[:100].strip(
            "."
        )
        name = f"runs/{words}-{seed}-{hashlib.sha256(key.encode()).hexdigest()[:8]}"
        yield _Run(name, label, problem, options)


def _value(option: Any | Callable[[Problem], Any], problem: Problem) -> Any:
    return option(problem) if callable(option) else option


def _carry_out(runs: list[_Run], address: str | None) -> Any:
    """Yields each run as it ends, with its outcome and its machine."""
    if not runs:
        return
    address = None if has_joined() else running_address(address)
    cpus = max(local_cpus(), *(run.options["workers"] or 1 for run in runs))
    with closing(connect(address, cpus, dashboard=False)) as ray:
        batch = ray.create("hybridray.analysis.batch:Batch")
        waiting, left = deque(enumerate(runs)), len(runs)
        while left:
            while waiting:
                place, run = waiting[0]
                if not batch.offer(place, {"problem": run.problem, **run.options}):
                    break
                waiting.popleft()
            if ended := batch.collect():
                left -= 1
                yield runs[ended[0]], *ended[1]


def _save_run(path: Path, run: _Run, outcome: Result | str, machine: dict[str, Any]) -> None:
    path.mkdir(parents=True, exist_ok=True)
    folder, extras = RunFolder(path), {"label": run.label, "options": run.options} | machine
    extras["description"] = run.problem.describe()
    if isinstance(outcome, Result):
        if sum(each.nbytes for each in run.problem.arrays().values()) < 2**17:
            folder.save_problem(run.problem)  # small enough to keep with every run, for plots
            extras |= terms_of(run.problem)
        if outcome.solution is not None:
            folder.save_solution(run.problem.format_solution(outcome.solution))
        folder.save_result(outcome, extras)
    else:
        known = {key: run.options[key] for key in ("method", "seed", "workers")}
        failure = {"status": "failed", "error": outcome, "problem": run.problem.kind}
        folder.save_document(
            known
            | failure
            | {"instance": run.problem.name, "maximize": run.problem.maximize}
            | extras
        )
    if not (path / RESULT).exists():
        raise OSError(f"could not save the run in {path}")


def _save_table(root: Path, rows: dict[str, dict[str, Any]]) -> None:
    ordered = table.to_table([rows[name] for name in sorted(rows)])
    write_atomically(root / TABLE, lambda file: pq.write_table(ordered, file))
