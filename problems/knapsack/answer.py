"""The chosen items, and how much of each capacity they use."""

from collections import Counter
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from hybridray.problems.core import drawing
from hybridray.problems.core.answer import Answer, Columns, headed, listed
from hybridray.problems.core.components import Array
from hybridray.problems.core.plain import figure, padded, plain, width
from hybridray.problems.knapsack.problem import Knapsack

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PRINTED, MOST_DRAWN, MOST_IN_LEGEND, MOST_SEGMENTS = 10, 40, 20, 200


class Selection(Answer):
    problem: Knapsack

    @property
    def measure(self) -> str:
        return "profit"

    def columns(self) -> Columns:
        """A row for each chosen item, with what it earns and uses."""
        items = [("item", self.names("items", self._copies))]
        amounts = zip(["profit", *self._resources], self._amounts, strict=True)
        return headed([*items, *((name, row.tolist()) for name, row in amounts)])

    def totals(self) -> list[list[Any]]:
        return [["total", *self._sums], ["capacity", None, *self.problem.capacities.tolist()]]

    def lines(self) -> dict[str, str]:
        shown = self._tightest(MOST_PRINTED)
        names = [plain(self._resources[row]) for row in shown]
        longest = max(map(width, names))
        rows = zip(names, shown, strict=True)
        uses = [f"{padded(name, longest)}  {self._use(row)}" for name, row in rows]
        if hidden := len(self._resources) - len(shown):
            uses.append(f"and {hidden} more, with more to spare")
        return {"chosen": listed(self.names("items", self._copies)), "uses": "\n".join(uses)}

    def inches(self) -> tuple[float, float]:
        rows, keys = min(len(self._resources), MOST_DRAWN), len(self._copies)
        return 9, max(1.6 + 0.5 * rows**0.8, 1.2 + 0.18 * keys * (keys <= MOST_IN_LEGEND))

    def draw(self, ax: "Axes") -> None:
        """A bar for each constraint, cut into its items. Each has a scale of its own."""
        shown, names = self._tightest(MOST_DRAWN), self.names("items", self._copies)
        drawing.name_rows(ax, [f"{drawing.shortened(self._resources[row], 24)}" for row in shown])
        ax.set_xlim(0, 100)
        written: set[Any] = set()
        for line, row in enumerate(shown):
            shares = 100 * self._amounts[1 + row].astype(float) / self._scales[row]
            ends, rows = shares.cumsum(), [line] * len(shares)
            drawing.bars(ax, [line], [0], [100], facecolor="0.93")
            if len(names) <= MOST_SEGMENTS:
                drawing.bars(ax, rows, ends - shares, ends, facecolor=self._colours)
                written |= drawing.name_bars(ax, rows, ends - shares, ends, names)
            else:
                drawing.bars(ax, [line], [0], [shares.sum()], facecolor=drawing.tints([0]))
        uses = ax.secondary_yaxis("right")
        uses.set_yticks(range(len(shown)), [self._use(row) for row in shown], size=8)
        uses.tick_params(length=0)
        hidden = len(self._resources) > len(shown)
        ax.set_xlabel("% of capacity" + f" (the {len(shown)} fullest)" * hidden)
        if len(written) < len(names) <= MOST_IN_LEGEND:
            drawing.legend(ax, list(zip(names, self._colours, strict=True)))

    @cached_property
    def _copies(self) -> Counter[int]:
        return Counter(self.solution)

    @cached_property
    def _colours(self) -> Array:
        return drawing.tints(range(len(self._copies)))

    @cached_property
    def _resources(self) -> list[str]:
        count = len(self.problem.capacities)
        numbered = ["weight"] if count == 1 else [f"weight {row}" for row in range(count)]
        return self.problem.labels.get("resources") or numbered

    @cached_property
    def _amounts(self) -> list[Array]:
        """What each chosen item earns, and then what it takes of each resource."""
        items, copies = list(self._copies), np.array(list(self._copies.values()), object)
        return [row[items] * copies for row in (self.problem.profits, *self.problem.weights)]

    @cached_property
    def _sums(self) -> list[Any]:
        return [_tidy(sum(row.tolist())) for row in self._amounts]

    @cached_property
    def _scales(self) -> Array:
        return np.where(self.problem.capacities > 0, self.problem.capacities, 1)

    def _tightest(self, most: int) -> list[int]:
        """So many of the constraints, in their own order."""
        fullness = np.array(self._sums[1:], float) / self._scales
        return sorted(np.argsort(-fullness, kind="stable")[:most].tolist())

    def _use(self, row: int) -> str:
        return f"{figure(self._sums[1 + row])} of {figure(self.problem.capacities[row].item())}"


def _tidy(amount: Any) -> Any:
    """0.1 + 0.2 is 0.3."""
    return float(f"{amount:.14g}") if isinstance(amount, float) else amount
