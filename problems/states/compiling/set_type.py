"""`Set` in compiled code: its size and a vector of words, which stay in registers.

All sets of a model have room for the same number of words. That is rounded up, so that one
compilation serves instances of many sizes.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    overload_attribute,
    overload_method,
    register_model,
    type_callable,
)

from hybridray.problems.kernels.foreign import constant_of, next_of_iterator, raise_if
from hybridray.problems.kernels.pointers import INT32, WORD
from hybridray.problems.states.sets import Set, words_of

LEAST_ROOM = 4  # words


def room_for(size: int) -> int:
    return max(LEAST_ROOM, 1 << (-(-size // 64) - 1).bit_length())


class SetType(types.IterableType):
    def __init__(self, room: int) -> None:
        self.room, self.vector = room, ir.VectorType(WORD, room)
        self.struct = ir.LiteralStructType([self.vector, WORD])
        super().__init__(f"Set{64 * room}")

    @property
    def iterator_type(self) -> "_Members":
        return _Members(self.room)

    def of(self, builder: Any, words: Any, size: Any) -> Any:
        return builder.insert_value(builder.insert_value(self.struct(None), words, 0), size, 1)

    def load(self, builder: Any, address: Any) -> Any:
        return builder.load(builder.bitcast(address, self.vector.as_pointer()), align=8)


@dataclass(frozen=True)
class ConstantSet:
    """A global set, as numba is to see it."""

    members: Set
    _numba_type_: SetType


@constant_of(SetType)
def _constant(context: Any, builder: Any, kind: SetType, constant: ConstantSet) -> Any:
    words = kind.vector(words_of(constant.members, kind.room))
    return kind.of(builder, words, WORD(constant.members.size))


class SetsType(types.Type):
    """A list of sets in the data: the address of rows of words and a size, and their count."""

    def __init__(self, room: int) -> None:
        self.item, self.struct = SetType(room), ir.LiteralStructType([WORD.as_pointer(), WORD])
        super().__init__(f"Sets{64 * room}")


class _Members(types.SimpleIteratorType):
    """The address of a set's words, then the rest of the current word, its place, and the last."""

    def __init__(self, room: int) -> None:
        self.room, self.struct = room, ir.LiteralStructType([WORD.as_pointer()] * 3 + [WORD])
        super().__init__(f"Members{64 * room}", types.int64)


@register_model(SetType)
@register_model(SetsType)
@register_model(_Members)
class _Struct(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.struct)


def _builtin(function: Any, accepts: Callable[..., Any], *kinds: Any) -> Any:
    """Registers code for a function of Python's. `accepts` gives the type of its result."""

    def typer(context: Any) -> Any:
        def one(a: Any) -> Any:
            return accepts(a) if isinstance(a, kinds[0]) else None

        def two(a: Any, b: Any) -> Any:
            return accepts(a, b) if isinstance(a, kinds[0]) and isinstance(b, kinds[1]) else None

        return one if len(kinds) == 1 else two

    type_callable(function)(typer)
    return lower_builtin(function, *kinds)


def _parts(builder: Any, value: Any) -> tuple[Any, Any]:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def _is_empty(builder: Any, words: Any) -> Any:
    whole = ir.IntType(64 * words.type.count)
    return builder.icmp_unsigned("==", builder.bitcast(words, whole), whole(0))


