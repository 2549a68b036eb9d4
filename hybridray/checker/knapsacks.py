"""The knapsacks, as integer programs."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hybridray.checker import exact
from hybridray.checker.errors import NoCertificate, Rejected
from hybridray.checker.program import Program
from hybridray.checker.tape import Array

Arrays = Mapping[str, Array]
Row = tuple[Array, int]  # its coefficients, and the most that they may add up to
_SHARED = "profits", "weights", "capacities", "fixed", "requires", "exclusive"
_HAIR = 1e-11  # the solver lets a load exceed a limit with many digits by less than this share
_ANY_BAG, _NO_BAG = -2, -1
_DIGITS = 12


class Knapsack(Program):
    """A column is the number of an item's copies. The first row counts them all, to branch on."""

    def __init__(self, arrays: Arrays) -> None:
        exact.require_only(arrays, *_SHARED, "minimums", "copies")
        count, size = arrays["weights"].shape
        self.require_shape(count, size)
        profits, self.scale = exact.whole(arrays["profits"], "the profits")
        copies = arrays.get("copies", np.ones(size)).tolist()
        high = np.array([int(each) if each < math.inf else each for each in copies], object)
        low = np.zeros(size, object)
        for item, fixed in np.reshape(arrays.get("fixed", []), (-1, 2)).tolist():
            low[item] = high[item] = fixed
        rows = list(_limits(arrays["weights"], arrays["capacities"]))
        rows += _limits(-arrays["weights"], -arrays.get("minimums", np.full(count, -math.inf)))
        _lower_to_what_fits(rows, high)
        rows += _conditions(arrays, high)
        _lower_to_what_fits(rows, high)
        self._rules, self._most_copies = rows.copy(), high.copy()
        _lower_to_what_is_needed(rows, low, high, profits)
        _lower_to_what_fits(rows, high)
        if math.inf in high:
            raise NoCertificate("an item's copies have no plain limit: give them one in `copies`")
        rows.insert(0, (np.ones(size, object), high.sum()))
        self.require_shape(len(rows), size)
        super().__init__(profits, *_stacked(rows), low, high)

    def value(self, solution: Any) -> int:
        """It may have more copies of an item than are needed."""
        profits, _, _, low, _ = self.tables
        x = np.bincount(np.array(exact.indices(solution, len(low)), int), minlength=len(low))
        return _profit(x.astype(object), profits, self._rules, low, self._most_copies)


class MultipleKnapsack(Program):
    """A column says whether an item is in a bag. The first rows count all items, and then each."""

    def __init__(self, arrays: Arrays) -> None:
        exact.require_only(arrays, *_SHARED)
        profits, self.scale = exact.whole(arrays["profits"], "the profits")
        size, self.bags = len(profits), len(arrays["capacities"])
        self.require_shape(size + arrays["capacities"].size, size * self.bags)
        items, low = np.eye(size, dtype=object), np.zeros((size, self.bags), object)
        high = low + 1
        in_any: list[Row] = [(items.sum(axis=0), size), *((each, 1) for each in items)]
        in_any += _conditions(arrays, np.ones(size, object))
        for item, bag in arrays["fixed"].tolist():
            if bag == _ANY_BAG:
                in_any.append((-items[item], -1))
            elif bag == _NO_BAG:
                high[item] = 0
            else:
                low[item, bag] = 1
        self.require_shape(len(in_any) + arrays["capacities"].size + 2 * self.bags, low.size)
        rows = [(row.repeat(self.bags), limit) for row, limit in in_any]
        for number, bag in enumerate(np.eye(self.bags, dtype=object)):
            own = list(_limits(arrays["weights"], arrays["capacities"][number]))
            own.append((items.sum(axis=0), _most_items(own, size)))
            rows += [(np.kron(row, bag), limit) for row, limit in own]
        self.heaviest_first = np.argsort(-arrays["weights"][0], kind="stable")
        self._rules = rows.copy()
        rows += self._order_equal_bags(arrays["capacities"], low)
        super().__init__(profits.repeat(self.bags), *_stacked(rows), low.ravel(), high.ravel())

    def value(self, solution: Any) -> int:
        profits, _, _, low, high = self.tables
        if not isinstance(solution, list) or len(solution) * self.bags != len(low):
            raise Rejected("the solution does not list each item's bag")
        exact.indices([bag for bag in solution if bag is not None], self.bags)
        x = np.array([int(own == bag) for own in solution for bag in range(self.bags)], object)
        return _profit(x, profits, self._rules, low, high)

    def _order_equal_bags(self, capacities: Array, low: Array) -> Iterator[Row]:
        """Equal bags in which no item is fixed can trade their loads. So they may be sorted.

        The key reads the heaviest items in a bag as the digits of a binary number.
        """
        key, bags = np.zeros(len(low), object), np.eye(self.bags, dtype=object)
        last: dict[tuple[float, ...], int] = {}
        for digit, item in enumerate(self.heaviest_first[:_DIGITS][::-1]):
            key[item] = 2**digit
        for bag in np.flatnonzero(low.sum(axis=0) == 0).tolist():
            if (kind := tuple(capacities[bag])) in last:
                yield np.kron(key, bags[bag] - bags[last[kind]]), 0
            last[kind] = bag


