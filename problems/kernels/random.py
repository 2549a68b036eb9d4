"""Random numbers inside kernels: SplitMix64, with its state in an array of one word."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybridray.problems.kernels.jit import inline, signed, unsigned

RandomState = NDArray[np.uint64]


def random_state(rng: np.random.Generator) -> RandomState:
    return rng.integers(2**64, size=1, dtype=np.uint64)


@inline
def random_word(state: RandomState) -> np.uint64:
    state[0] += unsigned(0x9E3779B97F4A7C15)
    word = state[0]
    word = (word ^ (word >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return word ^ (word >> unsigned(31))


@inline
def uniform(state: RandomState) -> Any:
    """A float in [0, 1)."""
    return signed(random_word(state) >> unsigned(11)) * 2.0**-53


@inline
def below(state: RandomState, count: int) -> Any:
    """An integer in [0, count), for a count under 2³²."""
    return signed((random_word(state) >> unsigned(32)) * unsigned(count) >> unsigned(32))


@inline
def shuffle(state: RandomState, items: NDArray[Any], count: int) -> None:
    """Puts the first `count` items in random order."""
    for last in range(count - 1, 0, -1):
        other = below(state, last + 1)
        items[last], items[other] = items[other], items[last]
