"""The checks on tables of setups, which go from job to job, or from family to family."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Axis, Lookup, Names, name_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import shape_of, square, unpack
from hybridray.problems.core.numeric import frozen, indices, numbers


def setup_tables(
    jobs: Axis, places: Axis, data: Any, families: Any, place: str = "stage", every: bool = False
) -> tuple[Array | None, Names, Array | None]:
    """Each job's family, the families' names, and the setups as [place, previous, next].

    There is one table for all places, or a list or dict of them. Unless it must have `every` place,
    a dict may leave out those with no setups.
    """
    codes, kinds = (None, jobs) if families is None else _families(jobs, families)
    names = None if families is None else kinds.names
    if data is None:
        return codes, names, None
    read, shape = _between_jobs if families is None else _between_families, shape_of(data)
    if len(shape) != 3:
        return codes, names, frozen(read(kinds, data, "setups")[np.newaxis])
    if shape[0] != places.size and (every or not isinstance(data, Mapping)):
        raise InputError(
            f"setups must be one table, or one for each of the {places.size} {place}s, "
            f"but has the shape {shape}"
        )
    owners = list(range(places.size))
    if isinstance(data, Mapping):
        owners, data = places.places(data, "setups"), data.values()
    if len(set(owners)) < len(owners):
        raise InputError(f"setups names a {place} twice")
    shown = places.names or range(places.size)
    tables = {k: read(kinds, x, f"setups[{shown[k]}]") for k, x in zip(owners, data, strict=True)}
    none = np.zeros((kinds.size, kinds.size), np.int64)
    return codes, names, frozen(np.stack([tables.get(k, none) for k in range(places.size)]))


def _families(jobs: Axis, data: Any) -> tuple[Array, Axis]:
    """Numbers are positions in the tables. Anything else is a name."""
    values, own, _ = unpack(data, "families")
    given = np.array(list(values) if isinstance(values, str) else values, object, ndmin=1)
    labels = jobs.arrange(given, own, "families").tolist()
    if len(labels) != jobs.size:
        raise InputError(f"families must have {jobs.size} entries, but has {len(labels)}")
    for job in (k for k, label in enumerate(labels) if label is None or label != label):
        raise InputError(f"families has none for job {jobs.names[job] if jobs.names else job!r}")
    if not any(isinstance(label, str) for label in labels):
        codes = indices(labels, "families", 10**6, distinct=False)
        return frozen(np.array(codes)), Axis(max(codes) + 1)
    places = {name: k for k, name in enumerate(dict.fromkeys(map(name_of, labels)))}
    return frozen(np.array([places[name_of(x)] for x in labels])), Axis(len(places), list(places))


def _between_families(families: Axis, data: Any, what: str) -> Array:
    """A table may have families that no job has. Its diagonal counts."""
    table, own = _table(data, what)
    if families.names and not own.names:
        raise InputError(f"{what} needs the families' names: pass a DataFrame, or a dict of dicts")
    if families.names:
        places: list[Any] = list(map(Lookup(own.names or ()).find, families.names))
    elif own.names and all(map(str.isdecimal, own.names)):
        places = [Lookup(own.names).find(str(k)) for k in range(families.size)]
    else:
        places = [k if k < len(table) else None for k in range(families.size)]
    if None in places:
        lacking = places.index(None)
        name = repr(families.names[lacking]) if families.names else f"{lacking} (they count from 0)"
        raise InputError(f"{what} has no row and column for the family {name}")
    return table[np.ix_(places, places)]


def _between_jobs(jobs: Axis, data: Any, what: str) -> Array:
    table, own = _table(data, what)
    table = jobs.arrange(jobs.arrange(table, own, what), own, what, 1)
    if len(table) != jobs.size:
        raise InputError(
            f"{what} must have a row and a column for each of the {jobs.size} jobs, "
            f"but has the shape {table.shape}"
        )
    if table.diagonal().any():  # no job follows itself, and tables often say so by a huge number
        return numbers(np.where(np.eye(jobs.size, dtype=bool), 0, table), what, 2)
    return table


def _table(data: Any, what: str) -> tuple[Array, Axis]:
    table, own = square(data, what, absent=0)
    if table.min() < 0:
        numbers(table, what, 2, signed=False)  # which names the entry
    return table, own