def _intrinsic(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(WORD, [each.type for each in arguments])
    return builder.call(builder.module.declare_intrinsic(f"llvm.{name}", [WORD], kind), arguments)


def _splat(builder: Any, vector: Any, word: Any) -> Any:
    first = builder.insert_element(vector(None), word, INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(INT32, vector.count)(None))


def _combined(name: str) -> Callable[..., Any]:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (a, size), (b, other) = (_parts(builder, each) for each in values)
        raise_if(context, builder, builder.icmp_signed("!=", size, other), ValueError)
        words = (
            builder.xor(a, builder.and_(a, b)) if name == "minus" else getattr(builder, name)(a, b)
        )
        return signature.args[0].of(builder, words, size)

    return code


for _name, _operators in {
    "or_": (operator.or_, operator.ior),
    "and_": (operator.and_, operator.iand),
    "minus": (operator.sub, operator.isub),
}.items():
    for _operator in _operators:
        _builtin(_operator, lambda a, b: a, SetType, SetType)(_combined(_name))


def _truth(*_: Any) -> Any:
    return types.boolean


@_builtin(operator.eq, _truth, SetType, SetType)
def _equal(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (a, size), (b, other) = (_parts(builder, each) for each in values)
    return builder.and_(
        _is_empty(builder, builder.xor(a, b)), builder.icmp_signed("==", size, other)
    )


@_builtin(operator.ne, _truth, SetType, SetType)
def _unequal(context: Any, builder: Any, *rest: Any) -> Any:
    return builder.not_(_equal(context, builder, *rest))


@_builtin(operator.le, _truth, SetType, SetType)
def _is_subset(context: Any, builder: Any, *rest: Any) -> Any:
    return _is_empty(builder, builder.extract_value(_combined("minus")(context, builder, *rest), 0))


@_builtin(operator.ge, _truth, SetType, SetType)
def _is_superset(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _is_subset(context, builder, signature, values[::-1])


@_builtin(operator.not_, _truth, SetType)
def _has_none(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _is_empty(builder, builder.extract_value(values[0], 0))


@_builtin(bool, _truth, SetType)
def _has_some(context: Any, builder: Any, *rest: Any) -> Any:
    return builder.not_(_has_none(context, builder, *rest))


@_builtin(len, lambda members: types.int64, SetType)
def _count(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """LLVM does not see that a count is 0 only if all words are, unless it is told."""
    words, total = builder.extract_value(values[0], 0), WORD(0)
    for place in range(words.type.count):
        count = _intrinsic(builder, "ctpop", builder.extract_element(words, INT32(place)))
        total = builder.add(total, count, flags=["nuw", "nsw"])
    return total


@_builtin(operator.contains, _truth, SetType, types.Integer)
def _contains(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    words, size = _parts(builder, values[0])
    member = context.cast(builder, values[1], signature.args[1], types.int64)
    place = builder.and_(builder.lshr(member, WORD(6)), WORD(words.type.count - 1))
    word = builder.lshr(builder.extract_element(words, place), builder.and_(member, WORD(63)))
    return builder.and_(
        builder.trunc(word, ir.IntType(1)), builder.icmp_unsigned("<", member, size)
    )


@intrinsic
def _only(typing: Any, like: Any, member: Any) -> Any:
    """A set of the same size that has just this member."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        size, vector = builder.extract_value(values[0], 1), like.vector
        raise_if(context, builder, builder.icmp_unsigned(">=", values[1], size), IndexError)
        bit = _splat(builder, vector, builder.shl(WORD(1), builder.and_(values[1], WORD(63))))
        place = _splat(builder, vector, builder.lshr(values[1], WORD(6)))
        here = builder.icmp_unsigned("==", place, vector(list(range(like.room))))
        return like.of(builder, builder.select(here, bit, vector(None)), size)

    return (like(like, types.int64), code) if isinstance(member, types.Integer) else None


@intrinsic
def _size(typing: Any, members: Any) -> Any:
    return types.int64(members), lambda _, builder, __, values: builder.extract_value(values[0], 1)


_INLINE = {"jit_options": {"forceinline": True}}
overload_method(SetType, "plus", **_INLINE)(
    lambda s, member: lambda s, member: s | _only(s, member)
)
overload_method(SetType, "minus", **_INLINE)(
    lambda s, member: lambda s, member: s - _only(s, member)
)
overload_attribute(SetType, "size", **_INLINE)(lambda s: lambda s: _size(s))


def empty_set(room: int) -> Any:
    """A compiled function from a size to an empty set."""
    kind = SetType(room)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        raise_if(
            context, builder, builder.icmp_unsigned(">", values[0], WORD(64 * room)), ValueError
        )
        return kind.of(builder, kind.vector(None), values[0])

    return intrinsic(lambda typing, size: (kind(types.int64), code))


@lower_builtin("getiter", SetType)
def _first(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (words, size), kind = _parts(builder, values[0]), signature.return_type
    with builder.goto_entry_block():
        stored, word, place = builder.alloca(words.type), builder.alloca(WORD), builder.alloca(WORD)
    builder.store(words, stored)
    builder.store(builder.extract_element(words, INT32(0)), word)
    builder.store(WORD(0), place)
    iterator = kind.struct(None)
    for index, part in enumerate([builder.bitcast(stored, WORD.as_pointer()), word, place, size]):
        iterator = builder.insert_value(iterator, part, index)
    return iterator


@lower_builtin("iternext", _Members)
@next_of_iterator
def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    stored, word, place, size = (builder.extract_value(values[0], k) for k in range(4))
    test, empty, move, found, end = (builder.append_basic_block() for _ in range(5))
    result.set_exhausted()
    builder.branch(test)
    with builder.goto_block(test):
        bits = builder.load(word)
        builder.cbranch(builder.icmp_unsigned("!=", bits, WORD(0)), found, empty).set_weights(
            [30, 1]
        )
    with builder.goto_block(empty):
        following = builder.add(builder.load(place), WORD(64))
        builder.cbranch(builder.icmp_signed("<", following, size), move, end)
    with builder.goto_block(move):
        builder.store(following, place)
        builder.store(builder.load(builder.gep(stored, [builder.lshr(following, WORD(6))])), word)
        builder.branch(test)
    with builder.goto_block(found):
        builder.store(builder.and_(bits, builder.sub(bits, WORD(1))), word)
        member = builder.or_(
            builder.load(place), _intrinsic(builder, "cttz", bits, ir.IntType(1)(1))
        )
        builder.assume(builder.icmp_signed(">=", member, WORD(0)))
        result.yield_(member)
        result.set_valid()
        builder.branch(end)
    builder.position_at_end(end)


@_builtin(len, lambda sets: types.int64, SetsType)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


@_builtin(operator.getitem, lambda sets, place: sets.item, SetsType, types.Integer)
def _item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (rows, count), kind = _parts(builder, values[0]), signature.return_type
    place = context.cast(builder, values[1], signature.args[1], types.int64)
    place = builder.select(
        builder.icmp_signed("<", place, WORD(0)), builder.add(place, count), place
    )
    raise_if(context, builder, builder.icmp_unsigned(">=", place, count), IndexError)
    row = builder.gep(rows, [builder.mul(place, WORD(kind.room + 1))])
    return kind.of(
        builder, kind.load(builder, row), builder.load(builder.gep(row, [WORD(kind.room)]))
    )
