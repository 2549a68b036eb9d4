"""The branching of the tree and the beam: a node appends one symbol that embeds something.

A state says how much of each string is embedded, and a rank is a symbol.
"""

from typing import NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.branching import Branching, propose
from hybridray.problems.kernels.depth_first import offer
from hybridray.problems.kernels.jit import inline
from hybridray.problems.kernels.offspring import Offspring
from hybridray.problems.supersequence.proofs.bounds import Tables, bound_children


class Guide(NamedTuple):
    """A node's guide sums a penalty for what is left of each string, and of each pair."""

    by_string: Array  # [symbols left]: empty in a tree, which has no use for guides
    by_pair: Array  # [length]
    gain: Array  # [symbol]: scratch


class Strings(NamedTuple):
    tables: Tables
    guide: Guide
    horizon: int  # a length that some solution is known to have, at which the tree ends


def prefixes(tables: Tables, horizon: int) -> Branching:
    unguided = Guide(np.zeros(0), np.zeros(0), np.zeros(len(tables.child)))
    root = np.zeros(simd.padded(len(tables.lengths), np.int16), np.int16)
    data, symbols = Strings(tables, unguided, horizon), len(tables.child) - 1
    children = min(symbols, len(tables.lengths))
    return Branching(_descend, _branch, data, root, [symbols] * horizon, most_children=children)


@inline
def _descend(s: Strings, parent: Array, depth: int, symbol: int, child: Array) -> None:
    for string in range(len(s.tables.lengths)):
        child[string] += s.tables.text[string, np.uint16(parent[string])] == symbol


@inline
def _branch(s: Strings, node: Array, path: Array, out: Offspring) -> int:
    t, depth = s.tables, len(path)
    needed = bound_children(t, node)
    if needed == 0:
        offer(out, depth, path)
    if depth + needed < out.limit[0]:
        penalty = _rate(t, s.guide, node) if len(s.guide.by_string) else 0.0
        for symbol in range(len(t.child) - 1):
            if t.child[symbol] and depth + t.child[symbol] <= s.horizon:
                propose(out, symbol, depth + t.child[symbol], penalty - s.guide.gain[symbol])
    return 30 + 5 * len(t.lengths) + 2 * len(t.pairs) + 3 * len(t.child)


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
