"""The numbers of flows and distances: from charts, triangles, lists of pairs and coordinates."""

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled
from hybridray.problems.qap.problem import MOST_SIZE
from hybridray.problems.qap.reading import roles
from hybridray.problems.qap.reading.table_roles import axes, title_role
from hybridray.problems.reading.account import Doubt, Meaning, choices, some
from hybridray.problems.reading.cells import typed
from hybridray.problems.reading.charts import Chart, squared
from hybridray.problems.reading.columns import name_column, places_of, row_names
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.values import products

# Two usual scales for the closeness letters of a relationship chart.
_SCALES = ((4, 3, 2, 1, 0, -1), (8, 4, 2, 1, 0, -8), (16, 8, 4, 2, 0, -16))
_PRICES = roles.TABLES["unit-cost"] | roles.TABLES["cost"]


def flows(reading: Reading, table: Table) -> Labelled:
    """A blank is no flow. One triangle stands as it is, so each pair counts once."""
    if prices := _prices(reading, table):
        others = [k for k in range(table.width) if k not in (*prices, *(table.pair or ()))]
        amounts = flows(reading, table.without(columns=prices))
        return unit_costs(reading, table.without(columns=others), amounts)
    cells, names, _ = _chart(reading, table, "facilities")
    _require_scores(reading, cells)
    blank = cells.absent
    if blank.any() and not table.pair and not reading.options.blank:
        if _has_empty_triangle(blank):
            reading.assume(f"{table.name} is one triangle, so each pair's flow counts once")
        else:
            reading.assume(f"a blank in {table.name} means that there is no flow")
    return Labelled(reading.amounts(cells, blank=0), names)


def among(reading: Reading, flow: Labelled, facilities: list[str], table: Table) -> Labelled:
    """With a row and a column for each of these."""
    require_size(len(facilities), MOST_SIZE, "facilities")
    places = places_of(list(flow.rows or ()), facilities, table.where)
    values = np.zeros((len(facilities),) * 2, flow.values.dtype)
    values[np.ix_(places, places)] = flow.values
    if idle := [name for k, name in enumerate(facilities) if k not in places]:
        reading.assume(f"{table.name} has no row for {some(idle)}, which means no flow")
    return Labelled(values, facilities)


def _prices(reading: Reading, table: Table) -> list[int]:
    """The column of a list of flows that has a cost for each trip, if there is one."""
    places = [
        k for k in np.flatnonzero(table.numeric).tolist() if table.pair and k not in table.pair
    ]
    lines = [table.columns[k] for k in places if table.headings[k] not in roles.CORNERS]
    if len(lines) == 2 and not any(reading.told(line, ["data", "unit-cost"]) for line in lines):
        amount, price = sorted(lines, key=lambda line: _PRICES.match(line.label))
        product = price.used_as("unit-cost", f"it is {amount.quoted} × {price.quoted}")
        alone = (line.used_as("data", f"it is {line.quoted} alone") for line in (amount, price))
        raise Doubt(f"{table.where}: a list of pairs needs one value for each", product, *alone)
    return [k for k in places if places[1:] and reading.told(table.columns[k], ["unit-cost"])]


def unit_costs(reading: Reading, table: Table, flow: Labelled) -> Labelled:
    """A cost for each trip and unit of distance. It is needed only where there is a flow."""
    cells, names, _ = _chart(reading, table, "facilities")
    if len(cells) != len(flow.values):
        raise InputError(f"{table.where}: unit costs need a row and a column for each facility")
    if names and flow.rows:
        order = places_of(flow.rows, names, table.where)
        cells = cells[np.ix_(order, order)]
    cells = _mirrored(cells)
    cells.put(cells.absent & (flow.values == 0), typed("0"))
    return Labelled(products(flow.values, reading.amounts(cells)), flow.rows)


