"""A memetic algorithm whose every operator is a beam, kept to a graph near some good paths.

A path is improved by making some of its choices anew. When that no longer helps it joins the
elite, and the next path is a child of elite ones, or one of them shaken or built anew.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from itertools import compress, product
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Candidate
from hybridray.problems.states.search import graphs
from hybridray.problems.states.search.beam import StateBeam
from hybridray.problems.states.search.graphs import Course, Graph

WIDTHS, STRETCHES = (16, 128), (1, 2, 0)  # 0 stretches: the places are scattered
ELITE, CROSSING_WIDTH = 10, 1024
PATIENCE = 50  # passes with no gain, after which a path is left
SHAKES = 12  # in a row, at most
REBUILT, MOST_ARCS = 0.5, 250_000  # the share of new paths that are built from the start
APART = 0.2  # the share of their arcs in which elite paths differ
OVERHEAD = 20_000  # the work that Python's part of a pass is worth
Search = Generator[
    None, None, Any
]  # it yields when a pass has begun, and goes on once that is over


@dataclass
class _Neighbourhood:
    graph: Callable[..., Graph]
    stretches: int
    width: int
    size: float = 4  # places: about as many as the beam can keep track of
    work: float = 0  # that it has had, less for what it has gained


class Improver:
    def __init__(
        self, beam: StateBeam, choices: int, rng: np.random.Generator, elite: list[Candidate]
    ) -> None:
        self._beam, self._choices, self._rng, self.elite = beam, choices, rng, elite
        kinds = product((graphs.exchanged, graphs.reinserted, graphs.reordered), STRETCHES, WIDTHS)
        self._neighbourhoods = [_Neighbourhood(*kind) for kind in kinds]
        self._search: Search | None = None
        self.best = Candidate(math.inf, np.zeros(0, np.int32))

    def hear(self, incumbent: Candidate) -> None:
        """A better path than any of its own is worked on at once."""
        if incumbent.cost < self.best.cost:
            self.best, self._search = incumbent, self._evolve(incumbent)
            next(self._search)

    def advance(self, work: int) -> tuple[int, int]:
        """Returns the work that it did, and the states that it expanded."""
        assert self._search is not None
        tally, done, nodes = self._beam.tally, 0, 0
        while done < work:
            before = tally["work"], tally["nodes"]
            self._beam.advance(work - done)
            done, nodes = done + tally["work"] - before[0], nodes + tally["nodes"] - before[1]
            if self._beam.is_expanded:
                done += min(OVERHEAD, work // 10 + 1)
                next(self._search)
        return int(done), int(nodes)

    def _evolve(self, path: Candidate) -> Search:
        while True:
            self._admit((yield from self._descend(path)))
            path = yield from self._cross()
            if path is None:
                path = yield from (
                    self._rebuild() if self._rng.random() < REBUILT else self._shake()
                )

    def _descend(self, path: Candidate) -> Search:
        """Equally good paths are taken too, as many objectives are flat."""
        stale, course = 0, self._course(path)
        while stale < PATIENCE:
            kind = min(self._neighbourhoods, key=lambda each: each.work)
            graph = kind.graph(
                course, self._places(course, kind.stretches, int(kind.size)), self._rng
            )
            found = yield from self._pass(graph, kind.width, path.cost)
            gained, tally = bool(found and found.cost < path.cost), self._beam.tally
            kind.work += (tally["work"] + OVERHEAD) * (0.1 if gained else 1)
            growth = 1.1 if tally["cut"] == math.inf else 1.03 if found else 0.9
            kind.size = min(max(2, kind.size * growth), len(course.choices) + 1)
            stale = 0 if gained else stale + 1
            if found:
                path, course = found, self._course(found)
        return path

    def _cross(self) -> Search:
        """A path that is better than all its parents, or else None."""
        if len(self.elite) < 2:
            return None
        count = self._rng.integers(2, min(len(self.elite), 5) + 1)
        parents = [self.elite[k] for k in self._rng.permutation(len(self.elite))[:count]]
        graph = graphs.crossed([self._course(x) for x in parents], self._choices)
        best = min(each.cost for each in parents)
        found = yield from self._pass(graph, CROSSING_WIDTH, best)
        return found if found and found.cost < best else None

    def _rebuild(self) -> Search:
        """From the start, without some of an elite path's arcs."""
        path = self.elite[self._rng.integers(len(self.elite))]
        if self._choices * max(self._choices, len(path.genes)) > MOST_ARCS:
            return (yield from self._shake())
        graph = graphs.avoiding(
            self._course(path), self._choices, self._rng, self._rng.uniform(0.1, 0.6)
        )
        return (yield from self._pass(graph, WIDTHS[-1], math.inf)) or (yield from self._shake())

    def _shake(self) -> Search:
        """A neighbour in a graph that lacks most arcs, and so seldom holds the path itself."""
        path = self.elite[min(self._rng.integers(len(self.elite), size=2))]
        for _ in range(self._rng.integers(1, SHAKES)):
            course, kind = (
                self._course(path),
                self._rng.choice(np.array(self._neighbourhoods)),
            )
            places = self._places(course, kind.stretches, int(self._rng.integers(3, 12)))
            graph = kind.graph(
                course, places, self._rng, 0.2 if kind.graph is graphs.reinserted else 0.4
            )
            path = (yield from self._pass(graph, WIDTHS[-1], math.inf)) or path
        return path

    def _pass(self, graph: Graph, width: int, worst: float) -> Search:
        self._beam.begin(width, graph)
        self._beam.tally["limit"] = worst + 1e-9 * max(1, abs(worst))
        yield
        found = self._beam.best_path()
        if found is None or found[0] > worst:
            return None
        if found[0] < self.best.cost:
            self.best = Candidate(*found)
        return Candidate(*found)

    def _admit(self, path: Candidate) -> None:
        """Of paths that are much alike, only the best stays."""
        course = self._course(path)
        alike = [graphs.distance(course, self._course(each)) < APART for each in self.elite]
        if all(path.cost <= each.cost for each in compress(self.elite, alike)):
            others = [each for each, near in zip(self.elite, alike, strict=True) if not near]
            self.elite = sorted([*others, path], key=lambda each: each.cost)[:ELITE]

    def _course(self, path: Candidate) -> Course:
        return Course.of(path.genes, self._choices)

    def _places(self, course: Course, stretches: int, size: int) -> Array:
        length = len(course.choices)
        if not stretches:
            return np.sort(self._rng.permutation(length)[:size])
        each = -(-size // stretches)
        firsts = self._rng.integers(-(each // 2), max(1, length - each // 2), stretches)
        return np.unique((firsts[:, None] + np.arange(each)).clip(0, length - 1))[:length]
