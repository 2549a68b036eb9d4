"""The two families of instances in Gallardo et al."""

import string
from collections.abc import Sequence

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.supersequence.problem import Supersequence


def random_strings(
    alphabet: int | str, lengths: Sequence[int] = (40,) * 4 + (80,) * 4, seed: int = 0
) -> Supersequence:
    """Uniform random strings over these symbols, or over so many letters."""
    symbols = alphabet if isinstance(alphabet, str) else string.ascii_letters[: max(alphabet, 0)]
    if not symbols or (not isinstance(alphabet, str) and len(symbols) != alphabet):
        raise InputError("the alphabet must be a string of symbols, or a number from 1 to 52")
    rng = np.random.default_rng(seed)
    return Supersequence("".join(rng.choice(list(symbols), length)) for length in lengths)


def gapped_copies(source: str, gap: float, count: int = 10, seed: int = 0) -> Supersequence:
    """Copies of a sequence, in which each symbol is skipped with the chance `gap`."""
    if not 0 <= gap <= 1:
        raise InputError(f"gap is a chance, from 0 to 1, not {gap}")
    keeps = np.random.default_rng(seed).random((count, len(source))) >= gap
    return Supersequence("".join(np.array(list(source), str)[keep]) for keep in keeps)
