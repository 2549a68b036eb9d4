"""Conditions between items: one needs another, or at most one of a group is chosen."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.axis import Axis
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.groups import Groups, as_array, from_array, groups_of, joined

Namer = Callable[[int], str]


class Logic(NamedTuple):
    requires: Groups
    exclusive: Groups

    def texts(self, item: Namer) -> list[str]:
        needs = [f"{item(a)} requires {item(b)}" for a, b in self.requires]
        return needs + [f"at most one of {joined(list(map(item, x)))}" for x in self.exclusive]

    def check(self, counts: Array, item: Namer) -> None:
        broken = [counts[a] > 0 == counts[b] for a, b in self.requires]
        broken += [counts[list(group)].sum() > 1 for group in self.exclusive]
        if any(broken):
            raise InputError(f"the solution breaks a rule: {self.texts(item)[broken.index(True)]}")

    def rows(self, most: Array) -> tuple[Array, list[int]]:
        """As weights and capacities, given the `most` copies of each item."""
        rows = np.zeros((len(self.requires) + len(self.exclusive), len(most)), np.int64)
        for row, (a, b) in zip(rows, self.requires, strict=False):
            row[[a, b]] = 1, -most[a]
        for row, group in zip(rows[len(self.requires) :], self.exclusive, strict=True):
            row[list(group)] = 1
        return rows, [0] * len(self.requires) + [1] * len(self.exclusive)

    def arrays(self) -> dict[str, Array]:
        return {name: as_array(groups) for name, groups in self._asdict().items() if groups}


def logic_of(items: Axis, requires: Any, exclusive: Any, copies: Array | None = None) -> Logic:
    several = () if copies is None else set(np.flatnonzero(copies > 1).tolist())
    pairs = groups_of(items, requires, "requires", 2)
    return Logic(pairs, groups_of(items, exclusive, "exclusive", several=several))


def stored_logic(arrays: Mapping[str, Array]) -> dict[str, Groups]:
    return {name: from_array(arrays[name]) for name in Logic._fields if name in arrays}
