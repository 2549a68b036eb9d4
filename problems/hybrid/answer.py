"""A plan for the shop floor: what is printed, exported and drawn."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hybridray.problems.core.answer import Columns, abridged, listed
from hybridray.problems.core.plain import plain
from hybridray.problems.flowshop.answer import ShopAnswer
from hybridray.problems.hybrid.problem import HybridFlowShop

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from hybridray.problems.hybrid.chart import Chart


class Plan(ShopAnswer):
    problem: HybridFlowShop

    def sheets(self) -> list[tuple[str, Columns]]:
        from hybridray.problems.hybrid.tables import orders, worded

        queues = self._table.groupby("machine")
        names = self.problem.labels["machines"]
        tables = [("orders", orders(self._table))]
        tables += [(names[k] if names else f"machine {k}", x) for k, x in queues]
        frames = ((title, worded(table, self.problem.wording)) for title, table in tables)
        return [(title, {k: x.array for k, x in frame.items()}) for title, frame in frames]

    def lines(self) -> dict[str, str]:
        from hybridray.problems.hybrid.tables import loads, orders, worded

        problem, table = self.problem, self._table
        lines = self.ends(
            worded(orders(table), problem.wording).rename(columns={"promised": "end"})
        )
        shares = loads(problem.ticks, problem.timetable(self.solution))
        stages = problem.labels["stages"] or [f"stage {k}" for k in range(len(shares))]
        lines["bottleneck"] = plain(stages[int(np.argmax(shares))])
        lines["load"] = listed(list(map("{} {:.0%}".format, stages, shares)))
        if "moved" in table:
            started = len(problem.rules.frozen)
            lines["moved"] = (
                f"{table.moved.sum():,} of the {len(table) - started:,} operations "
                "that have not started"
            )
        return lines

    def changes(self, best: Self) -> str:
        say, known = self.problem.wording, set(map(tuple, best.solution))
        moved = (each for each in self.solution if tuple(each) not in known)
        return abridged(
            [
                f"{say.job(job)} on {say.machine(k)} at {say.moment(self.problem.ticks.of(start))}"
                for job, k, start in moved
            ]
        )

    def inches(self) -> tuple[float, float]:
        return self._chart.inches()

    def draw(self, ax: "Axes") -> None:
        self._chart.draw(ax)

    @cached_property
    def _table(self) -> "pd.DataFrame":
        from hybridray.problems.hybrid.tables import operations

        problem: Any = self.problem
        return operations(problem.rules, problem.ticks, problem.timetable(self.solution))

    @cached_property
    def _chart(self) -> "Chart":
        from hybridray.problems.hybrid.chart import Chart

        return Chart(self.problem.rules, self.problem.wording, self._table)
