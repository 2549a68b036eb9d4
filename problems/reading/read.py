"""Finds which problem some sources hold, and reads it."""

import os
import warnings
from collections.abc import Callable
from functools import reduce
from numbers import Integral
from operator import or_
from os import PathLike
from pathlib import Path
from typing import Any

from hybridray.problems.core.catalog import declarations
from hybridray.problems.core.errors import InputError, InputWarning
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text, parse_number
from hybridray.problems.reading.account import Account, Doubt
from hybridray.problems.reading.choice import Choice
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.delimited import delimited_grid, is_table
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.options import Options
from hybridray.problems.reading.sources import is_table_in_memory, opened
from hybridray.problems.reading.vocabulary import common


def read(
    source: Any,
    problem: str | None = None,
    select: int | str | None = None,
    *,
    swap_matrices: bool = False,
    **options: Any,
) -> Problem:
    """Reads a problem from a spreadsheet, a DataFrame or a benchmark file, and returns it.

    It works out from the headings and the contents which problem a table holds, and what each
    column means. An assumption gives an `InputWarning`. A doubt gives an `InputError` that names
    the options that would settle it. The command `hybridray show FILE` says how a file is read.

    >>> import hybridray as hr
    >>> hr.read("ta001", buffer="blocking")
    <FlowShop ta001: 20 jobs, 5 machines, blocking>

    Args:
        source: A path, a DataFrame, a dict of DataFrames, a list of records, or a list of paths or
            DataFrames that hold the tables of one problem. Or a built-in
            instance: a QAP from "tai12a" to "tai100a", or a shop from "ta001" to "ta120".
        problem: "flowshop", "hybrid", "qap", "gqap", "q3ap", "knapsack", "multiknapsack" or
            "supersequence", if that is left open.
        select: One instance of a file that holds several, by its name or its place from 1.
        swap_matrices: A QAP read as "q3ap" takes its second matrix for the flows, not its first.

    Keyword Args:
        use: The roles of columns, rows or tables, such as `{"Promised": "due"}`.
        ignore: What to leave out: a name or a list of names, or "hidden".
        orientation: "rows" or "columns": which of them are the jobs or items.
        decimal: "point" or "comma".
        blank: What an empty cell means: "zero", "mirror", "forbidden", or "skip" for a stage
            that a job passes by.
        score: The numbers that texts stand for, such as `{"A": 8}`.
        capacity: A knapsack's capacities, in place of the file's: `{"money": 14}`.
        fix: `{facility: location}`, or `{item: count}`.
        metric: The distance between coordinates: "rectilinear" or "euclidean".
        maximize: Whether more is better in an assignment.
        objective, buffer: A flow shop's rules, as in `FlowShop`.
        unit: That of times which state none: "s", "min", "h" or "d".
        start: The date and time at which work begins, where the table has calendar dates.
        dates: "day-first", "month-first" or "year-first", for dates such as 01/02/27.
        due_at: The time of day of a due date that has none: "17:00", say, or "end". Else 0:00.
        machines: How many a stage has side by side: `{"Mill": 3}`. This and the next three make a
            shop a `HybridFlowShop`.
        shifts: "Mon-Fri 06:00-22:00", say, or a dict of such by machine or stage.
        pause: Whether an operation may wait out a closed time.
        now: Nothing starts before this, but for what an exported plan among the sources has.
        max_moves: How many facilities may leave the location that a column such as Current gives.
    """
    given = Options.of(options | {"swap_matrices": swap_matrices})
    instance, account = read_with_account(source, problem, select, given)
    for assumption in account.assumed:
        warnings.warn(assumption, InputWarning, stacklevel=2)
    return instance


