"""Beam search for supersequences: its guides, and which nodes it drops."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.branching import BranchingBeam
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.supersequence.proofs.bounds import Tables
from hybridray.problems.supersequence.proofs.branching import Guide, Strings, prefixes

LEADERS = 8  # the best nodes of a level, which are checked for dominating the others


class PrefixBeam(BranchingBeam):
    """The guides are:

    - `literal`: the number of symbols that are still to be embedded, as in Gallardo et al.
    - `paper`: the same, but a node that repeats the state of another is dropped.
    - `strong`: minus the logarithm of the chance that a random string covers all that is left
      (Mousavi, Bahri and Tabataba, 2012). Dominated nodes are dropped.
    - `pairs`: the cubes of the optima for what is left of each two strings. Likewise.
    """

    def __init__(
        self,
        model: Model,
        tables: Tables,
        guide: str,
        horizon: int,
        finish: Callable[[Genes, np.random.Generator], Genes],
    ) -> None:
        self._tables, self._guide, self._finish = tables, guide, finish
        strings, self._symbols = len(tables.lengths), len(tables.child) - 1
        self._salts = np.random.default_rng(0).integers(2**63, size=simd.padded(strings, np.int16))
        children = min(self._symbols, strings)
        effort = 100 + 8 * strings + 6 * len(tables.pairs) + 25 * children + horizon // 2
        super().__init__(model, prefixes(tables, horizon), max(1, 10**7 // effort))

    def data(self, depth: int, limit: Cost) -> Strings:
        limit = min(limit, self._data.horizon + 1)
        return self._data._replace(guide=self._penalties(depth, int(limit)))

    def sift(self, nodes: Array) -> Array | None:
        if self._guide == "literal":
            return None
        fresh, slots = np.ones(len(nodes), bool), np.full(1 << (2 * len(nodes)).bit_length(), -1)
        _sift(nodes, self._salts, 0 if self._guide == "paper" else LEADERS, slots, fresh)
        return fresh

    def complete(self, node: Array, depth: int, rng: np.random.Generator) -> Genes:
        return self._finish(node[self._span :].astype(np.int32), rng)

    def _penalties(self, depth: int, limit: int) -> Guide:
        longest, gain = int(self._tables.lengths.max()), np.zeros(self._symbols + 1)
        by_string, by_pair = np.arange(longest + 1.0), np.zeros(0)
        if self._guide == "pairs" and len(self._tables.pairs):
            by_string, by_pair = 0 * by_string, (np.arange(2 * longest + 1) / longest) ** 3
        elif self._guide not in ("literal", "paper"):
            left = longest * max(limit - depth, 1) / limit
            length = round(left * np.log2(max(self._symbols, 2)))
            by_string = _surprise(max(length, 1), max(self._symbols, 2), longest)
        return Guide(by_string, by_pair, gain)


@lru_cache(maxsize=4)
def _surprise(length: int, symbols: int, longest: int) -> Array:
    """-log of the chance that a random string of this length covers q symbols, for each q.

    That is the tail of a binomial distribution. Past the length, it goes on in a straight line.
    """
    hits = np.arange(1, length + 1)
    steps = np.log((length - hits + 1) / hits / (symbols - 1))
    chances = np.append(0, steps.cumsum())
    tails = np.logaddexp.accumulate(chances[::-1])[::-1]
    surprise = tails[0] - tails[: longest + 1]
    beyond = np.arange(1, longest + 2 - len(surprise)) * (surprise[-1] - surprise[-2])
    return np.append(surprise, surprise[-1] + beyond)


@kernel
def _sift(nodes: Array, salts: Array, leaders: int, slots: Array, fresh: Array) -> None:
    """Repeats are found in a hash table, whose slots hold rows."""
    span = len(salts)
    for row in range(len(nodes)):
        for leader in range(min(row, leaders)):
            if _is_ahead(nodes, leader, row, span):
                fresh[row] = False
        key = 0
        for string in range(len(salts)):
            key += nodes[row, string] * salts[string]
        slot = (key >> 32) & (len(slots) - 1)
        while fresh[row] and slots[slot] >= 0:
            fresh[row] = not _is_ahead(nodes, slots[slot], row, span)
            slot = (slot + 1) & (len(slots) - 1)
        if fresh[row]:
            slots[slot] = row


@inline
def _is_ahead(nodes: Array, one: Any, other: Any, span: int) -> bool:
    """Whether one node has embedded at least as much of every string as the other."""
    for block in range(0, span, simd.lanes(nodes)):
        if simd.bits(simd.load(nodes, (one, block)) < simd.load(nodes, (other, block))):
            return False
    return True