def _profit(x: Array, profits: Array, rules: list[Row], low: Array, high: Array) -> int:
    if (x < low).any() or (x > high).any() or any(row @ x > limit for row, limit in rules):
        raise Rejected("the solution breaks a rule")
    return int(profits @ x)


def _limits(weights: Array, limits: Array) -> Iterator[Row]:
    """A sum is a multiple of the weights' divisor, so its limit is rounded down to one."""
    for row, limit in zip(weights, limits.tolist(), strict=True):
        if math.isfinite(limit):
            whole, scale = exact.whole(row, "the weights")
            room, divisor = exact.exactly(limit) * scale, math.gcd(*whole) or 1
            if 0 < math.ceil(room) - room < _HAIR * abs(room) + _HAIR / 1000 * abs(whole).sum():
                raise NoCertificate(
                    f"a limit of {abs(limit)} misses a round one by a hair: round it"
                )
            yield whole // divisor, room // divisor


def _conditions(arrays: Arrays, high: Array) -> Iterator[Row]:
    """That a requires b, is that a's copies are at most `high[a]` times b's."""
    for a, b in _groups(arrays, "requires"):
        if high[a] == math.inf:
            raise NoCertificate("an item that requires another needs a limit in `copies`")
        row = np.zeros(len(high), object)
        row[a], row[b] = 1, -max(high[a], 0)
        yield row, 0
    for group in _groups(arrays, "exclusive"):
        yield np.bincount(group, minlength=len(high)).astype(object), 1


def _groups(arrays: Arrays, name: str) -> list[list[int]]:
    """They are stored as pairs of a group's number and a member."""
    numbers, members = np.reshape(arrays.get(name, []), (-1, 2)).T
    return [members[numbers == number].tolist() for number in np.unique(numbers)]


def _lower_to_what_fits(rows: list[Row], high: Array) -> None:
    """No solution has more copies than fit when the other items free all that they can."""
    for row, limit in rows:
        if math.inf not in high[row < 0]:
            room = limit - (row[row < 0] * high[row < 0]).sum()
            high[row > 0] = np.minimum(high[row > 0], room // row[row > 0])


def _lower_to_what_is_needed(rows: list[Row], low: Array, high: Array, profits: Array) -> None:
    """An item without a profit is needed only in rows where it frees room.

    Once its copies keep those rows whatever the others take, one more gains nothing.
    """
    for item in np.flatnonzero((high == math.inf) & (profits <= 0)):
        helped = [(row, limit) for row, limit in rows if row[item] < 0]
        if all(math.inf not in high[row > 0] for row, _ in helped):
            excesses = [((x[x > 0] * high[x > 0]).sum() - limit, x[item]) for x, limit in helped]
            high[item] = max([low[item], *(-(excess // each) for excess, each in excesses)])


def _most_items(rows: list[Row], size: int) -> int:
    """No more fit than of the lightest."""
    return min([size, *(int((np.sort(row).cumsum() <= limit).sum()) for row, limit in rows)])


def _stacked(rows: list[Row]) -> tuple[Array, Array]:
    return np.array([row for row, _ in rows], object), np.array([x for _, x in rows], object)
