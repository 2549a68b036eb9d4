"""Names of rows and columns: taken from pandas, and matched with each other."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.numeric import frozen, numbers

Names = list[str] | None


class Labelled(NamedTuple):
    """Values, with the names of their rows and columns where they have any."""

    values: Any
    rows: Names = None
    columns: Names = None


def labelled(data: Any) -> Labelled:
    """From a DataFrame, a Series or a dict. A first column of text names a frame's rows."""
    if isinstance(data, Labelled):
        return data
    if isinstance(data, dict):
        return Labelled(list(data.values()), [str(key) for key in data])
    if not hasattr(data, "iloc"):
        return Labelled(data)
    if data.ndim == 1:
        return Labelled(data.to_numpy(), _names(data.index))
    if data.shape[1] > 1 and all(isinstance(cell, str) for cell in data.iloc[:, 0]):
        data = data.set_index(data.columns[0])
    mixed = len(set(data.dtypes)) > 1  # by way of floats, large integers would be rounded
    return Labelled(
        data.to_numpy(object if mixed else None), _names(data.index), _names(data.columns)
    )


def key(name: Any) -> str:
    """Names match whatever their letter case and spacing."""
    return " ".join(str(name).casefold().split())


def unique(names: Names, what: str) -> Names:
    seen = set()
    for name in names or ():
        if key(name) in seen:
            raise InputError(f"{what}: the name {name!r} is used twice")
        seen.add(key(name))
    return names


def same(one: Names, other: Names) -> bool:
    return one is not None and other is not None and set(map(key, one)) == set(map(key, other))


def arranged(values: Array, axis: int, names: Names, wanted: Names, what: str) -> Array:
    """`values`, with one axis in the order of `wanted`. Where either has no names, by position."""
    if names is None or wanted is None:
        return values
    places = {key(name): place for place, name in enumerate(unique(names, what) or ())}
    missing = [name for name in wanted if key(name) not in places]
    known = set(map(key, wanted))
    extra = [name for name in names if key(name) not in known]
    if missing or extra:
        faults = [f"{missing[0]!r} is missing"] if missing else []
        faults += [f"{extra[0]!r} is unknown"] if extra else []
        raise InputError(f"{what}: the names do not match ({'; '.join(faults)})")
    return frozen(np.take(values, [places[key(name)] for name in wanted], axis))


def named_square(data: Any, what: str) -> tuple[Array, Names]:
    """A square table with its columns in the order of its rows, and the names of those."""
    values, rows, columns = labelled(data)
    table = arranged(numbers(values, what, 2), 1, columns, unique(rows, what), f"columns of {what}")
    if not table.size or table.shape[0] != table.shape[1]:
        raise InputError(f"{what} must be square and not empty, but has the shape {table.shape}")
    return table, rows or unique(columns, what)


def place_of(given: Any, names: Names, what: str) -> Any:
    """The index of a name. Anything but a string is taken to be an index already."""
    if not isinstance(given, str):
        return given
    keys = list(map(key, names or ()))
    if key(given) not in keys:
        raise InputError(f"{what}: nothing is named {given!r}")
    return keys.index(key(given))


def pick(names: Names, places: Sequence[int]) -> list[Any]:
    return [names[place] if names else place for place in places]


def _names(index: Any) -> Names:
    """The default index of pandas names nothing."""
    return None if list(index) == list(range(len(index))) else [str(name).strip() for name in index]
