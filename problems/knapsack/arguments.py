"""Checks a knapsack's arguments, and lines them up by their labels."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Axis, Names, name_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import along, shape_of, unpack
from hybridray.problems.core.numeric import numbers


def called(names: Names, place: int, noun: str) -> str:
    """An item or a constraint, for a message."""
    return f"{noun} {names[place]!r}" if names else f"{noun} {place}"


def weight_table(weights: Any, items: Axis, resources: Axis) -> tuple[Array, Axis, Axis]:
    """A row for each constraint, with the items and the constraints. Labels may turn a table."""
    values, rows, columns = unpack(weights, "weights")
    if len(shape_of(values)) == 1:
        name = getattr(weights, "name", None)
        values, rows, columns = [values], Axis(1), rows
        if name is not None and resources.size == 1 and not resources.names:
            resources = Axis(1, [name_of(name)])
    table = numbers(values, "weights", 2)
    if _is_turned(table, rows, columns, items, resources):
        table, rows, columns = table.T, columns, rows
    if table.shape == (1, items.size) and resources.size > 1:
        raise InputError(
            f"there is one row of weights and there are {resources.size} capacities. Several bags "
            "make a MultipleKnapsack, which is another problem: here each capacity limits its "
            "own row of weights, in one bag"
        )
    table = resources.arrange(table, rows, "constraints of weights")
    table = items.arrange(table, columns, "items of weights", 1)
    if table.shape != (resources.size, items.size) or not table.size:
        raise InputError(
            f"weights must have a row for each of the {resources.size} capacities and a column for "
            f"each of the {items.size} profits, at least one of each, not {table.shape}"
        )
    return np.ascontiguousarray(table), items.named_by(columns), resources.named_by(rows)


def limits(capacities: Array, minimums: Any, resources: Axis) -> tuple[Array, Array | None]:
    """The capacities and the minimums, infinite where there is none. A blank means that too."""
    least = np.full(resources.size, -np.inf)
    if minimums is not None:
        given = [minimums] if np.isscalar(minimums) else minimums
        least = along(resources, given, "minimums", absent=-np.inf, finite=False)
        least = least if np.isfinite(least).all() else np.where(np.isnan(least), -np.inf, least)
    for place, (low, high) in enumerate(zip(least.tolist(), capacities.tolist(), strict=True)):
        where = called(resources.names, place, "constraint")
        if high == -math.inf or (math.isnan(high) and low == -math.inf):
            raise InputError(
                f"capacities[{place}] is {high}, which is not a finite number: "
                f"write inf if {where} has no capacity"
            )
        if low > high or low == math.inf:
            raise InputError(f"the minimum of {where} is {low}, above its capacity of {high}")
    if np.isnan(capacities).any():
        capacities = np.where(np.isnan(capacities), np.inf, capacities)
    return capacities, least if np.isfinite(least).any() else None


def copy_counts(copies: Any, items: Axis) -> Array | None:
    """How many there are of each item, or None if there is one of each."""
    if copies is None:
        return None
    given = np.full(items.size, copies) if np.isscalar(copies) else copies
    counts = along(items, given, "copies", signed=False, absent=1, finite=False)
    for place in np.flatnonzero(counts != np.floor(counts))[:1].tolist():
        raise InputError(
            f"copies of {called(items.names, place, 'item')} is {counts[place]}: "
            "it must be a whole number, or inf"
        )
    return None if (counts == 1).all() else counts


def fixed_counts(fixed: Any, items: Axis, copies: Array | None) -> dict[int, int]:
    """How many of each fixed item are chosen, by position."""
    if fixed is None:
        return {}
    if not (isinstance(fixed, Mapping) or (hasattr(fixed, "iloc") and fixed.ndim == 1)):
        raise InputError("fixed must be a dict that gives an item 1, to choose it, or 0")
    pairs = list(fixed.items())
    counts: dict[int, int] = {}
    for place, (_, count) in zip(items.places((k for k, _ in pairs), "fixed"), pairs, strict=True):
        item, most = called(items.names, place, "item"), 1 if copies is None else copies[place]
        is_number = isinstance(count, int | float | np.number | np.bool_)
        if not (is_number and 0 <= count <= most and float(count).is_integer()):
            allowed = "0 or 1" if most == 1 else f"a whole number from 0 to its {most} copies"
            raise InputError(f"fixed gives {item} {count!r}, where it must be {allowed}")
        if counts.setdefault(place, int(count)) != count:
            raise InputError(f"fixed gives {item} both {counts[place]} and {count}")
    return dict(sorted(counts.items()))


def _is_turned(table: Array, rows: Axis, columns: Axis, items: Axis, resources: Axis) -> bool:
    """Whether it has a row for each item. Default labels alone never turn a square table."""
    if table.shape != (items.size, resources.size):
        return False
    if items.size != resources.size:
        return items.matches(rows) or resources.matches(columns) or bool(columns.names)
    if resources.names and resources.matches(columns):
        return True
    if items.names:
        return items.matches(rows)
    return items.matches(rows) and not items.matches(columns)
