"""Estimates what a depth-first search would take, from random dives (after Knuth, 1975)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Path
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels.depth_first import DepthFirstTree


class Visit(NamedTuple):
    weight: float  # how many nodes this one stands for
    effort: int


def sample_tree(
    tree: DepthFirstTree, limit: Cost, dives: float, rng: np.random.Generator
) -> Iterator[Visit]:
    """Visits a sample of the nodes under `limit`. Weighted sums over it have no bias.

    A node deals its dives out to its children, and more to those whose bounds leave more room.
    A child that gets less than one is visited with that chance.
    """
    waiting: list[tuple[Path, float, float]] = [((), 1.0, dives)]
    while waiting:
        node, weight, dives = waiting.pop()
        before = tree.cursor.spent[0]
        ranks, bounds, _ = tree.expand(node)
        yield Visit(weight, int(tree.cursor.spent[0] - before))
        listed = zip(ranks.tolist(), bounds.tolist(), strict=True)
        rooms = {rank: float(limit - bound) for rank, bound in listed if bound < limit}
        most = max(rooms.values(), default=0.0)
        claims = [0.1 + (room / most if room < most else 1) ** 3 for room in rooms.values()]
        total, due = sum(claims), rng.random()
        for rank, claim in zip(rooms, claims, strict=True):
            share = dives * claim / total
            due += min(share, 1)
            if due >= 1:
                due -= 1
                waiting.append(((*node, rank), weight / min(share, 1), max(share, 1)))
