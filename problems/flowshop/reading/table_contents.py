"""Columns that are no machines show themselves by their values, under a heading in any language."""

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.flowshop.reading import roles
from hybridray.problems.reading.account import Meaning
from hybridray.problems.reading.columns import counts, is_serial, unclear
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.summaries import summary_column
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import split_unit
from hybridray.problems.reading.values import floats
from hybridray.problems.reading.words import best_role

_ROLES = {"due": "due", "release": "release", "quantities": "quantity", "priorities": "weight"}


def as_machine(line: Line) -> Meaning:
    return line.used_as("machine", "it is a machine")


def true_machines(
    reading: Reading, table: Table, places: list[int], unknown: list[int]
) -> list[int]:
    """Those of the `places` that remain. Of the `unknown` ones, the heading does not vouch."""
    values = dict(zip(places, floats(reading, table.body[:, places]).T, strict=True))

    def others(place: int) -> Array:
        return np.array([values[each] for each in values if each != place])

    def leave_out(place: int, why: str, sure: bool) -> None:
        line = table.columns[place]
        if not sure:
            raise unclear(line, f"may be {why}", as_machine(line))
        reading.ignore(line, why)
        reading.account.assume(f"{line.quoted} is {why}, and no machine: else --use {line.name!r}")
        del values[place]

    edges = places[:2] + places[-2:] if table.headed else []
    for place in [each for each in unknown if each in edges]:
        if len(values) > 1 and counts(values[place], 4):
            leave_out(place, "a running number", sure=table.height > 4)
        elif len(values) > 1 and is_serial(values[place], others(place)):
            rising = table.height > 4 and bool((np.diff(values[place]) > 0).all())
            huge = table.height > 4 and values[place].min() > 100 * np.nanmax(others(place))
            leave_out(place, "an order number", sure=rising or huge)
    for _ in range(2):  # a total, and perhaps a mean beside it
        found = summary_column(np.array(list(values.values())).T) if values else None
        if found is None or table.height < 2:
            break
        line = table.columns[place := list(values)[found]]
        timed = line.label in roles.ALL_TIME
        if place in unknown and (table.height > 2 or timed):
            leave_out(place, "a summary of the other columns", table.height > 3 or timed)
        elif not reading.told(line, ["data", "machine"]):
            reading.account.assume(
                f"{line.quoted} is a machine, though it sums up the others: else --ignore it"
            )
    for place in values if table.headed else ():
        line = table.columns[place]
        ends = roles.ENDS.match(line.label) and not reading.told(line, ["data", "machine"])
        if place in unknown or ends:
            odd = place in edges and len(values) > 1 and _oddity(values[place], others(place))
            if (
                not line.unit
                and sum(bool(table.columns[k].unit) for k in values) == len(values) - 1 > 1
            ):
                odd = odd or "a count, for want of a unit,"
            _check(reading, line, odd or "", alone=len(values) == 1)
    return list(values)


def _oddity(values: Array, others: Array) -> str:
    """What a column looks like, beside the other columns, if not like times."""
    if len(values) > 2 and len(others) > 1 and np.mean(values >= np.nansum(others, axis=0)) > 0.7:
        return "due dates or a running total"
    if len(values) > 4 and counts(np.sort(values), 1) and np.nanmax(others) > 2 * len(values):
        return "a ranking"
    if len(values) > 2 and set(values) == {0, 1} and np.nanmax(others) > 3:
        return "a yes or no"
    if (values == 0).sum() > 1 and values.any() and others.all():
        return "release times"
    if len(values) > 4 and not (values % 5).any() and (others % 5).any(axis=1).all():
        return "quantities"
    small = len(values) > 3 and values.max() <= 5 <= np.nanmin(others) and not (values % 1).any()
    return "priorities" if small else ""


def _check(reading: Reading, line: Line, oddity: str, alone: bool) -> None:
    hinted = best_role(split_unit(line.label)[0], roles.COLUMNS)[0] not in (None, "machine")
    if not line.label:
        raise unclear(line, "has numbers but no heading", as_machine(line))
    if line.label in roles.ALL_TIME and not alone:
        raise unclear(line, "may be a machine, or the time of the whole job", as_machine(line))
    if oddity and (hinted or (len(line.cells) > 3 and oddity != "priorities")):
        role = _ROLES.get(oddity.split()[0])
        rule = [line.used_as(role, f"it has the role {role}")] if role else []
        raise unclear(line, f"looks more like {oddity} than like times", as_machine(line), *rule)
    if oddity or hinted:
        reading.account.assume(f"{line.quoted} is taken to be a machine: else --ignore it")
