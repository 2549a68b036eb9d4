"""Beam search: level by level, keeping the most promising nodes."""

import math
import secrets
from collections import deque
from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Beam, Candidate, Children
from hybridray.problems.core.errors import require_memory
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.units import Cost

MOST_CHILDREN = 2**21  # that wait to be merged: a few dozen bytes each, and a moment to sort
SURPLUS = 1.2  # over the children that seem to be needed, as to merge a level twice costs more

Key = tuple[int, int, int]  # of a chunk: its level's token, its depth, and its first row


class Chunk(NamedTuple):
    """A slice of a level, which any worker can expand."""

    key: Key
    nodes: Array
    limit: Cost
    threshold: float

    def expand(self, beam: Beam) -> Children:
        return beam.expand(self.nodes, self.key[1], self.limit, self.threshold)


class BeamSearch:
    """One pass from the root to the leaves. At its end, nothing it missed costs less than `cut`.

    Where the beam merges nodes, a level holds the best `width` of those that merging leaves. Only
    built nodes can be merged, so some spare children are kept, and built for as long as there are
    places to fill. If they run out, the level is expanded again with twice as many to spare.
    """

    def __init__(self, beam: Beam, width: int) -> None:
        require_memory(3 * width * beam.node_bytes, f"a beam of {width:,}")
        self._beam, self.width = beam, width
        self.nodes, self.depth = frozen(beam.root()), 0  # the most promising first
        self.cut: Cost = math.inf
        self._merges = beam.sift(self.nodes) is not None
        self._room = width * (1 + self._merges)  # for children that are not built yet
        self._batches: list[Children]
        self._level_cut: Cost
        self._survival = 1.0
        self._open_level()

    @property
    def done(self) -> bool:
        return not len(self.nodes)

    @property
    def waiting(self) -> bool:
        """Whether all that this level still lacks is with helpers."""
        return bool(self._missing) and not self._unlent

    def step(self, limit: Cost) -> tuple[int, Candidate | None]:
        """About a slice of work, within one level: the nodes expanded, and a solution met."""
        expanded, found = 0, None
        if self._missing:
            # What a helper has not sent back by now is done again here.
            chunk = self._chunk(
                self._unlent.popleft() if self._unlent else min(self._missing), limit
            )
            children = chunk.expand(self._beam)
            self.take(chunk.key, children)
            expanded, found = len(chunk.nodes), children.found
        if not self._missing:
            self._build()
        return expanded, found

    def lend(self, limit: Cost) -> Chunk | None:
        """A chunk for a helper, from the far end, if the level has some to spare."""
        return self._chunk(self._unlent.pop(), limit) if len(self._unlent) > 1 else None

    def take(self, key: Key, children: Children) -> None:
        """Takes in a chunk's children, unless they come too late."""
        if key[:2] == (self._token, self.depth) and key[2] in self._missing:
            self._missing.remove(key[2])
            self._level_cut = min(self._level_cut, children.cut)
            self._batches.append(children._replace(parents=children.parents + key[2]))
            if sum(len(batch.guides) for batch in self._batches) > 2 * self._room:
                self._batches = [self._best()]

    def _open_level(self) -> None:
        self._unlent = deque(range(0, len(self.nodes), self._beam.stride))
        self._missing = set(self._unlent)
        self._token = secrets.randbits(63)  # tells its chunks from those of any other level
        self._batches = []
        self._threshold = self._level_cut = math.inf
        self._next: _NextLevel | None = None
        self._limit: Cost | None = None

    def _chunk(self, first: int, limit: Cost) -> Chunk:
        # Guides may depend on the limit, so it stays the same throughout a level.
        self._limit = limit if self._limit is None else self._limit
        nodes = self.nodes[first : first + self._beam.stride]
        return Chunk((self._token, self.depth, first), nodes, self._limit, self._threshold)

    def _best(self) -> Children:
        """The children that are still in the running, in no order."""
        columns = [np.concatenate([batch[field] for batch in self._batches]) for field in range(4)]
        guides, bounds, room = columns[2], columns[3], self._room
        if len(guides) > room:
            self._threshold = float(np.partition(guides, room - 1)[room - 1])
            kept = guides < self._threshold
            kept[np.flatnonzero(guides == self._threshold)[: room - kept.sum()]] = True
            self._level_cut = min(self._level_cut, bounds[~kept].min().item())
            columns = [column[kept] for column in columns]
        parents, moves, guides, bounds = columns
        return Children(parents, moves, guides, bounds, math.inf, None)

    def _build(self) -> None:
        """Builds some of the chosen children, and with the last of them moves down a level."""
        if self._next is None:
            self._next = _NextLevel(self._beam, self._best(), self.width, self._survival)
        if not self._next.build(self.nodes, self.depth):
            return
        nodes, cut = self._next.nodes, min(self._level_cut, self._next.cut)
        self._survival = self._next.survival
        is_short = len(nodes) < self.width and self._threshold < math.inf
        if is_short and 2 * self._room <= max(MOST_CHILDREN, 2 * self.width):
            self._room *= 2
        else:
            self.nodes, self.depth, self.cut = nodes, self.depth + 1, min(self.cut, cut)
        self._open_level()


class _NextLevel:
    """Builds children by rank, and merges them, until `width` are left or all are built."""

    def __init__(self, beam: Beam, children: Children, width: int, survival: float) -> None:
        """`survival` is a guess at the share that merging will leave."""
        self._beam, self._children, self._width = beam, children, width
        self._order = _ranking(children.guides)
        self._taken = self._sifted = 0  # of that order: how many are built, and how many merged
        self._kept = self._order[:0]  # those that merging has left
        self._parts: list[Array] = []  # their nodes, and then the nodes that are yet to be merged
        self.survival = survival
        self.nodes: Array
        self.cut: Cost = math.inf  # the least bound of those that found no place

    def build(self, parents: Array, depth: int) -> bool:
        """A slice of the work. Says whether the level is complete."""
        missing = self._width - len(self._kept)
        wanted = min(math.ceil(SURPLUS * missing / self.survival), self._width + missing)
        goal = min(self._sifted + wanted, len(self._order))
        rows = self._order[self._taken : min(self._taken + 4 * self._beam.stride, goal)]
        children, self._taken = self._children, self._taken + len(rows)
        self._parts += [
            self._beam.grow(parents, depth, children.parents[rows], children.moves[rows])
        ]
        if self._taken < goal:
            return False
        self._merge()
        if len(self._kept) < self._width and self._taken < len(self._order):
            return False
        if len(left_out := np.append(self._kept[self._width :], self._order[self._taken :])):
            self.cut = children.bounds[left_out].min().item()
        self.nodes = frozen(self._parts[0][: self._width])
        return True

    def _merge(self) -> None:
        nodes = np.concatenate(self._parts) if len(self._parts) > 1 else self._parts[0]
        kept = np.append(self._kept, self._order[self._sifted : self._taken])
        if (fresh := self._beam.sift(frozen(nodes))) is not None:
            rows = np.flatnonzero(fresh)
            nodes, kept = nodes.take(rows, axis=0), kept[rows]
        self._parts, self._kept, self._sifted = [nodes], kept, self._taken
        self.survival = (len(kept) + 1) / (self._taken + 1)


def _ranking(guides: Array) -> Array:
    """A stable argsort on the guides' leading bits, several times faster than numpy's own."""
    bits = guides.astype(np.float32).view(np.int32).astype(np.int64)
    ordered = np.where(bits < 0, -(bits & 0x7FFFFFFF), bits)
    return np.sort(ordered << 32 | np.arange(len(guides))) & 0xFFFFFFFF
