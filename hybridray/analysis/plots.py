"""Plots. Each draws on the `ax` that it is given, or on a new one, and returns it."""

import re
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from hybridray.analysis.table import instance_names
from hybridray.problems.core import drawing
from hybridray.problems.core.catalog import answer_to
from hybridray.problems.core.drawing import caption
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.plain import figure
from hybridray.problems.core.problem import Problem
from hybridray.runs.result import Result

_SHAPES = "os^DvP*"  # one to go with each colour


def plot_answer(result: Result, ax: Axes | None = None, *, problem: Problem | None = None) -> Axes:
    """The solution, drawn as suits its problem. A result that was pickled needs `problem` again."""
    if result.solution is None:
        return _no_solution(ax, result)
    if problem is not None and problem.evaluate(result.solution) != result.objective:
        raise InputError(f"this result belongs to other data than {problem!r}")
    answer = result._answer if problem is None else answer_to(problem, result.solution)
    if answer is None:
        raise InputError("a result that was pickled does not hold its data: pass problem=")
    ax = drawing.axes(ax, inches=answer.inches())
    answer.draw(ax)
    name = f"{caption(result.instance, 40)}: " if result.instance else ""
    objective = f"{answer.measure or 'objective'} {answer.amount(figure(result.objective))}"
    ax.set_title(f"{name}{objective} ({result.status})", loc="left")
    return ax


def plot_trace(run: Result | pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The incumbent and the bound over time, with each solution marked by what found it."""
    if isinstance(run, Result) and run.solution is None:
        return _no_solution(ax, run)
    trace = run.trace if isinstance(run, Result) else run
    if trace.empty:
        raise InputError("this run found no solution, so its trace is empty")
    ax = _axes(ax, "seconds", "objective")
    seconds = trace.seconds.clip(lower=1e-3)
    ax.step(seconds, trace.objective, where="post", color="0.35", linewidth=1.2, label="incumbent")
    if trace.bound.notna().any():
        ax.step(seconds, trace.bound.astype(float), "--", where="post", color="0.55", label="bound")
    finders = trace.found_by.dropna().map(lambda name: re.sub(r".*\((.*)\)", r"\1", name))
    for k, (name, rows) in enumerate(finders.groupby(finders, sort=False)):
        marks = seconds[rows.index], trace.objective[rows.index]
        ax.plot(*marks, linestyle="", markersize=5, label=caption(name), **_style(k))
    _log_axis(ax)
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    ax.legend(frameon=False, ncols=2)
    return ax


def plot_time_to_target(runs: pd.DataFrame, ax: Axes | None = None, target: Any = None) -> Axes:
    """For each method, the share of its runs that were at the target by each time.

    The target is each instance's best known value, or else the best that any run found. A run
    counts from when it found its last solution, so run the experiment with that target.
    """
    ax = _axes(ax, "seconds", "share of runs at the target")
    hits = _hits(runs, target)
    for k, (label, group) in enumerate(runs.groupby("label", sort=False)):
        times = np.sort(group.seconds_to_best[hits[group.index]].clip(lower=1e-3))
        shares = np.arange(1, len(times) + 1) / len(group)
        name = f"{caption(label)} ({len(times)} of {len(group)})"
        ax.step(times, shares, where="post", markersize=4, label=name, **_style(k))
    if hits.any():
        _log_axis(ax)
    ax.set_ylim(0, 1.03)
    ax.legend(frameon=False)
    return ax


def plot_speedup(runs: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Mean search time with the fewest workers, over that with more, by instance and method."""
    if runs.workers.nunique() < 2:
        raise InputError("a speed-up needs runs with different numbers of workers")
    ax = _axes(ax, "workers", "speed-up")
    for k, ((instance, method), group) in enumerate(runs.groupby([instance_names(runs), "method"])):
        times = group.groupby("workers").search_seconds.mean()
        ax.plot(
            times.index,
            times.iloc[0] / times,
            label=caption(f"{instance}, {method}", 60),
            **_style(k),
        )
    counts = np.sort(runs.workers.dropna().unique())
    ax.plot(counts, counts / counts[0], "--", color="0.55", label="linear")
    ax.set_xticks(counts)
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False)
    return ax


def _hits(runs: pd.DataFrame, target: Any) -> pd.Series:
    sign = runs.maximize.map({True: -1, False: 1})
    cost = sign * runs.objective
    found = cost.groupby(instance_names(runs)).transform("min")
    return cost <= ((sign * runs.best_known).fillna(found) if target is None else sign * target)


def _axes(ax: Axes | None, x: str, y: str) -> Axes:
    ax = drawing.axes(ax, x, y)
    ax.grid(color="0.92")
    return ax


def _no_solution(ax: Axes | None, run: Result) -> Axes:
    ax = drawing.axes(ax)
    ax.set_axis_off()
    words = (
        "No solution keeps all the rules:"
        if run.status == "infeasible"
        else "No solution was found."
    )
    lines = [words, *textwrap.wrap(caption(run.conflict or "", 600), 80)]
    ax.text(0.5, 0.5, "\n".join(lines), ha="center", va="center", transform=ax.transAxes)
    ax.set_title(f"{caption(run.instance or run.problem, 50)}: {run.status}", loc="left")
    return ax


def _log_axis(ax: Axes) -> None:
    ax.set_xscale("log")
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    ax.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def _style(number: int) -> dict[str, Any]:
    return {
        "color": drawing.COLOURS[number % len(drawing.COLOURS)],
        "marker": _SHAPES[number % len(_SHAPES)],
    }
