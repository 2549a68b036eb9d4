"""Capacities and minimums: in a row or a column, in another table, in a note, or in an option."""

import re
from itertools import compress
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Cost
from hybridray.problems.knapsack.reading import roles
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.cells import typed
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import split_unit
from hybridray.problems.reading.values import option_number
from hybridray.problems.reading.words import Match, best_role, plain, stem

SORTS = ("capacity", "minimum")
_SIGNS = {">=": SORTS[1:], "≥": SORTS[1:], "=": SORTS}
_AT_LEAST = re.compile(">=|≥")
_SCALED = re.compile(r"(?i)[(\[ ][km][$€£]|[$€£] ?[km]\b|000s?\)|thousand|million|tsd|mio")
_NUMBER_IN_PROSE = re.compile(r"[$€£]?\d(?:[\d.,]*\d)?k?\b")


class Limit(NamedTuple):
    value: Cost
    unit: str = ""
    source: Line | None = None  # the row or column that states it


class Limits:
    """What is known so far about the limits on some columns, which are known by their places."""

    def __init__(self, reading: Reading, columns: dict[int, Line]) -> None:
        self.reading, self.columns = reading, columns
        self.found: dict[str, dict[int, Limit]] = {sort: {} for sort in SORTS}
        self.resources = list(columns)  # those that a limit with no name could be meant for

    def __contains__(self, place: int) -> bool:
        return any(place in each for each in self.found.values())

    def from_row(self, sort: str, row: Line, signs: list[str], places: list[int]) -> None:
        """Solver sheets put <=, >= or = above the limits, in a row of `signs`."""
        for place in places:
            cell = row.cells[[place]]
            sign = _AT_LEAST.match(cell.texts[0])
            if sign:
                cell.put(0, typed(cell.texts[0][sign.end() :]))
            if cell.texts[0] in roles.UNLIMITED:
                self.found[sort][place] = Limit(np.inf if sort == SORTS[0] else -np.inf)
            elif not cell.absent[0]:
                for each in _SIGNS.get(sign[0] if sign else signs[place], [sort]):
                    self._add(each, place, cell, row)

    def from_column(self, sort: str, column: Line) -> None:
        cells = column.cells[~column.cells.absent]
        if len(set(cells.texts)) > 1 and len(cells) == len(self.resources):
            values = self.reading.numbers(cells)
            given = {self.columns[k].name: x for k, x in zip(self.resources, values, strict=True)}
            cause = f"{column.where}: which limit in {column.quoted} is for which column?"
            raise Doubt(cause, Meaning("they are in order", capacity=given, ignore=[column.name]))
        if len(set(cells.texts)) > 1:
            raise several_bags(column.where, f"{column.quoted} has several values")
        if len(cells) and not (self.reading.options.capacity and len(self.resources) > 1):
            self._add(sort, self._meant(column.label, cells), cells[:1], column)

    def from_fact(self, label: str, cells: Grid, given: str | None = None) -> bool:
        """From a label and its numbers, such as "Budget, 70". False if it is about no limit.

        A title may have `given` the sort.
        """
        if not len(cells) or not (sort := self._sort_of(label, given)):
            return False
        source = Line(label, label, label, cells, cells.where(), split_unit(label)[1])
        if not (given or best_role(label, roles.ROWS)[0]):
            self.reading.assume(f"the number beside {label!r} is its {sort}")
        if len(cells) == len(self.resources) > 1:
            for index, place in enumerate(self.resources):
                self._add(sort, place, cells[index : index + 1], source)
        elif len(cells) == 1:
            self._add(sort, self._meant(label, cells), cells, source)
        elif len(self.resources) == 1:
            raise several_bags(source.where, f"{source.quoted} has several values")
        return len(cells) in (1, len(self.resources))

    def _sort_of(self, label: str, given: str | None) -> str | None:
        """Once every resource has its limit, a label that names none has to be plain."""
        (role, match), named, sort = best_role(label, roles.ROWS), self._named(label), given
        if named is not None and key(self.columns[named].label) == key(label):
            sort = sort or SORTS[0]
        elif role == "used":
            return None
        settled = self.reading.options.capacity or all(map(self.__contains__, self.resources))
        vague = named is None and (match is not Match.WHOLE or len(self.resources) > 1)
        meant = (given and len(self.resources) == 1) or roles.BAGS.match(label)
        if settled and vague and not meant:
            return None
        return role if role in SORTS and (named is None or not sort) else sort

    def from_table(self, table: Table) -> bool:
        """A row or a column for each resource, or for each sort of limit."""
        labels = table.labels[:200]
        bags = [text for text in labels if self._named(text) is None]
        if len(bags) > 1 and any(map(roles.BAGS.__contains__, table.captions[:-1])):
            raise several_bags(table.where, f"{table.name} lists {some(bags, 3)}")
        titled = (best_role(text, roles.ROWS)[0] for text in table.captions)
        default = next(filter(SORTS.__contains__, titled), None)
        across = set(map(self._named, table.headings)) != {None}
        if bags == labels and (across or labels == [""]):
            table = table.transposed(None if table.numeric[0] else 0)
        taken = False
        for line in compress(table.columns, table.numeric):
            role = best_role(line.label, roles.ROWS)[0]
            if role in SORTS or (role is None and table.numeric.sum() == 1):
                for row in np.flatnonzero(line.cells.numeric)[:2000]:
                    taken |= self.from_fact(table.labels[row], line.cells[[row]], role or default)
        return taken

    def from_notes(self) -> None:
        for index, note in enumerate(self.reading.notes):
            starts = np.flatnonzero(note.textual)
            for start, stop in zip(starts, [*starts[1:], None], strict=False):
                cells = note[start:stop]
                if self.from_fact(cells.texts[0].rstrip(":= "), cells[cells.numeric]):
                    self.reading.used_notes.add(index)

    def from_options(self) -> None:
        """These override what the file says."""
        given, seen = self.reading.options.capacity, set()
        in_order = len(given) == len(self.resources) and not any(name for name, _ in given)
        for index, (name, text) in enumerate(given):
            value = option_number(text, "--capacity")
            named = [k for k, line in self.columns.items() if key(name) in map(key, line.aliases)]
            lacking = [k for k in self.resources if k not in self.found[SORTS[0]] or k in seen]
            unnamed = [self.resources[index]] if in_order else lacking or self.resources
            places = named if name else unnamed
            if len(places) != 1:
                known = some(self.columns[place].name for place in self.resources)
                raise InputError(f"--capacity needs NAME={text}, where NAME is one of: {known}")
            if places[0] in seen:
                raise several_bags("--capacity", f"{self.columns[places[0]].quoted} is given two")
            seen.add(places[0])
            self.found[SORTS[0]][places[0]] = Limit(value)

    def in_prose(self) -> list[Cost]:
        """Numbers in titles, notes and headings that speak of a limit. They may be years."""
        texts = [" ".join(note.words) for note in self.reading.notes]
        texts += [line.label for line in self.columns.values()]
        telling = [text for text in texts if roles.LIMITS.match(text)]
        cells = [typed(found) for text in telling for found in _NUMBER_IN_PROSE.findall(text)]
        values = [x for cell in cells for x in (cell.point, cell.comma) if x is not None]
        return list(dict.fromkeys(values))[:2]

    def _add(self, sort: str, place: int, cell: Grid, source: Line) -> None:
        (value,), column, text = self.reading.numbers(cell), self.columns[place], cell.texts[0]
        scaled = _SCALED.search(column.label) and column.cells.texts[0][:1].isdigit()
        if scaled and re.search("[$€£kM]", text):
            if self.reading.options.capacity:
                return
            hint = Meaning("it is N of those", capacity={column.name: "N"})
            raise Doubt(f"{source.where}: what is {text!r} in the units of {column.quoted}?", hint)
        if (earlier := self.found[sort].get(place)) and earlier.source:
            self._require_restated(place, earlier.source, source, earlier.value == value)
        single = len(self.resources) == 1 or source.cells.numeric.sum() == 1
        unit = cell.cells[0].unit or (source.unit if single and source.unit != "min" else "")
        self.found[sort][place] = Limit(value, unit, source)

    def _require_restated(self, place: int, one: Line, other: Line, agree: bool) -> None:
        """Two limits on one column are two bags, unless the second only says the first again."""
        both = f"{one.quoted} and {other.quoted} both limit {self.columns[place].quoted}"
        labels = one.label, other.label
        if all(roles.BAGS.match(label) or stem(label) for label in labels) or not one.label:
            raise several_bags(other.where, both)
        plainly = all(best_role(x, roles.ROWS)[0] or self._named(x) == place for x in labels)
        if not (agree and plainly and one.label != other.label):
            rows = [x for x in (one, other) if x.address != x.label]  # a note has no address
            raise several_bags(other.where, both, *(x.ignored(f"{x.quoted} is none") for x in rows))

    def _named(self, label: str) -> int | None:
        """The column that a label such as "Max weight" mentions."""
        words = f" {plain(label)} "
        names = {k: plain(split_unit(x.label)[0] or x.label) for k, x in self.columns.items()}
        named = [place for place, name in names.items() if name and f" {name} " in words]
        return max(named, key=lambda place: len(names[place]), default=None)

    def _meant(self, label: str, cells: Grid) -> int:
        if (named := self._named(label)) is not None:
            return named
        unit = cells.cells[0].unit or split_unit(label)[1]
        for places in (
            self.resources,
            [k for k in self.resources if unit and unit == self.columns[k].unit],
            [k for k in self.resources if roles.MONEY.match(self.columns[k].label)]
            * bool(roles.MONEY.match(label)),
        ):
            if len(places) == 1:
                return places[0]
        value = self.reading.numbers(cells[:1])[0]
        lines = [self.columns[place] for place in self.resources]
        meanings = (Meaning(line.quoted, capacity={line.name: value}) for line in lines)
        raise Doubt(f"{cells.where()}: which column does {label!r} limit?", *meanings)


def several_bags(where: str, cause: str, *meanings: Meaning) -> Doubt:
    return Doubt(
        f"{where}: {cause}. Here there is one limit for each column. For several bags "
        "(the multiple knapsack), add a table with a row for each bag, under the heading Bag",
        *meanings,
    )
