"""Which table holds the flows, which the distances, and what the others are."""

from dataclasses import replace

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.errors import InputError
from hybridray.problems.qap.reading import roles
from hybridray.problems.reading.account import Doubt, Meaning
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.reader import Claim
from hybridray.problems.reading.tables import Table
from hybridray.problems.reading.words import series

_ONLY_TITLES = ("affinity", "adjacency", "cost")
ROLES = {name: role for name, role in roles.TABLES.items() if name not in _ONLY_TITLES}
ROLES |= roles.TRIANGLES
Found = dict[str, Table]
Tables = list[Table]
Titled = list[tuple[str | None, Table]]


def axes(table: Table) -> list[int]:
    """The columns of coordinates, if it is a table of those."""
    words = roles.DIRECTIONS if table.width == 3 < table.height else roles.COORDINATES
    places = [k for k, text in enumerate(table.headings[:12]) if table.numeric[k] and text in words]
    return places if len(places) in (2, 3) and table.echo is None else []


def is_chart(table: Table) -> bool:
    """Whether it goes from each thing to each other, by its names or by its shape."""
    worded = not (table.numeric[0] or table.body[:, 0].absent.all())
    named = worded or (table.headed and not table.headings[0])
    return table.echo is not None or bool(table.pair) or 1 < table.height == table.width - named


def claim(reading: Reading) -> Claim:
    tables = unstacked(reading)
    if not any(table.body.numeric.any() or title_role(reading, table) for table in tables):
        return Claim.NONE
    halves = [table for table in tables if is_chart(table) or axes(table)]
    titled = bool({title_role(reading, table) for table in halves} & {"flow", "distance"})
    telling = [t for t in halves if axes(t) or t.pair or has_empty_diagonal(reading, t)]
    if len(halves) < 2:
        return _claim_of_one(tables, halves, titled, telling)
    if titled or len(telling) > 1:
        return Claim.CLEAR
    echoing = sum(table.echo is not None for table in halves)
    return Claim.POSSIBLE if len(tables) > len(reading.tables) else Claim(min(3, 2 + echoing))


def _claim_of_one(tables: Tables, halves: Tables, titled: bool, telling: Tables) -> Claim:
    """Half of a QAP is claimed too, so that the error can say what is missing."""
    placed = any(roles.LOCATIONS.match(table.headings[0]) for table in tables)
    for table in halves:
        named = table.echo is not None and not table.numeric[0]
        if named or table.pair or (placed and axes(table)):
            return Claim.LIKELY
    large = any(table.height > 2 and len(axes(table)) < 3 for table in telling)
    return Claim.HINTED if titled or placed or large else Claim.NONE


def unstacked(reading: Reading) -> list[Table]:
    """Bare numbers may be two square tables, one under the other, or one under its size."""
    tables = []
    for table in reading.tables:
        if not table.headed and table.body[0].words == [str(table.width)] and table.height > 2:
            table = table.without(rows=[0])
        if table.headed or table.height != 2 * table.width or len(reading.tables) > 1:
            tables.append(table)
        elif (table.numeric | table.body.absent.all(axis=0)).all():
            halves = np.split(np.arange(table.height), 2)[::-1]
            tables += [replace(table.without(rows=other), titles=()) for other in halves]
    return tables or reading.tables


def title_role(reading: Reading, table: Table) -> str | None:
    """By its corner, its title, its sheet or its file, if those are its own."""
    if told := reading.told(table, ROLES):
        return told
    alone = table.name != f"table {table.number}"
    corner, *captions = table.captions[: None if alone else -2]
    if table.pair or table.width == 2:
        values = sorted(table.headings[2:], key=roles.TABLES["unit-cost"].match)
        captions = [*values, *table.headings[:2], *captions]
    elif corner not in table.headings[1:]:
        captions = [corner, *captions]
    for caption in captions:
        found = [role for role, words in roles.TABLES.items() if words.match(caption)]
        if found[:2] == ["flow", "distance"]:
            found = [role for role in found if role in key(caption)]
            found *= len(found) == 1
        if found[:1] in (["allowed"], ["fixed"]) and roles.NEGATIONS.match(caption):
            return "forbidden" if found[0] == "allowed" else None
        if found:
            return found[0]
    return None


def sort_tables(reading: Reading) -> tuple[Found, Titled]:
    """The tables of flows, distances and costs by role, and the others with theirs, if any."""
    found, rest = _by_titles(reading)
    charts = [(r, t) for r, t in rest if r in (None, "cost", "adjacency") and is_chart(t)]
    charts.sort(key=lambda each: each[0] == "cost" and len(charts) + len(found) > 2)
    lacking = [role for role in ("flow", "distance") if role not in found]
    if len(charts) < len(lacking):
        raise _half(reading, [*found.values(), *(table for _, table in charts)])
    taken = [table for _, table in charts[: len(lacking)]]
    if len(lacking) == 2:
        taken = _flow_first(reading, *taken)
    found |= dict(zip(lacking, taken, strict=True))
    return found, [(role, table) for role, table in rest if all(table is not t for t in taken)]


