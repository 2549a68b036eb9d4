"""Rules that tie several things together: pairs and groups of them, by name or by position."""

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Axis
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError

Groups = list[tuple[int, ...]]


def groups_of(
    axis: Axis, given: Any, what: str, size: int | None = None, several: Container[int] = ()
) -> Groups:
    """Each once. One with a single member says nothing, unless there are `several` of that."""
    wrong = InputError(
        f"{what} must be a list of {'pairs' if size else 'groups'}, as in [('A', 'B')]"
    )
    if hasattr(given, "columns"):
        given = given.to_numpy(object)
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable | None):
        raise wrong
    groups = []
    for group in () if given is None else given:
        if (
            isinstance(group, str)
            or not isinstance(group, Iterable)
            or (size and isinstance(group, set | frozenset))
        ):
            raise wrong
        members = list(group)
        if size and len(members) != size:
            raise wrong
        places = axis.places(members, what)
        if len(set(places)) < len(places):
            raise InputError(f"{what} names one twice in {tuple(members)}")
        groups.append(tuple(places if size else sorted(places)))
    return [
        group
        for group in dict.fromkeys(groups)
        if len(group) > 1 or (group and group[0] in several)
    ]


def as_array(groups: Groups) -> Array:
    """For a run folder: a row for each member, with the number of its group."""
    return np.array([(k, each) for k, group in enumerate(groups) for each in group], np.int64)


def from_array(rows: Array) -> Groups:
    groups: dict[int, tuple[int, ...]] = {}
    for number, member in rows.tolist():
        groups[number] = (*groups.get(number, ()), member)
    return list(groups.values())


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def kept_of(kept: Collection[int], *kinds: Iterable[Any]) -> list[list[Any]]:
    """Of each kind of rule, those that are kept. Their places count through all the kinds."""
    places, result, first = set(kept), [], 0
    for rules in map(list, kinds):
        result.append([rule for place, rule in enumerate(rules, first) if place in places])
        first += len(rules)
    return result
