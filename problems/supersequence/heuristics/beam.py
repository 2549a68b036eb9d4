"""Beam search for supersequences.

A node is a row of int16: how much of each string is embedded, and then the symbols so far.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Children, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.units import Cost
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel
from hybridray.problems.kernels.offspring import Offspring, collect, enlist, offspring, reset
from hybridray.problems.supersequence.proofs.bounds import Tables, bound_children

LEADERS = 8  # the best nodes of a level, which are checked for dominating the others


class Guide(NamedTuple):
    """A node's guide sums a penalty for what is left of each string, and of each pair."""

    by_string: Array  # [symbols left]
    by_pair: Array  # [length]
    gain: Array  # [symbol]: scratch


class PrefixBeam:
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
        self._model, self._tables, self._guide, self._finish = model, tables, guide, finish
        self._strings, self._symbols = len(tables.lengths), len(tables.child) - 1
        self._span = simd.padded(self._strings, np.int16)
        self._salts = np.random.default_rng(0).integers(2**63, size=self._span)
        self.node_bytes = 4 * (self._span + horizon)
        effort = (
            100 + 8 * self._strings + 6 * len(tables.pairs) + 25 * min(self._symbols, self._strings)
        )
        self.stride = max(1, 10**7 // (effort + horizon // 2))
        self._out = offspring(self.stride * min(self._symbols, self._strings), 1, np.int16, horizon)
        children = self.expand(self.root(), 0, horizon + 1, np.inf)
        self.sift(frozen(self.grow(self.root(), 0, children.parents[:1], children.moves)))

    def root(self) -> Array:
        return frozen(np.zeros((1, self._span), np.int16))

    def expand(self, nodes: Array, depth: int, limit: Cost, threshold: float) -> Children:
        limit = min(limit, len(self._out.genes) + 1)
        out = reset(self._out, limit, threshold)
        _expand(self._tables, self._penalties(depth, int(limit)), nodes, depth, out)
        return collect(out, self._model)

    def grow(self, nodes: Array, depth: int, parents: Array, moves: Array) -> Array:
        grown = np.empty((len(parents), nodes.shape[1] + 1), np.int16)
        _append(self._tables, nodes, parents, moves, grown)
        return grown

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
def _expand(t: Tables, guide: Guide, nodes: Array, depth: int, out: Offspring) -> None:
    for parent in range(len(nodes)):
        node = nodes[parent]
        needed = bound_children(t, node)
        if needed == 0 and depth < out.limit[0]:
            out.limit[0] = out.found[0] = depth
            for place in range(depth):
                out.genes[place] = node[len(node) - depth + place]
        if depth + needed < out.limit[0]:
            penalty = _rate(t, guide, node)
            for symbol in range(len(t.child) - 1):
                if t.child[symbol]:
                    row = enlist(out, parent, penalty - guide.gain[symbol], depth + t.child[symbol])
                    if row >= 0:
                        out.moves[row, 0] = symbol


@inline
def _rate(t: Tables, guide: Guide, node: Array) -> float:
    """The node's guide, and in `gain` by how much each symbol would lower it."""
    total, gain = 0.0, guide.gain
    for symbol in range(len(gain)):
        gain[symbol] = 0
    for string in range(len(t.lengths)):
        left = t.lengths[string] - node[string]
        total += guide.by_string[left]
        gain[t.text[string, np.uint16(node[string])]] += (
            guide.by_string[left] - guide.by_string[left - 1]
        )
    for pair in range(len(t.pairs) if len(guide.by_pair) else 0):
        one, other = t.pairs[pair, 0], t.pairs[pair, 1]
        i, j = np.uint32(node[one]), np.uint32(node[other])
        first, second, now = t.text[one, i], t.text[other, j], guide.by_pair[t.shortest[pair, i, j]]
        next_i, next_j = np.uint32(i + (i < t.lengths[one])), np.uint32(j + (j < t.lengths[other]))
        total += now
        if first == second:
            gain[first] += now - guide.by_pair[t.shortest[pair, next_i, next_j]]
        else:
            gain[first] += now - guide.by_pair[t.shortest[pair, next_i, j]]
            gain[second] += now - guide.by_pair[t.shortest[pair, i, next_j]]
    return total


@kernel
def _append(t: Tables, nodes: Array, parents: Array, moves: Array, grown: Array) -> None:
    for row in range(len(parents)):
        node, child, symbol = nodes[parents[row]], grown[row], moves[row, 0]
        for place in range(len(node)):
            child[place] = node[place]
        for string in range(len(t.lengths)):
            child[string] += t.text[string, np.uint16(node[string])] == symbol
        child[len(node)] = symbol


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
