"""An instance as the searches see it."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from hybridray.problems.core.components import (
    Array,
    Beam,
    Candidate,
    Genes,
    Path,
    Population,
    Relaxation,
    Tree,
    Walk,
)
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.mix import Mix, Polish
from hybridray.problems.core.units import Cost, Units


class BeamDefaults(NamedTuple):
    """What Gallardo et al. set for each problem."""

    width: int  # k
    first_levels: int  # l0
    levels: int  # l
    stable: int  # the memetic algorithm has settled after so many children with no record
    widen: bool = False  # whether beam search alone starts again, wider


class Model(ABC):
    """Translates between genes and the user's terms, and builds the components of the searches.

    A component that it lacks rules out the methods that need it. It has no name and no best known
    value. It goes to the actors through Ray's object store, so its arrays are read-only.
    Each worker has a shallow copy, so scratch arrays belong in cached properties.

    The time limit is checked between calls. So no call, the constructor included, may take more
    than a moment at any accepted size: longer work is a generator, or comes in slices.
    """

    units: Units
    size: int  # the number of decisions; defaults scale with it
    # Every feasible solution costs less than this. Genes that break a rule cost at least this much,
    # and more the worse they break it. A bound that reaches it proves the instance infeasible.
    ceiling: Cost = math.inf
    walks: tuple[str, ...] = ()  # names that `walk` takes; the first is the best all-rounder
    constructions: tuple[str, ...] = ()  # names that `construct` takes
    can_bound = False  # it has a `tree`, and this instance is neither too large nor without a bound
    tree_name = "tree"
    tree_names: tuple[str, ...] = ()  # what `use_tree` takes, where there are several trees
    branches_blindly = False  # its branching is the same whatever the data
    tree_version = 1  # rises whenever the branching changes: see `earlier_tree`
    identity_levels: int | None = None  # that identify the tree, where its top nodes are dear
    patience = 0  # slices with no record that a walk is worth before the proof: see `probe`
    descends = False  # its population has a local search
    guides_differ = True  # its beam has more than one guide
    literal_guide = "paper"  # another name, where `paper` comes with refinements of ours
    holds_gil = False  # its slices run as Python, so that threads gain nothing
    user_explorers: Mapping[str, Any] = {}  # by name

    # The driver sets these two, for steps that may be slow. Only a run that need not repeat may
    # let the clock decide anything but its end.
    time_is_up: Callable[[], bool] = staticmethod(lambda: False)
    repeatable = True

    def __getstate__(self) -> dict[str, Any]:
        """Without this process's clock and cached properties. No run on Ray has to repeat."""
        return {
            name: value
            for name, value in list(vars(self).items())
            if name != "time_is_up"
            and not isinstance(getattr(type(self), name, None), cached_property)
        } | {"repeatable": False}

    def for_worker(self) -> Self:
        """A copy that shares the data, but has scratch of its own, as it would in a Ray actor."""
        own = copy.copy(self)
        own.time_is_up, own.repeatable = self.time_is_up, self.repeatable
        return own

    @classmethod
    def offers(cls, component: str) -> bool:
        """Whether this kind of model has a `tree`, a `beam` or a `population`."""
        return getattr(cls, component) is not getattr(Model, component)

    @abstractmethod
    def encode(self, solution: Any) -> Genes:
        """The genes of a solution that `Problem.evaluate` has accepted."""

    @abstractmethod
    def decode(self, genes: Genes) -> Any:
        """The solution in the user's terms, as plain Python."""

    @abstractmethod
    def cost(self, genes: Genes) -> Cost: ...

    @abstractmethod
    def random(self, rng: np.random.Generator) -> Genes:
        """A random solution: a feasible one, unless that is hard to find."""

    def opening(self, rng: np.random.Generator) -> Genes:
        """The first solution of a run: a quick construction, where the problem has one."""
        return self.random(rng)

    def bound(self) -> Cost | None:
        """A quick lower bound on the cost. It is exact where there is only one solution."""
        return None

    def openings(self, rng: np.random.Generator) -> Iterator[Genes]:
        """First solutions. Where `opening` is slow, a cheap one and then steps towards it."""
        yield self.opening(rng)

    def bounds(self) -> Iterator[Cost]:
        """Lower bounds. Where `bound` is slow, a cheap one and then steps towards it."""
        if (bound := self.bound()) is not None:
            yield bound

    def construct(self, name: str, rng: np.random.Generator) -> Iterator[Genes]:
        """Endless tries of a greedy construction."""
        raise _lacks("a greedy construction")

    def mix(self, workers: int) -> Mix:
        """What `auto` runs: by default the first walk and the prover, on every worker."""
        return Mix([[Polish(walk) for walk in self.walks[:1]]] * workers, head_start=3)

    def candidate(self, genes: Array) -> Candidate:
        """A copy of these genes, with their cost."""
        copy = genes.astype(np.int32)
        return Candidate(self.cost(copy), copy)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        """A walk, to be given its start by `restart`."""
        raise _lacks("a local search")

    def radices(self) -> Sequence[int]:
        """The most children that a node of the tree can have, at each depth."""
        raise _lacks("a lower bound")

    def tree(self) -> Tree:
        raise _lacks("a lower bound")

    def use_tree(self, name: str) -> None:
        """Makes one of `tree_names` the model's tree, or says why this instance cannot have it."""
        raise InputError("the parameter bound does not apply: this problem has no choice of bounds")

    def probe(self, start: Genes, cutoff: Cost, rng: np.random.Generator) -> Iterator[Candidate]:
        """Picks the tree that promises the shortest proof, and the `patience` that goes with it.

        It counts work and never looks at a clock. Each slice yields the best solution that it has.
        """
        return iter(())

    def earlier_tree(
        self, name: str, version: int, edges: Sequence[Path], reference: Cost | None
    ) -> "Model | None":
        """The model in which a stored proof goes on, or None if that proof cannot be trusted.

        `edges` are the first leaves of its open intervals, and the first after each. The branching
        above them, frozen at `reference`, is all that decides which solutions those intervals hold.
        """
        return self if (name, version) == (self.tree_name, self.tree_version) else None

    def beam(self, guide: str) -> Beam:
        """With Gallardo et al.'s guide (`paper`, `literal_guide`), or our best (`strong`)."""
        raise _lacks("a branching scheme for beam search")

    def relaxation(self) -> Relaxation:
        raise _lacks("a relaxation")

    def beam_defaults(self) -> BeamDefaults:
        return BeamDefaults(width=100, first_levels=0, levels=1, stable=2000, widen=True)

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        """The rates are `crossover`, `mutation` (for each gene) and `local_search`."""
        raise _lacks("crossover and repair operators")


def _lacks(piece: str) -> InputError:
    return InputError(f"this method needs {piece}, which this problem does not have")
