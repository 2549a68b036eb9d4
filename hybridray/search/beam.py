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

Key = tuple[int, int, int]  # of a chunk: its search, its depth, and its first row


class Chunk(NamedTuple):
    """A slice of a level, which any worker can expand."""

    key: Key
    nodes: Array
    limit: Cost
    threshold: float

    def expand(self, beam: Beam) -> Children:
        return beam.expand(self.nodes, self.key[1], self.limit, self.threshold)


class BeamSearch:
    """One pass from the root to the leaves. At its end, nothing it missed costs less than `cut`."""

    def __init__(self, beam: Beam, width: int) -> None:
        require_memory(3 * width * beam.node_bytes, f"a beam of {width:,}")
        self._beam, self.width = beam, width
        self.nodes, self.depth = frozen(beam.root()), 0  # the most promising first
        self._token = secrets.randbits(63)  # tells its chunks from those of any other search
        self.cut: Cost = math.inf
        self._spare = 1 if beam.sift(self.nodes) is None else 2  # room for what sifting will drop
        self._chosen: Children | None = None
        self._grown: Array | None = None
        self._batches: list[Children] = []
        self._built = 0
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
            self.cut = min(self.cut, children.cut)
            self._batches.append(children._replace(parents=children.parents + key[2]))
            if sum(len(batch.guides) for batch in self._batches) > 2 * self._spare * self.width:
                self._batches = [self._best()]

    def _open_level(self) -> None:
        self._unlent = deque(range(0, len(self.nodes), self._beam.stride))
        self._missing = set(self._unlent)
        self._batches = []
        self._threshold = math.inf
        self._limit: Cost | None = None

    def _chunk(self, first: int, limit: Cost) -> Chunk:
        # Guides may depend on the limit, so it stays the same throughout a level.
        self._limit = limit if self._limit is None else self._limit
        nodes = self.nodes[first : first + self._beam.stride]
        return Chunk((self._token, self.depth, first), nodes, self._limit, self._threshold)

    def _best(self) -> Children:
        """The children that are still in the running, in no order."""
        columns = [np.concatenate([batch[field] for batch in self._batches]) for field in range(4)]
        guides, bounds, room = columns[2], columns[3], self._spare * self.width
        if len(guides) > room:
            self._threshold = float(np.partition(guides, room - 1)[room - 1])
            kept = guides < self._threshold
            kept[np.flatnonzero(guides == self._threshold)[: room - kept.sum()]] = True
            self.cut = min(self.cut, bounds[~kept].min().item())
            columns = [column[kept] for column in columns]
        parents, moves, guides, bounds = columns
        return Children(parents, moves, guides, bounds, math.inf, None)

    def _build(self) -> None:
        """Builds some of the chosen children, and with the last of them moves down a level."""
        if self._chosen is None:
            self._chosen, self._built, self._grown = self._best(), 0, None
            self._order = _ranking(self._chosen.guides)
        rows = self._order[self._built : self._built + 4 * self._beam.stride]
        parents, moves = self._chosen.parents[rows], self._chosen.moves[rows]
        part = self._beam.grow(self.nodes, self.depth, parents, moves)
        if self._grown is None:
            self._grown = np.empty((len(self._order), part.shape[1]), part.dtype)
        self._grown[self._built : self._built + len(rows)] = part
        self._built += len(rows)
        if self._built == len(self._order):
            self._descend(self._grown, self._chosen.bounds[self._order])

    def _descend(self, nodes: Array, bounds: Array) -> None:
        if (fresh := self._beam.sift(frozen(nodes))) is not None:
            rows = np.flatnonzero(fresh)
            if len(rows) > self.width:
                self.cut = min(self.cut, bounds[rows[self.width :]].min().item())
            nodes = nodes[rows[: self.width]]
        self.nodes, self.depth, self._chosen, self._grown = (
            frozen(nodes),
            self.depth + 1,
            None,
            None,
        )
        self._open_level()


def _ranking(guides: Array) -> Array:
    """A stable argsort on the guides' leading bits, several times faster than numpy's own."""
    bits = guides.astype(np.float32).view(np.int32).astype(np.int64)
    ordered = np.where(bits < 0, -(bits & 0x7FFFFFFF), bits)
    return np.sort(ordered << 32 | np.arange(len(guides))) & 0xFFFFFFFF
