"""The components that a model may offer the searches: walks, trees, beams and the like.

Every search minimises a *cost* over *genes*, a flat int32 array. Two rules hold for all components:

- Work comes in slices of about 10 ms. Their size follows from the instance and never from a clock,
  so that a seeded run repeats.
- Building a component loads every kernel that it will call. One build in the calling process
  then fills the cache for all actors.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from hybridray.problems.core.units import Cost

Array = NDArray[Any]
Genes = NDArray[np.int32]
Path = tuple[int, ...]  # a node: the rank of each child on the way from the root


class Candidate(NamedTuple):
    """A solution and its exact cost, a Python number. Nobody changes its genes."""

    cost: Cost
    genes: Genes


class Walk(Protocol):
    """A local search that can be paused."""

    stride: int  # steps that make one slice

    def restart(self, genes: Genes) -> None:
        """Goes on from this solution, and forgets `best`."""

    def advance(self, steps: int) -> int | None:
        """Makes so many steps. A walk whose steps outlast a slice returns how many it made."""

    def current(self) -> Candidate: ...

    def best(self) -> Candidate:
        """The best solution since the last restart."""


@runtime_checkable
class TabuWalk(Protocol):
    """What a walk adds if it has a memory of its moves."""

    def jump(self, genes: Genes) -> None:
        """Like `restart`, but it keeps that memory."""


@runtime_checkable
class Scheduled(Protocol):
    """What a walk adds if it leaves its start far behind, and has to know how long it has."""

    def plan(self, steps: int) -> int:
        """Is offered about so many steps after the next restart, and says how many it takes."""


@runtime_checkable
class Collects(Protocol):
    """What a walk or a relaxation adds if it looks only for solutions that beat some cost."""

    def collect(self, below: Cost) -> list[Candidate]:
        """From now on this is that cost. Returns the solutions met since the last call."""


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
        """A guess at the share of the search's work that is done, or NaN if it is too early."""

    def drop(self, node: Path) -> None:
        """Gives up a pending node and all that comes after it."""

    def expand(self, node: Path) -> Expansion:
        """Looks at any one node. This ends a search that was under way."""

    def choices(self, node: Path) -> tuple[Array, Array]:
        """What each child decides, a row a rank: some genes, and the values that they take.

        This is the tree's identity, so it must come out the same on every CPU.
        """


class Children(NamedTuple):
    """Children in a beam search, a row each. They are built only if they are chosen."""

    parents: Array  # rows of the nodes that were expanded
    moves: Array  # two-dimensional: what `Beam.grow` needs, besides the parent
    guides: Array  # lower is more promising
    bounds: Array
    cut: Cost  # the least bound among those left out for another reason than their bound
    found: Candidate | None  # the best solution met on the way


class Beam(Protocol):
    """Branching for a breadth-first search. A node is a row of a read-only array."""

    stride: int  # nodes whose expansion makes one slice
    node_bytes: int  # at most

    def root(self) -> Array: ...

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        """The children with a bound below `limit`. Those with a guide above `threshold` may go."""

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        """These children as nodes."""

    def sift(self, nodes: Array) -> Array | None:
        """Marks the nodes that no earlier one repeats or dominates. None if none ever does.

        A level is sifted before it is cut to its width, in one call or in several.
        """

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        """A solution made from a node."""


class Relaxation(Protocol):
    """A lower bound that improves with work."""

    slices: float  # that one step takes

    @property
    def settled(self) -> bool:
        """Whether more steps would gain next to nothing."""

    def step(self) -> Cost | None:
        """Now and then a valid bound on the cost of any feasible solution."""


class Population(Protocol):
    """A steady-state memetic algorithm."""

    stride: int  # children that make one slice

    @property
    def stale(self) -> int:
        """Children since the best member last improved."""

    def clear(self) -> None: ...

    def add(self, candidate: Candidate) -> None:
        """Takes an empty place, or else that of the worst member. Duplicates are refused."""

    def evolve(self, children: int) -> int | None:
        """As `Walk.advance`."""

    def members(self, most: int) -> list[Candidate]:
        """The best first."""
