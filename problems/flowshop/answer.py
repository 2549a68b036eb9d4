"""The order of the jobs, their schedule, and its Gantt chart."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hybridray.problems.core import drawing
from hybridray.problems.core.answer import Answer, Columns, listed
from hybridray.problems.flowshop.problem import FlowShop

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

MOST_IN_LEGEND = 20


class Schedule(Answer):
    problem: FlowShop
    picture = "gantt"

    @property
    def measure(self) -> str:
        return "makespan"

    def columns(self) -> Columns:
        schedule = self.problem.schedule(self.solution)
        return {heading: cells.to_numpy() for heading, cells in schedule.items()}

    def lines(self) -> dict[str, str]:
        return {"order": listed(self.names("jobs", self.solution))}

    def inches(self) -> tuple[float, float]:
        jobs, machines = self.problem.times.shape
        return float(np.clip(5 + 0.3 * jobs, 9, 16)), float(np.clip(1.5 + 0.45 * machines, 4.2, 12))

    def draw(self, ax: "Axes") -> None:
        plot_gantt(self.problem.schedule(self.solution), ax)


def plot_gantt(schedule: "pd.DataFrame", ax: "Axes | None" = None) -> "Axes":
    """A flow shop's `schedule`, with the first machine on top."""
    ax = drawing.axes(ax, "time", "machine")
    rows, machines = schedule.machine.factorize()
    order, jobs = schedule.job.factorize()
    drawing.bars(ax, rows, schedule.start, schedule.end, facecolor=drawing.tints(order))
    keys: list[tuple[Any, Any]] = []
    drawing.name_rows(ax, list(machines))
    ax.set_xlim(0, schedule.end.max() or 1)
    written = drawing.name_bars(ax, rows, schedule.start, schedule.end, schedule.job)
    if len(written) < len(jobs) <= MOST_IN_LEGEND:
        keys += zip(jobs, drawing.tints(range(len(jobs))), strict=True)
    drawing.legend(ax, keys)
    return ax
