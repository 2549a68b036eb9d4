"""A quadratic assignment instance."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import arranged, labelled, named_square, pick, place_of
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import indices, numbers
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost

MOST_SIZE = 3000


class QAP(Problem):
    """Gives each facility a location of its own.

    The objective is the sum over facilities i and k of `flow[i, k] * distance[p[i], p[k]]`, plus
    `linear[i, p[i]]` for each i. There may be more locations than facilities. `fixed` maps some
    facilities to their locations. The tables may be DataFrames, whose names are matched and kept.
    """

    kind = "qap"

    def __init__(
        self,
        flow: Any,
        distance: Any,
        linear: Any = None,
        fixed: Mapping[Any, Any] | None = None,
        maximize: bool = False,
    ) -> None:
        self.flow, facility_names = named_square(flow, "flow")
        self.distance, location_names = named_square(distance, "distance")
        self.labels = {"facilities": facility_names, "locations": location_names}
        facilities, locations = shape = len(self.flow), len(self.distance)
        require_size(locations, MOST_SIZE, "locations")
        if facilities > locations:
            raise InputError(f"{facilities} facilities do not fit into {locations} locations")
        linear, rows, columns = labelled(np.zeros(shape, int) if linear is None else linear)
        linear = arranged(numbers(linear, "linear", 2), 0, rows, facility_names, "rows of linear")
        self.linear = arranged(linear, 1, columns, location_names, "columns of linear")
        if self.linear.shape != shape:
            raise InputError(f"linear must have the shape {shape}, not {self.linear.shape}")
        if not isinstance(fixed := {} if fixed is None else fixed, Mapping):
            raise InputError("fixed must be a dict from facilities to locations")
        keys = [place_of(each, facility_names, "fixed") for each in fixed]
        values = [place_of(each, location_names, "fixed") for each in fixed.values()]
        keys = indices(keys, "fixed (facilities)", facilities)
        self.fixed = dict(
            sorted(zip(keys, indices(values, "fixed (locations)", locations), strict=True))
        )
        self.maximize = bool(maximize)
        self.terms = Polynomial.of([self.flow, self.distance], self.linear, _magnitude)

    def evaluate(self, solution: Any) -> Cost:
        places = indices(solution, "the solution", len(self.distance), len(self.flow))
        for facility, location in self.fixed.items():
            if places[facility] != location:
                raise InputError(f"facility {facility} is fixed at {location}, and was moved")
        (flow, distance), linear = self.terms.factors, self.terms.linear
        total = (flow * distance[np.ix_(places, places)]).sum()
        return self.terms.units.objective((total + linear[range(len(flow)), places].sum()).item())

    def label(self, solution: Any) -> Any | None:
        if not any(self.labels.values()):
            return None
        facilities = pick(self.labels["facilities"], range(len(solution)))
        return dict(zip(facilities, pick(self.labels["locations"], solution), strict=True))

    def describe(self) -> str:
        return f"{len(self.flow)} facilities, {len(self.distance)} locations"

    @classmethod
    def model_type(cls) -> type[Any]:
        from hybridray.problems.qap.model import QAPModel

        return QAPModel

    def model(self) -> Model:
        return self.model_type()(self.terms, self.fixed, self.maximize)

    def arrays(self) -> dict[str, Array]:
        return {
            "flow": self.flow,
            "distance": self.distance,
            "linear": self.linear,
            "fixed": np.array(list(self.fixed.items()), np.int64).reshape(-1, 2),
            "maximize": np.array(self.maximize),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        fixed, maximize = dict(arrays["fixed"].tolist()), bool(arrays["maximize"])
        return cls(arrays["flow"], arrays["distance"], arrays["linear"], fixed, maximize)

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        (solution,), stated = parse_indices(text, len(self.flow), len(self.distance))
        return solution, stated

    def inverse(self, solution: Any) -> Any | None:
        plain = len(self.flow) == len(self.distance) and not self.fixed
        return np.argsort(solution).tolist() if plain else None


def _magnitude(factors: list[Array], linear: Array) -> float:
    """By the rearrangement inequality, the sum is greatest with the largest entries paired."""
    flow, distance = (np.sort(factor, axis=None)[::-1] for factor in factors)
    return float(flow @ distance[: flow.size] + linear.max(axis=1).sum())
