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
from hybridray.problems.reading.frame import frame_grid
from hybridray.problems.reading.grid import Grid
from hybridray.problems.reading.options import Options
from hybridray.problems.reading.vocabulary import CORNERS
from hybridray.problems.reading.workbook import workbook_grids

_WORKBOOKS = (".xlsx", ".xlsm")
_OTHER_FILES = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".xml", ".html", ".pdf", ".docx")


def read(
    source: Any,
    problem: str | None = None,
    select: int | str | None = None,
    *,
    swap_matrices: bool = False,
    **options: Any,
) -> Problem:
    """Reads an instance from a file or a DataFrame, or generates one such as `tai20a` or `ta001`.

    A list of files or DataFrames holds the tables of one instance. Each assumption gives an
    `InputWarning`, and each doubt an `InputError` that names the options that settle it.

    Args:
        problem: Needed only where the source leaves it open.
        select: One instance of a file that holds several, by its name or its place from 1.
        swap_matrices: A QAP read as `q3ap` takes its second matrix for the flows, not its first.
        options: Those of the commands: `use`, `ignore`, `orientation`, `decimal`, `blank`,
            `score`, `capacity`, `fix`, `metric`, `maximize`, `objective`, `buffer`, `unit`,
            `start` and `dates`. See docs/files.md.
    """
    given = Options.of(options | {"swap_matrices": swap_matrices})
    instance, account = read_with_account(source, problem, select, given)
    for assumption in account.assumed:
        warnings.warn(assumption, InputWarning, stacklevel=2)
    return instance


def read_with_account(
    source: Any, problem: str | None, select: int | str | None, options: Options
) -> tuple[Problem, Account]:
    sources = list(source) if isinstance(source, list | tuple) and source else [source]
    for each in sources:
        if not isinstance(each, str | PathLike) and not hasattr(each, "columns"):
            raise InputError(
                f"expected a path, a built-in name or a DataFrame, not {type(each).__name__}"
            )
    paths = [Path(each) for each in sources if not hasattr(each, "columns")]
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
            several = len(sources) > 1
            frames = (f"DataFrame {k}" if several else name for k in range(1, len(sources) + 1))
            grids = [grid for each in map(_grids, sources, frames) for grid in each]
            instance, reading = _from_grids(grids, choice, pick)
    except Doubt as doubt:  # a problem's own checks do not know the file
        if not any(each in doubt.cause for each in [*map(str, paths), "DataFrame"]):
            doubt.cause = f"{name}: {doubt.cause}"
        raise
    return instance, reading.account


Pick = Callable[[list[Problem]], Problem]


def _from_name(name: str, choice: Choice, pick: Pick) -> tuple[Problem, Reading]:
    path = Path(name)
    if not os.access(path, os.F_OK) or path.is_dir():
        return choice.amended(pick([_generate(name, choice.named)]))
    for reader in choice.readers.values():
        if path.suffix.lower() in reader.suffixes:
            return choice.amended(pick([reader.load(path)]))
    if path.suffix.lower() in _WORKBOOKS:
        return _from_grids(workbook_grids(path), choice, pick)
    text = _text(path)
    if is_table(text):
        return _from_grids([delimited_grid(text)], choice, pick)
    try:
        instances, reading = choice.from_text(text)
    except Doubt:
        if not text.is_rectangular:
            raise
        return _from_grids([delimited_grid(text)], choice, pick)
    return choice.amended(pick(instances), reading)


def _grids(source: Any, frame_name: str) -> list[Grid]:
    if hasattr(source, "columns"):
        return [frame_grid(source, frame_name)]
    path = Path(source)
    if path.suffix.lower() in _WORKBOOKS:
        return workbook_grids(path)
    return [delimited_grid(_text(path))]


def _text(path: Path) -> Text:
    if path.suffix.lower() in _OTHER_FILES:
        raise InputError(f"{path}: this kind of file is not read: save its table as .xlsx or .csv")
    text = Text.open(path)
    if not any(line.strip() for line in text.lines):
        raise text.error("the file is empty")
    if text.first_words[0].startswith(('{"', "[[", "[{", "<?xml", "%PDF", "PK\3\4")):
        raise text.error("this kind of file is not read: save its table as .xlsx or .csv")
    return text


def _from_grids(grids: list[Grid], choice: Choice, pick: Pick) -> tuple[Problem, Reading]:
    reading = Reading(choice.options, named=bool(choice.named))
    reading.add(grids, reduce(or_, (each.corners for each in choice.all.values()), CORNERS))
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
    for instance in instances:
        if (
            isinstance(select, str)
            and select.lower().removesuffix(".dat") == str(instance.name).lower()
        ):
            return instance
    place = parse_number(select) if isinstance(select, str) else select
    if isinstance(place, Integral) and 1 <= int(place) <= len(instances):
        return instances[int(place) - 1]
    names = [str(each.name) for each in instances if "#" not in str(each.name)]
    valid = f"1 to {len(instances)}" + (f", or {', '.join(names)}" if names else "")
    cause = f"holds {len(instances)} instances" if select is None else f"has no instance {select}"
    raise InputError(f"{path}: {cause}; choose with --select {valid}")
