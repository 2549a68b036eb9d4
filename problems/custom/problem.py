"""A problem that is given by the user's functions."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import indices
from hybridray.problems.core.problem import Problem, fingerprint_of
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost
from hybridray.problems.custom.proofs.identity import identify
from hybridray.problems.custom.recall import Recall
from hybridray.problems.custom.values import checked

MOST_SIZE = 2000
PROBES, SLOW = 8, 0.03  # a run takes one probe of a function that needs so many seconds a call


class PermutationProblem(Problem):
    """Your own problem: find the order of the items 0 to `size` - 1 that your function rates best.

    The functions get arrays of int64, and must not change them. Plain Python works, and with
    numba's `@njit` the search is compiled and uses every core.

    >>> import hybridray as hr
    >>> hours = [4, 1, 7, 3]
    >>> def waiting(order):
    ...     return sum(hours[job] * (3 - place) for place, job in enumerate(order))
    >>> hr.solve(hr.PermutationProblem(4, waiting), time_limit=1).solution
    [1, 3, 0, 2]

    Args:
        size: The number of items.
        cost: `cost(order)` is the objective, or `inf` for an order that is not allowed (`-inf`
            with `maximize`).
        bound: `bound(prefix)` is at most the cost of any order that begins so (at least, with
            `maximize`). Without it nothing is proved. `verify` checks it against brute force.
        delta: `delta(order, i, j)` is the change in cost if positions i < j were swapped. It only
            makes local search faster.
        maximize: Whether more is better.
    """

    kind = "custom"
    model_class = "hybridray.problems.custom.model:CustomModel"
    _recall: Recall | None = None  # these two are set in the copy for a run
    _original: "PermutationProblem | None" = None

    def __init__(
        self,
        size: int,
        cost: Callable[[Array], Any],
        bound: Callable[[Array], Any] | None = None,
        delta: Callable[[Array, int, int], Any] | None = None,
        maximize: bool = False,
    ) -> None:
        if not isinstance(size, int | np.integer) or not 1 <= size <= MOST_SIZE:
            raise InputError(f"size must be a whole number from 1 to {MOST_SIZE}, not {size!r}")
        for name, function in ("cost", cost), ("bound", bound), ("delta", delta):
            if not callable(function) and (name == "cost" or function is not None):
                raise InputError(f"{name} must be a function, not {function!r}")
        self.size, self.maximize = int(size), bool(maximize)
        self.cost, self.bound, self.delta = cost, bound, delta

    def evaluate(self, solution: Any) -> Cost:
        order = indices(solution, "the solution", self.size, self.size)
        if math.isinf(objective := self.objective(order)):
            raise InputError(f"the order {order} is not allowed: its cost is {objective}")
        return objective

    def objective(self, order: Sequence[int] | Array) -> Cost:
        """As `evaluate`, but infinite for an order that is not allowed."""
        value = (self._recall or self.cost)(np.array(order, np.int64))
        return checked(value, order, -1 if self.maximize else 1)

    def describe(self) -> str:
        return f"{self.size} items"

    def model(self) -> Model:
        functions = self.cost, self.bound, self.delta
        return self.model_type()(self.size, *functions, self.maximize, self._recall)

    def for_run(self) -> Self:
        own = copy.copy(self)
        own._recall, own._original = Recall(self.cost), self
        return own

    def arrays(self) -> dict[str, Array]:
        """Functions cannot be stored. A few of their values tell this problem from another."""
        return self._probed(1 if self._is_slow() else PROBES)

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self.kind, self._probed(1)) if self._is_slow() else self._thorough()

    def has_fingerprint(self, stored: str) -> bool:
        """Whether or not the function was slow when that was taken."""
        return fingerprint_of(self.kind, self._probed(1)) == stored or self._thorough() == stored

    def _thorough(self) -> str:
        """Taken once for the user's own object. Stored identities count that attribute."""
        kept = vars(self._original or self)
        if "fingerprint" not in kept:
            kept["fingerprint"] = fingerprint_of(self.kind, self._probed(PROBES))
        return kept["fingerprint"]

    def _probed(self, count: int) -> dict[str, Array]:
        draws = np.random.RandomState(0)  # whose stream is frozen for good
        values = [self.objective(draws.permutation(self.size)) for _ in range(count)]
        with np.errstate(over="ignore"):
            return {"probe": np.array([self.size, self.maximize, *values], np.float32)}

    def _is_slow(self) -> bool:
        """Within a run, which rates an order of its own first. So one probe shows the pace."""
        if self._recall:
            self._probed(1)
        return self._seconds_a_call > SLOW

    @property
    def _seconds_a_call(self) -> float:
        return self._recall.seconds if self._recall else 0

    @property
    def identity(self) -> str | None:
        """Worked out afresh each time, as the data that the functions use may have changed."""
        functions = self.cost, self.bound, self.delta
        return identify(self.size, self.maximize, *functions, self._seconds_a_call)

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        (solution,), stated = parse_indices(text, self.size, self.size)
        return solution, stated
