"""The items are read as a knapsack's, as if each column of the bags gave it one capacity."""

from dataclasses import replace
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError, require_size
from hybridray.problems.core.labels import Labelled, pick
from hybridray.problems.core.problem import Problem
from hybridray.problems.knapsack.reading import roles
from hybridray.problems.knapsack.reading.reader import KnapsackReader
from hybridray.problems.knapsack.reading.table_rows import items_down, main_table, profit_headings
from hybridray.problems.multiknapsack.problem import MOST_BAGS, MultipleKnapsack
from hybridray.problems.reading.account import Doubt, counted, some
from hybridray.problems.reading.columns import row_names
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.reader import Claim, Reader
from hybridray.problems.reading.summaries import without_summary_rows
from hybridray.problems.reading.tables import Line, Table
from hybridray.problems.reading.units import split_unit
from hybridray.problems.reading.values import common_unit, units_of
from hybridray.problems.reading.words import Role, Words, plain

_BAGS = roles.BAGS | Words("van, lorry, lorries, year, period, quarter, sprint, team, server")
_COUNTS = Words("count, number, how many, quantity, qty, anzahl")


class BagsReader(Reader):
    title = "multiple knapsack"
    options = ("orientation", "fix")
    corners = roles.CORNERS
    roles = dict(KnapsackReader.roles) | {"bags": Role(means="it has a row for each bag")}

    def claim(self, reading: Reading) -> Claim:
        is_shared = KnapsackReader().claim(reading) >= Claim.LIKELY and _table_of_bags(reading)
        return Claim.ONLY if is_shared else Claim.NONE

    def build(self, reading: Reading) -> Problem:
        if (table := _table_of_bags(reading)) is None:
            raise InputError(
                "there is no table of bags: it needs the heading Bag, and a row for each"
            )
        reading.withdraw([table.grid])
        table = without_summary_rows(reading, table, 0)
        limits, counts = _columns(reading, table, items_down(reading, main_table(reading)))
        names = row_names(reading, table, 0) or []
        bags = [
            f"{x} {k + 1}" if n > 1 else x
            for x, n in zip(names, counts, strict=True)
            for k in range(n)
        ]
        ample = [(line.name, str(2**62)) for line, _ in limits]
        reading.options = replace(reading.options, capacity=ample)
        items = KnapsackReader().build(reading)
        if (
            items.copies is not None
            or items.minimums is not None
            or len(items.capacities) > len(limits)
        ):
            raise InputError(
                f"{table.where}: several bags take no copies, minimums or further limits"
            )
        reading.read.pop("capacity", None)
        reading.read["bags"] = f"{some(bags, 12)}, by {some(x.name for _, x in limits)}"
        capacities = np.column_stack([_capacities(reading, *each) for each in limits]).repeat(
            counts, 0
        )
        own, resources = items.labels["items"], items.labels["resources"]
        return MultipleKnapsack(
            Labelled(items.profits, own),
            Labelled(items.weights, resources),
            Labelled(capacities, bags, resources),
            requires=[pick(own, each) for each in items.requires],
            exclusive=[pick(own, each) for each in items.exclusive],
            fixed=dict(
                zip(pick(own, list(items.fixed)), map(bool, items.fixed.values()), strict=True)
            ),
        )

    def outline(self, problem: Any) -> str:
        (bags, limits), rules = problem.capacities.shape, problem.describe().split(", ")[3:]
        sizes = [
            counted(len(problem.profits), "item"),
            counted(bags, "bag"),
            counted(limits, "limit"),
        ]
        return ", ".join(sizes + rules)


def _table_of_bags(reading: Reading) -> Table | None:
    """Not one whose rows name columns of the items, such as a budget for each year's spending."""
    for table in reading.tables if len(reading.tables) > 1 else ():
        if reading.told(table, ["bags"]):
            return table
        headings = [
            f" {plain(x)} "
            for other in reading.tables
            if other is not table
            for x in other.headings
        ]
        names = [f" {plain(x)} " for x in table.body[:MOST_BAGS, 0].texts]
        is_titled = table.headings[0] in _BAGS or any(x in roles.BAGS for x in table.captions[1:-1])
        several = table.height > 1 or table.headed_by(_COUNTS)
        of_limits = table.numeric[1:].any() and not profit_headings(table.headings)
        if is_titled and several and of_limits and not any(x in y for x in names for y in headings):
            return table
    return None


def _columns(
    reading: Reading, bags: Table, items: Table
) -> tuple[list[tuple[Line, Line]], list[int]]:
    """Each limited column of the items with that of the bags, and how many each row of bags is."""
    amounts = [
        x
        for k, x in enumerate(items.columns)
        if k and not x.holds_text and k not in profit_headings(items.headings)
    ]
    resources = [x for x in amounts if roles.RESOURCES.match(x.label)] or amounts
    limits, counts = {}, np.ones(bags.height, int)
    for line in bags.columns[1:]:
        named = [
            x
            for x in amounts
            if f" {plain(split_unit(x.label)[0] or x.label)} " in f" {plain(line.label)} "
        ]
        meant = named or [x for x in resources if line.unit and x.unit == line.unit] or resources
        if line.holds_text:
            reading.pass_over(line, "a remark")
        elif line.label in _COUNTS and not named:
            counts = reading.numbers(line.cells, blank=1, signed=False)
            if (counts % 1).any():
                raise line.doubt("must hold whole numbers")
            require_size(int(counts.sum()), MOST_BAGS, "bags")
        elif len(meant) != 1 or meant[0].name in limits:
            raise Doubt(
                f"{line.where}: which column of the items does {line.quoted} limit? Head it with "
                f"one of {some(x.quoted for x in amounts)}, unless",
                line.ignored(),
            )
        else:
            limits[meant[0].name] = meant[0], line
    return [limits[x.name] for x in amounts if x.name in limits], list(map(int, counts))


def _capacities(reading: Reading, weights: Line, line: Line) -> Any:
    unit = common_unit(weights.cells, units_of(weights.cells, weights.unit))
    return reading.amounts(line.cells, line.unit, unit, signed=False)
