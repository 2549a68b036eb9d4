"""What every problem offers its user."""

import hashlib
import json
import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from hybridray.problems.core.answer import Answer
from hybridray.problems.core.calendar import Calendar
from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.model import Model
from hybridray.problems.core.text import Text
from hybridray.problems.core.units import Cost
from hybridray.problems.core.user_explorer import UserExplorer


def json_solution(text: Text) -> tuple[Any, Cost | None]:
    """From a bare list, or from an object such as `--json` prints."""
    try:
        document = json.loads("\n".join(text.lines))
        if isinstance(document, list):
            return document, None
        stated = document.get("objective")
        return document["solution"], stated if isinstance(stated, Cost) else None
    except (ValueError, KeyError, AttributeError):
        raise text.error("expected JSON with a `solution` field") from None


def fingerprint_of(kind: str, arrays: Mapping[str, Array]) -> str:
    digest = hashlib.sha256(kind.encode())
    for key, array in sorted(arrays.items()):
        digest.update(f"{key}{array.dtype.str}{array.shape}".encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:16]


class Problem(ABC):
    """An instance: checked, read-only data. It imports no kernel until `model` is called.

    A subclass sets `kind` and `model_class`, and defines `evaluate`, `describe` and `arrays`.
    """

    kind: ClassVar[str]  # its package, and its name on the command line
    model_class: ClassVar[type[Model] | str]  # or `module:Class`, to put off the import of numba
    answer_class: ClassVar[type[Answer]] = Answer  # for a problem that has no declaration
    maximize: bool = False
    name: str | None = None  # for people only: no search reads it
    labels: Mapping[str, list[str] | None] = {}  # the user's names for jobs, items and the like
    calendar: Calendar | None = None  # how its numbers are shown as dates and durations
    explorers: Mapping[str, UserExplorer] = {}

    @abstractmethod
    def evaluate(self, solution: Any) -> Cost:
        """The objective, by plain code. Anything but a feasible solution raises `InputError`."""

    @abstractmethod
    def describe(self) -> str:
        """Its size in a few words, such as "20 jobs, 5 machines"."""

    @classmethod
    def model_type(cls) -> type[Any]:
        """The class of its model, or a base of all that `model` may return. It says what methods
        can solve the problem."""
        given = cls.model_class
        return pkgutil.resolve_name(given) if isinstance(given, str) else given

    def model(self) -> Model:
        """A new model of it for the searches: by default, built from its `arrays`."""
        return self.model_type()(**self.arrays())

    def listing_model(self) -> Model | None:
        """A model that `lists_all`, if it has one. A list of alternatives can then be proved."""
        return None

    @abstractmethod
    def arrays(self) -> dict[str, Array]:
        """All its data, as run folders store it: arrays of numbers, never of objects."""

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        """The inverse of `arrays`."""
        return cls(**arrays)

    def format_solution(self, solution: Any) -> str:
        """The text of a solution file: JSON, unless the problem has a customary form."""
        return json.dumps({"objective": self.evaluate(solution), "solution": solution}) + "\n"

    def parse_solution(self, text: Text) -> tuple[Any, Cost | None]:
        """The solution in a file, and the objective that the file states, if it does."""
        return json_solution(text)

    def inverse(self, solution: Any) -> Any | None:
        """The other way to read a solution file, where authors disagree on which is meant."""
        return None

    def label(self, solution: Any) -> Any | None:
        """A solution in the user's own names, if the data came with any."""
        return None

    def conflict(self) -> str | None:
        """Which of its rules clash, in the user's names. Asked once it is proved infeasible."""
        return None

    def rule_texts(self) -> list[str]:
        """Each rule that a conflict could do without, in the user's names: see `with_rules`."""
        return []

    def with_rules(self, kept: Collection[int]) -> "Problem":
        """With only the rules at these places in `rule_texts`, and with nothing to optimise."""
        raise NotImplementedError

    def essence(self, solution: Any) -> Hashable:
        """The same for all the ways to write one solution."""
        return repr(solution)

    def add_explorer(self, name: str, step: Callable[[Any, np.random.Generator], Any]) -> None:
        """Lets `step(solution, rng)`, which returns the next solution, join teams by this name."""
        if not (isinstance(name, str) and name.isidentifier() and callable(step)):
            raise InputError("an explorer needs a name of one word, and a function")
        self.explorers = {**self.explorers, name: UserExplorer(name, step, self.evaluate)}

    def named(self, name: str | None) -> Self:
        self.name = name
        return self

    def for_run(self) -> Self:
        """What one call of `solve` or `resume` works with. It may remember things until then."""
        return self

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the data alone."""
        return fingerprint_of(self.kind, self.arrays())

    def has_fingerprint(self, stored: str) -> bool:
        return self.fingerprint == stored

    @property
    def identity(self) -> str | None:
        """What must be the same for a stored proof to go on. None if that cannot be known."""
        return self.fingerprint

    def __repr__(self) -> str:
        label = f" {self.name}" if self.name else ""
        return f"<{type(self).__name__}{label}: {self.describe()}>"


def terms_of(problem: Problem) -> dict[str, Any]:
    """The user's names and calendar, as JSON. Run folders keep them beside the data."""
    calendar = problem.calendar.stored() if isinstance(problem.calendar, Calendar) else None
    return {"labels": dict(problem.labels)} | ({"calendar": calendar} if calendar else {})


def with_terms(problem: Problem, stored: Mapping[str, Any]) -> Problem:
    problem.labels = stored.get("labels", problem.labels)
    if "calendar" in stored:
        problem.calendar = Calendar.restored(*stored["calendar"])
    return problem
