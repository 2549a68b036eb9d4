"""The two places of each item."""

from typing import TYPE_CHECKING

from hybridray.problems.core import drawing
from hybridray.problems.core.answer import Answer, Columns, listed, paired
from hybridray.problems.q3ap.problem import Q3AP

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class TwoPlaces(Answer):
    problem: Q3AP

    def columns(self) -> Columns:
        p, q = (self.names("places", each) for each in self.solution)
        return {"item": self.names("items", range(len(p))), "first place": p, "second place": q}

    def lines(self) -> dict[str, str]:
        if not any(self.problem.labels.values()):
            return {"solution": "\n".join(map(listed, self.solution))}
        items, first, second = self.columns().values()
        return {"places": paired(items, map("{} and {}".format, first, second), " -> ")}

    def inches(self) -> tuple[float, float]:
        extra = drawing.inches_for(self.problem.labels.get("places"))
        return 7 + extra, 5.5 + extra

    def draw(self, ax: "Axes") -> None:
        p, q = self.solution
        drawing.matching(ax, p, q, self.names("items", range(len(p))))
        if len(p) <= drawing.MOST_TICKS:
            places = self.names("places", range(len(p)))
            ax.set_xticks(range(len(p)), [drawing.caption(place, 20) for place in places])
            if isinstance(places[0], str):
                ax.tick_params(axis="x", labelrotation=90)
            drawing.name_rows(ax, places)
            ax.tick_params(labelsize=8)
        ax.set(xlabel="first place", ylabel="second place")
