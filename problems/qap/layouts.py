"""What the QAP shares with layouts in which a location holds several facilities."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hybridray.problems.core.axis import Axis
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import pick, shape_of, square
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen, indices
from hybridray.problems.core.polynomial import Polynomial
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost
from hybridray.problems.qap import rules

MOST_SIZE = 3000


class Placing(NamedTuple):
    """The costs, and the rules on single facilities, as a model takes them."""

    terms: Polynomial
    allowed: Array  # [facility, location]
    moves: Array  # [facility, location]: whether it would have moved there
    most_moves: int
    sign: int


class LayoutProblem(Problem):
    shares_locations: ClassVar[bool] = False

    @abstractmethod
    def model(self, lists_all: bool = False) -> Model: ...

    @staticmethod
    @abstractmethod
    def _magnitude(factors: list[Array], linear: Array) -> float: ...

    def _set_up(
        self,
        flow: Any,
        distance: Any,
        linear: Any,
        fixed: Any,
        maximize: bool,
        forbidden: Iterable[tuple[Any, Any]] | None,
        current: Any,
        max_moves: Any,
    ) -> tuple[Axis, Axis]:
        """Returns the facilities and the locations."""
        require_size(max(shape_of(distance), default=0), MOST_SIZE, "locations")
        require_size(max(shape_of(flow), default=0), MOST_SIZE, "facilities")
        self.flow, facilities = square(flow, "flow", absent=0)
        self.distance, locations = square(distance, "distance")
        self.labels = {"facilities": facilities.names, "locations": locations.names}
        if facilities.size > locations.size and not self.shares_locations:
            raise InputError(
                f"{facilities.size} facilities do not fit into {locations.size} locations. "
                "To let them share, give their sizes and the capacities: that is a GQAP"
            )
        self.maximize = bool(maximize)
        self.linear, infinite = rules.linear_costs(linear, facilities, locations, self.maximize)
        self.fixed = rules.fixed_places(fixed, facilities, locations, self.shares_locations)
        # True for each [facility, location] that may not be used.
        self.forbidden = frozen(infinite | rules.forbidden_places(forbidden, facilities, locations))
        self.current = rules.current_places(current, facilities, locations)  # -1 for a new one
        self.max_moves = rules.most_moves(max_moves, self.current)
        factors = [self.flow, self.distance]
        self.terms = Polynomial.of(factors, self.linear, self._magnitude, self.maximize)
        return facilities, locations

    def moved(self, solution: Any) -> Array:
        """For each facility, whether it leaves its current location."""
        current = np.full(len(self.flow), -1) if self.current is None else self.current
        return (current >= 0) & (current != solution)

    def placing(self) -> Placing:
        allowed, count = ~self.forbidden, len(self.distance)
        for facility, location in self.fixed.items():
            allowed[facility] &= np.arange(count) == location
        moves = np.column_stack([self.moved(k) & self._limits_moves for k in range(count)])
        most = self.max_moves if self.max_moves is not None and self._limits_moves else 0
        return Placing(self.terms, allowed, moves, most, -1 if self.maximize else 1)

    def listing_model(self) -> Model:
        return self.model(lists_all=True)

    def label(self, solution: Any) -> Any | None:
        if not any(self.labels.values()):
            return None
        facilities = pick(self.labels["facilities"], range(len(solution)))
        return dict(zip(facilities, pick(self.labels["locations"], solution), strict=True))

    def describe(self) -> str:
        count = int(self.forbidden.sum())
        rule = f", {count:,} forbidden place{'s' * (count > 1)}" if count else ""
        rule += "" if self.max_moves is None else f", {self._moves_text}"
        return f"{len(self.flow)} facilities, {len(self.distance)} locations{rule}"

    def arrays(self) -> dict[str, Array]:
        """A later rule is stored only if it is used, so that fingerprints stay as they were."""
        forbidden = self.forbidden if self.forbidden.any() else None
        later = {"forbidden": forbidden, "current": self.current, "max_moves": self.max_moves}
        return {
            "flow": self.flow,
            "distance": self.distance,
            "linear": self.linear,
            "fixed": np.array(list(self.fixed.items()), np.int64).reshape(-1, 2),
            "maximize": np.array(self.maximize),
        } | {name: np.asarray(rule) for name, rule in later.items() if rule is not None}

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        sizes = len(self.flow), len(self.distance)
        (solution,), stated = parse_indices(text, *sizes, distinct=not self.shares_locations)
        return solution, stated

    @staticmethod
    def _stored(arrays: Mapping[str, Array]) -> dict[str, Any]:
        given: dict[str, Any] = {name: arrays[name] for name in ("flow", "distance", "linear")}
        given |= {"fixed": dict(arrays["fixed"].tolist()), "maximize": bool(arrays["maximize"])}
        if "forbidden" in arrays:
            given["forbidden"] = np.argwhere(arrays["forbidden"])
        if "current" in arrays:
            given["current"] = [None if x < 0 else x for x in arrays["current"].tolist()]
        return given | {"max_moves": int(arrays["max_moves"]) if "max_moves" in arrays else None}

    def _checked(self, solution: Any) -> list[int]:
        sizes = len(self.distance), len(self.flow)
        places = indices(solution, "the solution", *sizes, distinct=not self.shares_locations)
        for facility, location in self.fixed.items():
            if places[facility] != location:
                raise InputError(f"facility {facility} is fixed at {location}, and was moved")
        for facility in np.flatnonzero(self.forbidden[np.arange(len(places)), places]).tolist():
            where = self._location(places[facility])
            raise InputError(f"{where} is forbidden to {self._facility(facility)}")
        if self.max_moves is not None and (count := self.moved(places).sum()) > self.max_moves:
            raise InputError(f"the solution moves {count}, but there may be {self._moves_text}")
        return places

    def _objective(self, places: list[int]) -> Cost:
        (flow, distance), linear = self.terms.factors, self.terms.linear
        total = (flow * distance.take(places, 0).take(places, 1)).sum()
        return self.terms.units.objective(
            (total + linear[np.arange(len(places)), places].sum()).item()
        )

    def _placing_rules(self) -> tuple[list[Any], list[Any], list[int]]:
        moves = [] if self.max_moves is None else [self.max_moves]
        return list(self.fixed.items()), np.argwhere(self.forbidden).tolist(), moves

    def _placing_texts(self) -> list[str]:
        fixed, forbidden, moves = self._placing_rules()
        texts = [f"{self._facility(i)} is fixed at {self._location(k)}" for i, k in fixed]
        texts += [f"{self._location(k)} is forbidden to {self._facility(i)}" for i, k in forbidden]
        return texts + [self._moves_text] * len(moves)

    def _with_placing(self, fixed: Any, forbidden: Any, moves: list[int]) -> dict[str, Any]:
        current = self._stored(self.arrays()).get("current")
        return {
            "fixed": dict(fixed),
            "forbidden": forbidden,
            "current": current,
            "max_moves": min(moves, default=None),
        }

    @property
    def _limits_moves(self) -> bool:
        return self.max_moves is not None and self.max_moves < self.moved(-1).sum()

    @property
    def _moves_text(self) -> str:
        return f"at most {self.max_moves} move{'s' * (self.max_moves != 1)}"

    def _facility(self, place: int) -> str:
        return f"facility {pick(self.labels.get('facilities'), [place])[0]!r}"

    def _location(self, place: int) -> str:
        return f"location {pick(self.labels.get('locations'), [place])[0]!r}"
