"""The user's numbers, as whole numbers. A float means the decimal that it prints as."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from hybridray.checker.errors import NoCertificate, Rejected
from hybridray.checker.tape import Array

MOST_DECIMALS = 9
MOST = 2**62  # no sum that a rule forms is larger, so int64 holds it


def exactly(number: float) -> Fraction:
    return Fraction(int(number) if number == int(number) else repr(float(number)))


def whole(table: Array, what: str) -> tuple[Array, int]:
    """Python's integers, and the least power of ten by which the table had to be multiplied."""
    if table.dtype.kind != "f":
        return table.astype(object), 1
    distinct, places = np.unique(table, return_inverse=True)
    fractions = list(map(exactly, distinct.tolist()))
    common = math.lcm(*(each.denominator for each in fractions))
    for scale in (10**decimals for decimals in range(MOST_DECIMALS + 1)):
        if scale % common == 0:
            wholes = np.array([int(each * scale) for each in fractions], object)
            return wholes[places].reshape(table.shape), scale
    raise NoCertificate(f"{what} have over {MOST_DECIMALS} decimals: round them")


def require_room(magnitude: int, what: str) -> None:
    if magnitude >= MOST:
        raise NoCertificate(f"{what} are too large, or have too many decimals: scale or round them")


def require_size(count: int, most: int, what: str) -> None:
    if count > most:
        raise NoCertificate(f"{count:,} {what} are over the limit of {most:,}")


def require_only(given: Iterable[str], *known: str) -> None:
    """Data that no rule reads could change the problem."""
    if others := sorted(set(given) - set(known)):
        raise NoCertificate(f"the checker has no rule for {' or '.join(others)}")


def indices(solution: Any, below: int) -> list[int]:
    if not isinstance(solution, list) or any(type(each) is not int for each in solution):
        raise Rejected("the solution is not a list of whole numbers")
    if not all(0 <= each < below for each in solution):
        raise Rejected(f"the solution has a number outside 0 to {below - 1}")
    return solution
