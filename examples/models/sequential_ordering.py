"""The shortest path from the first node to the last, with some nodes that must precede others."""

from typing import NamedTuple

import numpy as np

import hybridray as hr


class Graph(NamedTuple):
    cost: np.ndarray
    before: list[hr.Set]  # of each node
    least_in: np.ndarray
    least_out: np.ndarray


class Path(NamedTuple):
    left: hr.Set
    at: int


def visit(s, node, d):
    if node not in s.left or d.before[node] & s.left:
        return None
    return Path(s.left.minus(node), node), d.cost[s.at, node]


def arrive(s, d):
    return None if s.left else 0


def bound(s, d):
    entering = sum(d.least_in[node] for node in s.left)
    return max(entering, d.least_out[s.at] + sum(d.least_out[node] for node in s.left))


def sequential_ordering(cost):
    """As in TSPLIB, cost[i, j] is -1 if j comes before i. All nodes come before the last."""
    n = len(cost)
    before = [hr.Set(n, np.flatnonzero(row < 0)) for row in cost]
    arcs = np.where((cost < 0) | np.eye(n, dtype=bool), cost.max(), cost)
    graph = Graph(cost, before, arcs.min(axis=0), np.append(arcs.min(axis=1)[:-1], 0))
    start = Path(hr.Set(n, range(1, n)), 0)
    return hr.StateProblem(start, n, visit, arrive, data=graph, bound=bound)


rng = np.random.default_rng(1)
costs = np.where(np.tril(rng.random((25, 25)) < 0.15, -1), -1, rng.integers(1, 100, (25, 25)))
costs[-1, :-1] = -1
problem = sequential_ordering(costs)
