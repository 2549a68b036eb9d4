"""What the searches see of a problem.

Every search minimises a *cost* over *genes*, a flat int32 array. A problem's `Model` translates
between those and the user's terms, and builds the components below. Two rules hold for them all:

- Work comes in slices of about 10 ms. Their size follows from the instance and never from a clock,
  so that a seeded run repeats.
- Building a component loads every kernel that it will call. One build in the calling process
  then fills the cache for all actors.

A model goes to the actors through Ray's object store, so the arrays that it holds are read-only.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from hybridray.problems.errors import InputError
from hybridray.problems.units import Cost, Units

Array = NDArray[Any]
Genes = NDArray[np.int32]
Path = tuple[int, ...]  # a node: the rank of each child on the way from the root


class Candidate(NamedTuple):
    """A feasible solution and its exact cost, a Python number. Nobody changes its genes."""

    cost: Cost
    genes: Genes


class Walk(Protocol):
    """A local search that can be paused."""

    stride: int  # steps that make one slice

    def restart(self, genes: Genes) -> None:
        """Goes on from this solution, and forgets `best`."""

    def advance(self, steps: int) -> None: ...

    def current(self) -> Candidate: ...

    def best(self) -> Candidate:
        """The best solution since the last restart."""


class Expansion(NamedTuple):
    """One node's children, by rising rank. A child left out holds nothing that is needed."""

    ranks: Array
    bounds: Array
    found: Candidate | None  # a solution met at the node: always, at a leaf


class Pending(NamedTuple):
    """Siblings that a depth-first search has yet to visit."""

    parent: Path
    ranks: Array
    bounds: Array


class Tree(Protocol):
    """A search tree, the same for every worker, and a depth-first search of it."""

    def freeze(self, reference: Cost) -> None:
        """Sets the one cost that branching may depend on."""

    def begin(self, first: Path, last: Path) -> None:
        """Aims the search at the leaves from `first` to `last`, both included."""

    def search(self, limit: Cost, most: int) -> tuple[int, Candidate | None]:
        """A slice of at most `most` nodes: how many it took, and its best find below `limit`."""

    def pending(self) -> Iterator[Pending] | None:
        """What the search has left, shallowest first. None until it has visited the root."""

    def progress(self) -> float:
        """A guess at the share of the search's work that is done."""

    def drop(self, node: Path) -> None:
        """Gives up a pending node and all that comes after it."""

    def expand(self, node: Path) -> Expansion:
        """Looks at any one node. This ends a search that was under way."""

    def choices(self, node: Path) -> tuple[Array, Array]:
        """Permutations only: the genes that each child fixes, and their values, a row a rank."""


class Level(NamedTuple):
    """Nodes at one depth of a beam search, a row each, the most promising first."""

    nodes: Array  # two-dimensional; what a row holds is the problem's business
    guides: NDArray[np.float64]  # lower is more promising
    bounds: Array
    cut: Cost  # the least bound among nodes dropped for lack of width; infinite if none was
    found: Candidate | None  # the best solution met on the way


class Beam(Protocol):
    """Branching for a breadth-first search. It keeps no state, so any worker can take any rows."""

    stride: int  # nodes whose expansion makes one slice

    def root(self) -> Level: ...

    def expand(self, nodes: Array, depth: int, width: int, limit: Cost) -> Level:
        """The best `width` of these nodes' children, among those with a bound below `limit`."""

    def sift(self, level: Level) -> NDArray[np.bool_] | None:
        """Which rows to keep: the others are repeated or dominated by a kept one. None for all."""

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Candidate:
        """A solution made from a node."""


class Breeder(Protocol):
    """A memetic algorithm's operators. Each result is feasible: repaired, and perhaps improved."""

    stride: int  # children that make one slice

    def breed(self, mothers: Sequence[Genes], fathers: Sequence[Genes]) -> list[Candidate]:
        """One child of each pair, by crossover, mutation and repair."""


class Model(ABC):
    """One instance as the searches see it. A piece that it lacks rules out the methods that ask."""

    units: Units
    size: int  # the number of decisions; defaults scale with it
    walks: tuple[str, ...] = ()  # names that `walk` takes; the first is the best all-rounder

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
        """A random feasible solution."""

    def opening(self, rng: np.random.Generator) -> Genes:
        """The first solution of a run: a quick construction, where the problem has one."""
        return self.random(rng)

    def bound(self) -> Cost | None:
        """A quick lower bound on the cost. It is exact where there is only one solution."""
        return None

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

    def beam(self, guide: str) -> Beam:
        """With the guide of Gallardo et al. (`paper`), or the best that we know (`strong`)."""
        raise _lacks("a branching scheme for beam search")

    def breeder(self, rng: np.random.Generator, **settings: Any) -> Breeder:
        """Settings: `crossover`, `mutation` and `local_search`, each a rate."""
        raise _lacks("crossover and repair operators")


class PermutationModel(Model):
    """Genes that are `count` permutations of `size` items, one after another."""

    count = 1

    @abstractmethod
    def costs(self, population: Genes) -> Array:
        """The cost of each row."""

    def cost(self, genes: Genes) -> Cost:
        return self.costs(genes[np.newaxis]).item()

    def random(self, rng: np.random.Generator) -> Genes:
        orders = [rng.permutation(self.size) for _ in range(self.count)]
        return np.concatenate(orders).astype(np.int32)

    def radices(self) -> Sequence[int]:
        return [free**self.count for free in range(self.size, 0, -1)]


def _lacks(piece: str) -> InputError:
    return InputError(f"this method needs {piece}, which this problem does not have")
