"""A multiple knapsack instance."""

import math
from collections.abc import Collection, Mapping
from typing import Any, Self

import numpy as np

from hybridray.problems.assigning.sizes import whole_sizes
from hybridray.problems.core.axis import Axis
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.groups import kept_of
from hybridray.problems.core.labels import pick, shape_of, unpack
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import MOST_COST, frozen, indices, integers, numbers
from hybridray.problems.core.plain import figure
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.units import Cost
from hybridray.problems.knapsack.arguments import called, weight_table
from hybridray.problems.knapsack.logic import logic_of, stored_logic

MOST_ITEMS, MOST_BAGS, MOST_CONSTRAINTS, MOST_TIES = 10_000, 500, 100, 10**6
ANY, OUT = -2, -1  # in `fixed`: some bag, and none


class MultipleKnapsack(Problem):
    """Several bags, such as trucks, years or teams. Put items into them for the most profit.

    A solution lists each item's bag, counted from 0, or None for an item that is left out.

    >>> import hybridray as hr
    >>> profits, tonnes = {"pipes": 9, "tiles": 8, "sand": 7, "doors": 3}, [6, 5, 4, 3]
    >>> result = hr.solve(hr.MultipleKnapsack(profits, tonnes, {"lorry": 9, "van": 6}))
    >>> result.objective, result.labelled
    (24, {'pipes': 'van', 'tiles': 'lorry', 'sand': 'lorry', 'doors': None})

    Args:
        profits, weights: As in `Knapsack`, but no weight may be negative.
        capacities: A row for each bag, and a column for each constraint. With one constraint, a
            list or a dict will do. `math.inf` is no limit.
        requires: Pairs (a, b): item a may be chosen only with item b, in whatever bags.
        exclusive: Groups of items, of each of which at most one is chosen.
        fixed: `{item: bag}`. In place of a bag, True demands the item, and None or False bars it.
    """

    kind = "multiknapsack"
    model_class = "hybridray.problems.multiknapsack.model:BagsModel"
    maximize = True

    def __init__(
        self,
        profits: Any,
        weights: Any,
        capacities: Any,
        *,
        requires: Any = (),
        exclusive: Any = (),
        fixed: Any = None,
    ) -> None:
        require_size(math.prod(shape_of(profits)), MOST_ITEMS, "items")
        for count, most, what in zip(
            shape_of(capacities),
            (MOST_BAGS, MOST_CONSTRAINTS),
            ("bags", "constraints"),
            strict=False,
        ):
            require_size(count, most, what)
        profits, items, _ = unpack(profits, "profits")
        self.profits = numbers(profits, "profits", 1)
        limits, bags, resources = unpack(capacities, "capacities")
        if len(shape_of(limits)) == 1:
            limits, resources = [[each] for each in limits], Axis(1)
        self.capacities = numbers(limits, "capacities", 2, signed=False, finite=False)
        if np.isnan(self.capacities).any() or not self.capacities.size:
            raise InputError("capacities needs a number for each bag and constraint, or inf")
        weights, items, resources = weight_table(weights, items, resources)
        self.weights = frozen(numbers(weights, "weights", 2, signed=False))
        axes = {"items": items, "bags": bags, "resources": resources}
        self.labels = {name: axis.unique(name).names for name, axis in axes.items()}
        self.requires, self.exclusive = self._logic = logic_of(items, requires, exclusive)
        require_size(sum(len(x) ** 2 // 2 for x in self.exclusive), MOST_TIES, "exclusive pairs")
        self.fixed = _fixed_bags(fixed, items, bags)
        whole = zip(*map(whole_sizes, self.weights, self.capacities.T), strict=True)
        self._sizes, self._capacities = map(np.column_stack, whole)
        total = float(np.abs(self.profits, dtype=float).sum())
        self._profits, self._units = integers(self.profits, total, MOST_COST / 2, "the profits")

    def evaluate(self, solution: Any) -> Cost:
        bags = self.bags(solution)
        for item, bag in self.fixed.items():
            if bags[item] == OUT if bag == ANY else bags[item] != bag:
                raise InputError(f"the solution breaks a rule: {self._fixed_text(item, bag)}")
        self._logic.check((bags != OUT).astype(int), self._item)
        for bag, limits in enumerate(self._capacities):
            for resource in np.flatnonzero(self._sizes[bags == bag].sum(axis=0) > limits).tolist():
                load = figure(self.weights[resource, bags == bag].sum())
                raise InputError(
                    f"the solution puts in {load}, but {self._limit_text(bag, resource)}"
                )
        return self._units.objective(int(self._profits[bags != OUT].sum()))

    def bags(self, solution: Any) -> Array:
        """Each item's, or -1."""
        count = len(self.capacities)
        if isinstance(solution, str | Mapping) or not isinstance(solution, Collection):
            raise InputError("the solution must list each item's bag, or None")
        indices(
            [x or 0 for x in solution], "the solution", count, len(self.profits), distinct=False
        )
        return np.array([OUT if bag is None else bag for bag in solution], np.int64)

    def label(self, solution: Any) -> Any | None:
        if not (self.labels["items"] or self.labels["bags"]):
            return None
        bags = (bag if bag is None else pick(self.labels["bags"], [bag])[0] for bag in solution)
        return dict(zip(pick(self.labels["items"], range(len(solution))), bags, strict=True))

    def describe(self) -> str:
        rules = ["fixed items"] * bool(self.fixed) + ["conditions"] * any(self._logic)
        size = "{} items, {} bags, {} constraints".format(len(self.profits), *self.capacities.shape)
        return f"{size}, with {', '.join(rules)}" if rules else size

    def rule_texts(self) -> list[str]:
        limits = [self._limit_text(*each) for each in self._limited]
        fixed = [self._fixed_text(*each) for each in self.fixed.items()]
        return limits + fixed + self._logic.texts(self._item)

    def with_rules(self, kept: Collection[int]) -> Self:
        limited, fixed, requires, exclusive = kept_of(
            kept, self._limited, self.fixed.items(), *self._logic
        )
        capacities = np.full(self.capacities.shape, math.inf, object)
        for each in limited:
            capacities[each] = self.capacities[each]
        rules = {"requires": requires, "exclusive": exclusive, "fixed": _as_given(fixed)}
        return type(self)(0 * self.profits, self.weights, capacities, **rules)

    def model(self, lists_all: bool = False) -> Model:
        rules = self._sizes, self._capacities, self._logic, self.fixed
        return self.model_type()(self._profits, self._units, *rules, lists_all)

    def listing_model(self) -> Model:
        return self.model(lists_all=True)

    def arrays(self) -> dict[str, Array]:
        fixed = np.array(list(self.fixed.items()), np.int64).reshape(-1, 2)
        arrays = {"profits": self.profits, "weights": self.weights, "capacities": self.capacities}
        return arrays | {"fixed": fixed} | self._logic.arrays()

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        given: dict[str, Any] = {**arrays, "fixed": _as_given(arrays["fixed"].tolist())}
        return cls(**given | stored_logic(arrays))

    @property
    def _limited(self) -> list[tuple[int, int]]:
        is_limited = self._capacities < self._sizes.sum(axis=0)
        return [(bag, resource) for bag, resource in np.argwhere(is_limited).tolist()]

    def _item(self, place: int) -> str:
        return called(self.labels["items"], place, "item")

    def _limit_text(self, bag: int, resource: int) -> str:
        what = called(self.labels["resources"], resource, "constraint")
        whose = called(self.labels["bags"], bag, "bag")
        return f"{whose} holds {figure(self.capacities[bag, resource])} in {what}"

    def _fixed_text(self, item: int, bag: int) -> str:
        way = {ANY: "must be chosen", OUT: "is barred"}.get(bag)
        return (
            f"{self._item(item)} {way or 'is fixed in ' + called(self.labels['bags'], bag, 'bag')}"
        )


def _fixed_bags(fixed: Any, items: Axis, bags: Axis) -> dict[int, int]:
    if not hasattr(fixed := {} if fixed is None else fixed, "items"):
        raise InputError("fixed must be a dict that gives an item a bag, or True, or None")
    places = {}
    for item, bag in fixed.items():
        is_flag = bag is None or isinstance(bag, bool | np.bool_)
        (place,) = [ANY if bag else OUT] if is_flag else bags.places([bag], "fixed (bags)")
        places[items.places([item], "fixed (items)")[0]] = place
    return dict(sorted(places.items()))


def _as_given(fixed: Any) -> dict[int, Any]:
    return {item: {ANY: True, OUT: None}.get(bag, bag) for item, bag in fixed}
