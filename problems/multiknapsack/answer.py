"""The items in each bag, and how full that is."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hybridray.problems.assigning import chart
from hybridray.problems.core.answer import Answer, Columns, abridged, headed, listed, paired
from hybridray.problems.multiknapsack.problem import MultipleKnapsack

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DRAWN = 60  # bars. With more, each bag shows only its fullest resource


class Loading(Answer):
    problem: MultipleKnapsack

    @property
    def measure(self) -> str:
        return "profit"

    def columns(self) -> Columns:
        """A row for each item, with no bag for one that is left out."""
        problem = self.problem
        columns = [("item", self._items), ("bag", self._bags), ("profit", problem.profits.tolist())]
        return headed([*columns, *zip(self._resources, problem.weights.tolist(), strict=True)])

    def lines(self) -> dict[str, str]:
        texts = []
        for own in self._fillings():
            uses = "; ".join(f"{name} {x}" for name, x in zip(self._resources, own, strict=True))
            texts.append(f"{listed([str(self._items[k]) for k in own[0].items])} ({uses})")
        out = [name for name, bag in zip(self._items, self.solution, strict=True) if bag is None]
        return {
            "bags": paired(self.names("bags", range(len(texts))), texts),
            "left out": listed(out),
        }

    def changes(self, best: Self) -> str:
        rows = zip(self._items, self._bags, best._bags, strict=True)
        return abridged(
            [
                f"without {x}" if bag is None else f"{x} -> {bag}"
                for x, bag, other in rows
                if bag != other
            ]
        )

    def shape(self) -> Hashable:
        """The same loads, in bags of the same capacities."""
        return frozenset(
            (own[0].items.tobytes(), *(x.capacity for x in own)) for own in self._fillings()
        )

    def inches(self) -> tuple[float, float]:
        return chart.inches(len(self._drawn()))

    def draw(self, ax: "Axes") -> None:
        chart.draw(ax, self._drawn(), self._items)

    @property
    def _items(self) -> list[Any]:
        return self.names("items", range(len(self.solution)))

    @property
    def _bags(self) -> list[Any]:
        return [None if bag is None else self.names("bags", [bag])[0] for bag in self.solution]

    @property
    def _resources(self) -> list[str]:
        count = len(self.problem.weights)
        numbered = ["weight"] if count == 1 else [f"weight {row}" for row in range(count)]
        return self.problem.labels.get("resources") or numbered

    def _fillings(self) -> list[list[chart.Filling]]:
        """[bag][resource]"""
        problem, bags = self.problem, self.problem.bags(self.solution)
        fillings = []
        for bag, limits in enumerate(problem.capacities.tolist()):
            (name,), items = self.names("bags", [bag]), np.flatnonzero(bags == bag)
            titles = [f"{name}, {each}" for each in self._resources] if limits[1:] else [name]
            rows = zip(titles, limits, problem.weights[:, items], strict=True)
            fillings.append([chart.Filling(title, most, items, x) for title, most, x in rows])
        return fillings

    def _drawn(self) -> list[chart.Filling]:
        if self.problem.capacities.size <= MOST_DRAWN:
            return [each for own in self._fillings() for each in own]
        return [
            max(own, key=lambda x: x.sizes.sum() / (x.capacity or 1)) for own in self._fillings()
        ]
