"""A local search for supersequences that takes out one string and threads it in again.

A supersequence is a row of columns, each with a symbol and the set of strings that use it. A column
shared by c strings is charged c^0.5, so that strings gather in few columns, and the empty ones go.
Threading a string at least charge is a weighted longest common subsequence; noise on the weights
makes it an annealing. Columns that share no string may also change places, for free.
"""

from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, unsigned
from hybridray.problems.kernels.random import RandomState, below, random_state, uniform

CURRENT, BEST = range(2)
SYMBOL, USERS, MASK = range(3)  # a column: its symbol, its count of strings, and their bits


class Alignment(NamedTuple):
    text: Array  # [string, position]
    lengths: Array  # [string]
    columns: Array  # [column, (SYMBOL, USERS, MASK...)]
    spare: Array  # the same: the next row is built here
    size: Array  # [CURRENT, BEST]
    best: Genes
    saving: Array  # [users]: of joining such a column, against opening a new one
    score: Array  # [column, position]: the most that can be saved up to there
    random: RandomState


class Realign:
    def __init__(
        self,
        model: Model,
        text: Array,
        lengths: Array,
        first: Genes,
        rng: np.random.Generator,
        noise: float = 0.015,
        power: float = 0.5,
    ) -> None:
        """`first` is a solution. It stands in for a start that is too long to hold."""
        longest, horizon, words = int(lengths.max()), len(first), -(-len(text) // 64)
        room = max(min(int(lengths.sum()), 2 * horizon), horizon) + longest + 1
        columns, spare = np.zeros((2, room, MASK + words), np.int64)
        charge = np.arange(len(text) + 2.0) ** power
        self._state = Alignment(
            simd.aligned_copy(text, np.float32),
            lengths.copy(),
            *(columns, spare, np.zeros(2, np.int64), np.zeros(room, np.int32)),
            saving=1 - np.diff(charge),
            score=simd.aligned((room + 1, longest + 17), np.float32),
            random=random_state(rng),
        )
        self._model, self._first, self._noise = model, first, float(noise)
        self.stride = max(1, 10**7 // (200 + horizon * (27 + 3 * words + longest // 2)))
        self.restart(first)
        self.advance(0)

    def restart(self, genes: Genes) -> None:
        if len(genes) > len(self._state.best) - self._state.lengths.max():
            genes = self._first
        _embed(self._state, genes.astype(np.int32))

    def advance(self, steps: int) -> None:
        _realign(self._state, self._noise, steps)

    def current(self) -> Candidate:
        return self._model.candidate(self._state.columns[: self._state.size[CURRENT], SYMBOL])

    def best(self) -> Candidate:
        return self._model.candidate(self._state.best[: self._state.size[BEST]])


@kernel
def _embed(a: Alignment, genes: Genes) -> None:
    a.size[CURRENT] = a.size[BEST] = len(genes)
    for place in range(len(genes)):
        a.columns[place] = 0
        a.columns[place, SYMBOL] = a.best[place] = genes[place]
    for string in range(len(a.lengths)):
        position = 0
        for place in range(len(genes)):
            if position < a.lengths[string] and genes[place] == a.text[string, position]:
                _join(a.columns, place, string)
                position += 1


@kernel
def _realign(a: Alignment, noise: float, steps: int) -> None:
    for _ in range(steps):
        string = below(a.random, len(a.lengths))
        if a.size[CURRENT] + a.lengths[string] > len(a.columns):
            continue
        _take_out(a, string)
        _shuffle(a)
        _score(a, string, noise)
        _thread(a, string)
        if a.size[CURRENT] < a.size[BEST]:
            a.size[BEST] = a.size[CURRENT]
            for place in range(a.size[BEST]):
                a.best[place] = a.columns[place, SYMBOL]


@inline
def _take_out(a: Alignment, string: int) -> None:
    """Copies the columns to `spare` without this string, leaving out the empty ones."""
    word, bit, kept = MASK + string // 64, string % 64, 0
    for place in range(a.size[CURRENT]):
        _copy(a.columns, place, a.spare, kept)
        a.spare[kept, USERS] -= a.spare[kept, word] >> bit & 1
        a.spare[kept, word] &= ~(1 << bit)
        kept += a.spare[kept, USERS] > 0
    a.size[CURRENT] = kept


@inline
def _shuffle(a: Alignment) -> None:
    """One sweep, in a random direction, in which neighbours that share no string may swap."""
    size, backwards = a.size[CURRENT], below(a.random, 2)
    for step in range(size - 1):
        place, shared = unsigned(size - 2 - step if backwards else step), 0
        after = place + unsigned(1)
        for word in range(MASK, a.spare.shape[1]):
            shared |= a.spare[place, word] & a.spare[after, word]
        if shared == 0 and uniform(a.random) < 0.7:
            for word in range(a.spare.shape[1]):
                a.spare[place, word], a.spare[after, word] = (
                    a.spare[after, word],
                    a.spare[place, word],
                )


@inline
def _score(a: Alignment, string: int, noise: float) -> None:
    """Row t + 1 is row t, lifted from each position on that can use column t."""
    length = a.lengths[string]
    for place in range(a.size[CURRENT]):
        saving = np.float32(a.saving[a.spare[place, USERS]] + noise * _jitter(a.random))
        for block in range(0, length + 1, simd.lanes(a.score)):
            simd.store(a.score, (place + 1, block), simd.load(a.score, (place, block)))
        for block in range(0, length, simd.lanes(a.score)):
            hits = simd.bits(simd.load(a.text, (string, block)) == a.spare[place, SYMBOL])
            while hits:
                position = block + simd.lowest_bit(hits)
                _lift(a.score, place + 1, position + 1, length, a.score[place, position] + saving)
                hits &= hits - 1


@inline
def _lift(score: Array, row: int, first: int, last: int, value: Any) -> None:
    position = unsigned(first)
    while position <= last and score[row, position] < value:
        score[row, position] = value
        position += unsigned(1)


@inline
def _jitter(random: RandomState) -> float:
    """Logistic noise."""
    chance = uniform(random) * 0.999998 + 1e-6
    return np.log(chance / (1 - chance))


@inline
def _thread(a: Alignment, string: int) -> None:
    """Follows the scores back, writing the new row from its end; then moves it to the front."""
    place, position, written = a.size[CURRENT], a.lengths[string], len(a.columns)
    while place or position:
        here, written = a.score[place, position], written - 1
        skips = place > 0 and a.score[place - 1, position] == here
        opens = position > 0 and a.score[place, position - 1] == here
        if opens and not (skips and below(a.random, place + position) < place):
            position -= 1
            a.columns[written] = 0
            a.columns[written, SYMBOL] = a.text[string, position]
            _join(a.columns, written, string)
        else:
            place -= 1
            _copy(a.spare, place, a.columns, written)
            if not skips:
                position -= 1
                _join(a.columns, written, string)
    a.size[CURRENT] = len(a.columns) - written
    for place in range(a.size[CURRENT]):
        _copy(a.columns, written + place, a.columns, place)


@inline
def _join(columns: Array, place: int, string: int) -> None:
    columns[place, USERS] += 1
    columns[place, MASK + string // 64] |= 1 << string % 64


@inline
def _copy(source: Array, old: int, target: Array, new: int) -> None:
    for word in range(source.shape[1]):
        target[unsigned(new), word] = source[unsigned(old), word]
