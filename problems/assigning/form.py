"""Items, places and their rules as the kernels see them. Gene i is the place of item i."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels.jit import inline

FREE = -1  # the place of an item that a tree has yet to decide


class Form(NamedTuple):
    """The cost is each `linear[i, p[i]]` and each `flow[i, k] * distance[p[i], p[k]]`."""

    flow: Array  # [item, item]: zero on the diagonal. It is empty if there are no flows
    distance: Array  # [place, place]
    linear: Array  # [item, place]
    allowed: Array  # [item, place]
    sizes: Array  # [item, resource]
    capacities: Array  # [place, resource]
    moves: Array  # [item, place]: what it spends of `most_moves` there
    most_moves: int
    ties_from: Array  # [item]: where its own begin among the ties
    ties: Array  # [tie, (other item, kind)]: each is listed at both its ends
    clashes: Array  # [kind, place, the other's place]

    def objective(self, genes: Genes) -> Any:
        total = self.linear[np.arange(len(genes)), genes].sum()
        if self.flow.size:
            total += (self.flow * self.distance[np.ix_(genes, genes)]).sum()
        return total.item()

    def loads(self, genes: Genes) -> Array:
        loads = np.zeros_like(self.capacities)
        np.add.at(loads, genes, self.sizes)
        return loads

    def violation(self, genes: Genes) -> int:
        """0 if the genes keep every rule. An average item too many in a place counts about 16."""
        items = np.arange(len(genes))
        over = np.maximum(self.loads(genes) - self.capacities, 0) * self.tolls()
        own, (other, kind) = genes.repeat(np.diff(self.ties_from)), self.ties.T
        broken = (
            self.clashes[kind, own, genes[other]].sum() // 2 + (~self.allowed[items, genes]).sum()
        )
        broken += max(0, self.moves[items, genes].sum() - self.most_moves)
        return int(np.ceil(16 * over).sum()) + 16 * int(broken)

    def tolls(self) -> Array:
        """[resource]: one over the size of an average item."""
        return 1 / np.maximum(self.sizes.mean(axis=0), 1)


def tied(count: int, ties: list[tuple[int, int, int, int]]) -> tuple[Array, Array]:
    """From two items each, with the kind of their tie as the one sees it, and as the other does."""
    both = sorted({end for a, b, own, theirs in ties for end in ((a, b, own), (b, a, theirs))})
    table = np.array(both, np.int64).reshape(-1, 3)
    return table[:, 0].searchsorted(np.arange(count + 1)), table[:, 1:]


@inline
def clashes_at(f: Form, places: Array, item: Any, place: Any) -> int:
    """With the items that have a place."""
    count = 0
    for tie in range(f.ties_from[item], f.ties_from[item + 1]):
        other = places[f.ties[tie, 0]]
        count += other != FREE and f.clashes[f.ties[tie, 1], place, other]
    return count


@inline
def find_options(f: Form, places: Array, room: Array, options: Array) -> int:
    """Fills in the `room` that is left, and where each free item could go. Gives the moves left."""
    moves, resources = f.most_moves, f.sizes.shape[1]
    for place in range(len(room)):
        for resource in range(resources):
            room[place, resource] = f.capacities[place, resource]
    for item, place in enumerate(places):
        if place != FREE:
            moves -= f.moves[item, place]
            for resource in range(resources):
                room[place, resource] -= f.sizes[item, resource]
    for item in range(len(places)):
        for place in range(len(room) if places[item] == FREE else 0):
            fits = f.allowed[item, place] and f.moves[item, place] <= moves
            for resource in range(resources):
                fits &= f.sizes[item, resource] <= room[place, resource]
            options[item, place] = fits and not clashes_at(f, places, item, place)
    return moves
