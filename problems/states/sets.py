"""A set of small numbers, as part of a state."""

import operator
from collections.abc import Iterable, Iterator
from typing import Any

from hybridray.problems.core.errors import InputError

MOST_SIZE = 4096


class Set:
    """An immutable set of the numbers from 0 to `size` - 1, for the states of a `StateProblem`.

    It has `in`, `len`, iteration in rising order, `|`, `&`, `-`, `==` and `<=`, in plain Python and
    in compiled functions alike. Both sides of an operator must have the same size.

    >>> import hybridray as hr
    >>> left = hr.Set(5, [1, 3])
    >>> left.plus(4).minus(1), 3 in left, len(left | hr.Set(5, [0]))
    (Set(5, [3, 4]), True, 3)
    """

    __slots__ = ("_bits", "_size")

    def __init__(self, size: int, members: Iterable[int] = ()) -> None:
        if not hasattr(size, "__index__") or not 0 <= size <= MOST_SIZE:
            raise InputError(f"a set's size must be from 0 to {MOST_SIZE:,}, not {size!r}")
        self._size, self._bits = int(size), 0
        for member in members:
            self._bits |= self._bit(member)

    @property
    def size(self) -> int:
        """How many numbers it has room for."""
        return self._size

    def plus(self, member: int) -> "Set":
        return from_bits(self._size, self._bits | self._bit(member))

    def minus(self, member: int) -> "Set":
        return from_bits(self._size, self._bits & ~self._bit(member))

    def __contains__(self, member: int) -> bool:
        return 0 <= member < self._size and bool(self._bits >> operator.index(member) & 1)

    def __len__(self) -> int:
        return self._bits.bit_count()

    def __iter__(self) -> Iterator[int]:
        bits = self._bits
        while bits:
            yield (bits & -bits).bit_length() - 1
            bits &= bits - 1

    def __or__(self, other: "Set") -> "Set":
        return from_bits(self._size, self._bits | self._bits_of(other))

    def __and__(self, other: "Set") -> "Set":
        return from_bits(self._size, self._bits & self._bits_of(other))

    def __sub__(self, other: "Set") -> "Set":
        return from_bits(self._size, self._bits & ~self._bits_of(other))

    def __le__(self, other: "Set") -> bool:
        return not self._bits & ~self._bits_of(other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Set) and (self._size, self._bits) == (other._size, other._bits)

    def __hash__(self) -> int:
        return hash((self._size, self._bits))

    def __repr__(self) -> str:
        return f"Set({self._size}, {list(self)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_bits, (self._size, self._bits)

    def _bit(self, member: int) -> int:
        if not 0 <= operator.index(member) < self._size:
            raise _OutOfRange(f"{member} is out of range for a set of size {self._size}")
        return 1 << int(member)

    def _bits_of(self, other: "Set") -> int:
        if not isinstance(other, Set) or other._size != self._size:
            raise InputError(f"a set of size {self._size} cannot be combined with {other!r}")
        return other._bits


class _OutOfRange(InputError, IndexError):
    pass


def from_bits(size: int, bits: int) -> Set:
    made = object.__new__(Set)
    made._size, made._bits = size, bits
    return made


def words_of(members: Set, count: int) -> list[int]:
    """Its bits in so many signed 64-bit words."""
    return memoryview(members._bits.to_bytes(8 * count, "little")).cast("q").tolist()
