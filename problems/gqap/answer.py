"""Which facilities share each location, how full that is, and who moves."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hybridray.problems.assigning import chart
from hybridray.problems.core.answer import Columns, listed, paired
from hybridray.problems.gqap.problem import GQAP
from hybridray.problems.qap.answer import LayoutAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SharedLayout(LayoutAnswer):
    problem: GQAP

    def columns(self) -> Columns:
        return super().columns() | {"size": self.problem.sizes.tolist()}

    def sheets(self) -> list[tuple[str, Columns]]:
        rooms = self._rooms
        columns: Columns = {
            "location": [x.name for x in rooms],
            "capacity": [x.capacity for x in rooms],
        }
        return [("locations", columns | {"used": [round(x.sizes.sum().item(), 9) for x in rooms]})]

    def lines(self) -> dict[str, str]:
        if not any(self.problem.labels.values()):
            return {"solution": listed(self.solution)} | self.moves()
        held = (map(str, self.names("facilities", x.items)) for x in self._rooms)
        texts = (f"{listed(list(names))} ({x})" for x, names in zip(self._rooms, held, strict=True))
        return {"layout": paired([x.name for x in self._rooms], texts)} | self.moves()

    def inches(self) -> tuple[float, float]:
        return chart.inches(len(self._rooms))

    def draw(self, ax: "Axes") -> None:
        names, moved = (
            self.names("facilities", range(len(self.solution))),
            self.problem.moved(self.solution),
        )
        chart.draw(ax, self._rooms, names, None if self.problem.current is None else moved)

    @cached_property
    def _rooms(self) -> list[chart.Filling]:
        capacities, places = self.problem.capacities.tolist(), np.array(self.solution)
        names = self.names("locations", range(len(capacities)))
        held = [np.flatnonzero(places == place) for place in range(len(capacities))]
        return list(
            map(chart.Filling, names, capacities, held, (self.problem.sizes[x] for x in held))
        )
