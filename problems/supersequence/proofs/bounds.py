"""Lower bounds on the length that is still needed, once a prefix of each string is embedded."""

from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, signed

MOST_PAIRS, MOST_PAIR_CELLS = 128, 10**7
PAIRED = 16  # the most strings that so many pairs are taken among


class Tables(NamedTuple):
    text: Array  # [string, position]: symbols, and after its end the size of the alphabet
    lengths: Array  # [string]
    counts: Array  # [string, position, symbol]: how often it occurs from there on
    pairs: Array  # [pair, 2]: strings
    shortest: Array  # [pair, position, position]: the optimum for the rest of those two
    most: Array  # [symbol]: the greatest count at the node in hand
    child: Array  # [symbol]: the bound after appending it, or 0 if that embeds nothing


def tables(text: Array, lengths: Array, symbols: int) -> Tables:
    """Pairs are taken among the longest strings, which come first."""
    counts = simd.aligned((*text.shape, symbols + 1), np.int16)
    room = min(MOST_PAIRS, MOST_PAIR_CELLS // text.shape[1] ** 2)
    among = min(len(text), int(0.5 + (2 * room + 0.25) ** 0.5))
    pairs = np.array(list(islice(combinations(range(among), 2), room)), np.uint32).reshape(-1, 2)
    shortest = np.zeros((len(pairs), text.shape[1], text.shape[1]), np.uint16)
    most, child = simd.aligned((symbols + 1,), np.int16), np.zeros(symbols + 1, np.int64)
    result = Tables(text.astype(np.uint16), lengths.copy(), counts, pairs, shortest, most, child)
    _fill(result)
    return result


def counting_bound(text: Array, symbols: int) -> int:
    """The root's bound by counts, without the tables."""
    rows = np.sort(text, kind="stable")
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    most = np.zeros(symbols + 1, np.int64)
    np.maximum.at(most, rows.flat[starts], np.diff(starts, append=rows.size))
    return int(most[:symbols].sum())


@kernel
def _fill(t: Tables) -> None:
    for string in range(len(t.lengths)):
        for position in range(t.lengths[string] - 1, -1, -1):
            for block in range(0, len(t.most), simd.lanes(t.most)):
                later = simd.load(t.counts, (string, position + 1, block))
                simd.store(t.counts, (string, position, block), later)
            t.counts[string, position, t.text[string, position]] += 1
    for pair in range(len(t.pairs)):
        one, other, table = t.pairs[pair, 0], t.pairs[pair, 1], t.shortest[pair]
        for i in range(t.lengths[one], -1, -1):
            for j in range(t.lengths[other], -1, -1):
                if i == t.lengths[one] or j == t.lengths[other]:
                    table[i, j] = t.lengths[one] - i + t.lengths[other] - j
                elif t.text[one, i] == t.text[other, j]:
                    table[i, j] = table[i + 1, j + 1] + 1
                else:
                    table[i, j] = min(table[i + 1, j], table[i, j + 1]) + 1


@inline
def bound_children(t: Tables, at: Any) -> int:
    """Fills `child` with bounds on the length still needed, that symbol included. Gives the node's.

    The bound of Gallardo et al. sums, over the symbols, the most that any one string has left. It
    falls by one for a symbol that all those strings have next. Each pair's optimum is a bound too.
    """
    strings, total = len(t.lengths), 0
    for block in range(0, len(t.most), simd.lanes(t.most)):
        most = simd.splat(t.most, 0)
        for string in range(strings):
            most = simd.maximum(most, simd.load(t.counts, (string, at[string], block)))
        simd.store(t.most, block, most)
    for symbol in range(len(t.child)):
        total += t.most[symbol]
        t.child[symbol] = 0
    least = total
    for pair in range(len(t.pairs)):
        i, j = np.uint16(at[t.pairs[pair, 0]]), np.uint16(at[t.pairs[pair, 1]])
        least = max(least, signed(t.shortest[pair, i, j]))
    for string in range(strings):
        t.child[t.text[string, np.uint16(at[string])]] = least
    for block in range(0, len(t.most), simd.lanes(t.most)):
        most, symbols, stuck = simd.load(t.most, block), simd.iota(t.most) + block, 0
        for string in range(strings if least == total else 0):
            binding = simd.load(t.counts, (string, at[string], block)) == most
            stuck |= simd.bits(binding & (symbols != t.text[string, np.uint16(at[string])]))
        for symbol in range(block, min(block + simd.lanes(t.most), len(t.child))):
            t.child[symbol] += (t.child[symbol] > 0) & (stuck >> (symbol - block))
    return least
