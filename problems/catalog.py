"""The problems that ship with hybridray, and how an instance of one is found and read."""

import csv
from functools import cache
from importlib import import_module
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, cast

from hybridray.problems.base import Problem
from hybridray.problems.errors import InputError, unknown
from hybridray.problems.text import Text, parse_number
from hybridray.problems.units import Cost

CLASSES = {
    "qap": "QAP",
    "q3ap": "Q3AP",
    "flowshop": "FlowShop",
    "knapsack": "Knapsack",
    "supersequence": "Supersequence",
}


class Reader(Protocol):
    """The module `reader` of a problem's package."""

    def built_in(self) -> list[str]:
        """The names that `generate` takes, in lower case."""

    def generate(self, name: str) -> Problem:
        """Needed only where `built_in` gives names."""

    def resembles(self, text: Text) -> bool:
        """Whether a file may be meant as this problem, well formed or not."""

    def parse(self, text: Text) -> list[Problem]:
        """Every instance in a file, with its name if the file gives one."""


def problem_class(kind: str) -> type[Problem]:
    return getattr(import_module(f"hybridray.problems.{kind}.problem"), CLASSES[kind])


def reader(kind: str) -> Reader:
    return cast(Reader, import_module(f"hybridray.problems.{kind}.reader"))


def read(
    source: str | PathLike[str],
    problem: str | None = None,
    select: int | str | None = None,
    *,
    swap_matrices: bool = False,
) -> Problem:
    """Reads an instance from a file, or generates a built-in one such as `tai20a` or `ta001`.

    `problem` is needed only where the file leaves it open. `select` picks one instance of a file
    that holds several, by its name or its place, counted from 1. A QAP read as `q3ap` takes its
    first matrix for the flows, or with `swap_matrices` its second.
    """
    if swap_matrices:
        if problem != "q3ap":
            raise InputError("swapping the matrices applies only with --problem q3ap")
        qap: Any = read(source, "qap", select)
        arrays = {"flow": qap.distance, "distance": qap.flow}
        return problem_class("q3ap").from_arrays(arrays).named(qap.name)
    if problem is not None and problem not in CLASSES:
        raise unknown("problem", problem, CLASSES)
    if not isinstance(source, str | PathLike):
        raise InputError(f"expected a path or a built-in name, not a {type(source).__name__}")
    path = Path(source)
    if not path.exists() or path.is_dir():
        return _select([_generate(str(source), problem)], select, path)
    if path.suffix.lower() == ".npz" and problem in (None, "q3ap"):
        instances = [import_module("hybridray.problems.q3ap.reader").load(path)]
    else:
        text = Text.open(path)
        instances = reader(problem).parse(text) if problem else _detect(text)
    stem = Path(path.name.removesuffix(".gz")).stem
    for place, instance in enumerate(instances, 1):
        instance.name = instance.name or (stem if len(instances) == 1 else f"{stem}#{place}")
    return _select(instances, select, path)


def best_known(problem: Problem) -> Cost | None:
    """The best published objective, if the instance's content is that of a public benchmark."""
    return _best_known(problem.kind).get(problem.fingerprint)


@cache
def _best_known(kind: str) -> dict[str, Cost | None]:
    path = Path(__file__).parent / kind / "best_known.csv"
    rows = csv.DictReader(path.read_text().splitlines() if path.exists() else [])
    return {row["fingerprint"]: parse_number(row["value"]) for row in rows}


def _generate(name: str, problem: str | None) -> Problem:
    for kind in [problem] if problem else CLASSES:
        if name.lower() in reader(kind).built_in():
            return reader(kind).generate(name.lower()).named(name.lower())
    if Path(name).is_dir():
        raise InputError(f"{name}: a folder, not an instance file")
    raise InputError(f"{name}: no such file or built-in instance (see `hybridray list`)")


def _detect(text: Text) -> list[Problem]:
    """The instances of the one problem that the file can be read as."""
    if not any(line.strip() for line in text.lines):
        raise text.error("the file is empty")
    readings, errors = {}, {}
    for kind in CLASSES:
        if reader(kind).resembles(text):
            try:
                readings[kind] = reader(kind).parse(text)
            except InputError as error:
                errors[kind] = error
    if len(readings) == 1:
        return readings.popitem()[1]
    if readings:
        raise text.error(f"can be read as {' or '.join(readings)}: say which with --problem")
    if len(errors) == 1:
        raise errors.popitem()[1]
    reasons = "".join(f"\n  as {kind}: {error}" for kind, error in errors.items())
    raise text.error(f"fits no layout of {', '.join(CLASSES)}: name one with --problem{reasons}")


def _select(instances: list[Problem], select: int | str | None, path: Path) -> Problem:
    if select is None and len(instances) == 1:
        return instances[0]
    for instance in instances:
        if isinstance(select, str) and select.lower() == str(instance.name).lower():
            return instance
    place = parse_number(select) if isinstance(select, str) else select
    if isinstance(place, Integral) and 1 <= int(place) <= len(instances):
        return instances[int(place) - 1]
    names = [str(each.name) for each in instances if "#" not in str(each.name)]
    valid = f"1 to {len(instances)}" + (f", or {', '.join(names)}" if names else "")
    cause = f"holds {len(instances)} instances" if select is None else f"has no instance {select}"
    raise InputError(f"{path}: {cause}; choose with --select {valid}")
