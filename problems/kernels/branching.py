"""One way to branch, from which both a depth-first tree and a beam are made.

A node's *state* is a row of numbers, and its *path* lists the ranks that lead to it from the root.
A problem writes two `@inline` functions:

    def descend(data, parent, depth, rank, child):
        '''Turns `child`, a copy of `parent` at `depth`, into the child of this rank.'''

    def branch(data, state, path, out):
        ...  # offer(out, cost, genes) for a solution; propose(out, rank, bound, guide) for a child
        return effort  # about the nanoseconds that this took, and at least 1

`out.limit[0]` may decide which children are proposed, but never what a rank means.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple, cast

import numpy as np

from hybridray.problems.core.capabilities import HasBeam
from hybridray.problems.core.components import Array, Beam, Children, Genes, Tree
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.prover import HasProver, Prover
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import SLICE, Cursor, DepthFirstTree, depth_first, keep
from hybridray.problems.kernels.jit import inline, kernel_for, signed
from hybridray.problems.kernels.offspring import Offspring, collect, enlist, offspring, reset


def by_rank(state: Array, depth: int, ranks: Array) -> tuple[Array, Array]:
    """Gene `depth` takes the child's rank."""
    return np.full_like(ranks, depth), ranks


class Branching(NamedTuple):
    """How a problem branches. The module's docstring shows the two functions."""

    descend: Callable[..., None]
    branch: Callable[..., int]
    data: Any  # what those read: an array, or a named tuple of arrays
    root: Array  # its state. The type must hold every rank too
    radices: Sequence[int]  # the most children that a node can have, at each depth
    # `decides(state, depth, ranks)` gives the gene that each such child fixes, and its value.
    decides: Callable[[Array, int, Array], tuple[Array, Array]] = by_rank
    most_genes: int | None = None  # of a solution, if that is more than the tree has levels
    most_children: int | None = None  # that one node proposes, if that is less than its radix
    merges: bool = False  # a state holds all that decides a cost, so a beam keeps one of equal ones


@inline
def propose(out: Offspring, rank: int, bound: Any, guide: Any) -> None:
    """Lists a child, in rising order of rank. A beam keeps those with the lowest guides."""
    row = enlist(out, 0, guide, bound)
    if row >= 0:
        out.moves[row, 0] = rank


class HasBranching(HasProver, HasBeam):
    """A base for a model that gets its prover and its beam from one `Branching`."""

    branching_version = 1  # to be raised with any change to what a rank means: see `Prover`

    @abstractmethod
    def branching(self) -> Branching:
        """With scratch arrays of its own, or of this worker's copy of the model."""

    def prover(self) -> Prover:
        return BranchingProver(cast(Model, self), version=self.branching_version)

    def beam(self, guide: str) -> Beam:
        return BranchingBeam(cast(Model, self), self.branching())


class BranchingProver(Prover):
    name = "prefixes"
    model: Any  # one that `HasBranching`

    def radices(self) -> Sequence[int]:
        return self.model.branching().radices

    def tree(self) -> Tree:
        return BranchingTree(self.model, self.model.branching())


class _Dive(NamedTuple):
    """The nodes from the root to the one last visited."""

    data: Any
    states: Array  # [depth, :]
    path: Array  # [depth]
    out: Offspring  # it shares the limit and the solution with the cursor


class BranchingTree(DepthFirstTree):
    def __init__(self, model: Model, branching: Branching) -> None:
        self._branching, levels = branching, len(branching.radices)
        out, root = _room(model, branching, 1), branching.root
        dive = _Dive(
            branching.data, np.tile(root, (levels + 1, 1)), np.zeros(levels, root.dtype), out
        )
        search = _kernels(branching.descend, branching.branch).search
        super().__init__(
            model, search, dive, len(out.genes), out.bounds.dtype, radices=branching.radices
        )
        shared = out._replace(
            limit=self.cursor.limit, genes=self.cursor.genes, found=self.cursor.found
        )
        self.state = dive._replace(out=shared)

    def branching(self, depth: int) -> tuple[Array, Array]:
        radices = self._branching.radices
        ranks = np.arange(radices[depth] if depth < len(radices) else 0)
        genes, values = self._branching.decides(self.state.states[depth], depth, ranks)
        return genes[:, None], values[:, None]


