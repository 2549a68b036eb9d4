"""The commands `report` and `plot`."""

import json
from pathlib import Path
from typing import Annotated, Any

import hybridray as hr
from hybridray.cli.options import argument, option
from hybridray.problems.core.errors import InputError, unknown

Runs = Annotated[Path, argument("A run folder, or a folder of them.", "FOLDER")]
_KINDS = ("trace", "gantt", "target", "speedup")


def report(
    folder: Runs,
    form: Annotated[str, option("terminal, markdown, csv or latex.", "F", "--format")] = "terminal",
) -> None:
    """Summarise the runs in a folder, by instance and method."""
    from hybridray.analysis.reporting import render, summarise

    print(render(summarise(_runs(folder)), form), end="")


def plot(
    folder: Runs,
    kind: Annotated[
        str | None,
        option("One run: trace (default) or gantt. Many: target (default) or speedup.", "K"),
    ] = None,
    target: Annotated[float | None, option("For `target`. Default: the best known.", "V")] = None,
    out: Annotated[Path | None, option("A .png, .svg or .pdf. Default: in FOLDER.", "FILE")] = None,
) -> None:
    """Draw a run, or compare several."""
    import pandas as pd
    from matplotlib.figure import Figure

    from hybridray.analysis import plots
    from hybridray.runs.folder import TRACE

    runs = _runs(folder)
    kind = kind or ("trace" if len(runs) == 1 else "target")
    if kind not in _KINDS:
        raise unknown("plot", kind, _KINDS)
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    ax = figure.subplots()
    if kind == "target":
        plots.plot_time_to_target(runs, ax, target)
    elif kind == "speedup":
        plots.plot_speedup(runs, ax)
    elif len(runs) > 1 or runs.objective.isna().any():
        raise InputError(f"{folder}: a {kind} plot needs the folder of one run that has a solution")
    else:
        run = runs.iloc[0]
        if kind == "trace":
            plots.plot_trace(pd.read_parquet(folder / run.run / TRACE), ax)
        else:
            plots.plot_gantt(_schedule(folder / run.run, run), ax)
        title = f"{run.instance}: {run.objective:.12g} by {run.method} ({run.status})"
        ax.set_title(title, loc="left", parse_math=False)
    out = out or folder / f"{kind}.png"
    try:
        figure.savefig(out, dpi=130)
    except (OSError, ValueError) as error:
        raise InputError(f"{out}: {getattr(error, 'strerror', None) or error}") from None
    print(out)


def _runs(folder: Path) -> Any:
    runs = hr.load_results(folder)
    if runs.empty:
        raise InputError(f"{folder}: holds no finished run")
    return runs


def _schedule(folder: Path, run: Any) -> Any:
    from hybridray.runs.folder import CHECKPOINT, RunFolder

    if run.problem != "flowshop":
        raise InputError(f"a Gantt chart needs a flow shop, and this run is of a {run.problem}")
    files = RunFolder(folder)
    resumable = (folder / CHECKPOINT).exists()
    shop: Any = files.load_problem(files.load_checkpoint()) if resumable else files.load("flowshop")
    return shop.schedule(json.loads(run.solution))
