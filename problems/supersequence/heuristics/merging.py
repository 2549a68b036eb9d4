"""Builds supersequences symbol by symbol: the merges, repair, and the memetic operators."""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine, signed, unsigned
from hybridray.problems.kernels.random import RandomState, below, random_word, uniform
from hybridray.problems.kernels.steady_state import LOCAL_SEARCH, Pool, evolve, next_mutation

_DESCENT_EFFORT = 2 * 10**7  # a local search gives up after this much, so that slices stay short


class Merger(NamedTuple):
    text: Array  # [string, position]: symbols, and after its end the size of the alphabet
    lengths: Array  # [string]
    at: Array  # [string]: how much of it is embedded
    front: Array  # [string]: its next symbol; -1 in the padding
    votes: Array  # [symbol]: for Majority Merge. The last entry counts finished strings
    buffers: Genes  # [2, position]


def merger(text: Array, lengths: Array, symbols: int) -> Merger:
    front = simd.aligned((len(text),), np.int16)
    front[:] = -1
    buffers = np.zeros((2, int(lengths.sum()) + 1), np.int32)
    at, votes = np.zeros(len(text), np.uint32), np.zeros(symbols + 1, np.int64)
    return Merger(text.astype(np.uint16), lengths.copy(), at, front, votes, buffers)


@kernel
def merged(m: Merger, genes: Genes, weighted: bool, random: RandomState) -> int:
    return repair(m, genes, len(genes), m.buffers[0], weighted, random)


@routine
def repair(
    m: Merger, genes: Genes, count: int, result: Genes, weighted: bool, random: RandomState
) -> int:
    """The two-phase repair: drops symbols that embed nothing, then finishes by Majority Merge.

    Returns the length of the result, or more than its room if it does not fit.
    """
    symbols, length = len(m.votes) - 1, 0
    for symbol in range(symbols + 1):
        m.votes[symbol] = 0
    for string in range(len(m.at)):
        m.at[string], m.front[string] = 0, m.text[string, 0]
        m.votes[m.text[string, 0]] += m.lengths[string] if weighted else 1
    place = 0
    while True:
        symbol = signed(genes[place]) if place < count else _most_voted(m, random)
        place += 1
        if symbol < 0:
            return length
        if m.votes[symbol]:
            if length == len(result):
                return length + 1
            result[length] = symbol
            length += 1
            _advance(m, symbol, weighted)


@inline
def _advance(m: Merger, symbol: int, weighted: bool) -> None:
    m.votes[symbol] = 0
    for block in range(0, len(m.front), simd.lanes(m.front)):
        hits = simd.bits(simd.load(m.front, block) == symbol)
        while hits:
            string = unsigned(block + simd.lowest_bit(hits))
            m.at[string] += 1
            following = m.text[string, m.at[string]]
            m.front[string] = following
            m.votes[following] += m.lengths[string] - m.at[string] if weighted else 1
            hits &= hits - 1


@inline
def _most_voted(m: Merger, random: RandomState) -> int:
    """Ties are broken at random. -1 when every string is embedded."""
    chosen, most, tied = -1, 1, 0
    for symbol in range(len(m.votes) - 1):
        if m.votes[symbol] >= most:
            tied = tied + 1 if m.votes[symbol] == most else 1
            most = m.votes[symbol]
            if tied == 1 or below(random, tied) == 0:
                chosen = symbol
    return chosen


@kernel
def run(m: Merger, pool: Pool, children: int) -> None:
    evolve(_breed, m, pool, children)


@inline
def _breed(m: Merger, pool: Pool, mother: int, father: int) -> tuple[int, int]:
    raw, coins = m.buffers[0], unsigned(0)
    count = max(pool.lengths[mother], pool.lengths[father])
    for place in range(count):
        coins = coins >> unsigned(1) if place % 64 else random_word(pool.random)
        from_father = place >= pool.lengths[mother] or (coins & 1 and place < pool.lengths[father])
        raw[place] = pool.genes[father if from_father else mother, place]
    place = next_mutation(pool, -1)
    while place < count:
        raw[place] = below(pool.random, len(m.votes) - 1)
        place = next_mutation(pool, place)
    length = repair(m, raw, count, pool.child, False, pool.random)
    if length > len(pool.child):
        length = _copy(pool.genes[mother], pool.lengths[mother], pool.child, -1)
    if uniform(pool.random) < pool.rates[LOCAL_SEARCH]:
        length = _remove_symbols(m, pool.child, length, pool.random)
    return length, length


@inline
def _remove_symbols(m: Merger, genes: Genes, length: int, random: RandomState) -> int:
    """Takes out each symbol in turn and repairs, until that never gives a shorter string."""
    trials = _DESCENT_EFFORT // (length + m.lengths.sum())
    place, idle = 0 if trials > length else below(random, length), 0
    while idle < length and trials:
        count = _copy(genes, length, m.buffers[0], place)
        shorter = repair(m, m.buffers[0], count, m.buffers[1], False, random)
        if shorter < length:
            length, idle = _copy(m.buffers[1], shorter, genes, -1), 0
        else:
            place, idle = place + 1, idle + 1
        place, trials = place % length, trials - 1
    return length


@inline
def _copy(source: Genes, count: Any, target: Genes, without: int) -> int:
    kept = count - (without >= 0)
    for place in range(kept):
        target[place] = source[place + (0 <= without <= place)]
    return kept
