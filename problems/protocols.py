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
from collections.abc import Iterator, Mapping, Sequence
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


class Children(NamedTuple):
    """Children in a beam search, a row each. They are built only if they are chosen."""

    parents: Array  # rows of the nodes that were expanded
    moves: Array  # two-dimensional: what `Beam.grow` needs, besides the parent
    guides: Array  # lower is more promising
    bounds: Array
    cut: Cost  # the least bound among those left out for another reason than their bound
    found: Candidate | None  # the best solution met on the way


class Beam(Protocol):
    """Branching for a breadth-first search. A node is a row of an array, whole in itself."""

    stride: int  # nodes whose expansion makes one slice
    node_bytes: int  # at most

    def root(self) -> Array: ...

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        """The children with a bound below `limit`. Those with a guide above `threshold` may go."""

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        """These children as nodes."""

    def sift(self, nodes: Array) -> Array | None:
        """Marks the nodes that no earlier one repeats or dominates. None if none ever does."""

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        """A solution made from a node."""


class Population(Protocol):
    """A steady-state memetic algorithm."""

    stride: int  # children that make one slice

    @property
    def stale(self) -> int:
        """Children since the best member last improved."""

    def clear(self) -> None: ...

    def add(self, candidate: Candidate) -> None:
        """Takes an empty place, or else that of the worst member. Duplicates are refused."""

    def evolve(self, children: int) -> None: ...

    def members(self, most: int) -> list[Candidate]:
        """The best first."""


class BeamDefaults(NamedTuple):
    """What Gallardo et al. set for each problem."""

    width: int  # k
    first_levels: int  # l0
    levels: int  # l
    stable: int  # the memetic algorithm has settled after so many children with no record
    widen: bool = False  # whether beam search alone starts again, wider


class Model(ABC):
    """One instance as the searches see it. A piece that it lacks rules out the methods that ask."""

    units: Units
    size: int  # the number of decisions; defaults scale with it
    walks: tuple[str, ...] = ()  # names that `walk` takes; the first is the best all-rounder
    can_bound = True  # it has a `tree`, and is not too large for it
    guests: Mapping[str, Any] = {}  # the user's own explorers, by name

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

    def beam_defaults(self) -> BeamDefaults:
        return BeamDefaults(width=100, first_levels=0, levels=1, stable=2000, widen=True)

    def population(self, size: int, rng: np.random.Generator, **rates: Any) -> Population:
        """The rates are `crossover`, `mutation` (for each gene) and `local_search`."""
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

    def neighbour(self, genes: Genes, i: int, j: int) -> Genes:
        """The result of a move: by default, a swap."""
        moved = genes.copy()
        moved[i], moved[j] = genes[j], genes[i]
        return moved

    def neighbour_costs(self, genes: Genes) -> Array:
        """The cost after each move (i, j), as floats: infinite for one that repeats another."""
        table = np.full((self.size, self.size), np.inf)
        for i in range(1, self.size):
            table[i, :i] = self.costs(np.array([self.neighbour(genes, i, j) for j in range(i)]))
        return table

    def complete(self, partial: Genes, like: Genes) -> Genes:
        """Fills in the genes that are -1: by default as near to `like` as they can be."""
        genes = like.copy()
        for place in np.flatnonzero(partial >= 0).tolist():
            genes = PermutationModel.neighbour(
                self, genes, place, int((genes == partial[place]).argmax())
            )
        return genes


def _lacks(piece: str) -> InputError:
    return InputError(f"this method needs {piece}, which this problem does not have")
