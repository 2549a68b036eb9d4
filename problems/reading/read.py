"""Finds which problem a source holds, and reads it."""

import os
from collections.abc import Callable
from functools import partial
from importlib import import_module
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, TypeVar

from hybridray.problems.core.catalog import declaration, declarations
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text, parse_number
from hybridray.problems.reading import cells
from hybridray.problems.reading.cells import Sheet

Reading = TypeVar("Reading")


class Reader(Protocol):
    """The module `reader` of a problem's package."""

    def resembles(self, text: Text) -> bool:
        """Whether a file may be meant as this problem, well formed or not."""

    def parse(self, text: Text) -> list[Problem]:
        """Every instance in a file, with its name if the file gives one."""

    def resembles_sheets(self, sheets: list[Sheet]) -> bool: ...

    def parse_sheets(self, sheets: list[Sheet]) -> Problem: ...


def reader(kind: str) -> Reader:
    return declaration(kind).reader


def _readable() -> list[str]:
    return [kind for kind, each in declarations().items() if each.reader]


def read(
    source: Any,
    problem: str | None = None,
    select: int | str | None = None,
    *,
    swap_matrices: bool = False,
) -> Problem:
    """Reads an instance from a file or a DataFrame, or generates one such as `tai20a` or `ta001`.

    `problem` is needed only where the file leaves it open. `select` picks one instance of a file
    that holds several, by its name or its place, counted from 1. A QAP read as `q3ap` takes its
    first matrix for the flows, or with `swap_matrices` its second.
    """
    if problem is not None and problem not in _readable():
        raise unknown("problem", problem, _readable())
    if swap_matrices:
        if problem != "q3ap":
            raise InputError("swapping the matrices applies only with --problem q3ap")
        qap: Any = read(source, "qap", select)
        arrays = {"flow": qap.distance, "distance": qap.flow}
        return declaration("q3ap").problem.from_arrays(arrays).named(qap.name)
    if hasattr(source, "columns"):
        return _from_sheets([cells.frame_sheet(source)], problem, "the DataFrame")
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"expected a path, a built-in name or a DataFrame, not {type(source).__name__}"
        )
    path = Path(source)
    if not os.access(path, os.F_OK) or path.is_dir():
        return _select([_generate(str(source), problem)], select, path)
    try:
        instances = _from_file(path, problem)
    except InputError as error:  # a problem's own checks do not know the file
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from None
    stem = Path(path.name.removesuffix(".gz")).stem
    for place, instance in enumerate(instances, 1):
        instance.name = instance.name or (stem if len(instances) == 1 else f"{stem}#{place}")
    return _select(instances, select, path)


def _generate(name: str, problem: str | None) -> Problem:
    for kind, each in declarations().items():
        meant = kind == problem if problem else not each.only_when_named
        if meant and name.lower() in each.built_in:
            return each.built_in[name.lower()]().named(name.lower())
    if os.access(name, os.F_OK):
        raise InputError(f"{name}: a folder, not an instance file")
    raise InputError(f"{name}: no such file or built-in instance (see `hybridray list`)")


def _from_file(path: Path, problem: str | None) -> list[Problem]:
    suffix = path.suffix.lower()
    if suffix == ".npz" and problem in (None, "q3ap"):
        return [import_module("hybridray.problems.q3ap.reader").load(path)]
    if suffix in (".xlsx", ".xlsm"):
        return [_from_sheets(cells.workbook_sheets(path), problem, path)]
    if suffix in (".xls", ".ods", ".numbers"):
        raise InputError(f"{path}: save this spreadsheet as .xlsx or .csv")
    text = Text.open(path)
    if not any(line.strip() for line in text.lines):
        raise text.error("the file is empty")
    if cells.is_table(text) and not text.first_words[0].startswith((">", ";")):
        return [_from_sheets([cells.delimited_sheet(text)], problem, path)]
    kinds = [problem] if problem else [kind for kind in _readable() if reader(kind).resembles(text)]
    return _only_reading({kind: partial(reader(kind).parse, text) for kind in kinds}, path)


def _from_sheets(sheets: list[Sheet], problem: str | None, source: object) -> Problem:
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{source}: holds no table")
    kinds = [problem] if problem else [k for k in _readable() if reader(k).resembles_sheets(sheets)]
    return _only_reading(
        {kind: partial(reader(kind).parse_sheets, sheets) for kind in kinds}, source
    )


def _only_reading(parsers: dict[str, Callable[[], Reading]], source: object) -> Reading:
    """The result of the one parser that succeeds."""
    readings, errors = {}, {}
    for kind, parse in parsers.items():
        try:
            readings[kind] = parse()
        except InputError as error:
            errors[kind] = error
    if len(readings) == 1:
        return readings.popitem()[1]
    if readings:
        raise InputError(
            f"{source}: can be read as {' or '.join(readings)}: say which with --problem"
        )
    if len(errors) == 1:
        raise errors.popitem()[1]
    reasons = "".join(f"\n  as {kind}: {error}" for kind, error in errors.items())
    raise InputError(
        f"{source}: fits no layout of {', '.join(_readable())}. Name one with --problem{reasons}"
    )


def _select(instances: list[Problem], select: int | str | None, path: Path) -> Problem:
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
