"""Checks on the numbers that users pass in, and their conversion to exact integers."""

import math
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Units

MOST_DECIMALS = 9
MOST_COST = 4.6e18  # just under 2⁶², so that the difference of two costs fits too


def numbers(values: Any, what: str, dimensions: int, signed: bool = True) -> NDArray[Any]:
    """A read-only copy of `values`: int64 if all are whole, else float64."""
    array = _array(values, what)
    if array.ndim != dimensions:
        wanted = {1: "a list", 2: "a table"}.get(dimensions, f"{dimensions}-dimensional")
        raise InputError(f"{what} must be {wanted}, but has the shape {array.shape}")
    if array.dtype.kind == "f":
        _refuse(~np.isfinite(array), array, what, "which is not a finite number")
    if not signed:
        _refuse(array < 0, array, what, "but must not be negative")
    whole = array.dtype.kind != "f" or bool((array == np.rint(array)).all())
    fits = not array.size or max(int(array.max()), -int(array.min())) < 2**63
    if not fits:
        raise InputError(f"{what} holds numbers beyond 64-bit integers: scale them down")
    return frozen(array.astype(np.int64 if whole else np.float64))


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """The array, contiguous and read-only: the type that it also has in Ray's object store."""
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


def scaled(array: NDArray[Any]) -> tuple[NDArray[np.int64], int] | None:
    """Integers and a power of ten whose quotient is exactly `array`, if it has few decimals."""
    if array.dtype.kind != "f":
        return array, 1
    for decimals in range(MOST_DECIMALS + 1):
        whole = np.rint(array * 10**decimals)
        if np.abs(whole).max(initial=0) < 2**50 and (whole / 10**decimals == array).all():
            return whole.astype(np.int64), 10**decimals
    return None


def integers(array: NDArray[Any], total: float, most: float) -> tuple[NDArray[np.int64], Units]:
    """`array` in whole units, such that a sum of `total` stays under `most` of them.

    Data with too many decimals is rounded to the finest power of two that allows that, which is as
    fine as a float of that size.
    """
    decimal = array.dtype.kind == "f"
    if (exact := scaled(array)) and total * exact[1] < most:
        return frozen(exact[0]), Units(exact[1], decimal=decimal)
    if not decimal or total >= most:
        raise too_large(total, most)
    scale = 2 ** min(1000, math.floor(math.log2(most) - math.log2(total or 1)))
    whole = np.rint(array * float(scale)).astype(np.int64)
    return frozen(whole), Units(scale, decimal=True, exact=False)


def too_large(magnitude: float, most: float = MOST_COST) -> InputError:
    return InputError(
        f"sums can reach {magnitude:.3g}, too large for exact 64-bit integers (int64): "
        f"the limit is {most:.3g}. Scale the numbers down"
    )


def indices(values: Any, what: str, below: int, count: int | None = None) -> list[int]:
    """Distinct integers in [0, below): exactly `count` of them, if that is given."""
    try:
        items = list(values)
    except TypeError:
        raise InputError(f"{what} must be a list of integers, not {values!r}") from None
    if count is not None and len(items) != count:
        raise InputError(f"{what} must have {count} entries, but has {len(items)}")
    seen = set()
    for item in items:
        if not (isinstance(item, Integral) or (isinstance(item, float) and item.is_integer())):
            raise InputError(f"{what} holds {item!r}, which is not an integer")
        if not 0 <= int(item) < below:
            raise InputError(f"{what} holds {item}, which is outside 0 to {below - 1}")
        if item in seen:
            raise InputError(f"{what} holds {item} twice")
        seen.add(item)
    return [int(item) for item in items]


def _array(values: Any, what: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths") from None
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind == "O":
        try:
            whole = all(
                isinstance(item, Integral) and abs(int(item)) < 2**63 for item in array.flat
            )
            return array.astype(np.int64 if whole else np.float64)
        except (TypeError, ValueError, OverflowError):
            pass
    raise InputError(f"{what} must hold only real numbers")


def _refuse(wrong: NDArray[np.bool_], array: NDArray[Any], what: str, why: str) -> None:
    if wrong.any():
        place = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(f"{what}[{', '.join(map(str, place))}] is {array[place]}, {why}")
