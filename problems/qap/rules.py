"""A QAP's fixed and forbidden places, from the ways in which users give them."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Axis, Names
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.groups import joined
from hybridray.problems.core.labels import shape_of, unpack
from hybridray.problems.core.numeric import frozen, indices, numbers
from hybridray.problems.qap.matching import Clash, Matching

MOST_NAMED = 12  # facilities or locations in a message


def fixed_places(fixed: Any, facilities: Axis, locations: Axis, shared: bool) -> dict[int, int]:
    if not isinstance(fixed := {} if fixed is None else fixed, Mapping):
        raise InputError("fixed must be a dict from facilities to locations")
    keys = _distinct(facilities, fixed.keys(), "fixed (facilities)")
    values = (Axis.places if shared else _distinct)(locations, fixed.values(), "fixed (locations)")
    return dict(sorted(zip(keys, values, strict=True)))


def current_places(current: Any, facilities: Axis, locations: Axis) -> Array | None:
    """-1 for a facility that has none."""
    if current is None:
        return None
    if hasattr(current, "iloc") and current.ndim == 1:
        current = current.to_dict() if unpack(current, "current")[1].names else current.tolist()
    if isinstance(current, str) or not isinstance(current, Iterable) or hasattr(current, "iloc"):
        raise InputError("current must be a list of locations, or a dict from facilities to them")
    if isinstance(current, Mapping):
        owners, given = _distinct(facilities, current, "current"), list(current.values())
    elif len(given := list(current)) == facilities.size:
        owners = list(range(facilities.size))
    else:
        raise InputError(f"current must have {facilities.size} entries, but has {len(given)}")
    known = {k: x for k, x in zip(owners, given, strict=True) if x is not None and x == x}
    places = np.full(facilities.size, -1)
    places[list(known)] = locations.places(known.values(), "current")
    return frozen(places)


def most_moves(given: Any, current: Array | None) -> int | None:
    if given is None:
        return None
    if current is None:
        raise InputError("max_moves needs `current`: the location that each facility has today")
    if isinstance(given, bool) or not (
        isinstance(given, Real) and 0 <= float(given) < 2**31 and not float(given) % 1
    ):
        raise InputError(f"max_moves must be a whole number from 0 up, not {given!r}")
    return int(float(given))


def forbidden_places(pairs: Any, facilities: Axis, locations: Axis) -> Array:
    """A table that is true for each of these pairs."""
    table = np.zeros((facilities.size, locations.size), bool)
    wrong = InputError("forbidden must be a list of (facility, location) pairs")
    if hasattr(pairs, "columns"):
        pairs = pairs.to_numpy(object)
    if isinstance(pairs, np.ndarray):
        pairs = pairs.tolist()
    if isinstance(pairs, str | Mapping) or not isinstance(pairs, Iterable | None):
        raise wrong
    pairs = [] if pairs is None else list(pairs)
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"{wrong}, but holds {pair!r}")
        if isinstance(pair[0], bool | np.bool_):
            raise InputError(f"{wrong}: for a table of truth values, pass numpy.argwhere(table)")
    rows = facilities.places((pair[0] for pair in pairs), "forbidden (facilities)")
    table[rows, locations.places((pair[1] for pair in pairs), "forbidden (locations)")] = True
    return table


def linear_costs(
    linear: Any, facilities: Axis, locations: Axis, maximize: bool
) -> tuple[Array, Array]:
    """The finite costs, and where an infinite one forbids the place. The cost there is zero."""
    shape = facilities.size, locations.size
    if linear is None:
        return frozen(np.zeros(shape, np.int64)), np.zeros(shape, bool)
    if len(given := shape_of(linear)) == 2 and given != shape and given[0] * given[1] > 10**6:
        raise InputError(f"linear must have the shape {shape}, not {given}")
    values, rows, columns = unpack(linear, "linear")
    worst = -np.inf if maximize else np.inf
    # As objects, large integers are not rounded for standing beside an infinity.
    cells = values if isinstance(values, np.ndarray) else np.array(values, object)
    if cells.ndim == 2 and (cells == -worst).any():
        raise InputError(
            f"linear holds {-worst}. To forbid a place write {worst}, "
            f"as the objective is {'maximised' if maximize else 'minimised'}"
        )
    infinite = cells == worst
    costs = numbers(np.where(infinite, 0, cells) if np.any(infinite) else values, "linear", 2)
    costs, infinite = (
        locations.arrange(
            facilities.arrange(table, rows, "rows of linear"), columns, "columns of linear", 1
        )
        for table in (costs, infinite)
    )
    if costs.shape != shape:
        raise InputError(f"linear must have the shape {shape}, not {costs.shape}")
    return costs, infinite


def conflict(
    forbidden: Array, fixed: Mapping[int, int], facilities: Names, locations: Names
) -> str | None:
    """Names facilities that cannot all be placed, though any fewer of them can."""
    closed = forbidden.copy()
    for facility, location in fixed.items():
        if forbidden[facility, location]:
            who, where = _listed([facility], facilities), _listed([location], locations)
            return f"facility {who} is fixed at location {where}, which is forbidden to it"
        closed[facility] = np.arange(closed.shape[1]) != location
    clash = Matching(closed).nearest(range(len(closed)))
    if not isinstance(clash, Clash):
        return None
    who, where = _listed(clash.facilities, facilities), _listed(clash.locations, locations)
    if not clash.locations:
        return f"every location is forbidden to facility {who}"
    count = len(clash.locations)
    room = f"location {where}" if count == 1 else f"the {count} locations {where}"
    held = [each for each in clash.facilities if each in fixed]
    note = f" (fixed: {_listed(held, facilities)})" if held else ""
    return f"the {count + 1} facilities {who} may only take {room}{note}"


def _distinct(axis: Axis, given: Iterable[Any], what: str) -> list[int]:
    return indices(axis.places(given, what), what, axis.size)


def _listed(places: list[int], names: Names) -> str:
    words = [repr(names[each]) if names else str(each) for each in places[:MOST_NAMED]]
    words += [f"{len(places) - MOST_NAMED:,} more"] * (len(places) > MOST_NAMED)
    return joined(words)
