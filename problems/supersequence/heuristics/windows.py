"""A local search for long strings, which improves one stretch of the supersequence at a time.

What comes before a window takes as much of each string as it can, and so does what comes after it.
The window must hold the rest, which makes an instance that is small enough for `Realign`.
"""

from typing import Any

import numpy as np

from hybridray.problems.core.components import Array, Candidate, Genes
from hybridray.problems.core.model import Model
from hybridray.problems.kernels.jit import kernel
from hybridray.problems.supersequence.heuristics.realign import Realign

WIDTH, MOST_WIDTH = 15, 1000  # of a window: for each symbol of the alphabet, and in all
FIRST_DEPTH, MOST_DEPTH = 30, 500  # steps for each string in a window: they double with each sweep


class Windows:
    def __init__(
        self, model: Model, text: Array, lengths: Array, rng: np.random.Generator, **settings: Any
    ) -> None:
        self._model, self._text, self._lengths = model, text.copy(), lengths.copy()
        self._rng, self._settings = rng, settings
        self._width, self._depth = min(WIDTH * len(np.unique(text)), MOST_WIDTH), FIRST_DEPTH
        self.restart(model.opening(rng))
        self.stride = self._inner.stride

    def restart(self, genes: Genes) -> None:
        self._genes = genes.astype(np.int32)
        self._start = int(self._rng.integers(len(genes)))  # so that workers do different things
        self._swept = 0
        self._open()

    def advance(self, steps: int) -> int:
        """A slice ends with its window, as opening the next one takes a pass over all strings."""
        made = min(steps, self._left)
        self._inner.advance(made)
        self._left -= made
        if not self._left:
            self._close()
            self._open()
        return made

    def current(self) -> Candidate:
        return self.best()

    def best(self) -> Candidate:
        return self._model.candidate(self._genes)

    def _open(self) -> None:
        self._end = min(self._start + self._width, len(self._genes))
        first, last = np.zeros_like(self._lengths), self._lengths.copy()
        _embed_ends(self._text, self._genes, self._start, self._end, first, last)
        lengths = np.maximum(last - first, 0)
        places = np.minimum(first[:, None] + np.arange(lengths.max() + 1), last[:, None])
        text = np.where(places < last[:, None], np.take_along_axis(self._text, places, 1), -1)
        window = self._genes[self._start : self._end]
        self._inner = Realign(self._model, text, lengths, window, self._rng, **self._settings)
        self._left = self._depth * len(lengths)

    def _close(self) -> None:
        window = self._inner.best().genes
        self._genes = np.concatenate([self._genes[: self._start], window, self._genes[self._end :]])
        step = len(window) - int(self._rng.integers(len(window) // 8 + 1))
        self._start = self._start + step if self._start + len(window) < len(self._genes) else 0
        self._swept += step
        if self._swept >= len(self._genes):
            self._swept, self._depth = 0, min(2 * self._depth, MOST_DEPTH)


@kernel
def _embed_ends(text: Array, genes: Genes, start: int, end: int, first: Array, last: Array) -> None:
    """Leaves in `first` and `last` the part of each string that the window has to hold."""
    for place in range(start):
        for string in range(len(text)):
            first[string] += text[string, np.uint64(first[string])] == genes[place]
    for place in range(len(genes) - 1, end - 1, -1):
        for string in range(len(text)):
            last[string] -= last[string] > 0 and text[string, last[string] - 1] == genes[place]
