"""What tables and options say about single facilities: their costs, and where they may go."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hybridray.problems.core.axis import Lookup, key
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.labels import Labelled, pick
from hybridray.problems.qap.reading import roles
from hybridray.problems.reading.account import Doubt, Meaning, choices, some
from hybridray.problems.reading.cells import DASH, typed
from hybridray.problems.reading.charts import chart_of
from hybridray.problems.reading.columns import numbered, places_of
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid, first
from hybridray.problems.reading.tables import Table, address
from hybridray.problems.reading.words import best_role

PLACINGS = ("fixed", "forbidden", "allowed")


class Placing:
    """Collects the rules, by the places of the facilities and locations."""

    def __init__(self, reading: Reading, flow: Labelled, distance: Labelled) -> None:
        self.reading, self.labels = reading, (flow.rows, distance.rows)
        facilities, locations = self.names = [
            x.rows or numbered(len(x.values)) for x in (flow, distance)
        ]
        self.lookups = Lookup(facilities), Lookup(locations)
        self.linear: Array | None = None
        self.fixed: dict[int, int] = {}
        self.forbidden = np.zeros((len(facilities), len(locations)), bool)

    def arguments(self) -> dict[str, Any]:
        """For `QAP`, with what --fix adds or changes."""
        pairs = self.reading.options.fix
        facilities, locations = (self._places([x[k] for x in pairs], k, "--fix") for k in (0, 1))
        fixed = self.fixed | dict(zip(facilities, locations, strict=True))
        return {
            "linear": self.linear,
            "fixed": dict(map(self._labelled, fixed.items())),
            "forbidden": list(map(self._labelled, np.argwhere(self.forbidden).tolist())),
        }

    def is_list(self, table: Table) -> bool:
        """Whether rows begin with a facility and a location, and the headings are neither."""
        if table.width < 2 or self._share(table.headings[2:], 1):
            return False
        return any(self._pair(table.body[row].words) for row in range(min(table.height, 5)))

    def is_grid(self, table: Table) -> bool:
        """Whether it has a row for each facility and a column for each location, or the reverse."""
        sides = table.body[:, 0].texts, table.headings[1:]
        known = [[self._share(side, k) > 0.5 for k in (0, 1)] for side in sides]
        bare = (table.height, table.width - (not table.numeric[0])) == self.forbidden.shape
        bare &= not (known[0][0] and known[1][0] and self.names[0][0] != "1")
        return (known[0][0] and known[1][1]) or (known[0][1] and known[1][0]) or bare

    def from_list(self, role: str, table: Table) -> None:
        rows = [table.body[row] for row in range(table.height)]
        rows += [table.grid[0]] * bool(self._pair(table.grid[0].words))
        wanted = np.zeros_like(self.forbidden)
        for row in filter(lambda row: len(row.words) > 1, rows):
            name, *others = row.words
            if self.lookups[0].find(name) is None and self._pair([others[0], name]):
                name, others = others[0], [name]
            listed = self.lookups[1].find(others[0]) is None
            texts = others[0].replace(";", ",").split(",") if listed else others[:1]
            texts += [text for text in others[1:] if self.lookups[1].find(text) is not None]
            wanted[self._places([name], 0, row.where()), self._places(texts, 1, row.where())] = True
        self._apply(role, wanted, table.where)

    def from_marks(self, role: str, table: Table) -> None:
        cells, index = self._grid(table)
        off = {text: text in roles.NO or typed(text).point == 0 for text in set(cells.texts)}
        marked = ~cells.absent & ~np.array([off[text] for text in cells.texts]).reshape(cells.shape)
        crosses = {key(text) for text in cells[marked].texts}
        if role == "allowed" and "x" in crosses and not self.reading.told(table, PLACINGS):
            raise self.reading.ask(table, "has an X, which may allow or forbid", *PLACINGS[1:])
        if len(crosses) > 1:
            raise InputError(f"{table.where}: use one mark only, not {some(sorted(crosses), 3)}")
        wanted = np.zeros_like(self.forbidden)
        wanted[index] = marked
        self._apply(role, wanted, table.where, listed=index[0].ravel())

    def from_costs(self, table: Table) -> None:
        """An X or inf forbids a place."""
        cells, index = self._grid(table)
        blank, scored = self.reading.options.blank, {key(x) for x, _ in self.reading.options.score}
        texts = {text for text in cells[cells.textual].texts if key(text) not in scored}
        bars = {text for text in texts if text in roles.FORBIDDING or text in "∞×✗"}
        barred = np.isin(np.array(cells.texts).reshape(cells.shape), list(bars))
        doubtful = cells.absent if cells.numeric.any() and not bars else cells.kinds == DASH
        if doubtful.any() and blank not in ("zero", "forbidden"):
            meanings = {"zero": "it costs nothing", "forbidden": "that place is forbidden"}
            error = cells.error("a cell has no cost", first(doubtful))
            raise Doubt(str(error), *choices("blank", meanings))
        barred |= cells.absent & (blank == "forbidden")
        cells.put(barred)
        self.linear = np.zeros(self.forbidden.shape, object)
        self.linear[index] = self.reading.amounts(cells, blank=0)
        self.forbidden[index] |= barred
        if cells.shape != self.forbidden.shape:
            self.reading.assume(f"the places that {table.name} leaves out cost nothing")

    def from_notes(self) -> None:
        """A pair or two under a title are too little to be found as a table."""
        role, given = None, {key(name) for name, _ in self.reading.options.fix}
        notes = [x for x in enumerate(self.reading.notes) if x[0] not in self.reading.used_notes]
        for place, note in notes:
            text, pair = " ".join(note.words), note.words[-2:]
            titled = [best_role(each, roles.TABLES)[0] for each in (text, note.sheet.title)]
            own = next((each for each in titled if each in PLACINGS), None)
            own = None if own != "forbidden" and roles.NEGATIONS.match(text) else own
            if not self._pair(pair) or key(pair[0]) in given:
                role = own
                if own and self._share(text.split(), 1):
                    self.reading.assume(f"no rule is read from {text!r}: see --fix")
            elif role := own or role:
                wanted = np.zeros_like(self.forbidden)
                wanted[self.lookups[0].find(pair[0]), self.lookups[1].find(pair[1])] = True
                self._apply(role, wanted, note.where())
                self.reading.read[role] = note.where()
                self.reading.used_notes.add(place)
            elif not note.numeric.all():
                raise Doubt(
                    f"{note.where()}: what is said here of {pair[0]!r} and {pair[1]!r}?",
                    Meaning("it is fixed there", fix={pair[0]: pair[1]}),
                    Meaning("nothing", ignore=[address(note.sheet, "row", note.row_numbers[0])]),
                )

    def _apply(self, role: str, wanted: Array, where: str, listed: Any = None) -> None:
        if role == "forbidden":
            self.forbidden |= wanted
        elif role == "allowed":
            rows = wanted.any(axis=1) if listed is None else listed
            self.forbidden[rows] |= ~wanted[rows]
        for facility, location in np.argwhere(wanted).tolist() if role == "fixed" else ():
            if self.fixed.setdefault(facility, location) != location:
                raise InputError(f"{where}: {self.names[0][facility]!r} is fixed in two places")

    def _grid(self, table: Table) -> tuple[Grid, tuple[Array, ...]]:
        """A copy of its cells with a row for each facility, and where they belong."""
        cells, rows, columns = chart_of(self.reading, table)
        if rows and columns and self._share(rows, 0) < self._share(columns, 0):
            cells, rows, columns = cells.transposed(), columns, rows
        index, shape = [], self.forbidden.shape
        for side, names in enumerate((rows, columns)):
            by_place = self.names[side][0] == "1" and not self._share(names or [], side)
            if (not names or by_place) and cells.shape[side] != shape[side]:
                raise InputError(f"{table.where}: the shape must be {shape}, not {cells.shape}")
            by_name = names and not by_place
            every = range(cells.shape[side])
            index.append(self._places(names or [], side, table.where) if by_name else every)
            if len(set(index[-1])) < len(index[-1]):
                raise InputError(f"{table.where}: a name is used twice")
        return cells.copy(), np.ix_(*index)

    def _labelled(self, pair: Sequence[int]) -> tuple[Any, Any]:
        """By name where there are names, as those may be numbers too."""
        return pick(self.labels[0], pair[:1])[0], pick(self.labels[1], pair[1:])[0]

    def _pair(self, words: list[str]) -> bool:
        found = [x.find(word.split(",")[0]) for x, word in zip(self.lookups, words, strict=False)]
        return len(found) == 2 and None not in found

    def _places(self, given: list[str], side: int, where: str) -> list[int]:
        return places_of(given, self.names[side], where)

    def _share(self, names: list[str], side: int) -> float:
        return sum(self.lookups[side].find(name) is not None for name in names) / max(1, len(names))
