"""One worker's share of a pass over states, in which each state belongs to the worker that its
hash names.

A level goes in rounds, most often one. Each worker expands until it has no more parents or no room,
and then sends the others their children and merges theirs. The last parcel of a level says how its
sender stands, so that all of them see the pass end at the same level. The best path is then traced
back, from each worker that has a piece of it to the next.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hybridray.actors.messages.beam_sharing import Assignment
from hybridray.actors.messages.message import Bulk
from hybridray.problems.core.components import Array
from hybridray.problems.states.search.beam import StateBeam, owner_of

UNEVEN, FEW = 1.2, 500  # the mean share of a level, times the one and plus the other, is too much


class Standing(NamedTuple):
    """These are fields of a beam's tally."""

    found: float
    found_at: int
    parents: int
    cut: float
    first_cut: int
    work: int
    nodes: int
    ran_short: int


class Children(NamedTuple):
    sender: int
    depth: int  # of their parents
    rows: Bulk[Array]
    standing: Standing | None  # in the last of a level


class Trace(NamedTuple):
    state: int
    choices: list[int]  # that follow it, the last first


class SharedPass:
    def __init__(self, beam: StateBeam, assignment: Assignment) -> None:
        self._beam, self.assignment = beam, assignment
        self._others = [place for place in range(assignment.workers) if place != assignment.place]
        self._inbox: dict[int, deque[Children]] = defaultdict(deque)  # by depth
        self._parcels = Counter[int]()  # of this level, by sender
        self._is_expanding = True  # and so holding children that others own
        self._traces: list[Trace] = []
        self.standings: dict[int, Standing] = {}  # of those who have expanded this level
        self.outbox: list[tuple[int, Any]] = []
        self.path: tuple[float, Array] | None = None
        self.is_searching, self.is_over, self.is_broken = True, False, False
        beam.begin(assignment.width, None, assignment.part, assignment.place, assignment.workers)

    def take(self, parcel: Children | Trace) -> None:
        if isinstance(parcel, Trace):
            self._traces.append(parcel)
        else:
            self._inbox[parcel.depth].append(parcel)
            self.is_broken |= parcel.rows.value is None

    @property
    def is_waiting(self) -> bool:
        return self._next() is None

    def step(self, work: int) -> None:
        if action := self._next():
            action(work)

    def _next(self) -> Callable[[int], None] | None:
        if self.is_broken or self.is_over:
            return None
        if not self.is_searching:
            return (lambda _: self._trace(self._traces.pop())) if self._traces else None
        if not self._others:
            return self._step_alone
        if self._is_expanding:
            return self._expand
        if inbox := self._inbox[int(self._beam.tally["depth"])]:
            return lambda _: self._merge(inbox.popleft())
        if len(self.standings) == self.assignment.workers:
            return lambda _: self._descend()
        return None if self.assignment.place in self.standings or self._is_ahead() else self._expand

    def _step_alone(self, work: int) -> None:
        beam, before = self._beam, self._beam.tally["found"]
        beam.advance(work)
        self.path = beam.best_path() if beam.tally["found"] < before else None
        if beam.is_expanded:
            self.standings[0], self.is_over = self._standing(), True

    def _is_ahead(self) -> bool:
        sent = self._parcels[self.assignment.place]
        return any(sent > self._parcels[k] for k in self._others if k not in self.standings)

    def _expand(self, work: int) -> None:
        beam, place = self._beam, self.assignment.place
        rows, depth = beam.expand(work), int(beam.tally["depth"])
        self._is_expanding = rows is None
        if rows is None:
            return
        standing = self._standing() if beam.is_expanded else None
        self.outbox += [(k, Children(place, depth, Bulk(rows[k]), standing)) for k in self._others]
        self._count(place, standing)

    def _merge(self, parcel: Children) -> None:
        assert parcel.rows.value is not None
        self._beam.merge(parcel.rows.value)
        self._count(parcel.sender, parcel.standing)

    def _count(self, sender: int, standing: Standing | None) -> None:
        self._parcels[sender] += 1
        if standing:
            self.standings[sender] = standing
            self._beam.beat(standing.found)

    def _descend(self) -> None:
        shares = [each.parents for each in self.standings.values()]
        if max(shares) > UNEVEN * sum(shares) / len(shares) + FEW:
            self._beam.spread()
        if any(shares):
            del self._inbox[int(self._beam.tally["depth"])]
            self._beam.descend()
            self.standings, self._parcels, self._is_expanding = {}, Counter(), True
            return
        self.is_searching, best = False, min(self.standings.values())
        if best.found == math.inf:
            self.is_over = self.assignment.place == 0
        elif owner_of(best.found_at) == self.assignment.place:
            self._trace(Trace(best.found_at, []))

    def _trace(self, trace: Trace) -> None:
        choices = list(trace.choices)
        if (state := self._beam.trace(trace.state, choices)) is not None:
            self.outbox.append((owner_of(state), Trace(state, choices)))
        else:
            self.path = min(self.standings.values()).found, np.array(choices[::-1], np.int32)
            self.is_over = True

    def _standing(self) -> Standing:
        return Standing(*(self._beam.tally[name].item() for name in Standing._fields))
