"""Takes apart what users pass in: lists, dicts, pandas objects, sparse matrices and graphs.

Each is known by its attributes, so that none of their libraries has to be imported.
"""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.axis import Axis, Names, name_of
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.frames import axis_of, is_naming, naming_columns, split_frame
from hybridray.problems.core.numeric import numbers


class Labelled(NamedTuple):
    """Values as a reader found them, with the names of their rows and columns."""

    values: Any
    rows: Names = None
    columns: Names = None


def shape_of(data: Any) -> tuple[int, ...]:
    """The shape of the values, without a copy, so that what is too large can be refused first."""
    if isinstance(data, Labelled):
        return shape_of(data.values)
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        return len(data), data.shape[1] - len(naming_columns(data))
    if _is_graph(data):
        return len(data), len(data)
    if hasattr(data, "shape"):
        return tuple(data.shape)
    if isinstance(data, str | bytes) or not isinstance(data, Sequence | Mapping):
        return ()
    entries = data.values() if isinstance(data, Mapping) else data
    return len(data), *shape_of(next(iter(entries), None))


def unpack(data: Any, what: str, table: bool = False) -> tuple[Any, Axis, Axis]:
    """The values, not yet checked, with their rows and their columns.

    `table` says that only a table makes sense, with a row for each thing. A Series with two levels
    is then spread out, and a first column that counts the rows is no data.
    """
    if table and _is_stacked(data):
        data = _spread(data, what)
    if table and isinstance(data, Mapping | list):
        _refuse_names_as_data(data, what)
    if isinstance(data, Labelled):
        values, rows, columns = unpack(data.values, what)
        return values, Axis(rows.size, data.rows), Axis(columns.size, data.columns)
    if _is_graph(data):
        return _adjacency(data, what, absent=0)
    if hasattr(data, "iloc"):
        if data.ndim == 2:
            return split_frame(data, what, table)
        return data.to_numpy(), axis_of(data.index), Axis(0)
    if hasattr(data, "toarray"):  # before dicts, as one sparse format is a dict
        return unpack(data.toarray(), what)
    if isinstance(data, Mapping):
        values, _, columns = unpack(list(data.values()), what)
        return values, Axis(len(data), list(map(name_of, data))), columns
    height, width, *_ = *shape_of(data), 0, 0
    if isinstance(data, list | tuple) and data and all(map(_is_labelled_row, data)):
        rows_of = [unpack(row, what) for row in data]
        columns = rows_of[0][1]
        values = [columns.arrange(np.array(row, object), own, what) for row, own, _ in rows_of]
        return values, Axis(height), columns
    return data, Axis(height), Axis(width)


def along(
    axis: Axis, data: Any, what: str, signed: bool = True, absent: Any = None, finite: bool = True
) -> Array:
    """A number for each entry of `axis`. With `absent`, a dict or Series may leave some out."""
    values, own, _ = unpack(data, what)
    vector = numbers(values, what, 1, signed, finite)
    if absent is not None and own.names and own.size < axis.size:
        full = np.full(axis.size, absent, object)
        given = data if isinstance(data, Mapping) else own.unique(what).names or ()
        full[axis.places(given, what)] = vector
        return numbers(full, what, 1, finite=False)
    if isinstance(data, Mapping) and set(data) == set(range(axis.size)) and not axis.matches(own):
        axis = axis_of(range(axis.size))  # the keys are positions
    vector = axis.arrange(vector, own, what)
    if len(vector) != axis.size:
        raise InputError(f"{what} must have {axis.size} entries, but has {len(vector)}")
    return vector


def square(data: Any, what: str, absent: float | None = None) -> tuple[Array, Axis]:
    """A square table with its columns in the order of its rows, and what those stand for.

    `absent` is the value of a pair that a graph leaves out. Without it, every pair is needed.
    """
    if _is_graph(data):
        values, rows, columns = _adjacency(data, what, absent)
    elif _is_stacked(data):
        values, rows, columns = _pairs(_entries(data, what), what, absent)
    else:
        values, rows, columns = unpack(data, what)
    table = numbers(values, what, 2)
    # The index beside a column of names says nothing about the other columns.
    by = Axis(rows.size, rows.names) if rows.in_column else rows
    doubtful = _is_shuffled(by, columns) or _is_shuffled(columns, by)
    if by.unique(what).matches(columns) or (by.names and columns.names) or doubtful:
        table = by.arrange(table, columns, f"columns of {what}", 1)
    if not table.size or table.shape[0] != table.shape[1]:
        raise InputError(f"{what} must be square and not empty, but has the shape {table.shape}")
    return table, rows.named_by(columns).unique(what)