class BranchingBeam:
    """A node is a row: its state, and then its path."""

    def __init__(self, model: Model, branching: Branching, stride: int | None = None) -> None:
        self._model, self._data, self._state = model, branching.data, branching.root
        self._kernels, self._span = _kernels(branching.descend, branching.branch), len(self._state)
        self._merges = branching.merges
        self.node_bytes = 2 * self._state.itemsize * (self._span + len(branching.radices))
        first = reset(_room(model, branching, 1), math.inf, math.inf)
        effort = self._kernels.expand(self.data(0, math.inf), self.root(), self._span, first)
        self.stride = stride or max(1, SLICE // (effort + 50 * len(first.bounds)))
        self._out = _room(model, branching, self.stride)
        self.sift(frozen(self.grow(self.root(), 0, first.parents[:0], first.moves[:0])))

    def data(self, depth: int, limit: Cost) -> Any:
        """What `branch` reads on this level."""
        return self._data

    def root(self) -> Array:
        return frozen(self._state[np.newaxis].copy())

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        out = reset(self._out, limit, threshold)
        self._kernels.expand(self.data(depth, limit), frozen(nodes.view()), self._span, out)
        return collect(out, self._model)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        grown = np.empty((len(parents), nodes.shape[1] + 1), nodes.dtype)
        self._kernels.grow(self._data, frozen(nodes.view()), self._span, parents, moves, grown)
        return grown

    def sift(self, nodes: Array) -> Array | None:
        if not self._merges:
            return None
        states = np.ascontiguousarray(nodes[:, : self._span])
        fresh = np.zeros(len(nodes), bool)
        fresh[np.unique(states.view(f"V{self._state.nbytes}"), return_index=True)[1]] = True
        return fresh

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        """Follows the best guides to a solution. At a dead end, any solution will do."""
        nodes = node[np.newaxis]
        while not (children := self.expand(nodes, depth, math.inf, math.inf)).found:
            if not len(children.guides):
                return self._model.random(rng)
            best = [children.guides.argmin()]
            nodes = self.grow(nodes, depth, children.parents[best], children.moves[best])
            depth += 1
        return children.found.genes


def _room(model: Model, branching: Branching, nodes: int) -> Offspring:
    """For the children of so many nodes."""
    genes = branching.most_genes or len(branching.radices)
    dtype = np.int64 if model.units.whole else np.float64
    children = branching.most_children or max(branching.radices, default=0)
    return offspring(nodes * children, 1, np.int32, genes, dtype)


class _Kernels(NamedTuple):
    search: Callable[..., int]
    expand: Callable[..., int]
    grow: Callable[..., None]


@cache
def _kernels(descend: Any, branch: Any) -> _Kernels:
    @inline
    def build(data: Any, parent: Array, depth: int, rank: int, child: Array) -> None:
        for place in range(len(parent)):
            child[place] = parent[place]
        descend(data, parent, depth, rank, child)

    @inline
    def visit(s: _Dive, cursor: Cursor, depth: int, rank: int) -> int:
        if depth:
            s.path[depth - 1] = rank
            build(s.data, s.states[depth - 1], depth - 1, rank, s.states[depth])
        s.out.listed[0] = 0
        effort = branch(s.data, s.states[depth], s.path[:depth], s.out)
        for row in range(s.out.listed[0]):
            keep(cursor, depth, s.out.moves[row, 0], s.out.bounds[row])
        return effort

    def search(s: _Dive, cursor: Cursor, effort: int, most: int) -> int:
        return depth_first(visit, s, cursor, effort, most)

    def expand(data: Any, nodes: Array, span: int, out: Offspring) -> int:
        effort = 0
        for parent in range(len(nodes)):
            first = out.listed[0]
            effort += branch(data, nodes[parent, :span], nodes[parent, span:], out)
            for row in range(first, out.listed[0]):
                out.parents[row] = parent
        return effort

    def grow(
        data: Any, nodes: Array, span: int, parents: Array, moves: Array, grown: Array
    ) -> None:
        for row in range(len(parents)):
            node, child, rank = nodes[parents[row]], grown[row], signed(moves[row, 0])
            build(data, node[:span], len(node) - span, rank, child[:span])
            path, longer = node[span:], child[span:]
            for place in range(len(path)):
                longer[place] = path[place]
            longer[len(path)] = rank

    closures: list[Any] = [search, expand, grow]
    return _Kernels(*(kernel_for(each, descend, branch) for each in closures))
