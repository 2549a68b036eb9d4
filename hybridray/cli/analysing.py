"""The commands `report` and `plot`."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import hybridray as hr
from hybridray.cli.options import argument, option
from hybridray.cli.terminal import say
from hybridray.problems.core.errors import InputError, unknown

Runs = Annotated[Path, argument("A run folder, or a folder of them.", "FOLDER")]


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
        option(
            "One run: trace (default), answer or gantt. Many: target (default) or speedup.", "K"
        ),
    ] = None,
    target: Annotated[float | None, option("For `target`. Default: the best known.", "V")] = None,
    out: Annotated[Path | None, option("A .png, .svg or .pdf. Default: in FOLDER.", "FILE")] = None,
) -> None:
    """Draw a run's answer and its trace, or compare several runs."""
    from hybridray.analysis import pictures

    runs = _runs(folder)
    chosen = kind or ("trace" if len(runs) == 1 else "target")
    if out is None and not os.access(folder, os.W_OK):
        raise InputError(f"{folder} is read-only: name a file elsewhere with --out")
    path = out or folder / f"{chosen}.png"
    pictures.save(_draw(folder, runs, chosen, target), path)
    say(path)
    if kind is None and chosen == "trace":
        say(_offer_answer(folder, runs, draw=out is None), sys.stderr)


def _offer_answer(folder: Path, runs: Any, draw: bool) -> str:
    """Scripts read the trace's path from standard output, so this goes to standard error."""
    from hybridray.analysis import pictures

    if not draw:
        return "This is the search over time. For the answer itself, add --kind answer"
    try:
        pictures.save(_draw(folder, runs, "answer"), folder / "answer.png")
    except InputError as error:
        return f"The answer is not drawn: {error}"
    return f"The answer is drawn in {folder / 'answer.png'}"


def _draw(folder: Path, runs: Any, kind: str, target: float | None = None) -> Any:
    from hybridray.analysis import finished, pictures, plots
    from hybridray.problems.core.catalog import declarations
    from hybridray.problems.core.drawing import caption
    from hybridray.problems.core.plain import figure

    own = {name: each.answer.picture for name, each in declarations().items()}
    owners = {picture: name for name, picture in reversed(own.items())}
    if kind not in (kinds := dict.fromkeys(["trace", "answer", *owners, "target", "speedup"])):
        raise unknown("plot", kind, kinds)
    if kind == "target":
        return plots.plot_time_to_target(runs, pictures.blank(), target)
    if kind == "speedup":
        return plots.plot_speedup(runs, pictures.blank())
    if len(runs) > 1:
        raise InputError(f"{folder}: --kind {kind} needs the folder of one run")
    folder /= runs.run[0]
    run = finished.load_run(folder)
    if kind == "trace":
        ax = plots.plot_trace(run, pictures.blank())
        if run.objective is not None:
            name, found = caption(run.instance or run.problem, 40), figure(run.objective)
            ax.set_title(f"{name}: {found} by {run.method} ({run.status})", loc="left")
        return ax
    if kind != "answer" and own.get(run.problem) != kind:
        raise InputError(
            f"--kind {kind} needs a {owners[kind]}, and this run is of a {run.problem}: "
            "use --kind answer"
        )
    return pictures.of_answer(replace(run, _answer=finished.load_answer(folder, run)))


def _runs(folder: Path) -> Any:
    runs = hr.load_results(folder)
    if runs.empty:
        raise InputError(f"{folder}: holds no finished run")
    return runs
