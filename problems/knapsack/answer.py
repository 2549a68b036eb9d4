"""The chosen items, and how much of each capacity they use."""

import math
from collections import Counter
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from hybridray.problems.core import drawing
from hybridray.problems.core.answer import Answer, Columns, abridged, headed, listed, paired
from hybridray.problems.core.components import Array
from hybridray.problems.core.plain import figure
from hybridray.problems.core.units import Cost
from hybridray.problems.knapsack.problem import Knapsack

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PRINTED, MOST_DRAWN, MOST_SEGMENTS = 10, 40, 200


class Use(NamedTuple):
    """Of one resource. A limit that was not set is infinite."""

    name: str
    amounts: list[Cost]  # by chosen item
    least: Cost
    most: Cost

    @property
    def total(self) -> Cost:
        """Added as the decimals that were written, so that 0.1 + 0.2 - 0.3 is nothing."""
        whole = all(isinstance(amount, int) for amount in self.amounts)
        return sum(self.amounts) if whole else float(sum(map(Decimal, map(str, self.amounts))))

    @property
    def span(self) -> tuple[Cost, Cost]:
        """What a scale has to cover."""
        marks = [each for each in (0, self.total, self.least, self.most) if math.isfinite(each)]
        return min(marks), max(marks) if max(marks) > min(marks) else 1

    @property
    def spare(self) -> float:
        """The way to the nearer limit, as a share of the scale."""
        low, high = self.span
        return min(self.most - self.total, self.total - self.least) / (high - low)

    def __str__(self) -> str:
        most = f" of {figure(self.most)}" * math.isfinite(self.most)
        least = f" (at least {figure(self.least)})" * math.isfinite(self.least)
        return f"{figure(self.total)}{most}{least}"


class Selection(Answer):
    problem: Knapsack

    @property
    def measure(self) -> str:
        return "profit"

    def columns(self) -> Columns:
        """A row for each chosen item, with what all its copies earn and use."""
        columns = [("item", self.names("items", self._copies))]
        if self.problem.copies is not None:
            columns.append(("copies", list(self._copies.values())))
        columns.append(("profit", self._amounts(self.problem.profits)))
        return headed(columns + [(use.name, use.amounts) for use in self._uses])

    def totals(self) -> list[list[Any]]:
        sums: list[Cost] = [len(self.solution)] * (self.problem.copies is not None)
        sums.append(self.problem.evaluate(self.solution))
        blanks: list[Any] = [None] * len(sums)
        rows = [["total", *sums, *(use.total for use in self._uses)]]
        rows.append(["capacity", *blanks, *(use.most for use in self._uses)])
        if self.problem.minimums is not None:
            rows.append(["minimum", *blanks, *(use.least for use in self._uses)])
        return rows

    def lines(self) -> dict[str, str]:
        shown = self._tightest(MOST_PRINTED)
        uses = paired([use.name for use in shown], shown)
        if hidden := len(self._uses) - len(shown):
            uses += f"\nand {hidden} more, which are no nearer to their limits"
        return {"chosen": listed(self._chosen), "uses": uses}

    def changes(self, best: Self) -> str:
        texts = []
        for word, counts in (
            ("without", best._copies - self._copies),
            ("with", self._copies - best._copies),
        ):
            names = (
                self.names("items", counts)
                if self.problem.labels.get("items")
                else [f"item {k}" for k in counts]
            )
            texts += [
                f"{word} {f'{x} × ' * (x > 1)}{name}"
                for name, x in zip(names, counts.values(), strict=True)
            ]
        return abridged(texts)

    def inches(self) -> tuple[float, float]:
        rows, keys = min(len(self._uses), MOST_DRAWN), min(len(self._copies), drawing.IN_A_COLUMN)
        names = sum(map(drawing.inches_for, self.problem.labels.values()))
        return 8.5 + names, max(1.4 + 0.6 * rows**0.75, 1.2 + 0.16 * keys)

    def draw(self, ax: "Axes") -> None:
        """A bar for each resource, on a scale of its own, and cut into the items that use it."""
        uses, colours = self._tightest(MOST_DRAWN), drawing.tints(range(len(self._copies)))
        drawing.name_rows(ax, [use.name for use in uses], list(map(str, uses)))
        ax.set_xlim(0, 100)
        pieces, keys = [], {}
        for row, use in enumerate(uses):
            low, high = use.span
            marks = np.array([*accumulate(use.amounts, initial=0), use.least, use.most], float)
            *edges, least, most = 100 * (marks - low) / (high - low)
            drawing.bars(ax, ([row], [0], [100]), facecolor="0.93")
            if len(colours) <= MOST_SEGMENTS and min(use.amounts, default=0) >= 0:
                pieces += [(row, *each, item) for item, each in enumerate(pairwise(edges))]
            else:
                drawing.bars(ax, ([row], edges[:1], edges[-1:]), facecolor="0.65")
            for name, limit, line in ("capacity", most, "k-"), ("minimum", least, "k:"):
                if math.isfinite(limit):
                    (keys[name],) = ax.plot(
                        [limit] * 2, [row - 0.45, row + 0.45], line, clip_on=False
                    )
        ax.spines["left"].set_visible(False)
        which = f" (the {len(uses)} nearest to their limits)" * (len(uses) < len(self._uses))
        if all(use.span == (0, use.most) for use in uses):
            ax.set_xlabel(f"% of capacity{which}")
        else:
            ax.set(xticks=[], xlabel=f"each on a scale of its own{which}")
            ax.spines["bottom"].set_visible(False)
        rows, starts, ends, items = np.reshape(pieces, (-1, 4)).T
        items, names = items.astype(int), np.array(self._chosen, object)
        drawing.bars(ax, (rows, starts, ends), facecolor=colours[items])
        drawing.name_bars(ax, (rows, starts, ends), names[items], colours[items], [*keys.items()])

    @cached_property
    def _copies(self) -> Counter[int]:
        return Counter(self.solution)

    @property
    def _chosen(self) -> list[Any]:
        names = self.names("items", self._copies)
        if max(self._copies.values(), default=1) == 1:
            return names
        names = names if self.problem.labels.get("items") else [f"item {k}" for k in names]
        counts = self._copies.values()
        return [f"{count} × {name}" for name, count in zip(names, counts, strict=True)]

    @cached_property
    def _uses(self) -> list[Use]:
        problem, count = self.problem, len(self.problem.capacities)
        numbered = ["weight"] if count == 1 else [f"weight {row}" for row in range(count)]
        names = problem.labels.get("resources") or numbered
        least = [-math.inf] * count if problem.minimums is None else problem.minimums.tolist()
        amounts = map(self._amounts, problem.weights)
        return list(map(Use, names, amounts, least, problem.capacities.tolist()))

    def _amounts(self, each: Array) -> list[Cost]:
        pairs = zip(each[list(self._copies)].tolist(), self._copies.values(), strict=True)
        return [type(amount)(Decimal(str(amount)) * copies) for amount, copies in pairs]

    def _tightest(self, most: int) -> list[Use]:
        """So many of the resources, in their own order."""
        rows = np.argsort([use.spare for use in self._uses], kind="stable")[:most]
        return [self._uses[row] for row in sorted(rows)]
