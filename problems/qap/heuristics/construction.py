"""Builds a solution of a sparse QAP one facility at a time, by beam search.

Where each facility deals with only a few others, swaps settle into patches that each fit well and
do not fit together. A solution that grows outward from one facility is a single patch. Either table
may be the sparse one. It only proposes solutions, so it works in floats.
"""

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.qap.form import Form

MOST_PARTNERS = 8  # on average, of the rows that have any, in a table that counts as sparse
WIDTH = 256  # partial solutions in the beam


def is_sparse(form: Form) -> bool:
    return min(_mean_partners(form.flow), _mean_partners(form.distance)) <= MOST_PARTNERS


def _mean_partners(table: Array) -> float:
    partners = ((table != 0) | (table.T != 0)).sum(axis=1)
    return float(partners[partners > 0].mean()) if partners.any() else np.inf


class Construction:
    """All partial solutions have placed the same facilities, so their costs can be compared."""

    def __init__(self, form: Form, rng: np.random.Generator) -> None:
        flow, distance, linear = (table.astype(float) for table in form)
        self._inverted = _mean_partners(distance) < _mean_partners(flow)
        form = Form(distance, flow, linear.T) if self._inverted else Form(flow, distance, linear)
        self._terms = [(flows, distances.T.copy()) for flows, distances in form.terms()]
        self._linear, self._rng = form.linear, rng
        self._linked = (form.flow != 0) | (form.flow.T != 0)

    def begin(self, like: Genes, kept: int) -> None:
        """The first `kept` facilities of a new order stay where they are in `like`."""
        size = len(like)
        self._order, self._kept = self._next_order(), kept
        self._placed = 0
        self._places = (np.argsort(like) if self._inverted else like)[None].astype(np.int16)
        self._taken, self._costs = np.zeros((1, size), bool), np.zeros(1)

    def place_next(self) -> None:
        facility, earlier = self._order[self._placed], self._order[: self._placed]
        self._placed += 1
        if self._placed <= self._kept:
            self._taken[0, self._places[0, facility]] = True
            return
        costs = self._costs[:, None] + self._linear[facility]
        for partner in earlier[self._linked[facility, earlier]]:
            for flows, distances in self._terms:
                costs += flows[facility, partner] * distances[self._places[:, partner]]
        chosen = self._cheapest(costs.ravel(), np.flatnonzero(~self._taken))
        parents, locations = np.divmod(chosen, len(self._order))
        self._costs = costs.ravel()[chosen]
        self._places, self._taken = self._places[parents], self._taken[parents]
        self._places[:, facility], self._taken[np.arange(len(chosen)), locations] = locations, True

    def solution(self) -> Genes:
        """Once every facility is placed."""
        places = self._places[self._costs.argmin()]
        return (np.argsort(places) if self._inverted else places).astype(np.int32)

    def _cheapest(self, costs: Array, among: Array) -> Array:
        """Ties are drawn by lot."""
        if len(among) <= WIDTH:
            return among
        costs = costs[among]
        limit = np.partition(costs, WIDTH - 1)[WIDTH - 1]
        cheaper, tied = among[costs < limit], among[costs == limit]
        return np.concatenate([cheaper, self._rng.choice(tied, WIDTH - len(cheaper), False)])

    def _next_order(self) -> Array:
        """From a random facility on, the one with the most partners among those before it."""
        size = len(self._linked)
        order, pull = np.empty(size, int), self._rng.random(size) / size**2
        pull -= ~self._linked.any(axis=1)
        for turn in range(size):
            order[turn] = facility = pull.argmax()
            pull += self._linked[facility] * (1 - turn / size**2)  # ties go to older links
            pull[facility] = -np.inf
        return order
