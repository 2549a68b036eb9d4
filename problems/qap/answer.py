"""Which facility goes where, and a plan of the locations with the heaviest flows."""

import textwrap
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from hybridray.problems.core import drawing
from hybridray.problems.core.answer import Answer, Columns, abridged, listed, paired
from hybridray.problems.core.components import Array
from hybridray.problems.core.plain import figure, width
from hybridray.problems.qap import floor_plan
from hybridray.problems.qap.problem import QAP

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_FLOWS, MOST_BOXES = 30, 100


class LayoutAnswer(Answer):
    """What the answers of all layouts share."""

    def columns(self) -> Columns:
        columns: Columns = {
            "facility": self.names("facilities", range(len(self.solution))),
            "location": self.names("locations", self.solution),
        }
        if (current := self.problem.current) is None:
            return columns
        today = [None if k < 0 else self.names("locations", [k])[0] for k in current.tolist()]
        return columns | {"current": today, "moves": self.problem.moved(self.solution).tolist()}

    def moves(self) -> dict[str, str]:
        """The line that says who moves, if today's layout is known."""
        if self.problem.current is None:
            return {}
        rows = zip(*LayoutAnswer.columns(self).values(), strict=True)
        texts = [f"{who} from {old} to {new}" for who, new, old, moves in rows if moves]
        return {"moves": abridged(texts) or "none"}

    def changes(self, best: Self) -> str:
        rows = zip(*list(self.columns().values())[:2], best.columns()["location"], strict=True)
        return abridged([f"{who} -> {where}" for who, where, other in rows if where != other])

    def shape(self) -> Hashable:
        """Every facility is as far from every other, and pays the same where it is."""
        problem, places = self.problem, self.solution
        own = problem.linear[np.arange(len(places)), places]
        return hash((problem.distance[np.ix_(places, places)].tobytes(), own.tobytes()))


class Layout(LayoutAnswer):
    problem: QAP

    def lines(self) -> dict[str, str]:
        if not any(self.problem.labels.values()):
            return {"solution": listed(self.solution)} | self.moves()
        columns = self.columns()
        return {"layout": paired(columns["facility"], columns["location"], " -> ")} | self.moves()

    def inches(self) -> tuple[float, float]:
        across, down = np.ptp(self._plan, axis=0)
        wide = float(np.clip(2.2 * len(self._plan) ** 0.5, 8, 14))
        return wide, wide * float(np.clip(down / (across or 1), 0.4, 0.8))

    def draw(self, ax: "Axes") -> None:
        """In points, so that boxes of text can be kept from covering each other."""
        room, count = np.array(drawing.points(ax)), len(self._plan)
        size = 9 if count <= 12 else 7
        texts = self._texts(20 if count <= 36 else 12) if count <= MOST_BOXES else []
        boxes = np.array([_box(text, size) for text in texts] or [(4, 4)])
        plan = floor_plan.fitted(self._plan, room, boxes)
        note = self._draw_flows(ax, plan[self.solution])
        taken = np.isin(range(count), self.solution)
        fills = np.where(taken, "#E3EEF7", "white")
        if (moved := self.problem.moved(self.solution)).any():
            fills[np.array(self.solution)[moved]], note = "#FFD9A8", f"{note} Those in orange move."
        for (x, y), text, used, fill in zip(plan, texts, taken, fills, strict=False):
            box = {"boxstyle": "round,pad=0.4", "facecolor": fill}
            box |= {"edgecolor": drawing.BLUE if used else "0.7", "linestyle": "-" if used else ":"}
            colour = "black" if used else "0.45"
            ax.text(x, y, text, ha="center", va="center", size=size, color=colour, bbox=box)
        if not texts:
            ax.scatter(
                plan[:, 0], plan[:, 1], 8, np.where(taken, drawing.BLUE, "#CCCCCC"), zorder=3
            )
        ax.set(xlim=(0, room[0]), ylim=(0, room[1]), xticks=[], yticks=[])
        ax.spines[:].set_visible(False)
        legend = "Facilities at their locations, which are placed to resemble the distances."
        ax.set_xlabel(f"{legend}\n{note}", size=drawing.SMALL, color="0.35")

    @cached_property
    def _plan(self) -> Array:
        return floor_plan.coordinates(self.problem.distance)

    def _texts(self, columns: int) -> list[str]:
        """For each location, its facility and then its own name."""
        facilities = dict(zip(self.solution, self.columns()["facility"], strict=True))
        texts = []
        for place, location in enumerate(self.names("locations", range(len(self._plan)))):
            name = drawing.shortened(facilities.get(place, "(empty)"), 2 * columns)
            lines = [*textwrap.wrap(name, columns), f"at {drawing.shortened(location, columns)}"]
            texts.append("\n".join(map(drawing.caption, lines)))
        return texts

    def _draw_flows(self, ax: "Axes", spots: Array) -> str:
        """As arcs, so that those along a corridor stay apart. Returns a note on what they are."""
        from matplotlib.patches import FancyArrowPatch

        flow = self.problem.flow.astype(float)
        both_ways = not (flow == flow.T).all()
        pairs = np.triu(np.abs(flow) + both_ways * np.abs(flow.T), 1)
        total = int(np.count_nonzero(pairs))
        shown = min(total, MOST_FLOWS, 2 * len(spots))
        if not shown:
            return "There are no flows."
        across, down = np.ptp(spots, axis=0)
        arc = f"arc3,rad={0.4 if down < across / 8 else 0.15}"
        heaviest = np.argpartition(pairs, -shown, axis=None)[-shown:]
        weights = pairs.flat[heaviest]
        for one, other, share in zip(
            *np.divmod(heaviest, len(spots)), weights / weights.max(), strict=True
        ):
            line = FancyArrowPatch(spots[one], spots[other], arrowstyle="-", connectionstyle=arc)
            line.set(color=drawing.RED, linewidth=0.5 + 4 * share, alpha=0.3 + 0.4 * share)
            ax.add_patch(line)
        which = f"the {shown} heaviest of {total:,} flows" if shown < total else "the flows"
        span = " to ".join(dict.fromkeys([figure(weights.min()), figure(weights.max())]))
        return f"Lines are {which} ({span}{', both ways added' * both_ways})."


def _box(text: str, size: int) -> tuple[float, float]:
    """Its width and height in points, with a margin."""
    lines = text.split("\n")
    return size * (drawing.LETTER * max(map(width, lines)) + 1.8), size * (1.2 * len(lines) + 1.6)
