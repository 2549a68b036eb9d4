"""A three-dimensional quadratic assignment instance."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import pick, shape_of, square
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import indices, numbers
from hybridray.problems.core.polynomial import Polynomial, paired_sum, peaks
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost

MOST_SIZE, MOST_TABLE_SIZE = 128, 22


class Q3AP(Problem):
    """A three-dimensional assignment: each of n items gets a place in two permutations, p and q.

    A solution is `[p, q]`, counted from 0. Its objective is the sum over all items i and k of
    `costs[i, p[i], q[i], k, p[k], q[k]]`, plus each `linear[i, p[i], q[i]]`. `Q3AP.from_qap` makes
    the usual benchmarks from a QAP's two tables, and never forms the large one.

    >>> import hybridray as hr
    >>> flow, distance = [[0, 2, 0], [2, 0, 1], [0, 1, 0]], [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    >>> hr.solve(hr.Q3AP.from_qap(flow, distance)).objective
    10

    Args:
        costs: An array of six dimensions, each of length n.
        linear: One of three dimensions, or None.
    """

    kind = "q3ap"
    model_class = "hybridray.problems.q3ap.model:Q3APModel"

    def __init__(self, costs: Any, linear: Any = None) -> None:
        require_size(max(shape_of(costs), default=0), MOST_TABLE_SIZE, "items in a table")
        table = numbers(costs, "costs", 6)
        self.size = size = len(table)
        if not size or table.shape != (size,) * 6:
            raise InputError(f"costs must have six axes of one length, not {table.shape}")
        require_size(max(shape_of(linear), default=0), MOST_TABLE_SIZE, "items in linear")
        linear = numbers(np.zeros((size,) * 3) if linear is None else linear, "linear", 3)
        if linear.shape != (size,) * 3:
            raise InputError(f"linear must have the shape {(size,) * 3}, not {linear.shape}")
        self._data = {"costs": table, "linear": linear}
        self.terms = Polynomial.of([table], linear, _table_magnitude)

    @classmethod
    def from_qap(cls, flow: Any, distance: Any) -> Self:
        """With the costs `flow[i, k]² * distance[p[i], p[k]] * distance[q[i], q[k]]`.

        The table of n⁶ costs is never formed.
        """
        self = cls.__new__(cls)
        require_size(max([0, *shape_of(flow), *shape_of(distance)]), MOST_SIZE, "items in a Q3AP")
        flow, items = square(flow, "flow", absent=0)
        distance, places = square(distance, "distance")
        self.labels = {"items": items.names, "places": places.names}
        self.size = size = len(flow)
        if len(distance) != size:
            raise InputError(f"flow has the size {size}, but distance has {len(distance)}")
        self._data = {"flow": flow, "distance": distance}
        factors = [np.abs(flow), np.abs(flow), distance, distance]
        self.terms = Polynomial.of(factors, np.zeros((size,) * 3, np.int64), _product_magnitude)
        return self

    def evaluate(self, solution: Any) -> Cost:
        if not hasattr(solution, "__len__") or len(solution) != 2:
            raise InputError("the solution must be two lists")
        p, q = (np.array(indices(each, "the solution", self.size, self.size)) for each in solution)
        i, factors = np.arange(self.size), self.terms.factors
        if len(factors) == 1:
            pairs = factors[0][i[:, None], p[:, None], q[:, None], i, p, q]
        else:
            pairs = factors[0] * factors[1] * factors[2][np.ix_(p, p)] * factors[3][np.ix_(q, q)]
        return self.terms.units.objective((pairs.sum() + self.terms.linear[i, p, q].sum()).item())

    def label(self, solution: Any) -> Any | None:
        if not any(self.labels.values()):
            return None
        p, q = (pick(self.labels["places"], each) for each in solution)
        items = pick(self.labels["items"], range(self.size))
        return {item: [first, second] for item, first, second in zip(items, p, q, strict=True)}

    def describe(self) -> str:
        return f"size {self.size}"

    def model(self) -> Model:
        return self.model_type()(self.terms)

    def arrays(self) -> dict[str, Array]:
        return self._data

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls.from_qap(**arrays) if "flow" in arrays else cls(**arrays)

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), *solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        return parse_indices(text, self.size, self.size, rows=2)


def _table_magnitude(factors: list[Array], linear: Array) -> float:
    size = len(linear)
    by_item = peaks(factors[0].reshape(size, size**2, size**3), 1)
    pairs = by_item.reshape(size, size, size**2).max(axis=2)
    return float(pairs.sum() + peaks(linear, (1, 2)).sum())


def _product_magnitude(factors: list[Array], linear: Array) -> float:
    flow, _, distance, _ = factors
    return paired_sum(flow, distance, power=2)
