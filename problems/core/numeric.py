"""Checks on the numbers that users pass in, and their conversion to exact integers."""

import math
from decimal import Decimal
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybridray.problems.core.errors import InputError
from hybridray.problems.core.units import Units

MOST_DECIMALS = 9
MOST_COST = 4.6e18  # just under 2⁶², so that the difference of two costs fits too
DECIMAL_SPAN = 1e9  # short decimals that must be rounded may be this much smaller than their sums
_DUST = 1e-12  # less than this is what floats leave of a zero


def numbers(
    values: Any, what: str, dimensions: int, signed: bool = True, finite: bool = True
) -> NDArray[Any]:
    """A read-only copy of `values`: int64 if all are whole, else float64. No integer is rounded.

    Unless they must be `finite`, infinities pass, and so do blanks, as NaN.
    """
    array = _array(values, what)
    if array.ndim != dimensions:
        wanted = {1: "a list", 2: "a table"}.get(dimensions, f"{dimensions}-dimensional")
        raise InputError(f"{what} must be {wanted}, but has the shape {array.shape}")
    real, whole = array, True
    if array.dtype.kind == "f":
        if not (is_real := np.isfinite(array)).all():
            _refuse(~is_real & finite, array, what, "which is not a finite number")
            real = array[is_real]
        whole = real is array and bool((array == np.rint(array)).all())
    if not signed:
        _refuse(array < 0, array, what, "but must not be negative")
    largest = max(int(real.max(initial=0)), -int(real.min(initial=0)))
    if largest >= 2**63:
        raise InputError(f"{what} holds numbers beyond 64-bit integers: scale them down")
    result = array.astype(np.int64 if whole else np.float64)
    if largest >= 2**53 and array.dtype.kind == "f" and array is not values:
        _restore_digits(result, np.asarray(values, object), what)
    return frozen(result)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """The array, contiguous and read-only: the type that it also has in Ray's object store."""
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


def decimal_scale(array: NDArray[Any]) -> int | None:
    """The least power of ten that makes every entry whole, if the entries have few decimals."""
    fractions = array[array != np.rint(array)] if array.dtype.kind == "f" else np.zeros(0)

    def clears(scale: int, some: NDArray[Any]) -> bool:
        whole = np.rint(some * scale)
        return bool(np.abs(whole).max(initial=0) < 2**50 and (whole / scale == some).all())

    scales = (10**decimals for decimals in range(MOST_DECIMALS + 1))
    return next((s for s in scales if clears(s, fractions[:16]) and clears(s, fractions)), None)


def scaled(array: NDArray[Any]) -> tuple[NDArray[np.int64], int] | None:
    """Integers and a power of ten whose quotient is exactly `array`, if it has few decimals."""
    if array.dtype.kind != "f":
        return array, 1
    scale = decimal_scale(array)
    if scale is None or np.abs(array).max(initial=0) * scale >= 2 * MOST_COST:
        return None
    whole, is_whole = np.rint(array * scale).astype(np.int64), array == np.rint(array)
    whole[is_whole] = array[is_whole].astype(np.int64) * scale  # floats would round the large ones
    return whole, scale


def integers(
    array: NDArray[Any], total: float, most: float, what: str = "the numbers"
) -> tuple[NDArray[np.int64], Units]:
    """`array` in whole units, such that a sum of `total` stays under `most` of them.

    Data with too many digits is rounded to the finest power of two that allows that, which is as
    fine as a float of that size. Short decimals that are lost beside huge numbers are refused.
    """
    decimal = array.dtype.kind == "f"
    if (exact := scaled(array)) and total * exact[1] < most:
        return frozen(exact[0]), Units(exact[1], decimal=decimal)
    if not decimal or total >= most:
        raise too_large(total, most, what)
    if decimal_scale(array):
        require_span(array, total, DECIMAL_SPAN, what)
    scale = 2 ** min(1000, math.floor(math.log2(most) - math.log2(total or 1)))
    whole = np.rint(array * float(scale)).astype(np.int64)
    return frozen(whole), Units(scale, decimal=True, exact=False)


def require_span(array: NDArray[Any], total: float, span: float, what: str) -> None:
    """Refuses entries that are less than one part in `span` of the sums that they go into."""
    sizes = np.abs(array[np.abs(array) > _DUST])
    if sizes.size and sizes.min() * span < total:
        raise InputError(
            f"{what} range from {sizes.min():.15g} to {sizes.max():.15g}, and their sums cannot be "
            "kept exact in 64-bit integers: use fewer decimals, or make the largest smaller"
        )


def too_large(magnitude: float, most: float = MOST_COST, what: str = "the numbers") -> InputError:
    return InputError(
        f"sums can reach {magnitude:.3g}, too large for exact 64-bit integers (int64): "
        f"the limit is {most:.3g}. Scale {what} down"
    )


def indices(
    values: Any, what: str, below: int, count: int | None = None, distinct: bool = True
) -> list[int]:
    """Integers in [0, below): exactly `count` of them, if that is given."""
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
        if distinct and item in seen:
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


def _restore_digits(result: NDArray[Any], given: NDArray[Any], what: str) -> None:
    """numpy rounds integers above 2⁵³ that stand beside a float. Only int64 can take them back."""
    large = np.isfinite(result) & (np.abs(result) >= 2**53)
    exact = [int(Decimal(each) if isinstance(each, str) else each) for each in given[large]]
    if result.dtype.kind == "f":
        rounded = np.zeros_like(large)
        rounded[large] = [float(each) != each for each in exact]
        why = "which has too many digits to stay exact beside numbers that are not whole"
        _refuse(rounded, given, what, why)
    result[large] = exact


def _refuse(wrong: NDArray[np.bool_], array: NDArray[Any], what: str, why: str) -> None:
    if wrong.any():
        place = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(f"{what}[{', '.join(map(str, place))}] is {array[place]}, {why}")