def pick(names: Names, places: Sequence[int]) -> list[Any]:
    return [names[place] if names else place for place in places]


def _is_graph(data: Any) -> bool:
    return hasattr(data, "is_directed") and hasattr(data, "edges")


def _is_stacked(data: Any) -> bool:
    return hasattr(data, "iloc") and data.ndim == 1 and data.index.nlevels == 2


def _is_labelled_row(row: Any) -> bool:
    return isinstance(row, Mapping) or (hasattr(row, "iloc") and row.ndim == 1)


def _refuse_names_as_data(data: Any, what: str) -> None:
    """Records, or a dict of columns, hold names among their numbers. A frame tells them apart."""
    keys = data if isinstance(data, Mapping) else next(iter(data), None)
    for name in filter(is_naming, map(str, keys)) if isinstance(keys, Mapping) else ():
        raise InputError(f"{what}: {name!r} seems to hold names: pass pandas.DataFrame({what})")


def _is_shuffled(one: Axis, default: Axis) -> bool:
    """Whether its labels are what sorting leaves of a default index, in part at least."""
    if not (one.names and all(map(str.isdecimal, one.names))):
        return False
    labels = list(map(int, one.names))
    return labels != sorted(labels) and min(labels) < default.size


def _entries(series: Any, what: str) -> dict[tuple[Any, Any], Any]:
    if not series.index.is_unique:
        twice = series.index[series.index.duplicated()][0]
        raise InputError(f"{what}: the pair {name_of(twice)!r} is given twice")
    return dict(series.items())


def _spread(series: Any, what: str) -> dict[Any, dict[Any, Any]]:
    """Unlike `unstack`, this does not sort the columns, whose order may matter."""
    rows: dict[Any, dict[Any, Any]] = {}
    for (row, column), value in _entries(series, what).items():
        rows.setdefault(row, {})[column] = value
    return rows


def _adjacency(graph: Any, what: str, absent: float | None) -> tuple[Any, Axis, Axis]:
    """Edges count by their `weight`, or by their only numeric attribute, or else as 1."""
    edges = list(graph.edges(data=True))
    numeric = {name for *_, data in edges for name in data if isinstance(data[name], Real)}
    if len(numeric) > 1 and "weight" not in numeric:
        found = ", ".join(sorted(map(repr, numeric)))
        raise InputError(f"{what}: the edges have {found}: name the one that counts 'weight'")
    attribute = numeric.pop() if len(numeric) == 1 else "weight"
    entries: dict[tuple[Any, Any], Any] = {}
    for one, other, data in edges:
        if not isinstance(weight := data.get(attribute, 1), Real):
            raise InputError(f"{what}: the edge {one!r} to {other!r} has the weight {weight!r}")
        for pair in {(one, other)} if graph.is_directed() else {(one, other), (other, one)}:
            entries[pair] = entries.get(pair, 0) + weight
    return _pairs(entries, what, absent, list(graph))


def _pairs(
    entries: Mapping[tuple[Any, Any], Any], what: str, absent: float | None, nodes: Any = ()
) -> tuple[Any, Axis, Axis]:
    """A square table from its entries. Nodes 0 to n - 1 keep those positions."""
    nodes = list(dict.fromkeys([*nodes, *(node for pair in entries for node in pair)]))
    nodes = sorted(nodes) if set(nodes) == set(range(len(nodes))) else nodes
    places = {node: place for place, node in enumerate(nodes)}
    whole = all(isinstance(value, int | np.integer) for value in [*entries.values(), absent or 0])
    table = np.full((len(nodes), len(nodes)), absent or 0, object if whole else np.float64)
    known = np.eye(len(nodes), dtype=bool)
    for (one, other), value in entries.items():
        table[places[one], places[other]], known[places[one], places[other]] = value, True
    if absent is None and not known.all():
        one, other = (nodes[place] for place in np.argwhere(~known)[0])
        raise InputError(
            f"{what} has nothing from {one!r} to {other!r}, and needs every pair. For the "
            "shortest paths in a graph, pass dict(networkx.all_pairs_dijkstra_path_length(graph))"
        )
    return table, axis_of(nodes), axis_of(nodes)