def read_with_account(
    source: Any, problem: str | None, select: int | str | None, options: Options
) -> tuple[Problem, Account]:
    several = isinstance(source, list | tuple) and source and not is_table_in_memory(source)
    sources = list(source) if several else [source]
    paths = [_path(each) for each in sources if not is_table_in_memory(each)]
    name = ", ".join(map(str, paths)) or "the DataFrame"
    choice = Choice(problem, options, name)

    def pick(instances: list[Problem]) -> Problem:
        for place, instance in enumerate(instances if paths else (), 1):
            stem = Path(paths[0].name.removesuffix(".gz")).stem
            instance.name = instance.name or (f"{stem}#{place}" if instances[1:] else stem)
        return _select(instances, select, name)

    try:
        if len(sources) == len(paths) == 1:
            instance, reading = _from_name(str(sources[0]), choice, pick)
        else:
            frames = [f"DataFrame {k + 1}" if sources[1:] else name for k in range(len(sources))]
            grids = [grid for each in map(opened, sources, frames) for grid in _as_grids(each)]
            instance, reading = _from_grids(grids, choice, pick)
    except Doubt as doubt:  # a problem's own checks do not know the file
        if not any(each in doubt.cause for each in [*map(str, paths), "DataFrame"]):
            doubt.cause = f"{name}: {doubt.cause}"
        raise
    return instance, reading


Pick = Callable[[list[Problem]], Problem]


def _from_name(name: str, choice: Choice, pick: Pick) -> tuple[Problem, Reading]:
    path = Path(name)
    if not os.access(path, os.F_OK) or path.is_dir():
        return choice.amended(pick([_generate(name, choice.named)]))
    for reader in choice.readers.values():
        if path.suffix.lower() in reader.suffixes:
            return choice.amended(pick([reader.load(path)]))
    text = opened(path, name)
    if not isinstance(text, Text) or is_table(text):
        return _from_grids(_as_grids(text), choice, pick)
    try:
        instances, reading = choice.from_text(text)
    except Doubt:
        if not text.is_rectangular:
            raise
        return _from_grids([delimited_grid(text)], choice, pick)
    return choice.amended(pick(instances), reading)


def _path(source: Any) -> Path:
    if not isinstance(source, str | PathLike):
        raise InputError(f"expected a path, a name or a DataFrame, not {type(source).__name__}")
    return Path(source)


def _as_grids(content: list[Grid] | Text) -> list[Grid]:
    return [delimited_grid(content)] if isinstance(content, Text) else content


def _from_grids(grids: list[Grid], choice: Choice, pick: Pick) -> tuple[Problem, Reading]:
    reading = Reading(choice.options, named=bool(choice.named))
    reading.add(grids, reduce(or_, (each.corners for each in choice.all.values()), common.CORNERS))
    instance, reading = choice.from_tables(reading)
    return pick([instance]), reading


def _generate(name: str, problem: str | None) -> Problem:
    for kind, each in declarations().items():
        meant = kind == problem if problem else not each.only_when_named
        if meant and name.lower() in each.built_in:
            return each.built_in[name.lower()]().named(name.lower())
    if os.access(name, os.F_OK):
        raise InputError(f"{name}: a folder, not an instance file")
    raise InputError(f"{name}: no such file or built-in instance (see `hybridray list`)")


def _select(instances: list[Problem], select: int | str | None, path: str) -> Problem:
    if select is None and len(instances) == 1:
        return instances[0]
    wanted = select.lower().removesuffix(".dat") if isinstance(select, str) else None
    if named := [each for each in instances if str(each.name).lower() == wanted]:
        return named[0]
    place = parse_number(select) if isinstance(select, str) else select
    if isinstance(place, Integral) and 1 <= int(place) <= len(instances):
        return instances[int(place) - 1]
    names = [str(each.name) for each in instances if "#" not in str(each.name)]
    valid = f"1 to {len(instances)}" + (f", or {', '.join(names)}" if names else "")
    cause = f"holds {len(instances)} instances" if select is None else f"has no instance {select}"
    raise InputError(f"{path}: {cause}; choose with --select {valid}")
