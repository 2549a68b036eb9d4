"""Which column of a table of items is the profit, which are limited, and what the rest are."""

import re
from collections.abc import Callable
from itertools import filterfalse
from typing import Any

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.knapsack.reading import roles
from hybridray.problems.knapsack.reading.table_limits import Limits
from hybridray.problems.knapsack.reading.table_rows import profit_headings
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.cells import NUMBER
from hybridray.problems.reading.columns import counts, is_serial
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.evidence import Evidence
from hybridray.problems.reading.summaries import is_sum
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.words import best_role

_PER = re.compile(r"/\s*(?!y|an|j)|\b(per|pro|par|por) (?!y|an|j|unit|item|piece)", re.IGNORECASE)
_TICKS = {"✓", "✔", "☑", "*", "+"}
_YES = roles.YES | roles.COLUMNS["must"]
FLAGS = ("must", "excluded", "choice")


def profit_column(reading: Reading, table: Table, taken: set[int | None], limited: set[int]) -> int:
    """By its heading, or as the one column of numbers that has no limit."""
    lines = {
        k: line for k, line in enumerate(table.columns) if k not in taken and not line.holds_text
    }
    told = {k: reading.told(line, ["data", *roles.COLUMNS]) for k, line in lines.items()}
    if "profit" in told.values():
        return list(told)[list(told.values()).index("profit")]
    untold = list(filterfalse(told.get, lines))
    free, headed = _preferring(untold, lambda k: k not in limited), profit_headings(table.headings)
    found = _preferring(
        list(filter(untold.__contains__, headed)),
        lambda k: not _PER.search(lines[k].label),
        lambda k: k not in limited,
        lambda k: not _is_ratio(reading, table, k),
    )
    if len(found) == 1:
        return found[0]
    likely = [k for k in free if roles.MERITS.match(lines[k].label)]
    if limited and not likely:
        likely = [k for k in free if not best_role(lines[k].label, roles.COLUMNS)[0]]
    if not found and len(likely) == 1 < len(untold) and likely[0] not in limited:
        reading.assume(f"{lines[likely[0]].quoted} is the profit: else --use 'NAME=profit'")
        return likely[0]
    meanings = (lines[k].used_as("profit", f"it is {lines[k].quoted}") for k in found or free)
    raise Doubt(f"{table.where}: which column is the profit, which is to be most?", *meanings)


def _preferring(places: list[int], *tests: Callable[[int], bool]) -> list[int]:
    for test in tests:
        places = list(filter(test, places)) or places
    return places


def column_role(reading: Reading, line: Line, limited: bool, others_limited: bool) -> str:
    marks = flags(line)
    role = Evidence(reading, line, roles.COLUMNS).weigh(
        roles,
        "columns",
        limited=limited,
        others_limited=others_limited,
        capacity_given=reading.options.capacity,
        ticks=marks is not None,
        says_no=False in (marks or ()),
        per_something=_PER.search(line.label),
        varied=line.cells.numeric.all() and len(set(line.cells.texts)) > 1,
        identifier=line.label.rpartition(" ")[2] in roles.IDENTIFIERS,
    )
    return "resource" if role == "data" else role


def flags(line: Line) -> list[bool | None] | None:
    """Yes, no or blank for each item. None if the column holds anything else."""
    known: dict[str, bool | None] = {}
    for cell, blank in zip(line.cells.cells, line.cells.absent, strict=True):
        if blank or cell.text in known:
            known.setdefault(cell.text, None)
        elif cell.kind == NUMBER and cell.point in (0, 1):
            known[cell.text] = bool(cell.point)
        elif cell.text in _TICKS or cell.text in _YES or key(cell.text) == key(line.label):
            known[cell.text] = True
        elif cell.text in roles.NO:
            known[cell.text] = False
        else:
            return None
    return [known[text] for text in line.cells.texts]


