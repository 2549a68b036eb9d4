"""Which column of a table of items is the profit, which are limited, and what the rest are."""

import re
from typing import Any

import numpy as np

from hybridray.problems.core.axis import key
from hybridray.problems.knapsack.reading import roles
from hybridray.problems.knapsack.reading.table_limits import SORTS, Limits
from hybridray.problems.knapsack.reading.table_rows import profit_headings
from hybridray.problems.reading.account import Doubt, Meaning, some
from hybridray.problems.reading.cells import NUMBER, TEXT
from hybridray.problems.reading.columns import counts, holds_text, is_serial, role_of, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.summaries import is_sum
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.values import absent, floats, numbers
from hybridray.problems.reading.vocabulary import NEGATIONS, NO, REMARKS, YES
from hybridray.problems.reading.words import Match, Words

_PER = re.compile(r"/\s*(?!y|an|j)|\b(per|pro|par|por) (?!y|an|j|unit|item|piece)", re.IGNORECASE)
_TICKS = {"✓", "✔", "☑", "*", "+"}
_OF_EACH = Words("available, availability, max, maximum, limit, supply, verfugbar, disponible")
_YES = YES | roles.COLUMNS["must"]
FLAGS = ("must", "excluded", "choice")


def profit_column(reading: Reading, table: Table, names: int | None, limited: set[int]) -> int:
    """By its heading, or as the one column of numbers that has no limit."""
    lines = {k: line for k, line in enumerate(table.columns) if k != names and not holds_text(line)}
    if told := [place for place, line in lines.items() if reading.told(line, ["profit"])]:
        return told[0]
    lines = {
        k: line for k, line in lines.items() if not reading.told(line, ["data", *roles.COLUMNS])
    }
    headed = [place for place in profit_headings(table.headings) if place in lines]
    free = [place for place in lines if place not in limited]
    plain = [place for place in headed if not _PER.search(lines[place].label)] or headed
    plain = [place for place in plain if place in free] or plain
    plain = [place for place in plain if not _is_ratio(reading, table, place)] or plain
    if len(plain) == 1:
        return plain[0]
    unknown = [k for k in free if role_of(reading, lines[k], roles.COLUMNS)[0] is None]
    merits = [place for place in free if roles.MERITS.match(lines[place].label)]
    likely = merits or (unknown if limited else [])
    if not plain and len(likely) == 1 and len(lines) > 1:
        line = lines[likely[0]]
        reading.account.assume(f"{line.quoted} is the profit: else --use 'NAME=profit'")
        return likely[0]
    options = [lines[place] for place in plain or free or lines][:6]
    raise Doubt(
        f"{table.where}: which column is the profit, of which the most is sought?",
        *(line.used_as("profit", f"it is {line.quoted}") for line in options),
    )


def column_role(reading: Reading, line: Line, limited: bool, any_limited: bool) -> str:
    """A column with a limit under it is a resource, whatever it is called."""
    role, match = role_of(reading, line, roles.COLUMNS)
    if reading.told(line, ["data", *roles.COLUMNS]):
        return "resource" if role == "data" else str(role)
    if limited and not (role == "name" and counts(floats(reading, line.cells), 3)):
        return "resource"
    marks = flags(line) if role in (*FLAGS, "copies") else None
    if marks is not None and (role in FLAGS or False in marks):
        return str(role) if role in FLAGS else "choice"  # quantities of 0 and 1 are an answer
    if holds_text(line) and not (role == "copies" and roles.UNLIMITED.share(line.cells.words)):
        return "text"
    if _PER.search(line.label) and roles.PROFITS.match(line.label):
        return "ratio"
    varied = line.cells.numeric.all() and len(set(line.cells.texts)) > 1
    if (
        role == "capacity"
        and (varied or (any_limited and line.cells.numeric.all()))
        and match is Match.WHOLE
        and line.label in _OF_EACH
    ):
        reading.account.assume(f"{line.quoted} says how many copies of each item there are")
        return "copies"
    sorts = [sort for sort in SORTS if roles.COLUMNS[sort].match(line.label)]
    if sorts and not varied and role != "copies":
        return sorts[-1]
    if role in SORTS or (role == "name" and len(set(line.cells.texts)) < len(line.cells)):
        return "unknown"
    if role == "profit":
        return "remark"
    return (
        role
        if role and role not in FLAGS and (match is Match.WHOLE or role == "resource")
        else "unknown"
    )


def flags(line: Line) -> list[bool | None] | None:
    """Yes, no or blank for each item. None if the column holds anything else."""
    known: dict[str, bool | None] = {}
    for cell, blank in zip(line.cells.cells, absent(line.cells), strict=True):
        if blank or cell.text in known:
            known.setdefault(cell.text, None)
        elif cell.kind == NUMBER and cell.point in (0, 1):
            known[cell.text] = bool(cell.point)
        elif cell.text in _TICKS or cell.text in _YES or key(cell.text) == key(line.label):
            known[cell.text] = True
        elif cell.text in NO:
            known[cell.text] = False
        else:
            return None
    return [known[text] for text in line.cells.texts]


