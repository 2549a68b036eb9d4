"""The two families of instances in Gallardo et al. Their sizes are checked before they are made."""

import string
from collections.abc import Iterable, Sequence, Sized
from numbers import Integral, Real
from typing import Any

import numpy as np

from hybridray.problems.core.errors import InputError
from hybridray.problems.supersequence.problem import Supersequence, require_room


def random_strings(
    alphabet: int | str, lengths: Sequence[int] = (40,) * 4 + (80,) * 4, seed: int = 0
) -> Supersequence:
    """Uniform random strings over these symbols, or over so many letters."""
    if isinstance(alphabet, Integral) and 1 <= int(alphabet) <= len(string.ascii_letters):
        alphabet = string.ascii_letters[: int(alphabet)]
    if not (alphabet and isinstance(alphabet, str)):
        raise InputError("the alphabet must be a string of symbols, or a number from 1 to 52")
    if not isinstance(lengths, Iterable):
        raise InputError(f"lengths must be a list, with one for each string, not {lengths!r}")
    require_room(len(lengths) if isinstance(lengths, Sized) else 0, 0, "")
    sizes = [_count(length, "a length") for length in lengths]
    require_room(len(sizes), longest := max(sizes, default=0), f"a length of {longest:,}")
    rng = _generator(seed)
    return Supersequence("".join(rng.choice(list(alphabet), size)) for size in sizes)


def gapped_copies(source: str, gap: float, count: int = 10, seed: int = 0) -> Supersequence:
    """Copies of a sequence, in which each symbol is skipped with the chance `gap`."""
    if not (isinstance(gap, Real) and 0 <= float(gap) <= 1):
        raise InputError(f"gap is a chance, from 0 to 1, not {gap!r}")
    expected = int(len(source) * (1 - gap))
    require_room(_count(count, "count"), expected, f"a copy of about {expected:,}")
    symbols, rng = np.array(list(source), str), _generator(seed)
    return Supersequence("".join(symbols[rng.random(len(source)) >= gap]) for _ in range(count))


def _count(value: Any, name: str) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{name} must be a whole number, 0 or more, not {value!r}")
    return int(value)


def _generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}") from None
