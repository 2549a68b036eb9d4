"""The model of items in places: annealing, and a tree that decides one item at each level."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.assigning.annealing import ShiftWalk
from hybridray.problems.assigning.form import FREE, Form
from hybridray.problems.core.components import Array, Genes, Tree, Walk
from hybridray.problems.core.errors import require_size
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.prover import HasProver, Prover
from hybridray.problems.core.units import Cost, Units
from hybridray.problems.kernels.branching import Branching, BranchingProver
from hybridray.problems.kernels.jit import inline
from hybridray.problems.permutation.symmetry import exchanges, twins

MOST_CELLS = 20_000  # items × places in a tree search
MOST_VARIED = 100


class AssigningModel(Model, HasProver):
    """Places that nothing tells apart are twins. Of those that are empty, its tree tries one."""

    walks: tuple[str, ...] = ("shifts",)

    def __init__(self, form: Form, units: Units, magnitude: float, lists_all: bool) -> None:
        """No sum of costs is larger than the `magnitude`."""
        self.form = Form._make(frozen(x) if isinstance(x, np.ndarray) else x for x in form)
        self.size, self.units, self.lists_all = len(form.linear), units, lists_all
        self.magnitude = magnitude
        self.ceiling = form.linear.dtype.type(1.001 * magnitude + 1).item()

    @abstractmethod
    def branching(self) -> Branching: ...

    @property
    @abstractmethod
    def temperature(self) -> float:
        """A rise in the cost that an annealing at a heat of 1 often accepts."""

    def cost(self, genes: Genes) -> Cost:
        if broken := self.form.violation(genes):
            return self.ceiling + broken * (1 if self.units.whole else self.ceiling / 2**20)
        return self.form.objective(genes)

    def random(self, rng: np.random.Generator) -> Genes:
        return (rng.random(self.form.allowed.shape) + self.form.allowed).argmax(1).astype(np.int32)

    def canonical(self, genes: Genes) -> Genes:
        return genes

    def images(self, genes: Genes) -> Iterator[Genes]:
        return (order[genes].astype(np.int32) for order in exchanges(self.twins))

    def variations(self, genes: Genes) -> Iterator[Genes]:
        """The cheapest shifts, and swaps among the items of those."""
        f, items = self.form, np.arange(self.size)
        costs = f.linear.astype(float)
        if f.flow.size:
            costs += f.flow @ f.distance.T[genes].astype(float) + f.flow.T @ f.distance[
                genes
            ].astype(float)
        rises = np.where(f.allowed, costs - costs[items, genes, None], np.inf)
        rises[items, genes] = np.inf
        for cell in rises.argsort(axis=None, kind="stable")[:MOST_VARIED]:
            item, place = divmod(cell, rises.shape[1])
            shifted = genes.copy()
            shifted[item] = place
            yield shifted
            if len(there := np.flatnonzero(genes == place)):
                other = there[rises[there, genes[item]].argmin()]
                yield np.where(items == other, genes[item], shifted)

    def walk(self, name: str, rng: np.random.Generator, **settings: Any) -> Walk:
        return ShiftWalk(self, rng, **settings)

    def prover(self) -> Prover:
        return _Prover(self, available=self.form.allowed.size <= MOST_CELLS)

    def tree_of(self, branch: Any, data: Any) -> Branching:
        """A state has the places. A rank is item × places + place."""
        items, count = self.form.allowed.shape

        def decides(state: Array, depth: int, ranks: Array) -> tuple[Array, Array]:
            return np.divmod(ranks, count)

        root = np.full(items, FREE, np.int32)
        return Branching(
            _descend, branch, data, root, [items * count] * items, decides, items, count
        )

    @cached_property
    def twins(self) -> Array:
        """[place]: the first of its twins."""
        f = self.form
        tables = f.linear.T, f.allowed.T, f.moves.T, f.capacities, f.clashes.sum(axis=2).T
        labels = np.hstack([np.unique(x, return_inverse=True)[1].reshape(x.shape) for x in tables])
        return twins(f.distance, labels)


class Options(NamedTuple):
    """What a node of the tree works out first."""

    form: Form
    twins: Array
    room: Array  # [place, resource]
    fits: Array  # [free item, place]
    is_used: Array  # [place]


def options_of(model: AssigningModel) -> Options:
    f = model.form
    return Options(
        f, model.twins, f.capacities.copy(), f.allowed.copy(), np.zeros(len(f.capacities), bool)
    )


@inline
def drop_twins(o: Options, places: Array, item: int) -> None:
    """From the item's options: an empty place that has an empty twin before it."""
    for place in range(len(o.is_used)):
        o.is_used[place] = False
    for place in places:
        if place != FREE:
            o.is_used[place] = True
    for place in range(len(o.is_used)):
        for twin in range(o.twins[place], 0 if o.is_used[place] else place):
            o.fits[item, place] &= o.is_used[twin] or o.twins[twin] != o.twins[place]


@inline
def _descend(data: Any, parent: Array, depth: int, rank: int, child: Array) -> None:
    count = len(data.options.is_used)
    child[rank // count] = rank % count


class _Prover(BranchingProver):
    name = "items"

    def radices(self) -> Sequence[int]:
        return [self.model.form.allowed.size] * self.model.size

    def tree(self) -> Tree:
        require_size(self.model.form.allowed.size, MOST_CELLS, "items × places in a tree search")
        return super().tree()