def fixed_items(reading: Reading, line: Line, role: str) -> dict[int, int]:
    """A column of ticks may be a demand, or only an earlier answer."""
    marks = flags(line)
    if marks is None:
        raise unclear(line, "must hold only yes and no, 1 and 0, or ticks")
    ticked = [place for place, mark in enumerate(marks) if mark]
    if not ticked:
        reading.ignore(line, "nothing in it is ticked")
        return {}
    if NEGATIONS.match(line.label) and not reading.told(line, FLAGS):
        barred = line.used_as("excluded", "the ticked items are barred")
        raise unclear(line, "is a negation, and is not read as a demand", barred)
    if role == "choice":
        if False in marks or None not in marks:
            demand = line.used_as("must", "the items with a yes or a 1 must be chosen")
            raise Doubt(
                f"{line.where}: {line.quoted} may be a demand, or an earlier answer",
                demand,
                line.ignored("it is an earlier answer"),
            )
        reading.account.assume(
            f"the items ticked in {line.quoted} must be chosen: else --ignore it"
        )
    if False in marks and None in marks and role != "excluded":
        reading.account.assume(
            f"a no in {line.quoted} leaves the choice free, like a blank: to bar an item, "
            "add --fix NAME=0"
        )
    reading.account.read["excluded" if role == "excluded" else "must"] = line.name
    return dict.fromkeys(ticked, int(role != "excluded"))


def check_text(reading: Reading, line: Line, items: list[str]) -> None:
    """Text is ignored, but not in silence where it could state a rule."""
    reading.ignore(line, "text")
    own = list(map(key, items))
    others = {
        text for text, name in zip(map(key, line.cells.texts), own, strict=False) if text != name
    }
    if others & set(own) and line.label not in REMARKS:
        remedy = "State such a rule as a column with a limit: 1 and -1 for the two items, and 0"
        raise unclear(line, f"names other items, as a rule would. {remedy}")
    if line.label in roles.PERMISSIONS and False in (flags(line) or []):
        raise unclear(line, "may bar or demand some items: say which with --fix NAME=0 or NAME=1")
    if any(marks := flags(line) or []):
        if False not in marks or roles.COLUMNS["must"].share(line.cells.words):
            demand = line.used_as("must", "those must be chosen")
            raise unclear(line, "marks some of the items", demand)
        reading.account.assume(
            f"{line.quoted} is no rule: if its items must be chosen, add --use '{line.name}=must'"
        )


def copies(reading: Reading, line: Line) -> list[Any]:
    reading.account.read["copies"] = line.name
    if absent(line.cells).any() and not reading.options.blank:
        reading.account.assume(f"a blank in {line.quoted} means one copy")
    blank = 0 if reading.options.blank == "zero" else 1
    stated = np.array(
        [cell.kind != TEXT or cell.text not in roles.UNLIMITED for cell in line.cells.cells]
    )
    most = np.full(len(stated), np.inf, object)
    most[stated] = numbers(reading, line.cells[stated], blank, signed=False)
    return most.tolist()


def settle_unlimited(reading: Reading, table: Table, places: list[int], limits: Limits) -> None:
    """Columns of numbers that nothing limits are ignored if their contents explain them."""
    lacking = []
    for place in [place for place in places if place not in limits]:
        why = None if len(places) == 1 else _explanation(reading, table, place, places)
        if why:
            reading.ignore(table.columns[place], why)
        else:
            lacking.append(table.columns[place])
    if not lacking:
        return
    line, any_limit = lacking[0], any(place in limits for place in places)
    meanings = [
        Meaning(f"the {value} in the text is that of {line.quoted}", capacity={line.name: value})
        for value in limits.in_prose()
    ]
    meanings.append(Meaning("give it as N", capacity=dict.fromkeys((x.name for x in lacking), "N")))
    if any_limit or len(lacking) > 1:
        meanings += [each.ignored(f"{each.quoted} plays no part") for each in lacking[:4]]
    if any_limit:
        values = floats(reading, line.cells)
        if flags(line) is not None:
            meanings.append(line.used_as("must", "the items with a 1 must be chosen"))
        elif (values % 1 == 0).all() and (values >= 0).all():
            meanings.append(line.used_as("copies", "it says how many copies of an item there are"))
    names = some(each.quoted for each in lacking)
    raise Doubt(
        f"{line.where}: there is no capacity for {names}. Add a row named capacity, or", *meanings
    )


def _explanation(reading: Reading, table: Table, place: int, resources: list[int]) -> str | None:
    line = table.columns[place]
    values = floats(reading, line.cells)
    others = np.nan_to_num(floats(reading, table.body[:, [k for k in resources if k != place]]))
    if not np.nan_to_num(values).any():
        return "it holds only zeros"
    if _is_ratio(reading, table, place):
        return "the ratio of two other columns"
    if table.height > 2 and others.shape[1] > 1 and is_sum(values, others.sum(axis=1)).all():
        return "the sum of other columns"
    numbering = counts(values, 4) or is_serial(values, others)
    return (
        "it only numbers the items" if numbering and not roles.RESOURCES.match(line.label) else None
    )


def _is_ratio(reading: Reading, table: Table, place: int) -> bool:
    """Whether a column has decimals, and is one of the first columns over another."""
    values = floats(reading, table.body[:50, :12])
    given = floats(reading, table.body[:50, place])
    if len(given) < 3 or not (given % 1 > 0).any():
        return False
    others = np.delete(values, [place] * (place < 12), axis=1)
    with np.errstate(all="ignore"):
        ratios = others[:, :, None] / others[:, None, :]
    tolerance = 0.051 if np.allclose(given * 10, np.rint(given * 10)) else 0.0051
    return any(
        (abs(ratios * k - given[:, None, None]) <= tolerance).all(axis=0).any() for k in (1, 100)
    )
