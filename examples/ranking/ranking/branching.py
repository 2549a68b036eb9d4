"""A node ranks the first few teams, and its child of rank r adds the r-th of the rest.

Its state lists the ranked teams, then the rest, and last its bound: the upsets that it has settled,
plus the fewer wins within each pair that is left.
"""

import numpy as np

from hybridray.extending import Array, Branching, Offspring, inline, offer, propose


def prefixes(wins: Array) -> Branching:
    root = np.append(np.arange(len(wins)), np.triu(np.minimum(wins, wins.T), 1).sum())
    return Branching(_descend, _branch, wins, root, range(len(wins), 0, -1), _decides)


def _decides(state: Array, depth: int, ranks: Array) -> tuple[Array, Array]:
    return np.full_like(ranks, depth), state[depth + ranks]


@inline
def _descend(wins: Array, parent: Array, depth: int, rank: int, child: Array) -> None:
    child[depth], child[depth + rank] = parent[depth + rank], parent[depth]
    child[-1] = _bound(wins, parent, depth, rank)


@inline
def _branch(wins: Array, state: Array, path: Array, out: Offspring) -> int:
    left = len(wins) - len(path)
    if not left:
        offer(out, state[-1], state[:-1])
    for rank in range(left):
        bound = _bound(wins, state, len(path), rank)
        propose(out, rank, bound, bound)
    return 50 + 2 * left**2  # nanoseconds, roughly


@inline
def _bound(wins: Array, state: Array, depth: int, rank: int) -> int:
    """Of the child in which this one of the remaining teams comes next."""
    team, bound = state[depth + rank], state[-1]
    for other in state[depth:-1]:
        bound += max(0, wins[other, team] - wins[team, other])
    return bound
