"""How a state is checked, and packed into a row of 64-bit words.

A row has a header, the numbers and then the sets in which less is never worse, and then the key:
all that must be equal for one state to dominate another. Fields in which more is never worse are
inverted, and floats are stored so that they compare as integers. So the search compares any two
rows in one way, whatever the model.
"""

import struct
from collections.abc import Iterator, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.states.sets import Set, from_bits, words_of

# The header. VALUE is the cost so far, and REST the bound on the rest, both as floats.
LINK, VALUE, REST, NEXT, HEADER = range(5)
LESS, MORE = 1, -1
NUMBERS = ("bool", "int", "float")  # each holds those before it
MOST_EXACT = 2**53  # up to here a float holds every integer
# Some of the paths: for some depths, a mask and the value under it that a row's hash must have.
Part = tuple[tuple[int, int, int], ...]


class Leaf(NamedTuple):
    """A number or a set within a state."""

    name: str  # such as "loads[2]"
    kind: str  # one of NUMBERS, "set", or "any" for a number that may be an int or a float
    order: int  # LESS, MORE, or 0 in the key
    size: int = 0  # of a set

    @property
    def words(self) -> int:
        return -(-self.size // 64) if self.kind == "set" else 1


class Layout:
    def __init__(self, start: Any, leaves: Sequence[Leaf]) -> None:
        self.start, self.leaves = start, tuple(leaves)
        ends, self.offsets = [], [0] * len(leaves)
        self.words = HEADER
        for ordered, sets in (True, False), (True, True), (False, False), (False, True):
            self.words += (ordered, sets) == (False, False)  # the key begins with a node of a graph
            for place, leaf in enumerate(leaves):
                if (bool(leaf.order), leaf.kind == "set") == (ordered, sets):
                    self.offsets[place], self.words = self.words, self.words + leaf.words
            ends.append(self.words)
        self.sets_from, self.key_from, self.key_sets_from = ends[:3]

    @classmethod
    def of(cls, start: Any, less: Sequence[str], more: Sequence[str]) -> "Layout":
        if not is_named(start):
            raise InputError(f"a state must be a NamedTuple, but the start is {start!r}")
        for name in [*less, *more]:
            if name not in start._fields:
                raise unknown(
                    f"field in {'less' if name in less else 'more'}:", name, start._fields
                )
            if name in less and name in more:
                raise InputError(f"the field {name!r} is in both less and more")
        orders = dict.fromkeys(less, LESS) | dict.fromkeys(more, MORE)
        leaves = [
            Leaf(name, _kind(value, name), orders.get(field, 0), _size(value))
            for field, part in start._asdict().items()
            for name, value in _named(part, field)
        ]
        return cls(start, leaves)

    def widened(self, kinds: Sequence[str]) -> "Layout":
        """With room for numbers of these kinds too: a field that starts at 0 may get floats."""
        wider = [
            leaf if kind == "set" else leaf._replace(kind=max(kind, leaf.kind, key=NUMBERS.index))
            for leaf, kind in zip(self.leaves, kinds, strict=True)
        ]
        return Layout(self.start, wider)

    def kinds(self, state: Any) -> list[str]:
        return [_kind(value, "") for value in flat(state)]

    def checked(self, state: Any) -> Any:
        """The same state with Python's own numbers, if it has the shape of the start."""
        values = list(self._like(state, self.start, "the state"))
        return self.built(iter(values))

    def built(self, values: Iterator[Any]) -> Any:
        return shaped(self.start, values)

    def pack(self, state: Any) -> list[int]:
        row = [0] * self.words
        for leaf, at, value in zip(self.leaves, self.offsets, flat(state), strict=True):
            if leaf.kind == "set":
                value = _complement(value) if leaf.order == MORE else value
                row[at : at + leaf.words] = words_of(value, leaf.words)
                continue
            if isinstance(value, int) and abs(value) >= (
                2**63 if leaf.kind == "int" else MOST_EXACT
            ):
                raise InputError(f"the field {leaf.name} overflows: it is {value}")
            word = _sortable(as_word(value + 0.0)) if leaf.kind in ("float", "any") else int(value)
            row[at] = ~word if leaf.order == MORE else word
        return row

    def unpack(self, row: Sequence[int]) -> Any:
        return self.built(
            _value(leaf, row, at) for leaf, at in zip(self.leaves, self.offsets, strict=True)
        )

    def _like(self, value: Any, model: Any, name: str) -> Iterator[Any]:
        if isinstance(model, tuple):
            fields = getattr(model, "_fields", None)
            alike = isinstance(value, tuple) and getattr(value, "_fields", None) == fields
            if not alike or len(value) != len(model):
                wanted = f"a {type(model).__name__}" if fields else f"a tuple of {len(model)}"
                raise InputError(f"{name} must be {wanted}, as in the start, but is {value!r}")
            for place, pair in enumerate(zip(value, model, strict=True)):
                yield from self._like(*pair, fields[place] if fields else f"{name}[{place}]")
        elif isinstance(model, Set):
            if not isinstance(value, Set) or value.size != model.size:
                raise InputError(f"{name} must be a set of size {model.size}, but is {value!r}")
            yield value
        elif _kind(value, name) == "set":
            raise InputError(f"{name} must be a number, as in the start, but is {value!r}")
        else:
            yield value.item() if isinstance(value, np.generic) else value


def is_named(value: Any) -> bool:
    return isinstance(value, tuple) and hasattr(value, "_fields")


def flat(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        for part in value:
            yield from flat(part)
    else:
        yield value


def shaped(model: Any, values: Iterator[Any]) -> Any:
    """The inverse of `flat`."""
    if not isinstance(model, tuple):
        return next(values)
    return tuple.__new__(type(model), [shaped(part, values) for part in model])


def as_word(number: float) -> int:
    return struct.unpack("q", struct.pack("d", number))[0]


def as_float(word: int) -> float:
    return struct.unpack("d", struct.pack("q", word))[0]


def _value(leaf: Leaf, row: Sequence[int], at: int) -> Any:
    if leaf.kind == "set":
        words = struct.pack(f"<{leaf.words}q", *row[at : at + leaf.words])
        members = from_bits(leaf.size, int.from_bytes(words, "little"))
        return _complement(members) if leaf.order == MORE else members
    word = ~row[at] if leaf.order == MORE else row[at]
    if leaf.kind in ("bool", "int"):
        return bool(word) if leaf.kind == "bool" else word
    number = as_float(_sortable(word))
    return (
        int(number)
        if leaf.kind == "any" and abs(number) < MOST_EXACT and not number % 1
        else number
    )


def _sortable(word: int) -> int:
    """Its own inverse."""
    return word ^ (2**63 - 1) if word < 0 else word


def _complement(members: Set) -> Set:
    return from_bits(members.size, 2**members.size - 1) - members


def _named(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, tuple):
        for place, part in enumerate(value):
            yield from _named(part, f"{name}[{place}]")
    else:
        yield name, value


def _kind(value: Any, name: str) -> str:
    for kind, classes in (
        ("set", Set),
        ("bool", bool | np.bool_),
        ("int", int | Integral),
        ("float", Real),
    ):
        if isinstance(value, classes):
            return kind
    raise InputError(
        f"{name} must be an int, a float, a bool, an hr.Set or a tuple, but is {value!r}"
    )


def _size(value: Any) -> int:
    return value.size if isinstance(value, Set) else 0
