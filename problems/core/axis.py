"""The jobs, items or places along one side of a table, and how two such sides are matched."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np

from hybridray.problems.core.components import Array
from hybridray.problems.core.errors import InputError, InputWarning
from hybridray.problems.core.numeric import frozen
from hybridray.problems.core.plain import encodable

Names = list[str] | None


def key(name: Any) -> str:
    """Names match whatever their letter case and spacing."""
    return _spaced(name).casefold()


def name_of(label: Any) -> str:
    """A label as text. A tuple is an entry of a MultiIndex."""
    if isinstance(label, tuple):
        return " / ".join(map(name_of, label))
    return encodable(str(label).strip())


class Lookup:
    """Finds names as they are written, and otherwise in any case: e and E may both occur."""

    def __init__(self, names: Sequence[str]) -> None:
        self.exact = {_spaced(name): place for place, name in enumerate(names)}
        alike = Counter(map(key, names))
        self.loose = {key(name): place for place, name in enumerate(names) if alike[key(name)] == 1}

    def find(self, name: str) -> int | None:
        place = self.exact.get(_spaced(name), self.loose.get(key(name)))
        return self._numbered.get(key(name).lstrip("0")) if place is None else place

    @cached_property
    def _numbered(self) -> dict[str, int]:
        """One sheet may show 007 where another has lost the zeros."""
        bare = {name: name.lstrip("0") for name in self.exact if name.isdecimal()}
        alike = Counter(bare.values())
        return {each: self.exact[name] for name, each in bare.items() if each and alike[each] == 1}


@dataclass(frozen=True)
class Axis:
    """One side of a table. Plain lists and arrays have neither names nor an index."""

    size: int
    names: Names = None  # what the answer shows: None for the default index of pandas
    index: Names = None  # the index that pandas would align by, the default one included
    in_column: bool = False  # the names stood in a column, beside that index

    def unique(self, what: str) -> Self:
        seen = set()
        for name in self.names or ():
            if _spaced(name) in seen:
                raise InputError(f"{what}: the name {name!r} is used twice")
            seen.add(_spaced(name))
        return self

    def matches(self, other: "Axis") -> bool:
        """Whether both have the same labels, in any order."""
        return self._matching(other) is not None

    def arrange(self, values: Array, other: "Axis", what: str, dimension: int = 0) -> Array:
        """`values`, of which `other` labels one dimension, in the order of this axis.

        Without labels they stay as they are, and the caller checks their shape.
        """
        if (order := self._matching(other)) is not None:
            return frozen(np.take(values, order, dimension))
        mine, theirs = self.names or self.index, other.names or other.index
        if mine and theirs:
            if self.names and other.names:
                raise _mismatch(mine, other.unique(what).names or [], what)
            if self.size == other.size:
                warnings.warn(
                    f"{what}: matched by position, as the labels differ "
                    f"({_some(theirs)} for {_some(mine)})",
                    InputWarning,
                    stacklevel=2,
                )
        return values

    def named_by(self, other: "Axis") -> "Axis":
        """This axis, with the names of `other` if those say more than its own."""
        if not other.names or other.size != self.size:
            return self
        if (order := self._matching(other)) is None:
            return self if self.names else other
        if not self.names and order == list(range(self.size)):
            return other
        if other.in_column and not self.in_column and self._matching(Axis(0, other.names)) is None:
            return Axis(self.size, [other.names[place] for place in order], self.index, True)
        return self

    def places(self, given: Iterable[Any], what: str) -> list[int]:
        """The position of each: an integer is a position already, and anything else is a name."""
        names, index = Lookup(self.names or ()), Lookup(self.index or ())
        places, doubts = [], []
        for each in given:
            place = names.find(name_of(each))
            if isinstance(each, Real):
                places.append(self._position(each, place is not None, what))
                doubts += [each] if place not in (None, each) else []
            elif place is not None or (place := index.find(name_of(each))) is not None:
                places.append(place)
            else:
                known = f"the names are {_some(self.names)}" if self.names else "give a position"
                raise InputError(f"{what}: nothing is named {each!r} ({known})")
        if doubts and self.names:
            warnings.warn(
                f"{what}: {doubts[0]} is taken as a position, which is the one labelled "
                f"{self.names[int(float(doubts[0]))]!r}. For the label, write '{doubts[0]}'",
                InputWarning,
                stacklevel=2,
            )
        return places

    def _position(self, given: Any, is_label: bool, what: str) -> int:
        if not 0 <= given < self.size:
            hint = f". Integers are positions: for the label, write '{given}'" if is_label else ""
            raise InputError(f"{what} holds {given}, which is outside 0 to {self.size - 1}{hint}")
        if given != int(given):
            raise InputError(f"{what} holds {given!r}, which is not an integer")
        return int(given)

    def _matching(self, other: "Axis") -> list[int] | None:
        """Where `other` has each of these. Two columns of names have to agree by themselves."""
        pairs = [(self.names, other.names)]
        if not (self.in_column and other.in_column):
            pairs.insert(0, (self.index, other.index))
            pairs += [(self.names, other.index), (self.index, other.names)]
        orders = (_order(mine, theirs) for mine, theirs in pairs if mine and theirs)
        return next(filter(None, orders), None)


def _order(wanted: list[str], names: list[str]) -> list[int] | None:
    if wanted == names:
        return list(range(len(names)))
    if len(wanted) != len(names):
        return None
    places = {name: place for place, name in enumerate(names)}
    find = places.get if places.keys() == set(wanted) else Lookup(names).find  # only for speed
    order = [place for place in map(find, wanted) if place is not None]
    return order if len(set(order)) == len(names) else None


def _mismatch(wanted: list[str], names: list[str], what: str) -> InputError:
    found = list(map(Lookup(names).find, wanted))
    taken = set(found)
    missing = [name for name, place in zip(wanted, found, strict=True) if place is None]
    extra = [name for place, name in enumerate(names) if place not in taken]
    faults = [f"{name!r} is missing" for name in missing[:1]]
    faults += [f"{name!r} is unknown" for name in extra[:1]]
    fault = "; ".join(faults) or f"{_some(names)} for {_some(wanted)}"
    return InputError(f"{what}: the names do not match ({fault})")


def _some(names: list[str]) -> str:
    return ", ".join(map(repr, names[:4])) + (", ..." if len(names) > 4 else "")


def _spaced(name: Any) -> str:
    return " ".join(str(name).split())
