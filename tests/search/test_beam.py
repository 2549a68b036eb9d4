"""Beam search against a plain one, which builds and merges every child before it cuts."""

import math

import numpy as np
import pytest

from hybridray.problems.core.components import Children
from hybridray.search.beam import BeamSearch

STATES, DEPTH = 40, 6


class Graph:
    """A node is a state, which is also its guide and its bound. Most children repeat another."""

    node_bytes = 8

    def __init__(self, seed, stride):
        rng, self.stride = np.random.default_rng(seed), stride
        self.arcs = (rng.random((DEPTH, STATES, 12)) ** 3 * STATES).astype(int)

    def root(self):
        return np.zeros((1, 1), int)

    def expand(self, nodes, depth, limit, threshold):
        states = self.arcs[depth, nodes[:, 0]] if depth < DEPTH else np.zeros((0, 1), int)
        parents, _ = np.nonzero(kept := states <= threshold)
        cut = states[~kept].min() if (~kept).any() else math.inf
        return Children(parents, states[kept, None], states[kept] * 1.0, states[kept], cut, None)

    def grow(self, nodes, depth, parents, moves):
        return moves

    def sift(self, nodes):
        firsts = np.unique(nodes, return_index=True)[1]
        return np.isin(np.arange(len(nodes)), firsts).view(np.uint8)  # any type of mask will do


def levels(graph, width):
    search, found = BeamSearch(graph, width), {}
    while not search.done:
        found[search.depth] = search.nodes[:, 0].tolist()
        search.step(math.inf)
    return list(found.values()), search.cut


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("stride", [1, 100])
@pytest.mark.parametrize("width", [1, 3, 10, STATES + 1])
def test_a_level_holds_the_best_distinct_children(seed, stride, width):
    graph, expected, lost = Graph(seed, stride), [[0]], [math.inf]
    for arcs in graph.arcs:
        distinct = np.unique(arcs[expected[-1]]).tolist()
        expected.append(distinct[:width])
        lost += distinct[width:]
    found, cut = levels(graph, width)
    assert found == expected
    assert cut <= min(lost)
    assert width <= STATES or cut == math.inf


def test_where_too_many_children_would_wait_a_level_stays_short_and_the_cut_says_so(monkeypatch):
    monkeypatch.setattr("hybridray.search.beam.MOST_CHILDREN", 0)
    found, cut = levels(Graph(0, 100), 10)
    assert len(found[2]) < 10 and cut <= max(found[2]) + 1
