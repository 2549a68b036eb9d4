"""What a problem's package offers so that its files can be read."""

from collections.abc import Collection, Mapping
from enum import IntEnum
from pathlib import Path
from typing import ClassVar

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.reading.account import some
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.words import Role, Words


class Claim(IntEnum):
    """How much in some tables says that they hold a problem. The strongest claim wins."""

    NONE = 0
    POSSIBLE = 1  # they have its shape
    HINTED = 2  # and a word of its own
    LIKELY = 3  # and the words or contents of one of its main parts
    CLEAR = 4  # of all its main parts
    CERTAIN = 5  # and it explains what another problem would claim
    ONLY = 6  # and they, or the options, state a rule that no other problem has


class Reader:
    """Each method has a default, so a problem overrides those for the sources that it has."""

    title: ClassVar[str] = ""  # what people call the problem, if not by its `kind`
    options: ClassVar[Collection[str]] = ()  # which `Options` apply, beside those for any table
    roles: ClassVar[Mapping[str, Role]] = {}  # what `use` can name
    corners: ClassVar[Words] = Words("")  # what may head a column of names
    suffixes: ClassVar[Collection[str]] = ()  # of the files that `load` reads

    def resembles(self, text: Text) -> bool:
        """Whether a text file may be meant as this problem, well formed or not."""
        return False

    def parse(self, text: Text, reading: Reading) -> list[Problem]:
        """Every instance in a text file, with its name if the file gives one."""
        raise text.error("this problem has no such layout")

    def load(self, path: Path) -> Problem:
        raise InputError(f"{path}: this problem has no such layout")

    def claim(self, reading: Reading) -> float:
        """A `Claim`, or a number between two."""
        return Claim.NONE

    def build(self, reading: Reading) -> Problem:
        """The instance in some tables, with the options applied and the account filled in."""
        raise InputError("this problem cannot be read from tables")

    def amend(self, problem: Problem, reading: Reading) -> Problem:
        """An instance that came from no table, with the options applied."""
        return problem

    def outline(self, problem: Problem) -> str:
        """Its sizes, names and rules in one line."""
        return problem.describe()


def outlined(problem: Problem, sizes: str, names: list[str] | None) -> str:
    """The rules that a problem describes after its two sizes, behind these sizes and names."""
    rules = problem.describe().split(", ")[2:]
    return ", ".join([f"{sizes} ({some(names)})" if names else sizes, *rules])
