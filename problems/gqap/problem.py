"""A generalised quadratic assignment instance."""

import math
from collections.abc import Collection, Mapping
from itertools import combinations
from typing import Any, Self

import numpy as np

from hybridray.problems.assigning.sizes import whole_sizes
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.groups import as_array, from_array, groups_of, joined, kept_of
from hybridray.problems.core.labels import along
from hybridray.problems.core.model import Model
from hybridray.problems.core.plain import figure
from hybridray.problems.core.polynomial import peaks
from hybridray.problems.core.units import Cost
from hybridray.problems.qap.layouts import LayoutProblem


class GQAP(LayoutProblem):
    """A layout in which facilities share locations, as far as their sizes fit: teams in rooms, say.

    A solution lists the location of each facility, counted from 0. It costs what a `QAP` does: flow
    × distance over all ordered pairs, plus `linear`.

    >>> import hybridray as hr
    >>> flow = [[0, 5, 2], [5, 0, 3], [2, 3, 0]]
    >>> result = hr.solve(hr.GQAP(flow, [[0, 10], [10, 0]], sizes=[4, 3, 2], capacities=[5, 4]))
    >>> result.objective, result.solution
    (140, [1, 0, 0])

    Args:
        flow, distance, linear, fixed, forbidden, maximize: As in `QAP`. The diagonal of `distance`
            holds for two facilities in one location.
        sizes: Of each facility.
        capacities: Of each location, or `math.inf`.
        together: Groups of facilities. All of a group are in one location.
        apart: Groups of facilities. No two of a group are in one location.
        current: Today's location of each facility, as a list or a dict. A new one has None.
        max_moves: How many facilities may leave their `current` location.
    """

    kind = "gqap"
    model_class = "hybridray.problems.gqap.model:GQAPModel"
    shares_locations = True

    def __init__(
        self,
        flow: Any,
        distance: Any,
        sizes: Any,
        capacities: Any,
        linear: Any = None,
        fixed: Mapping[Any, Any] | None = None,
        forbidden: Any = None,
        maximize: bool = False,
        together: Any = (),
        apart: Any = (),
        current: Any = None,
        max_moves: int | None = None,
    ) -> None:
        facilities, locations = self._set_up(
            flow, distance, linear, fixed, maximize, forbidden, current, max_moves
        )
        self.sizes = along(facilities, sizes, "sizes", signed=False)
        self.capacities = along(locations, capacities, "capacities", signed=False, finite=False)
        if np.isnan(self.capacities).any():
            raise InputError("capacities has a blank: write inf for a location that has no limit")
        self._sizes, self._capacities = whole_sizes(self.sizes, self.capacities)
        for facility in np.flatnonzero(self._sizes > self._capacities.max()).tolist():
            raise InputError(
                f"{self._facility(facility)} has the size {figure(self.sizes[facility])}, which is "
                f"larger than every location: the largest holds {figure(self.capacities.max())}"
            )
        self.together = groups_of(facilities, together, "together")
        self.apart = groups_of(facilities, apart, "apart")
        self._block = _blocks(facilities.size, self.together)
        for pair in (pair for group in self.apart for pair in combinations(group, 2)):
            if self._block[pair[0]] == self._block[pair[1]]:
                raise InputError(f"{self._facilities(pair)} are to be both together and apart")

    def evaluate(self, solution: Any) -> Cost:
        places = np.array(self._checked(solution))
        for location, capacity in enumerate(self._capacities):
            if self._sizes[places == location].sum() > capacity:
                load, most = self.sizes[places == location].sum(), self.capacities[location]
                raise InputError(
                    f"{self._location(location)} holds {figure(load)}, "
                    f"over its capacity of {figure(most)}"
                )
        for way, groups in ("together", self.together), ("apart", self.apart):
            for group in groups:
                if len(set(places[list(group)])) != (1 if way == "together" else len(group)):
                    raise InputError(f"{self._facilities(group)} are not {way}")
        return self._objective(places.tolist())

    def rule_texts(self) -> list[str]:
        limits = (f"{self._location(k)} holds {figure(self.capacities[k])}" for k in self._limited)
        together = (f"{self._facilities(group)} are together" for group in self.together)
        apart = (f"{self._facilities(group)} are apart" for group in self.apart)
        return [*limits, *together, *apart, *self._placing_texts()]

    def with_rules(self, kept: Collection[int]) -> Self:
        limited, together, apart, *placing = kept_of(
            kept, self._limited, self.together, self.apart, *self._placing_rules()
        )
        capacities = [
            x if k in limited else math.inf for k, x in enumerate(self.capacities.tolist())
        ]
        rules = {"together": together, "apart": apart, **self._with_placing(*placing)}
        return type(self)(0 * self.flow, 0 * self.distance, self.sizes, capacities, **rules)

    def describe(self) -> str:
        groups = {"together": self.together, "apart": self.apart}
        rules = (f"{len(x)} group{'s' * (len(x) > 1)} {name}" for name, x in groups.items() if x)
        return ", ".join([super().describe(), *rules])

    def model(self, lists_all: bool = False) -> Model:
        rules = self._sizes, self._capacities, self._block, self.apart
        return self.model_type()(self.placing(), *rules, lists_all)

    def arrays(self) -> dict[str, Array]:
        groups = {"together": as_array(self.together), "apart": as_array(self.apart)}
        return super().arrays() | {"sizes": self.sizes, "capacities": self.capacities} | groups

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        own: dict[str, Any] = {name: arrays[name] for name in ("sizes", "capacities")}
        own |= {name: from_array(arrays[name]) for name in ("together", "apart")}
        return cls(**cls._stored(arrays), **own)

    @staticmethod
    def _magnitude(factors: list[Array], linear: Array) -> float:
        flow, distance = (np.abs(table, dtype=float) for table in factors)
        return float(flow.sum() * distance.max() + peaks(linear, 1).sum())

    @property
    def _limited(self) -> list[int]:
        return np.flatnonzero(self._capacities < self._sizes.sum()).tolist()

    def _facilities(self, group: Collection[int]) -> str:
        names = self.labels.get("facilities")
        return joined([repr(names[k]) if names else f"facility {k}" for k in group])


def _blocks(count: int, together: list[tuple[int, ...]]) -> Array:
    """Facilities that must be together share a number. Those count from 0."""
    block = np.arange(count)
    for group in together:
        block[np.isin(block, block[list(group)])] = block[list(group)].min()
    return np.unique(block, return_inverse=True)[1]
