"""The order of the jobs, their schedule, and its Gantt chart."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hybridray.problems.core import drawing
from hybridray.problems.core.answer import Answer, Columns, listed
from hybridray.problems.core.calendar import spoken, written
from hybridray.problems.core.components import Array
from hybridray.problems.core.objectives import OBJECTIVES
from hybridray.problems.core.plain import figure
from hybridray.problems.flowshop.problem import FlowShop

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOMENTS = ("start", "end", "setup_start", "setup_end", "leave", "release", "due")


class ShopAnswer(Answer):
    """What the answers of all shops share."""

    picture = "gantt"

    @property
    def measure(self) -> str:
        measure = OBJECTIVES[self.problem.objective].measure
        return measure if self.problem.weights is None else measure.replace("total", "weighted")

    def amount(self, objective: Any) -> str:
        return (
            f"{objective} {self.problem.calendar.unit}" if self.problem.calendar else str(objective)
        )

    def columns(self) -> Columns:
        schedule = self.problem.schedule(self.solution)
        return {heading: cells.array for heading, cells in schedule.items()}

    def ends(self, jobs: "pd.DataFrame") -> dict[str, str]:
        """The lines that say when the work ends and who is late, from a row for each job."""
        calendar = self.problem.calendar
        lines = {"ends": written(jobs.end.max())} if calendar else {}
        if "due" in jobs:
            late = jobs[jobs.end > jobs.due] if calendar else jobs.query("lateness > 0")
            delays = map(
                "{} by {}".format, late.job, map(spoken if calendar else figure, late.lateness)
            )
            lines["late"] = listed(list(delays)) if len(late) else "no job"
        return lines


class Schedule(ShopAnswer):
    problem: FlowShop

    def entries(self) -> list[Any]:
        return self.names("jobs", self.solution)

    def lines(self) -> dict[str, str]:
        lines = {"order": listed(self.names("jobs", self.solution))}
        if self.problem.due is None and not self.problem.calendar:
            return lines
        return lines | self.ends(
            self.problem.schedule(self.solution).drop_duplicates("job", keep="last")
        )

    def inches(self) -> tuple[float, float]:
        jobs, machines = self.problem.times.shape
        names = sum(map(drawing.inches_for, self.problem.labels.values()))
        wide, high = 4 + 0.3 * jobs, 1.5 + 0.45 * (machines + 2 * (self.problem.due is not None))
        return float(np.clip(wide, 8, 15)) + names, float(np.clip(high, 4.2, 12))

    def draw(self, ax: "Axes") -> None:
        plot_gantt(self.problem.schedule(self.solution), ax)


def plot_gantt(schedule: "pd.DataFrame", ax: "Axes | None" = None) -> "Axes":
    """A flow shop's `schedule`, with the first machine on top, and with what its rules add."""
    ax = drawing.axes(ax, "time", "machine")
    moments = [name for name in _MOMENTS if name in schedule]
    left, numbers = drawing.time_axis(ax, schedule[moments])
    schedule = schedule.assign(**numbers)
    visit = schedule.groupby(["job", "machine"]).cumcount()  # two machines may share a name
    rows = schedule.groupby([schedule.machine, visit], sort=False).ngroup().to_numpy()
    machines = schedule.machine.groupby(rows).first()
    colours = drawing.tints(schedule.job.factorize()[0])
    drawing.name_rows(ax, [*machines, *["due dates"] * ("due" in schedule)])
    ax.set_xlim(left, left + (1.005 * (schedule.end.max() - left) or 1))
    work = rows, schedule.start, schedule.end
    drawing.bars(ax, work, facecolor=colours)
    keys: list[tuple[str, Any]] = []
    if "setup_start" in schedule:
        setups = rows, schedule.setup_start, schedule.setup_end
        keys.append(("setup", drawing.bars(ax, setups, 0.4, facecolor="0.35", linewidth=0)))
    if "leave" in schedule:
        held = rows, schedule.end, schedule.leave
        drawing.bars(ax, held, facecolor=colours, hatch="/////", linewidth=0)
        keys.append(("blocked", drawing.bars(ax, ([], [], []), facecolor="0.7", hatch="/////")))
    last = ~schedule.duplicated("job", keep="last").to_numpy()
    if "release" in schedule:
        releases = schedule.release[last]
        ax.scatter(releases, np.full(len(releases), -0.47), 30, colours[last], **_marks("v"))
        keys.append(("release", ax.scatter([], [], 30, "0.8", **_marks("v"))))
    if "due" in schedule:
        keys += _draw_due_dates(ax, schedule[last], colours[last], len(machines))
    drawing.name_bars(ax, work, schedule.job, colours, keys)
    return ax


def _draw_due_dates(ax: "Axes", jobs: "pd.DataFrame", colours: Array, row: int) -> drawing.Keys:
    """In a lane under the machines, a line for each job from its end to its due date."""
    depth = 1 + (len(jobs) > 8) + (len(jobs) > 30)
    heights = row - 0.5 + depth * (np.arange(len(jobs)) + 0.5) / len(jobs)
    due, ends = jobs.due.to_numpy(float), jobs.end.to_numpy(float)
    late, early = due < ends, (due >= ends) & np.isfinite(due)
    ax.set_ylim(row - 0.4 + depth, -0.5)
    left, right = ax.get_xlim()
    wanted = 1.02 * (due[early].max(initial=left) - left)
    ax.set_xlim(right=left + np.clip(wanted, right - left, 1.3 * (right - left)))
    ax.axhline(row - 0.52, color="0.8", linewidth=0.8)
    thick = 2 if len(jobs) <= 30 else 1
    lines = {
        "late": ax.hlines(heights[late], due[late], ends[late], drawing.RED, linewidth=thick),
        "in time": ax.hlines(heights[early], ends[early], due[early], "0.6", ":", linewidth=1),
    }
    shown = (due >= left) & (due <= ax.get_xlim()[1])
    ax.scatter(due[shown], heights[shown], 12 * thick, colours[shown], **_marks("D"))
    return [("due", ax.scatter([], [], 24, "0.8", **_marks("D"))), *lines.items()]


def _marks(shape: str) -> dict[str, Any]:
    return {"marker": shape, "edgecolor": "0.2", "linewidth": 0.5, "zorder": 3, "clip_on": False}
