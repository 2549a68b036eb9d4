"""The numbers of flows and distances: from charts, triangles, lists of pairs and coordinates."""

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled
from hybridray.problems.qap.problem import MOST_SIZE
from hybridray.problems.qap.reading import roles
from hybridray.problems.qap.reading.table_roles import axes, title_role
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.cells import TEXT, typed
from hybridray.problems.reading.charts import Chart, pair_columns, squared
from hybridray.problems.reading.columns import name_column, places_of, row_names
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.values import absent, amounts, products
from hybridray.problems.reading.vocabulary import NAMES

# Two usual scales for the closeness letters of a relationship chart.
_SCALES = ((4, 3, 2, 1, 0, -1), (8, 4, 2, 1, 0, -8), (16, 8, 4, 2, 0, -16))


def flows(reading: Reading, table: Table) -> Labelled:
    """A blank is no flow. One triangle stands as it is, so each pair counts once."""
    cells, names, _ = _chart(reading, table, "facilities")
    _require_scores(reading, cells)
    blank = absent(cells)
    if blank.any() and not pair_columns(table) and not reading.options.blank:
        if _has_empty_triangle(blank):
            reading.account.assume(f"{table.name} is one triangle, so each pair's flow counts once")
        else:
            reading.account.assume(f"a blank in {table.name} means that there is no flow")
    return Labelled(amounts(reading, cells, blank=0), names)


def unit_costs(reading: Reading, table: Table, flow: Labelled) -> Labelled:
    """A cost for each trip and unit of distance. It is needed only where there is a flow."""
    cells, names, _ = _chart(reading, table, "facilities")
    if len(cells) != len(flow.values):
        raise InputError(f"{table.where}: unit costs need a row and a column for each facility")
    if names and flow.rows:
        order = places_of(flow.rows, names, len(names), table.where)
        cells = cells[np.ix_(order, order)]
    cells = _mirrored(cells)
    cells.put(absent(cells) & (flow.values == 0), typed("0"))
    return Labelled(products(flow.values, amounts(reading, cells)), flow.rows)


def distances(reading: Reading, table: Table) -> Labelled:
    """A distance that is given one way only is the same both ways."""
    if axes(table):
        return _from_coordinates(reading, table)
    cells, names, _ = _chart(reading, table, "locations")
    blank = reading.options.blank
    if blank != "zero" and (absent(cells) & ~absent(cells).T).any():
        cells = _mirrored(cells)
        reading.account.assume(f"what {table.name} gives one way only is the same the other way")
    values = amounts(reading, cells, blank=0 if title_role(reading, table) == "adjacency" else None)
    zero = values == 0
    if blank != "zero" and _has_empty_triangle(zero) and (zero != zero.T).sum() > len(zero):
        if blank != "mirror":
            raise Doubt(
                f"{table.where}: the distances on one side of the diagonal are all 0",
                Meaning("they are the same as on the other side", blank="mirror"),
                Meaning("they are 0", blank="zero"),
            )
        values = np.where(zero, values.T, values)
    return Labelled(values, names)


def _chart(reading: Reading, table: Table, what: str) -> Chart:
    """With 0 for whatever mark stands on the diagonal."""
    if not pair_columns(table) and table.height > MOST_SIZE + 1:
        require_size(table.height, MOST_SIZE, what)
    cells, names, _ = squared(reading, table)
    require_size(len(cells), MOST_SIZE, what)
    marks = np.flatnonzero(absent(cells).diagonal() | (cells.kinds.diagonal() == TEXT))
    marks = marks[[len(cells.cells[k, k].text) <= 3 for k in marks]] if len(marks) else marks
    if len(marks):
        cells = cells[np.arange(len(cells))]
        cells.put((marks, marks), typed("0"))
    return Chart(cells, names, names)


def _mirrored(cells: Grid) -> Grid:
    rows, columns = np.indices(cells.shape)
    other = absent(cells) & ~absent(cells).T
    return cells[np.where(other, columns, rows), np.where(other, rows, columns)]


def _has_empty_triangle(empty: np.ndarray) -> bool:
    upper = np.triu(np.ones(empty.shape, bool), 1)
    return bool(empty[upper].all() != empty.T[upper].all())


def _require_scores(reading: Reading, cells: Grid) -> None:
    letters = {text.upper() for text in cells[cells.kinds == TEXT].texts}
    scored = {key(text).upper() for text, _ in reading.options.score}
    if len(letters) > 1 and letters <= set("AEIOUX") and not letters & scored:
        scales = [dict(zip("AEIOUX", scale, strict=True)) for scale in _SCALES]
        scales = [{each: scale[each] for each in scale if each in letters} for scale in scales]
        raise Doubt(
            f"{cells.where()}: the closeness letters {some(scales[0])} need numbers, "
            "such as these or your own",
            *(Meaning(", ".join(map(str, scale.values())), score=scale) for scale in scales),
        )


def _from_coordinates(reading: Reading, table: Table) -> Labelled:
    places = axes(table)
    if any(table.headings[place] in roles.DEGREES for place in places):
        raise InputError(f"{table.where}: degrees are no lengths: give x and y, or the distances")
    require_size(table.height, MOST_SIZE, "locations")
    column = name_column(reading, table, NAMES | roles.LOCATIONS, roles.AXES)
    names = row_names(reading, table, column)
    for place, line in enumerate(table.columns):
        if place not in (*places, column):
            reading.ignore(line, "no coordinate")
    texts = [*table.captions, *(" ".join(note.words) for note in reading.notes[:50])]
    stated = [name for name, words in roles.METRICS.items() if any(map(words.match, texts))]
    metric = reading.options.metric or (stated[0] if len(stated) == 1 else None)
    if metric is None:
        raise Doubt(
            f"{table.where}: how far apart are two of these coordinates?",
            Meaning("as along aisles at right angles", metric="rectilinear"),
            Meaning("as the crow flies", metric="euclidean"),
        )
    reading.account.read["metric"] = metric
    points = amounts(reading, table.body[:, places]).astype(float)
    steps = [abs(axis[:, None] - axis).round(9) for axis in points.T]  # decimals stay decimals
    if metric == "rectilinear":
        return Labelled(np.sum(steps, axis=0).round(9), names)
    return Labelled(np.sqrt(np.sum(np.square(steps), axis=0)), names)
