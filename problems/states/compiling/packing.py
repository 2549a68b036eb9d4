"""Compiled code that reads states and data from words, and writes states as `Layout.pack` does.

What differs between instances is not compiled in, but read from a table of words: the length of a
row, the cost that forbids, each leaf's offset, each set's size and mask, and then the data.
"""

from collections import namedtuple
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from hybridray.problems.core.components import Array
from hybridray.problems.kernels.foreign import raise_if
from hybridray.problems.kernels.pointers import FLOAT, WORD
from hybridray.problems.states.compiling.set_type import SetsType, SetType, room_for
from hybridray.problems.states.layout import MORE, VALUE, Layout, Leaf, as_word, flat, is_named
from hybridray.problems.states.sets import Set, from_bits, words_of

ROW_WORDS, FORBIDDEN, LEAVES = range(3)
_NUMBERS = {"bool": types.boolean, "int": types.int64, "float": types.float64}


class Wider(BaseException):
    """A state has other kinds of numbers than its layout. numba would swallow an `Exception`."""


class Packing:
    """The types of a model's state and data, and the table of one instance."""

    def __init__(self, layout: Layout, data: Any, forbidden: float) -> None:
        self.layout, self._arrays = layout, list[Array]()
        parts = [*flat(layout.start), *(x for each in flat(data) for x in _listed(each))]
        self.set = SetType(room_for(max((x.size for x in parts if isinstance(x, Set)), default=0)))
        words = [layout.words, as_word(forbidden), *layout.offsets]
        self._masks = {}
        for place, leaf in enumerate(layout.leaves):
            if leaf.kind == "set":
                self._masks[place] = len(words)
                words += self._set_words(from_bits(leaf.size, 2**leaf.size - 1))
        self._data_from, kinds = len(words), (self._type(leaf) for leaf in layout.leaves)
        self.state = _tuple_type(layout.start, kinds)
        self.data = self._add(data, words)
        self.table = np.array(words, np.int64)

    def describe(self) -> str:
        """All that compiled code depends on."""
        leaves = [(leaf.name, leaf.order) for leaf in self.layout.leaves]
        return f"{leaves} {self.set} {_spelled(self.state)} {_spelled(self.data)}"

    def reader_of_data(self) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return self._read(context, builder, self.data, values[0], count(self._data_from))

        return intrinsic(lambda typing, table: (self.data(table), code))

    def reader_of_states(self) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            leaves = (
                self._load(builder, values[0], values[1], k) for k in range(len(self.layout.leaves))
            )
            return _built(context, builder, self.state, leaves)

        return intrinsic(lambda typing, table, row: (self.state(table, row), code))

    def converter(self) -> Any:
        """From a tuple of fields to a state, so that every state has one type."""

        def typed(typing: Any, fields: Any) -> Any:
            def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                return _built(
                    context,
                    builder,
                    self.state,
                    iter(self._leaves(context, builder, fields, values[0])),
                )

            return (self.state(fields), code) if self._fits(fields) else None

        return intrinsic(typed)

    def writer(self) -> Any:
        """Writes what `step` gave to a row, and says whether that was a state and a cost."""

        def typed(typing: Any, table: Any, row: Any, result: Any) -> Any:
            pair = result.type if isinstance(result, types.Optional) else result
            if pair == types.none:
                return types.boolean(table, row, result), lambda context, *_: context.get_constant(
                    types.boolean, False
                )
            if not (
                isinstance(pair, types.BaseAnonymousTuple)
                and len(pair) == 2
                and _kind(pair[1]) in _NUMBERS
            ):
                return None

            def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                given = context.make_helper(builder, types.Optional(pair), values[2])
                with builder.if_then(given.valid):
                    state, cost = (builder.extract_value(given.data, k) for k in range(2))
                    self._store(
                        context,
                        builder,
                        values[0],
                        values[1],
                        self._leaves(context, builder, pair[0], state),
                    )
                    cost = context.cast(builder, cost, pair[1], types.float64)
                    builder.store(
                        builder.bitcast(cost, WORD), builder.gep(values[1], [WORD(VALUE)])
                    )
                return given.valid

            alike = getattr(pair[0], "fields", None) == self.state.fields and self._fits(pair[0])
            return (types.boolean(table, row, types.Optional(pair)), code) if alike else None

        return intrinsic(typed)

    def _type(self, leaf: Leaf) -> Any:
        return _NUMBERS.get(leaf.kind, self.set)

    def _set_words(self, members: Set) -> list[int]:
        return [*words_of(members, self.set.room), members.size]

    def _add(self, data: Any, words: list[int]) -> Any:
        """Adds some data to the table, and returns its type, if compiled code can have it."""
        if isinstance(data, tuple):
            kinds = dict(enumerate(self._add(part, words) for part in data))
            known = {place: kind for place, kind in kinds.items() if kind is not None}
            if not is_named(data):
                return types.Tuple([kind or types.Opaque("unknown") for kind in kinds.values()])
            names = [data._fields[place] for place in known]  # type: ignore[attr-defined]
            return types.NamedTuple(list(known.values()), namedtuple("Data", names, rename=True))
        if isinstance(data, Set):
            words += self._set_words(data)
            return self.set
        if isinstance(data, list) and data and all(isinstance(each, Set) for each in data):
            self._arrays.append(np.array(list(map(self._set_words, data)), np.int64))
            words += [self._arrays[-1].ctypes.data, len(data)]
            return SetsType(self.set.room)
        if isinstance(data, np.ndarray) and data.dtype.kind in "bif":
            self._arrays.append(data)
            words += [data.ctypes.data, *data.shape]
            return types.Array(
                _NUMBERS[type(data.dtype.type().item()).__name__], data.ndim, "C", readonly=True
            )
        if isinstance(data, float) or (isinstance(data, int) and abs(data) < 2**63):
            words.append(as_word(data) if isinstance(data, float) else int(data))
            return _NUMBERS[type(data).__name__]
        return types.none if data is None else None

    def _read(
        self, context: Any, builder: Any, kind: Any, table: Any, places: Iterator[int]
    ) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(
                builder, kind, [self._read(context, builder, x, table, places) for x in kind]
            )
        if isinstance(kind, types.Opaque):
            return context.get_dummy_value()
        if kind == self.set:
            first, *_, last = (next(places) for _ in range(kind.room + 1))
            return kind.of(
                builder,
                kind.load(builder, builder.gep(table, [WORD(first)])),
                _word(builder, table, last),
            )
        word = _word(builder, table, next(places))
        if isinstance(kind, SetsType):
            sets = builder.insert_value(
                kind.struct(None), builder.inttoptr(word, WORD.as_pointer()), 0
            )
            return builder.insert_value(sets, _word(builder, table, next(places)), 1)
        if not isinstance(kind, types.Array):
            return (
                builder.bitcast(word, FLOAT)
                if kind == types.float64
                else context.cast(builder, word, types.int64, kind)
            )
        array, size = (
            context.make_array(kind)(context, builder),
            WORD(1 if kind.dtype == types.boolean else 8),
        )
        shape, strides = [_word(builder, table, next(places)) for _ in range(kind.ndim)], [size]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        return populate_array(
            array, builder.inttoptr(word, array.data.type), shape, strides, size, None
        )._getvalue()

    def _fits(self, kind: Any) -> bool:
        """Whether it has the shape of a state. Numbers that its leaves lack raise `Wider`."""
        kinds = list(_kinds_like(kind, self.layout.start))
        sets = [leaf.kind == "set" for leaf in self.layout.leaves]
        if None in kinds or [each == "set" for each in kinds] != sets:
            return False
        if self.layout.widened(kinds).leaves != self.layout.leaves:
            raise Wider(kinds)
        return True

    def _leaves(self, context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
        pairs = zip(_parts(builder, kind, value), self.layout.leaves, strict=True)
        return [context.cast(builder, part, own, self._type(leaf)) for (own, part), leaf in pairs]

    def _load(self, builder: Any, table: Any, row: Any, place: int) -> Any:
        leaf, at = (
            self.layout.leaves[place],
            builder.gep(row, [_word(builder, table, LEAVES + place)]),
        )
        if leaf.kind == "set":  # the words after it in the row are masked out
            words, (mask, size) = self.set.load(builder, at), self._mask(builder, table, place)
            words = builder.and_(words, mask)
            return self.set.of(
                builder, builder.xor(words, mask) if leaf.order == MORE else words, size
            )
        word = builder.not_(builder.load(at)) if leaf.order == MORE else builder.load(at)
        if leaf.kind == "float":
            return builder.bitcast(_sortable(builder, word), FLOAT)
        return builder.icmp_signed("!=", word, WORD(0)) if leaf.kind == "bool" else word

    def _store(self, context: Any, builder: Any, table: Any, row: Any, values: list[Any]) -> None:
        """From left to right, as a set is written with all its room, over the words after it."""
        leaves = self.layout.leaves
        for place in sorted(
            range(len(leaves)), key=lambda k: (not leaves[k].order, leaves[k].kind == "set")
        ):
            leaf, value = leaves[place], values[place]
            at = builder.gep(row, [_word(builder, table, LEAVES + place)])
            if leaf.kind == "set":
                (mask, size), words = (
                    self._mask(builder, table, place),
                    builder.extract_value(value, 0),
                )
                raise_if(
                    context,
                    builder,
                    builder.icmp_signed("!=", builder.extract_value(value, 1), size),
                    ValueError,
                )
                words = builder.xor(words, mask) if leaf.order == MORE else words
                builder.store(words, builder.bitcast(at, words.type.as_pointer()), align=8)
                continue
            if leaf.kind == "float":  # adding 0 turns -0.0 into 0.0
                value = _sortable(builder, builder.bitcast(builder.fadd(value, FLOAT(0)), WORD))
            word = builder.zext(value, WORD) if leaf.kind == "bool" else value
            builder.store(builder.not_(word) if leaf.order == MORE else word, at)

    def _mask(self, builder: Any, table: Any, place: int) -> tuple[Any, Any]:
        first = self._masks[place]
        return self.set.load(builder, builder.gep(table, [WORD(first)])), _word(
            builder, table, first + self.set.room
        )


@intrinsic
def cost_word(typing: Any, cost: Any, otherwise: Any) -> Any:
    """The word of a cost as a float, or for None the other."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = context.make_helper(builder, signature.args[0], values[0])
        return builder.select(given.valid, builder.bitcast(given.data, WORD), values[1])

    if cost == types.none or _kind(getattr(cost, "type", cost)) in _NUMBERS:
        return types.int64(types.Optional(types.float64), types.int64), code
    return None


@intrinsic
def is_whole(typing: Any, result: Any) -> Any:
    """Whether the cost in what `step` or `finish` returns is always an integer."""
    kind = result.type if isinstance(result, types.Optional) else result
    whole = _kind(kind[-1] if isinstance(kind, types.BaseTuple) else kind) != "float"
    return types.int64(result), lambda *_: WORD(int(whole))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _word(builder: Any, table: Any, place: int) -> Any:
    """The table never changes, so no write to a row makes it worth reading again."""
    word = builder.load(builder.gep(table, [WORD(place)]))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def _sortable(builder: Any, word: Any) -> Any:
    return builder.xor(word, builder.lshr(builder.ashr(word, WORD(63)), WORD(1)))


def _kind(kind: Any) -> Any:
    classes = {"set": SetType, "bool": types.Boolean, "int": types.Integer, "float": types.Float}
    return next((name for name in classes if isinstance(kind, classes[name])), None)


def _kinds_like(kind: Any, model: Any) -> Iterator[Any]:
    if not isinstance(model, tuple):
        yield _kind(kind)
    elif isinstance(kind, types.BaseTuple) and len(kind) == len(model):
        for pair in zip(kind, model, strict=True):
            yield from _kinds_like(*pair)
    else:
        yield None


def _parts(builder: Any, kind: Any, value: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(kind, types.BaseTuple):
        for place, part in enumerate(kind):
            yield from _parts(builder, part, builder.extract_value(value, place))
    else:
        yield kind, value


def _built(context: Any, builder: Any, kind: Any, leaves: Iterator[Any]) -> Any:
    if not isinstance(kind, types.BaseTuple):
        return next(leaves)
    return context.make_tuple(builder, kind, [_built(context, builder, x, leaves) for x in kind])


def _tuple_type(model: Any, kinds: Iterator[Any]) -> Any:
    if not isinstance(model, tuple):
        return next(kinds)
    parts = [_tuple_type(part, kinds) for part in model]
    return types.BaseTuple.from_types(parts, type(model) if is_named(model) else None)


def _spelled(kind: Any) -> str:
    if isinstance(kind, types.BaseTuple):
        return f"{getattr(kind, 'fields', '')}({', '.join(map(_spelled, kind))})"
    return str(kind)