def distances(reading: Reading, table: Table) -> Labelled:
    """A distance that is given one way only is the same both ways."""
    if axes(table):
        return _from_coordinates(reading, table)
    cells, names, _ = _chart(reading, table, "locations")
    blank = reading.options.blank
    if blank != "zero" and (cells.absent & ~cells.absent.T).any():
        cells = _mirrored(cells)
        reading.assume(f"what {table.name} gives one way only is the same the other way")
    values = reading.amounts(cells, blank=0 if title_role(reading, table) == "adjacency" else None)
    zero = values == 0
    if blank != "zero" and _has_empty_triangle(zero) and (zero != zero.T).sum() > len(zero):
        if blank != "mirror":
            meanings = {"mirror": "they are the same as on the other side", "zero": "they are 0"}
            cause = f"{table.where}: the distances on one side of the diagonal are all 0"
            raise Doubt(cause, *choices("blank", meanings))
        values = np.where(zero, values.T, values)
    return Labelled(values, names)


def _chart(reading: Reading, table: Table, what: str) -> Chart:
    """With 0 for whatever mark stands on the diagonal."""
    if not table.pair and table.height > MOST_SIZE + 1:
        require_size(table.height, MOST_SIZE, what)
    cells, names, _ = squared(reading, table)
    require_size(len(cells), MOST_SIZE, what)
    if (
        not names
        and _has_empty_triangle(cells.absent)
        and (reading.floats(cells).diagonal() > 0).all()
    ):
        reading.assume(
            f"{table.name} is a triangle without its diagonal, of {len(cells) + 1} {what}"
        )
        rows, columns = np.indices((len(cells) + 1,) * 2)
        if cells.absent[0, -1]:
            rows, columns = columns, rows
        cells = (cells.transposed() if cells.absent[0, -1] else cells)[
            rows.clip(max=len(cells) - 1), columns - 1
        ]
        cells.put(rows >= columns)
    marks = np.flatnonzero(cells.absent.diagonal() | cells.textual.diagonal())
    if short := [place for place in marks if len(cells.cells[place, place].text) <= 3]:
        (cells := cells.copy()).put((short, short), typed("0"))
    return Chart(cells, names, names)


def _mirrored(cells: Grid) -> Grid:
    rows, columns = np.indices(cells.shape)
    other = cells.absent & ~cells.absent.T
    return cells[np.where(other, columns, rows), np.where(other, rows, columns)]


def _has_empty_triangle(empty: np.ndarray) -> bool:
    upper = np.triu(np.ones(empty.shape, bool), 1)
    return bool(empty[upper].all() != empty.T[upper].all())


def _require_scores(reading: Reading, cells: Grid) -> None:
    letters = {text.upper() for text in cells[cells.textual].texts}
    scored = {key(text).upper() for text, _ in reading.options.score}
    if len(letters) > 1 and letters <= set("AEIOUX") and not letters & scored:
        scales = [dict(zip("AEIOUX", scale, strict=True)) for scale in _SCALES]
        scales = [{each: scale[each] for each in scale if each in letters} for scale in scales]
        cause = f"the closeness letters {some(scales[0])} need numbers, such as these or your own"
        meanings = (Meaning(", ".join(map(str, scale.values())), score=scale) for scale in scales)
        raise Doubt(f"{cells.where()}: {cause}", *meanings)


def _from_coordinates(reading: Reading, table: Table) -> Labelled:
    places = axes(table)
    if any(table.headings[place] in roles.DEGREES for place in places):
        raise InputError(f"{table.where}: degrees are no lengths: give x and y, or the distances")
    require_size(table.height, MOST_SIZE, "locations")
    column = name_column(reading, table, roles.NAMES | roles.LOCATIONS, roles.AXES)
    names = row_names(reading, table, column)
    for place, line in enumerate(table.columns):
        if place not in (*places, column):
            reading.pass_over(line, "no coordinate")
    texts = [*table.captions, *reading.prose]
    stated = [name for name, words in roles.METRICS.items() if any(map(words.match, texts))]
    metric = reading.options.metric or (stated[0] if len(stated) == 1 else None)
    if metric is None:
        ways = {"rectilinear": "as along aisles at right angles", "euclidean": "as the crow flies"}
        raise Doubt(
            f"{table.where}: how far apart are two of these coordinates?", *choices("metric", ways)
        )
    reading.read["metric"] = metric
    points = reading.amounts(table.body[:, places]).astype(float)
    steps = [abs(axis[:, None] - axis).round(9) for axis in points.T]  # decimals stay decimals
    if metric == "rectilinear":
        return Labelled(np.sum(steps, axis=0).round(9), names)
    return Labelled(np.sqrt(np.sum(np.square(steps), axis=0)), names)
