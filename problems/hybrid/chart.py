"""The Gantt chart of a plan. A long one is cut into bands of time, one under another."""

import datetime as dt
import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hybridray.problems.core import drawing
from hybridray.problems.core.calendar import SECONDS
from hybridray.problems.core.components import Array
from hybridray.problems.core.labels import pick
from hybridray.problems.hybrid.rules import Rules
from hybridray.problems.hybrid.wording import Wording

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDE, HIGH = 16, 24  # inches, at most
BAR, LEAST_ROW = 0.17, 0.4  # inches: the width for a typical operation, and a machine's height
MOST_BANDS = 6
_DAY = "%a %d %b"


class Chart:
    def __init__(self, rules: Rules, say: Wording, table: pd.DataFrame) -> None:
        """The `table` of operations has positions and numbers."""
        self._rules, self._say, self._table = rules, say, table
        self._begin = min(table.start.min(), rules.now or math.inf)
        self._length = 1.005 * (table.end.max() - self._begin) or 1
        shortest = (table.end - table.start).groupby(table.stage).quantile(0.3).min()
        self._needed = BAR * self._length / max(shortest, self._length / 1000)  # inches
        self._colours = _colours(
            say.labels["families"], max(len(rules.times), 1 + table.get("family", table.job).max())
        )
        self._row = min(0.75, max(LEAST_ROW, 0.2 + 1.3 * drawing.inches_for(say.labels["jobs"])))

    def inches(self) -> tuple[float, float]:
        bands = self._bands(WIDE - 2, HIGH)
        high = bands * (0.65 + self._row * len(self._rules.stages)) + 0.9
        return float(np.clip(self._needed / bands + 2, 9, WIDE)), float(np.clip(high, 4.2, HIGH))

    def draw(self, ax: "Axes") -> None:
        place, figure = ax.get_subplotspec(), ax.figure
        share = np.divide(ax.get_position(original=True).size, 0.77).clip(max=1)  # of the figure
        wide, high = share * figure.bbox.size / figure.dpi
        count = self._bands(max(1, wide - 2), high) if place else 1
        axes = [ax]
        if place and count > 1:
            grid = place.subgridspec(count, 1)
            ax.set_subplotspec(grid[0])
            axes += [figure.add_subplot(grid[k]) for k in range(1, count)]
        length, calendar = self._length / count, self._say.calendar
        if count > 1 and calendar and isinstance(calendar.start, dt.datetime):
            day = float(SECONDS["d"] / SECONDS[calendar.unit])  # so that nights are in line
            whole = math.ceil(length / day) * day
            length = whole if whole * (count - 1) < self._length else length
        drawn = [self._band(x, self._begin + k * length, length) for k, x in enumerate(axes)]
        for each, (work, jobs, keys) in zip(axes, drawn, strict=True):
            drawing.name_bars(each, work, jobs, None, keys if each is ax else ())

    def _bands(self, wide: float, high: float) -> int:
        fitting = int(high / (0.5 + 0.85 * self._row * len(self._rules.stages)))
        return max(1, min(math.ceil(self._needed / wide - 0.15), fitting, MOST_BANDS))

    def _band(self, ax: "Axes", begin: float, length: float) -> tuple[Any, Any, drawing.Keys]:
        """Returns the operations that it shows, their jobs, and the legend's keys."""
        rules, labels, end = self._rules, self._say.labels, begin + length
        left, right = self._time_axis(drawing.axes(ax), begin, end)

        def spans(rows: Any, starts: Any, ends: Any) -> drawing.Spans:
            limits = (
                np.interp(np.asarray(x, float), [begin, end], [left, right]) for x in (starts, ends)
            )
            return rows, *limits

        machines = range(len(rules.stages))
        drawing.name_rows(ax, pick(labels["machines"], machines))
        for row in np.flatnonzero(np.diff(rules.stages)):
            ax.axhline(row + 0.5, color="0.6", linewidth=0.6)
        keys: list[tuple[Any, Any]] = []
        table = self._table.query("end >= @begin and start <= @end")
        work = spans(table.machine, table.start, table.end)
        kinds = table.job if rules.families is None else table.family
        drawing.bars(ax, work, facecolor=self._colours[kinds], edgecolor="0.35", linewidth=0.3)
        if rules.closed:
            closed = [(k, *x) for k, own in rules.closed.items() for x in own if x[0] < end]
            shade: dict[str, Any] = {"facecolor": "0.86", "alpha": 0.85, "linewidth": 0}
            keys.append(
                ("closed", drawing.bars(ax, spans(*np.reshape(closed, (-1, 3)).T), 1, **shade))
            )
        if "setup_start" in table:
            some = self._table.query("setup_end > @begin and setup_start < @end")
            hatch: dict[str, Any] = {
                "facecolor": "none",
                "edgecolor": "0.25",
                "hatch": "//////",
                "linewidth": 0.3,
            }
            setups = spans(some.machine, some.setup_start, some.setup_end)
            keys.append(("setup", drawing.bars(ax, setups, zorder=0.9, **hatch)))
        if "lateness" in table:
            late = table[table.lateness > 0]
            edge: dict[str, Any] = {"facecolor": "none", "edgecolor": drawing.RED, "linewidth": 1.4}
            keys.append(
                ("late", drawing.bars(ax, spans(late.machine, late.start, late.end), **edge))
            )
        if rules.now:
            at = spans(0, rules.now, rules.now)[1] if begin <= rules.now < end else np.nan
            keys.append(("now", ax.axvline(at, color="black", linestyle="--", linewidth=1)))
        families = [] if rules.families is None else np.unique(rules.families).tolist()
        if 0 < len(families) <= drawing.IN_A_COLUMN:
            keys += zip(pick(labels["families"], families), self._colours[families], strict=True)
        ax.set_xlim(left, right)
        return work, pick(labels["jobs"], table.job.tolist()), keys

    def _time_axis(self, ax: "Axes", begin: float, end: float) -> tuple[float, float]:
        if not (calendar := self._say.calendar):
            return begin, end
        limits = {"begin": calendar.moments([begin]), "end": calendar.moments([end])}
        left, places = drawing.time_axis(ax, pd.DataFrame(limits))
        if isinstance(calendar.start, dt.datetime):  # the usual label names only the last day
            ticks: Any = ax.xaxis.get_major_formatter()
            ticks.show_offset, ticks.formats[2], ticks.zero_formats[2:4] = False, _DAY, [_DAY] * 2
            ax.set_xlabel(f"from {limits['begin'][0]:{_DAY} %Y}", loc="left", size=9)
        return left, places["end"].item()


def _colours(families: list[str] | None, count: int) -> Array:
    """Families that are named after colours get light shades of those."""
    from matplotlib.colors import CSS4_COLORS, to_rgba_array

    names = [name.lower().replace(" ", "").replace("none", "wheat") for name in families or ()]
    if not names or not set(names) <= CSS4_COLORS.keys():
        return drawing.tints(range(count))
    return 0.55 + 0.45 * to_rgba_array(names)