def _by_titles(reading: Reading) -> tuple[Found, Titled]:
    found: Found = {}
    rest: Titled = []
    titled = [(title_role(reading, table), table) for table in unstacked(reading)]
    for role, table in titled:
        told = reading.told(table, ROLES)
        open_role = role in (None, "flow", "cost") and not (told or "distance" in dict(titled))
        if open_role and axes(table):
            role = "distance"
        if role in roles.TRIANGLES:
            found |= _triangles(table, str(role))
        elif role in ("fixed", "forbidden", "allowed", None, "cost", "adjacency"):
            rest.append((role, table))
        elif told or role == "linear" or table.height < 2 or is_chart(table) or axes(table):
            _place(reading, found, "flow" if role == "affinity" else role, table)
        else:
            rest.append((None, table))
    return found, rest


def _place(reading: Reading, found: Found, role: str, table: Table) -> None:
    earlier = found.setdefault(role, table)
    if earlier is not table:
        other = {"flow": "distance", "distance": "flow"}.get(role)
        meanings = [t.ignored(f"{t.name} plays no part") for t in (earlier, table)]
        if other and len(reading.tables) == 2:
            meanings = [t.used_as(other, f"{t.name} has the {other}s") for t in (earlier, table)]
        raise Doubt(f"{table.where}: a second table with the role {role}", *meanings)


def _flow_first(reading: Reading, one: Table, other: Table) -> list[Table]:
    """They come in that order, unless their names or their sizes say otherwise."""

    def placed(table: Table) -> int:
        words = [table.headings[0], series(table.headings[1:]) or "", *table.captions[1:-1]]
        adjacency = title_role(reading, table) in ("adjacency", "cost")
        places, things = (any(map(x.match, words)) for x in (roles.LOCATIONS, roles.FACILITIES))
        return 2 * adjacency + places - things

    larger = one.height > other.height + 1 and not one.pair
    if placed(one) > placed(other) or larger:
        reading.assume(f"{one.name} has the distances, and {other.name} the flows: see --use")
        return [other, one]
    if placed(one) == placed(other) and _is_metric(reading, one) and not _is_metric(reading, other):
        reading.assume(
            f"{one.name} comes first and is taken for the flows, though it looks like distances: "
            f"else --use '{one.name}=distance'"
        )
    return [one, other]


def _square_values(reading: Reading, table: Table) -> np.ndarray:
    place = table.echo
    start = max(0, table.width - table.height) if place is None else place + 1
    size = min(table.height, table.width - start, 200)
    return np.nan_to_num(reading.floats(table.body[:size, start : start + size]))


def has_empty_diagonal(reading: Reading, table: Table) -> bool:
    return not _square_values(reading, table).diagonal()[:-1].any() and table.height > 1


def _is_metric(reading: Reading, table: Table) -> bool:
    if table.pair:
        return False
    values = _square_values(reading, table)
    return bool((values == values.T).all() and (values + np.eye(len(values)) > 0).all())


def _triangles(table: Table, role: str) -> Found:
    start = table.width - table.height
    if start not in (0, 1):
        raise InputError(f"{table.where}: a table of two triangles must be square")
    found = {}
    for name, other_half in zip(role.split("/"), (np.tril_indices, np.triu_indices), strict=True):
        grid = table.grid.copy()
        rows, columns = other_half(table.height)
        grid.put((rows + 1, columns + start))
        found[name] = replace(table, grid=grid)
    return found


def _half(reading: Reading, tables: list[Table]) -> InputError:
    cause = "a QAP needs a table of flows and one of distances"
    if not tables:
        return InputError(f"{cause}: each square, or a list of pairs; or coordinates for distances")
    table = tables[0]
    role = {"flow": "the distances", "distance": "the flows"}.get(title_role(reading, table) or "")
    cause = (
        f"{table.where}: {cause}, and here is only one: {role or 'the other'} must be added. "
        "If that table is in another file, name both files"
    )
    if role or axes(table) or table.pair or _is_metric(reading, table):
        return InputError(cause)
    return Doubt(cause, *(table.used_as(name, x.means) for name, x in roles.TRIANGLES.items()))


def is_maximised(reading: Reading, found: Found) -> bool:
    """Affinities between neighbours are better high, and nothing says so as surely as the user."""
    if reading.options.maximize is not None:
        return reading.options.maximize
    flow, distance = found["flow"], found["distance"]
    texts = [*flow.captions, *distance.captions, *reading.prose]
    liking = any(roles.TABLES["affinity"].match(text) for text in flow.captions[:-1])
    titles = title_role(reading, flow), title_role(reading, distance)
    only_next_to = titles[0] != "flow" and _square_values(reading, distance).max(initial=0) == 1
    only_next_to &= not (titles[1] or axes(distance) or distance.pair)
    nearness = titles[1] == "adjacency" or (only_next_to and distance.height > 2)
    plainly_far = titles[1] == "distance" or axes(distance)
    if nearness or any(map(roles.MAXIMUM.match, texts)) or (liking and not plainly_far):
        raise Doubt(
            f"{flow.where}: is the sum of {flow.name} × {distance.name} better high or low?",
            Meaning("high, as for affinities between neighbours", maximize=True),
            Meaning("low, as for flows over distances", maximize=False),
        )
    if liking:
        reading.assume("affinity × distance is to be least: else add --maximize")
    return False
