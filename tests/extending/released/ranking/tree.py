"""The tree. A node ranks the first few teams, and its child of rank r adds the r-th of the rest.

Its bound is the upsets that it has settled, plus the fewer wins within each pair that is left.
"""

from typing import NamedTuple

import numpy as np

from hybridray.extending import (
    Cursor,
    DepthFirstTree,
    Model,
    depth_first,
    inline,
    keep,
    kernel,
    record,
)


class Path(NamedTuple):
    """The nodes from the root to the one last visited."""

    wins: np.ndarray  # [team, team]
    orders: np.ndarray  # [depth, place]: the ranked teams, and then the rest
    bounds: np.ndarray  # [depth]


class PrefixTree(DepthFirstTree):
    def __init__(self, model: Model, wins: np.ndarray) -> None:
        size = len(wins)
        orders = np.tile(np.arange(size, dtype=np.int32), (size + 1, 1))
        bounds = np.full(size + 1, np.triu(np.minimum(wins, wins.T), 1).sum())
        super().__init__(model, _search, Path(wins, orders, bounds), most_genes=size)

    def branching(self, depth: int) -> tuple[np.ndarray, np.ndarray]:
        teams = self.state.orders[depth, depth:, None].copy()
        return np.full_like(teams, depth), teams


@kernel
def _search(path: Path, cursor: Cursor, effort: int, most: int) -> int:
    return depth_first(_visit, path, cursor, effort, most)


@inline
def _visit(path: Path, cursor: Cursor, depth: int, rank: int) -> int:
    size, order = len(path.wins), path.orders[depth]
    if depth:
        parent, placed = path.orders[depth - 1], depth - 1
        path.bounds[depth] = path.bounds[placed] + _rise(path.wins, parent, placed, rank)
        for place in range(size):
            order[place] = parent[place]
        order[placed], order[placed + rank] = parent[placed + rank], parent[placed]
    for child in range(size - depth):
        keep(cursor, depth, child, path.bounds[depth] + _rise(path.wins, order, depth, child))
    if depth == size and path.bounds[depth] < cursor.limit[0]:
        for place in range(size):
            cursor.genes[place] = order[place]
        record(cursor, path.bounds[depth], size)
    return 50 + 2 * (size - depth) ** 2  # nanoseconds, roughly


@inline
def _rise(wins: np.ndarray, order: np.ndarray, depth: int, rank: int) -> int:
    """By how much the bound rises if this one of the remaining teams comes next."""
    team, rise = order[depth + rank], 0
    for other in order[depth:]:
        rise += max(0, wins[other, team] - wins[team, other])
    return rise