def fixed_items(reading: Reading, line: Line, role: str) -> dict[int, int]:
    """A column of ticks may be a demand, or only an earlier answer."""
    marks = flags(line)
    if marks is None:
        raise line.doubt("must hold only yes and no, 1 and 0, or ticks")
    ticked = [place for place, mark in enumerate(marks) if mark]
    if not ticked:
        reading.ignore(line, "nothing in it is ticked")
        return {}
    if roles.NEGATIONS.match(line.label) and not reading.told(line, FLAGS):
        raise reading.ask(line, "is a negation, and is not read as a demand", "excluded")
    if role == "choice" and (False in marks or None not in marks):
        raise reading.ask(line, "may be a demand, or an earlier answer", "must")
    if role == "choice":
        reading.assume(f"the items ticked in {line.quoted} must be chosen: else --ignore it")
    if False in marks and None in marks and role != "excluded":
        reading.assume(
            f"a no in {line.quoted} leaves the choice free, like a blank: to bar an item, "
            "add --fix NAME=0"
        )
    reading.read["excluded" if role == "excluded" else "must"] = line.name
    return dict.fromkeys(ticked, int(role != "excluded"))


def check_marks(reading: Reading, line: Line) -> None:
    """A column of texts is ignored, but not in silence where it says yes to some items."""
    if line.label in roles.PERMISSIONS and False in (flags(line) or []):
        raise line.doubt("may bar or demand some items: say which with --fix NAME=0 or NAME=1")
    if any(marks := flags(line) or []):
        if False not in marks or roles.COLUMNS["must"].share(line.cells.words):
            raise reading.ask(line, "marks some of the items", "must")
        reading.assume(f"{line.quoted} is no rule: to demand its items, --use '{line.name}=must'")


def copies(reading: Reading, line: Line) -> list[Any]:
    reading.read["copies"] = line.name
    if line.cells.absent.any() and not reading.options.blank:
        reading.assume(f"a blank in {line.quoted} means one copy")
    blank = 0 if reading.options.blank == "zero" else 1
    stated = ~(line.cells.textual & [text in roles.UNLIMITED for text in line.cells.texts])
    most = np.full(len(stated), np.inf, object)
    most[stated] = reading.numbers(line.cells[stated], blank, signed=False)
    return most.tolist()


def settle_unlimited(reading: Reading, table: Table, places: list[int], limits: Limits) -> None:
    """Columns of numbers that nothing limits are ignored if their contents explain them."""
    lacking = []
    for place in filterfalse(limits.__contains__, places):
        if why := len(places) > 1 and _explanation(reading, table, place, places):
            reading.ignore(table.columns[place], why)
        else:
            lacking.append(table.columns[place])
    if not lacking:
        return
    line, names = lacking[0], [each.name for each in lacking]
    meanings = [Meaning(f"the text says {x}", capacity={line.name: x}) for x in limits.in_prose()]
    meanings.append(Meaning("give it as N", capacity=dict.fromkeys(names, "N")))
    if any_limit := any(place in limits for place in places):
        values = reading.floats(line.cells)
        role = "must" if flags(line) is not None else "copies"
        whole = role == "must" or ((values % 1 == 0) & (values >= 0)).all()
        meanings += [line.used_as(role, roles.COLUMNS[role].means)] * bool(whole)
    unused = [x.ignored(f"{x.quoted} plays no part") for x in lacking if any_limit or names[1:]]
    cause = f"there is no capacity for {some(map(repr, names))}. Add a row named capacity, or"
    raise Doubt(f"{line.where}: {cause}", *meanings[:3], *unused)


def _explanation(reading: Reading, table: Table, place: int, resources: list[int]) -> str | None:
    line = table.columns[place]
    values = reading.floats(line.cells)
    others = np.nan_to_num(reading.floats(table.body[:, [k for k in resources if k != place]]))
    if not np.nan_to_num(values).any():
        return "it holds only zeros"
    if _is_ratio(reading, table, place):
        return "the ratio of two other columns"
    if table.height > 2 and others.shape[1] > 1 and is_sum(values, others.sum(axis=1)).all():
        return "the sum of other columns"
    numbering = counts(values, 4) or is_serial(values, others)
    return "a running number" if numbering and not roles.RESOURCES.match(line.label) else None


def _is_ratio(reading: Reading, table: Table, place: int) -> bool:
    """Whether a column has decimals, and is one of the first columns over another."""
    values = reading.floats(table.body[:50, :12])
    given = reading.floats(table.body[:50, place])
    if len(given) < 3 or not (given % 1 > 0).any():
        return False
    others = np.delete(values, [place] * (place < 12), axis=1)
    with np.errstate(all="ignore"):
        ratios = others[:, :, None] / others[:, None, :]
    slack = 0.051 if np.allclose(given * 10, np.rint(given * 10)) else 0.0051
    return any((abs(ratios * k - given[:, None, None]) <= slack).all(0).any() for k in (1, 100))
