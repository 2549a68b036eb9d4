"""A multidimensional knapsack instance."""

import math
from collections.abc import Collection, Mapping
from typing import Any, Self

import numpy as np

from hybridray.problems.core.axis import Axis
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.groups import kept_of
from hybridray.problems.core.labels import pick, shape_of, unpack
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen, indices, numbers, scaled
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.solution_file import format_indices, parse_indices
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost
from hybridray.problems.knapsack import arguments
from hybridray.problems.knapsack.logic import logic_of, stored_logic
from hybridray.problems.knapsack.program import (
    Limit,
    Program,
    exact_dot,
    upper_bounds,
    whole_program,
)

MOST_ITEMS, MOST_CONSTRAINTS, MOST_WEIGHTS = 100_000, 1000, 5_000_000
MOST_COPIES = 10**9  # of one item, that could be chosen


class Knapsack(Problem):
    """A knapsack: choose items for the most profit, within one capacity or several.

    A solution lists the chosen items, counted from 0, once for each copy.

    >>> import hybridray as hr
    >>> profits = {"boiler": 42, "dock": 35, "fleet": 58, "lab": 47}
    >>> money, staff = [20, 14, 33, 25], [5, 9, 6, 10]
    >>> result = hr.solve(hr.Knapsack(profits, [money, staff], [60, 22]))
    >>> result.objective, result.labelled
    (105, ['fleet', 'lab'])

    Args:
        profits: One for each item. A dict or a Series gives the items names. To find the least
            cost, pass the costs as negative profits.
        weights: A row for each constraint, with what each item uses of it. One row may be a plain
            list, and a DataFrame may be either way up. Weights may be negative.
        capacities: The most that each row may add up to, or `math.inf`.
        minimums: The least that each row must add up to, or None.
        fixed: `{item: 1}` chooses an item and `{item: 0}` bars it. With copies, the exact number.
        copies: How many there are of each item, or `math.inf`. By default, one.
        requires: Pairs (a, b): item a may be chosen only with item b.
        exclusive: Groups of items. At most one is chosen from each, and only one copy of it.
    """

    kind = "knapsack"
    model_class = "hybridray.problems.knapsack.model:KnapsackModel"
    maximize = True

    def __init__(
        self,
        profits: Any,
        weights: Any,
        capacities: Any,
        *,
        minimums: Any = None,
        fixed: Any = None,
        copies: Any = None,
        requires: Any = (),
        exclusive: Any = (),
    ) -> None:
        capacities = [capacities] if np.isscalar(capacities) else capacities
        require_size(math.prod(shape_of(capacities)), MOST_CONSTRAINTS, "constraints")
        require_size(math.prod(shape_of(profits)), MOST_ITEMS, "items")
        require_size(math.prod(shape_of(weights)), MOST_WEIGHTS, "weights")
        profits, items, _ = unpack(profits, "profits")
        capacities, resources, _ = unpack(capacities, "capacities")
        self.profits = numbers(profits, "profits", 1)
        capacities = numbers(capacities, "capacities", 1, finite=False)
        items = items if items.size else Axis(len(self.profits))
        resources = resources if resources.size else Axis(len(capacities))
        weights, items, resources = arguments.weight_table(weights, items, resources)
        self.weights = frozen(weights)
        self.labels = {"items": items.unique("items").names, "resources": resources.names}
        self.capacities, self.minimums = arguments.limits(capacities, minimums, resources)
        self.copies = arguments.copy_counts(copies, items)
        self.fixed = arguments.fixed_counts(fixed, items, self.copies)
        self._logic = logic_of(items, requires, exclusive, self.copies)
        self.requires, self.exclusive = self._logic
        count = len(self.capacities) + len(self.requires) + len(self.exclusive)
        require_size(count, MOST_CONSTRAINTS, "constraints and conditions")
        require_size(count * items.size, MOST_WEIGHTS, "weights, with the conditions,")
        if minimums is fixed is copies is None and self.weights.min() >= 0:
            numbers(self.capacities, "capacities", 1, signed=False, finite=False)
        self._limits = self._list_limits()
        self.program = self._program(lists_all=False)

    def evaluate(self, solution: Any) -> Cost:
        counts, program = self.counts(solution), self.program
        for item, count in self.fixed.items():
            if counts[item] != count:
                raise InputError(
                    f"the solution has {counts[item]} of {self._item(item)}, "
                    f"which is fixed at {count}"
                )
        self._logic.check(counts, self._item)
        broken = exact_dot(program.weights, counts) > program.capacities
        for constraint, sign, value in (self._limits[row] for row in np.flatnonzero(broken)):
            raise InputError(
                f"the solution weighs {_dot(self.weights[constraint], counts)} in "
                f"{self._constraint(constraint)}, "
                f"{'over the capacity' if sign > 0 else 'under the minimum'} of {value}"
            )
        return _dot(self.profits, counts)

    def counts(self, solution: Any) -> Array:
        """How often a solution lists each item."""
        size = len(self.profits)
        items = indices(solution, "the solution", size, distinct=self.copies is None)
        counts = np.bincount(np.array(items, np.int64), minlength=size)
        if self.copies is not None and (excess := counts > self.copies).any():
            item = int(excess.argmax())
            raise InputError(
                f"the solution has {counts[item]} of {self._item(item)}, "
                f"of which there are {self.copies[item]:.0f}"
            )
        return counts

    def conflict(self) -> str | None:
        """Where one limit is out of reach by itself."""
        program = self.program
        lightest = np.where(program.weights < 0, program.high, program.low)
        for row, (constraint, sign, value) in enumerate(self._limits):
            if exact_dot(program.weights[row], lightest[row]) > program.capacities[row]:
                best = _dot(self.weights[constraint], lightest[row])
                limit, reach = ("capacity", "least") if sign > 0 else ("minimum", "most")
                return (
                    f"the {limit} of {self._constraint(constraint)} is {value}, but the items that "
                    f"{'must' if sign > 0 else 'can'} be chosen weigh at {reach} {best} there"
                )
        return None

    def rule_texts(self) -> list[str]:
        limits = [
            f"the {'capacity' if sign > 0 else 'minimum'} of {self._constraint(place)} is {value}"
            for place, sign, value in self._limits
        ]
        ways = {0: "is barred", 1: "must be chosen"}
        fixed = [
            f"{self._item(k)} {ways.get(x, f'is fixed at {x}')}" for k, x in self.fixed.items()
        ]
        return limits + fixed + self._logic.texts(self._item)

    def with_rules(self, kept: Collection[int]) -> Self:
        limits, fixed, requires, exclusive = kept_of(
            kept, self._limits, self.fixed.items(), *self._logic
        )
        ends = {sign: [sign * math.inf] * len(self.capacities) for sign in (1, -1)}
        for place, sign, value in limits:
            ends[sign][place] = value
        rules = {"fixed": dict(fixed), "requires": requires, "exclusive": exclusive}
        relaxed = type(self)(
            0 * self.profits, self.weights, ends[1], minimums=ends[-1], copies=self.copies, **rules
        )
        relaxed.labels = self.labels
        return relaxed

    def label(self, solution: Any) -> Any | None:
        return self.labels["items"] and pick(self.labels["items"], solution)

    def describe(self) -> str:
        rules = {
            "minimums": self.minimums,
            "fixed items": self.fixed or None,
            "copies": self.copies,
            "conditions": any(self._logic) or None,
        }
        used = ", ".join(name for name, rule in rules.items() if rule is not None)
        size = "{1} items, {0} constraints".format(*self.weights.shape)
        return f"{size}, with {used}" if used else size

    def model(self) -> Model:
        return self.model_type()(self.program)

    def listing_model(self) -> Model | None:
        try:
            return self.model_type()(self._program(lists_all=True))
        except InputError:  # what is never worth choosing has no end, or would blur the profits
            return None

    def arrays(self) -> dict[str, Array]:
        """A rule is stored only if it is used, so that a plain knapsack keeps its fingerprint."""
        fixed = np.array(list(self.fixed.items()), np.int64) if self.fixed else None
        rules = {"minimums": self.minimums, "fixed": fixed, "copies": self.copies}
        arrays = {"profits": self.profits, "weights": self.weights, "capacities": self.capacities}
        given = {name: rule for name, rule in rules.items() if rule is not None}
        return arrays | given | self._logic.arrays()

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        fixed = dict(arrays["fixed"].tolist()) if "fixed" in arrays else {}
        given: dict[str, Any] = {**arrays, "fixed": fixed} | stored_logic(arrays)
        return cls(**given)

    def format_solution(self, solution: Any) -> str:
        return format_indices(self.evaluate(solution), solution)

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        """The header is needed here, as it says how many items follow."""
        numbers = text.numbers()
        count = numbers.one("the number of chosen items")
        if count != numbers.left - 1:
            raise text.error("expected the number of chosen items, the profit, and then the items")
        size, distinct = len(self.profits), self.copies is None
        (solution,), stated = parse_indices(text, int(count), size, distinct=distinct)
        return solution, stated

    def _list_limits(self) -> list[Limit]:
        """The capacities, and then those minimums that ask for anything."""
        limits = [Limit(place, 1, value) for place, value in enumerate(self.capacities.tolist())]
        for place, value in enumerate([] if self.minimums is None else self.minimums.tolist()):
            if value > 0 or self.weights[place].min() < 0:
                limits.append(Limit(place, -1, value))
        return [limit for limit in limits if math.isfinite(limit.value)]

    def _program(self, lists_all: bool) -> Program:
        """Conditions become rows. That a needs b, is that a's copies are at most all × b's."""
        weights, limits = self.weights, self._limits
        if any(self._logic):
            low, copies = self._given_ranges()
            most = upper_bounds(np.ones(len(low)), weights, limits, low, copies).clip(
                1, MOST_COPIES
            )
            rows, ends = self._logic.rows(most)
            limits = limits + [Limit(len(weights) + k, 1, end) for k, end in enumerate(ends)]
            weights = np.vstack([weights, rows])
        ranges = self._ranges(
            weights, limits, np.ones(len(self.profits)) if lists_all else self.profits
        )
        return whole_program(self.profits, weights, limits, *ranges, lists_all)

    def _given_ranges(self) -> tuple[Array, Array]:
        size = len(self.profits)
        low, copies = np.zeros(size), np.ones(size) if self.copies is None else self.copies * 1.0
        low[list(self.fixed)] = copies[list(self.fixed)] = list(self.fixed.values())
        return low, copies

    def _ranges(
        self, weights: Array, limits: list[Limit], worth: Array
    ) -> tuple[Array, Array, Array]:
        """Of each item: the least copies, the most that can be of use, and the most allowed."""
        low, copies = self._given_ranges()
        high = upper_bounds(worth, weights, limits, low, copies)
        if high.max() > MOST_COPIES:
            raise InputError(
                f"no single constraint keeps {self._item(int(high.argmax()))} within the limit of "
                f"{MOST_COPIES:,} copies: give it fewer in `copies`"
            )
        return low.astype(np.int64), high.astype(np.int64), copies

    def _item(self, place: int) -> str:
        return arguments.called(self.labels["items"], place, "item")

    def _constraint(self, place: int) -> str:
        return arguments.called(self.labels.get("resources"), place, "constraint")


def _dot(values: Array, counts: Array) -> Cost:
    """A sum of the user's own numbers: exact, unless they are floats with many decimals."""
    values, counts = values[counts > 0], counts[counts > 0]
    if not (exact := scaled(values)):
        return math.fsum(values * counts)
    total = int(exact_dot(exact[0], counts))
    return total / exact[1] if values.dtype.kind == "f" else total
