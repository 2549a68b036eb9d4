"""The random numbers behind Taillard's benchmark instances."""

from collections.abc import Iterator

MODULUS = 2**31 - 1


def taillard_integers(seed: int, low: int, high: int) -> Iterator[int]:
    """An endless stream of integers from `low` to `high`, both included."""
    while True:
        seed = seed * 16807 % MODULUS
        yield low + seed * (high - low + 1) // MODULUS
