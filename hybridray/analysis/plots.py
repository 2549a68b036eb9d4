"""Plots. Each draws on the `ax` that it is given, or on a new one, and returns it."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes

from hybridray.problems.core.errors import InputError
from hybridray.runs.result import Result

# Okabe and Ito's colours, which colour-blind readers can tell apart; and a shape to go with each.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_SHAPES = "os^DvP*"


def plot_trace(run: Result | pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The incumbent and the bound over time, with each solution marked by what found it."""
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
        ax.plot(*marks, linestyle="", markersize=5, label=_text(name), **_style(k))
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
        name = f"{_text(label)} ({len(times)} of {len(group)})"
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
    for k, ((instance, method), group) in enumerate(
        runs.groupby(["instance", "method"], dropna=False)
    ):
        times = group.groupby("workers").search_seconds.mean()
        ax.plot(
            times.index, times.iloc[0] / times, label=_text(f"{instance}, {method}"), **_style(k)
        )
    counts = np.sort(runs.workers.dropna().unique())
    ax.plot(counts, counts / counts[0], "--", color="0.55", label="linear")
    ax.set_xticks(counts)
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False)
    return ax


def plot_gantt(schedule: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A flow shop's `schedule`, with the first machine on top."""
    ax = _axes(ax, "time", "machine")
    machines, machine_names = pd.factorize(schedule.machine)
    jobs, _ = pd.factorize(schedule.job)
    lengths, span = schedule.end - schedule.start, schedule.end.max()
    colours = colormaps["tab20"]((2 * jobs + 1 + jobs // 10) % 20, alpha=0.75)
    edge = 0.5 if len(schedule) < 600 else 0
    ax.barh(
        machines, lengths, 0.8, schedule.start, color=colours, edgecolor="white", linewidth=edge
    )
    for row, machine, length in zip(schedule.itertuples(), machines, lengths, strict=True):
        if length > span * 0.011 * (len(str(row.job)) + 0.5):
            ax.text(
                row.start + length / 2, machine, _text(row.job), ha="center", va="center", size=7
            )
    ax.set_yticks(range(len(machine_names)), list(map(_text, machine_names)))
    ax.set(xlim=(0, span or 1), ylim=(len(machine_names) - 0.5, -0.5))
    ax.grid(False)
    return ax


def _hits(runs: pd.DataFrame, target: Any) -> pd.Series:
    sign = runs.maximize.map({True: -1, False: 1})
    cost = sign * runs.objective
    found = cost.groupby(runs.instance.fillna("")).transform("min")
    return cost <= ((sign * runs.best_known).fillna(found) if target is None else sign * target)


def _axes(ax: Axes | None, x: str, y: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(8, 4.2), layout="constrained")[1]
    ax.set(xlabel=x, ylabel=y, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.92")
    return ax


def _log_axis(ax: Axes) -> None:
    ax.set_xscale("log")
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    ax.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def _style(number: int) -> dict[str, Any]:
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _SHAPES[number % len(_SHAPES)]}


def _text(name: Any) -> str:
    """matplotlib would set what stands between dollar signs as a formula."""
    return str(name).replace("$", r"\$")
