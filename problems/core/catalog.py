"""Finds the declared problems: those in this package, and those that other packages add."""

import pkgutil
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from hybridray.problems.core.answer import Answer
from hybridray.problems.core.errors import unknown
from hybridray.problems.core.problem import Problem

ENTRY_POINTS = "hybridray.problems"  # the group in which another package lists its declaration


class Declaration(NamedTuple):
    """A package's module `declaration` holds one of these, as `DECLARATION`.

    The name is the class's `kind`. The methods that can solve it, and the mix that `auto` runs,
    come from its model.
    """

    problem: type[Problem]
    reader: Any = None  # a `reading.reader.Reader`
    built_in: Mapping[str, Callable[[], Problem]] = MappingProxyType({})  # by lower-case name
    everyday: Callable[[], Problem] | None = None  # one that needs the kernels that most do
    only_when_named: bool = False  # its files and instances are another problem's by default
    answer: type[Answer] = Answer  # how its solutions are tabulated, printed and drawn
    certifier: str | None = None  # `module:Class` of a `StepWriter`, if the checker knows it


@cache
def declarations() -> dict[str, Declaration]:
    """By name, in alphabetical order."""
    folder = Path(__file__).parents[1]
    ours = [
        import_module(f"hybridray.problems.{package.name}.declaration").DECLARATION
        for package in pkgutil.iter_modules([str(folder)])
        if (folder / package.name / "declaration.py").exists()
    ]
    theirs = [entry.load() for entry in metadata.entry_points(group=ENTRY_POINTS)]
    return dict(sorted({each.problem.kind: each for each in [*theirs, *ours]}.items()))


def declaration(kind: str) -> Declaration:
    if kind not in declarations():
        raise unknown("problem", kind, declarations())
    return declarations()[kind]


def answer_to(problem: Problem, solution: Any) -> Answer:
    declared = declarations().get(problem.kind)
    return (declared.answer if declared else problem.answer_class)(problem, solution)
