"""Copies of the user's functions that numba can compile, with all that they call.

A copy has globals of its own, as they are now. In them, a helper stands for its copy, and `Set` and
the state's class for compiled functions.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from hybridray.problems.core.captured import is_library, names_in
from hybridray.problems.kernels.foreign import raise_if
from hybridray.problems.kernels.pointers import WORD
from hybridray.problems.states.compiling.packing import Packing
from hybridray.problems.states.compiling.rewriting import EMPTY_SET, REPLACED, STATE, Rewritten
from hybridray.problems.states.compiling.set_type import ConstantSet, empty_set
from hybridray.problems.states.sets import Set

MOST_LISTED = 500  # numbers in a global list, which is compiled in as a tuple


class Binder:
    def __init__(
        self,
        packing: Packing,
        rewrite: Callable[[FunctionType], Rewritten | None],
        piece: Callable[[Any], Any],
    ) -> None:
        """`piece` makes a copy callable from compiled code."""
        self._rewrite, self._piece, self._state = rewrite, piece, type(packing.layout.start)
        self._copies: dict[Any, Any] = {}
        self._set_type = packing.set
        empty = empty_set(packing.set.room)

        def make_set(size: int, members: Any = None) -> Any:
            made = empty(size)
            if members is not None:
                for member in members:
                    made = made.plus(member)
            return made

        self._copies |= {Set: piece(make_set), self._state: piece(self._constructor(packing))}
        self._ours = {STATE: self._copies[self._state], EMPTY_SET: empty, REPLACED: _replaced}

    def bound(self, value: Any, names: frozenset[str] = frozenset()) -> Any:
        """What stands for a global. Of a module, only what is among the `names` is needed."""
        value = getattr(value, "py_func", value) if callable(value) else value  # as from njit
        if value is Set or value is self._state:
            return self._copies[value]
        if isinstance(value, FunctionType) and not is_library(value.__module__ or "__main__"):
            return self._copies.get(value) or self._copy(value)
        if isinstance(value, ModuleType) and (
            value.__name__ == "hybridray" or not is_library(value.__name__)
        ):
            module = ModuleType(value.__name__)
            for name in names.intersection(dir(value)):
                setattr(module, name, self.bound(getattr(value, name), names - {name}))
            return module
        if isinstance(value, Set) and value.size <= 64 * self._set_type.room:
            return ConstantSet(value, self._set_type)
        if type(value) in (list, tuple) and any(isinstance(each, Set) for each in value):
            return tuple(map(self.bound, value))
        return _as_tuple(value) if isinstance(value, list) else value

    def _copy(self, function: FunctionType) -> Any:
        code, helpers = self._rewrite(function) or (function.__code__, [])
        own = self._ours | {"__name__": __name__}
        cells = {name: CellType() for name in code.co_freevars}
        copy = FunctionType(code, own, None, function.__defaults__, tuple(cells.values()))
        self._copies[function] = self._piece(copy)
        names = frozenset(name for each in [code, *helpers] for name in names_in(each))
        closure = inspect.getclosurevars(function).nonlocals
        for name, value in {**function.__globals__, **closure}.items():
            if name in cells:
                cells[name].cell_contents = self.bound(value, names)
            elif name in names:
                own[name] = self.bound(value, names)
        own |= {each.co_name: self._piece(FunctionType(each, own)) for each in helpers}
        return copy

    def _constructor(self, packing: Packing) -> FunctionType:
        fields = ", ".join(self._state._fields)
        names = {"_convert_": packing.converter(), "__name__": __name__}
        exec(f"def state({fields}): return _convert_(({fields}{',' * bool(fields)}))", names)
        made: Any = names["state"]
        made.__defaults__ = tuple(self._state._field_defaults.values()) or None
        return made


@intrinsic
def _replaced(typing: Any, whole: Any, place: Any, value: Any) -> Any:
    """A tuple with one entry replaced. Its type is one that holds the new entry too."""
    if not isinstance(whole, types.UniTuple) or not isinstance(place, types.Integer):
        return None
    result = types.UniTuple(typing.unify_types(whole.dtype, types.unliteral(value)), len(whole))

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old, place, new = values
        raise_if(context, builder, builder.icmp_unsigned(">=", place, WORD(len(whole))), IndexError)
        here = (builder.icmp_signed("==", place, WORD(k)) for k in range(len(whole)))
        parts = [builder.select(x, new, builder.extract_value(old, k)) for k, x in enumerate(here)]
        return context.make_tuple(builder, result, parts)

    return result(result, types.int64, result.dtype), code


def _as_tuple(entries: list[Any]) -> Any:
    """numba reads no global list. A tuple that a variable indexes must have one type."""
    with suppress(ValueError):  # ragged
        array = np.array(entries)
        if array.dtype.kind in "bif" and array.size <= MOST_LISTED:
            return tuple(_as_tuple(x) if isinstance(x, list) else x for x in array.tolist())
    return entries
