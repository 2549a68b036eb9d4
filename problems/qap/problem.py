"""A quadratic assignment instance."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import pick, shape_of, square
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen, indices
from hybridray.problems.core.polynomial import Polynomial, paired_sum, peaks
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost
from hybridray.problems.qap import rules

MOST_SIZE = 3000


class QAP(Problem):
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
    ) -> None:
        require_size(max(shape_of(distance), default=0), MOST_SIZE, "locations")
        require_size(max(shape_of(flow), default=0), MOST_SIZE, "facilities")
        self.flow, facilities = square(flow, "flow", absent=0)
        self.distance, locations = square(distance, "distance")
        self.labels = {"facilities": facilities.names, "locations": locations.names}
        if facilities.size > locations.size:
            raise InputError(
                f"{facilities.size} facilities do not fit into {locations.size} locations"
            )
        self.maximize = bool(maximize)
        self.linear, infinite = rules.linear_costs(linear, facilities, locations, self.maximize)
        self.fixed = rules.fixed_places(fixed, facilities, locations)
        # True for each [facility, location] that may not be used.
        self.forbidden = frozen(infinite | rules.forbidden_places(forbidden, facilities, locations))
        factors = [self.flow, self.distance]
        self.terms = Polynomial.of(factors, self.linear, _magnitude, self.maximize)

    def evaluate(self, solution: Any) -> Cost:
        places = indices(solution, "the solution", len(self.distance), len(self.flow))
        for facility, location in self.fixed.items():
            if places[facility] != location:
                raise InputError(f"facility {facility} is fixed at {location}, and was moved")
        chosen = np.arange(len(places)), np.array(places)
        for facility in np.flatnonzero(self.forbidden[chosen]).tolist():
            (who,) = pick(self.labels.get("facilities"), [facility])
            (where,) = pick(self.labels.get("locations"), [places[facility]])
            raise InputError(f"location {where!r} is forbidden to facility {who!r}")
        (flow, distance), linear = self.terms.factors, self.terms.linear
        total = (flow * distance.take(places, 0).take(places, 1)).sum()
        return self.terms.units.objective((total + linear[chosen].sum()).item())

    def conflict(self) -> str | None:
        names = self.labels.get("facilities"), self.labels.get("locations")
        return rules.conflict(self.forbidden, self.fixed, *names)

    def label(self, solution: Any) -> Any | None:
        if not any(self.labels.values()):
            return None
        facilities = pick(self.labels["facilities"], range(len(solution)))
        return dict(zip(facilities, pick(self.labels["locations"], solution), strict=True))

    def describe(self) -> str:
        count = int(self.forbidden.sum())
        rule = f", {count:,} forbidden place{'s' * (count > 1)}" if count else ""
        return f"{len(self.flow)} facilities, {len(self.distance)} locations{rule}"

    def model(self) -> Model:
        return self.model_type()(self.terms, self.fixed, self.forbidden, self.maximize)

    def arrays(self) -> dict[str, Array]:
        return {
            "flow": self.flow,
            "distance": self.distance,
            "linear": self.linear,
            "fixed": np.array(list(self.fixed.items()), np.int64).reshape(-1, 2),
            "maximize": np.array(self.maximize),
        } | ({"forbidden": self.forbidden} if self.forbidden.any() else {})

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        fixed, maximize = dict(arrays["fixed"].tolist()), bool(arrays["maximize"])
        self = cls(arrays["flow"], arrays["distance"], arrays["linear"], fixed, maximize)
        if "forbidden" in arrays:
            self.forbidden = frozen(self.forbidden | arrays["forbidden"])
        return self

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        (solution,), stated = parse_indices(text, len(self.flow), len(self.distance))
        return solution, stated

    def inverse(self, solution: Any) -> Any | None:
        plain = len(self.flow) == len(self.distance) and not self.fixed
        return np.argsort(solution).tolist() if plain and not self.forbidden.any() else None


def _magnitude(factors: list[Array], linear: Array) -> float:
    return paired_sum(factors[0], factors[1]) + float(peaks(linear, 1).sum())
