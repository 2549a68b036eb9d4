"""All that concerns a proof: which tree it searches, that tree's shape, and its identity."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from hybridray.problems.core.components import Candidate, Path, Tree
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost


class Plan(NamedTuple):
    """How a proof would begin, if it began now."""

    best: Candidate
    prover: "Prover"
    patience: int = 0  # slices with no record that a walk is still worth before the proof


class Prover(ABC):
    """One of a model's trees. It is a value: choosing another tree returns another prover.

    A run folder stores the `name` and the `version`, as an interval has a meaning only in the tree
    that it was cut from. So raise the version when the branching, the genes or the units change.
    """

    name = "tree"
    version = 1
    names: tuple[str, ...] = ()  # of all its trees, which have the same radices, if it has several
    available = True  # false if this instance is too large, say. Then `tree` says why
    patience = 0  # as in the `Plan` that chose it, if the workers are to do that waiting
    identity_levels: int | None = None  # that the tree's fingerprint covers, if not the usual

    def __init__(self, model: Model, **members: Any) -> None:
        """The members above, and those that a subclass declares, may be given by name."""
        self.model = model
        vars(self).update(members)

    @abstractmethod
    def radices(self) -> Sequence[int]:
        """The most children that a node can have, at each depth."""

    @abstractmethod
    def tree(self) -> Tree:
        """With a state of its own."""

    def named(self, name: str) -> "Prover":
        """The prover of another tree, or an `InputError` if this instance cannot have that."""
        if not self.names:
            raise InputError(NO_CHOICE)
        if name not in self.names:
            raise unknown("bound", name, self.names)
        return self.replace(name=name)

    def probe(self, best: Candidate, cutoff: Cost, rng: np.random.Generator) -> Iterator[Plan]:
        """Looks for the tree that promises the shortest proof, and yields after each slice.

        It counts work, and never looks at a clock.
        """
        return iter(())

    def earlier(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> "Prover | None":
        """The prover in whose tree a stored proof goes on, or None if it cannot be trusted.

        `edges` are the first leaves of its open intervals, and the first after each. The branching
        above them, frozen at `reference`, is all that decides which solutions those intervals hold.
        """
        stored = self.named(name) if name in self.names else self
        return stored if (stored.name, stored.version) == (name, version) else None

    def for_worker(self) -> Self:
        return self.replace(model=self.model.for_worker())

    def replace(self, **members: Any) -> Self:
        other = copy.copy(self)
        vars(other).update(members)
        return other


NO_CHOICE = "the parameter bound does not apply: this problem has no choice of bounds"


@runtime_checkable
class HasProver(Protocol):
    """A model for `bb` and the other exact methods."""

    @abstractmethod
    def prover(self) -> Prover:
        """That of the tree which a proof searches unless another is chosen. It is quick to make."""


def prover_of(model: Model) -> Prover:
    if not isinstance(model, HasProver):
        raise InputError("this method needs a lower bound, which this problem does not have")
    return model.prover()


def can_prove(model: Model) -> bool:
    return isinstance(model, HasProver) and model.prover().available


class SearchSpace(NamedTuple):
    """What the workers of a run are given: a model and, if it has trees, the chosen one."""

    model: Model
    prover: Prover | None

    @classmethod
    def of(cls, model: Model) -> "SearchSpace":
        return cls(model, model.prover() if isinstance(model, HasProver) else None)

    @classmethod
    def proved_by(cls, prover: Prover) -> "SearchSpace":
        return cls(prover.model, prover)

    def for_worker(self) -> "SearchSpace":
        if self.prover is None:
            return SearchSpace(self.model.for_worker(), None)
        return self.proved_by(self.prover.for_worker())
