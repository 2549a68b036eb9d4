"""A quadratic assignment instance."""

import pkgutil
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import Any, Self

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.groups import kept_of
from hybridray.problems.core.model import Model
from hybridray.problems.core.polynomial import paired_sum, peaks
from hybridray.problems.core.units import Cost
from hybridray.problems.qap import rules
from hybridray.problems.qap.layouts import MOST_SIZE as MOST_SIZE
from hybridray.problems.qap.layouts import LayoutProblem

_WITH_MOVES = "hybridray.problems.gqap.model:GQAPModel"  # which takes every size and capacity as 1


class QAP(LayoutProblem):
    """A quadratic assignment: each facility gets a location of its own, such as a team a room.

    A solution `p` lists the location of each facility, counted from 0. Its objective is the sum of
    `flow[i, k] * distance[p[i], p[k]]` over all facilities i and k, plus each `linear[i, p[i]]`. So
    a symmetric table of flows counts each flow twice.

    >>> import hybridray as hr
    >>> flow = [[0, 5, 2], [5, 0, 3], [2, 3, 0]]
    >>> distance = [[0, 8, 15, 4], [8, 0, 13, 9], [15, 13, 0, 7], [4, 9, 7, 0]]
    >>> result = hr.solve(hr.QAP(flow, distance, fixed={0: 2}))
    >>> result.objective, result.solution
    (154, [2, 3, 0])

    Args:
        flow: Facilities × facilities. Each table may be a list, an array, a sparse matrix, a
            networkx graph, or a DataFrame, whose names are matched and kept.
        distance: Locations × locations. There may be more locations than facilities.
        linear: Facilities × locations: what each costs at each place, such as its rent. An `inf`
            forbids that place (`-inf` with `maximize`).
        fixed: `{facility: location}` for those that must be there, by name or by position.
        maximize: Whether more is better, as when the flows are affinities.
        forbidden: The (facility, location) pairs that may not be used.
        current: Today's location of each facility, as a list or a dict. A new one has None.
        max_moves: How many facilities may leave their `current` location.
    """

    kind = "qap"
    model_class = "hybridray.problems.qap.model:QAPModel"

    def __init__(
        self,
        flow: Any,
        distance: Any,
        linear: Any = None,
        fixed: Mapping[Any, Any] | None = None,
        maximize: bool = False,
        *,
        forbidden: Iterable[tuple[Any, Any]] | None = None,
        current: Any = None,
        max_moves: int | None = None,
    ) -> None:
        self._set_up(flow, distance, linear, fixed, maximize, forbidden, current, max_moves)
        if self._limits_moves:
            vars(self)["model_type"] = partial(pkgutil.resolve_name, _WITH_MOVES)

    def evaluate(self, solution: Any) -> Cost:
        return self._objective(self._checked(solution))

    def conflict(self) -> str | None:
        names = self.labels.get("facilities"), self.labels.get("locations")
        return rules.conflict(self.forbidden, self.fixed, *names)

    def rule_texts(self) -> list[str]:
        """Unless the moves are to blame, `conflict` says it more briefly."""
        return [] if self.conflict() else self._placing_texts()

    def with_rules(self, kept: Collection[int]) -> Self:
        placing = self._with_placing(*kept_of(kept, *self._placing_rules()))
        return type(self)(0 * self.flow, 0 * self.distance, **placing)

    def model(self, lists_all: bool = False) -> Model:
        if not self._limits_moves:
            return self.model_type()(
                self.terms, self.fixed, self.forbidden, self.maximize, lists_all
            )
        sizes, capacities = (np.ones(count, np.int64) for count in self.forbidden.shape)
        return self.model_type()(
            self.placing(), sizes, capacities, np.arange(len(sizes)), [], lists_all
        )

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(**cls._stored(arrays))

    def inverse(self, solution: Any) -> Any | None:
        plain = len(self.flow) == len(self.distance) and not self.fixed
        return np.argsort(solution).tolist() if plain and not self.forbidden.any() else None

    @staticmethod
    def _magnitude(factors: list[Array], linear: Array) -> float:
        return paired_sum(factors[0], factors[1]) + float(peaks(linear, 1).sum())
