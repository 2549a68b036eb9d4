"""Explicit vectors for kernels.

A vector is 64 bytes of an array's own type: 32 lanes of int16, 16 of int32, 8 of int64 or float64.
LLVM maps it to whatever registers the CPU has. Unlike numba's scalars, lanes never widen: integers
wrap around. The operators `+ - * / & | ^ << >>` and the comparisons work lane by lane, and a scalar
on either side stands for every lane. A comparison gives a mask.

An index is an integer or a tuple. It is never checked, so rows are padded: see `aligned`.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import DTypeLike, NDArray

from hybridray.problems.kernels import vector_type
from hybridray.problems.kernels.vector_type import Vector, common, is_float, widen

BYTES = 64


def padded(count: int, dtype: DTypeLike) -> int:
    """`count`, rounded up to whole vectors."""
    width = BYTES // np.dtype(dtype).itemsize
    return -(-count // width) * width


def aligned(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros, with the last axis padded to whole vectors and each row on a vector's boundary."""
    shape = (*shape[:-1], padded(shape[-1], dtype))
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + BYTES, np.uint8)
    skip = -raw.ctypes.data % BYTES
    return raw[skip : skip + size].view(dtype).reshape(shape)


def aligned_copy(values: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """`values` in an `aligned` array."""
    copy = aligned(values.shape, dtype)
    copy[..., : values.shape[-1]] = values
    return copy


def aligned_records(count: int, record: np.dtype[Any]) -> NDArray[Any]:
    """Zeroed records, each on a vector's boundary.

    A kernel gets a record as one pointer, and knows the shapes of its fields when it is compiled.
    """
    rows = aligned((count, record.itemsize), np.uint8)
    fields: Any = record.fields
    layout: Any = {
        "names": list(fields),
        "formats": [field[0] for field in fields.values()],
        "offsets": [field[1] for field in fields.values()],
        "itemsize": rows.shape[1],
    }
    return rows.view(np.dtype(layout))[:, 0]


def _vector_of(array: Any) -> Vector:
    return Vector(array.dtype, BYTES * 8 // array.dtype.bitwidth)


def _address(context: Any, builder: Any, kinds: Any, values: Any, vector: Vector) -> Any:
    """A pointer to the vector at `array[index]`, from the types and values of those two."""
    (array, index), (data, at) = kinds[:2], values[:2]
    many = isinstance(index, types.BaseTuple)
    parts = zip(cgutils.unpack_tuple(builder, at), index, strict=True) if many else [(at, index)]
    indices = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
    view = context.make_array(array)(context, builder, data)
    item = cgutils.get_item_pointer(context, builder, array, view, indices)
    return builder.bitcast(item, context.get_value_type(vector).as_pointer())


@intrinsic
def lanes(typing: Any, array: Any) -> Any:
    """How many of this array's items fill a vector: a constant."""
    count = _vector_of(array).count
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, count)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The vector that starts at `array[index]`."""
    vector = _vector_of(array)

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, called.args, values, vector), align=1)

    return vector(array, index), emit


@intrinsic
def load_like(typing: Any, array: Any, index: Any, like: Any) -> Any:
    """As many items from `array[index]` as the vector `like` has lanes, in the array's type."""
    vector = Vector(array.dtype, like.count)

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, called.args, values, vector), align=1)

    return vector(array, index, like), emit


@intrinsic(prefer_literal=True)
def load_column(typing: Any, array: Any, index: Any, width: Any) -> Any:
    """A vector of `width` items from `array[index]` on, as many from the row below, and so on.

    The width is a constant, and a row is the array's last axis.
    """
    if not isinstance(width, types.IntegerLiteral):
        return None
    vector = _vector_of(array)
    piece = ir.IntType(width.literal_value * array.dtype.bitwidth)
    pieces = ir.VectorType(piece, vector.count // width.literal_value)

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        lane = context.get_value_type(array.dtype).as_pointer()
        at = builder.bitcast(_address(context, builder, called.args, values, vector), lane)
        shape = context.make_array(array)(context, builder, values[0]).shape
        row, column = builder.extract_value(shape, array.ndim - 1), pieces(ir.Undefined)
        for place in range(pieces.count):
            item = builder.load(builder.bitcast(at, piece.as_pointer()), align=1)
            column = builder.insert_element(column, item, ir.IntType(32)(place))
            at = builder.gep(at, [row])
        return builder.bitcast(column, context.get_value_type(vector))

    return vector(array, index, width), emit


@intrinsic
def gather(typing: Any, row: Any, places: Any) -> Any:
    """`row[places]`, for a vector of places. LLVM uses single loads where those are faster."""
    vector = Vector(row.dtype, places.count)

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        data, result = (
            context.make_array(row)(context, builder, values[0]).data,
            context.get_value_type(vector),
        )
        items = result(ir.Undefined)
        for lane in map(ir.IntType(32), range(vector.count)):
            place = builder.zext(builder.extract_element(values[1], lane), ir.IntType(64))
            items = builder.insert_element(items, builder.load(builder.gep(data, [place])), lane)
        return items

    return vector(row, places), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Writes a vector from `array[index]` on."""
    if vector.dtype != array.dtype:
        return None

    def emit(context: Any, builder: Any, called: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, called.args, values, vector), align=1)

    return types.none(array, index, vector), emit


@intrinsic
def splat(typing: Any, array: Any, value: Any) -> Any:
    """A vector of this array's type with `value` in every lane."""
    vector = _vector_of(array)

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        return widen(context, builder, values[1], value, vector)

    return vector(array, value), emit


@intrinsic
def iota(typing: Any, array: Any) -> Any:
    """A vector of this array's type that holds 0, 1, 2 and so on."""
    vector = _vector_of(array)

    def emit(context: Any, *_: Any) -> Any:
        numbers = [context.get_constant(vector.dtype, lane) for lane in range(vector.count)]
        return ir.Constant(context.get_value_type(vector), numbers)

    return vector(array), emit


@intrinsic
def convert(typing: Any, vector: Any, array: Any) -> Any:
    """A vector of integers with as many lanes, in this array's type. They must fit it."""
    result = Vector(array.dtype, vector.count)

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        if is_float(result):
            cast = builder.sitofp if vector.dtype.signed else builder.uitofp
        elif result.dtype.bitwidth < vector.dtype.bitwidth:
            cast = builder.trunc
        else:
            cast = builder.sext if vector.dtype.signed else builder.zext
        return cast(values[0], context.get_value_type(result))

    return result(vector, array), emit


def reinterpret(dtype: Any) -> Any:
    """Makes a function that reads a vector's bytes as lanes of this numba type."""

    @intrinsic
    def reinterpreted(typing: Any, vector: Any) -> Any:
        result = Vector(dtype, vector.count * vector.dtype.bitwidth // dtype.bitwidth)

        def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
            return builder.bitcast(values[0], context.get_value_type(result))

        return result(vector), emit

    return reinterpreted


def shuffle(*order: int) -> Any:
    """Makes a function that puts each group of `len(order)` neighbouring lanes into this order."""

    @intrinsic
    def shuffled(typing: Any, vector: Any) -> Any:
        sources = [first + at for first in range(0, vector.count, len(order)) for at in order]
        pattern = ir.VectorType(ir.IntType(32), vector.count)(sources)
        return vector(vector), lambda _, builder, called, values: builder.shuffle_vector(
            values[0], values[0], pattern
        )

    return shuffled


@intrinsic
def products(typing: Any, left: Any, right: Any) -> Any:
    """A vector whose total is the dot product. Lanes of int16 give half as many of int32."""
    if left.dtype != types.int16:
        return left(left, right), lambda context, builder, called, values: context.get_function(
            operator.mul, called
        )(builder, values)

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        wide = ir.VectorType(ir.IntType(32), left.count)
        each = builder.mul(*(builder.sext(value, wide) for value in values))
        order = ir.VectorType(ir.IntType(32), left.count // 2)
        halves = (order(list(range(first, left.count, 2))) for first in (0, 1))
        return builder.add(*(builder.shuffle_vector(each, each, half) for half in halves))

    return Vector(types.int32, left.count // 2)(left, right), emit


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes of the mask and `no` in the others. One of the two may be a scalar."""
    vector = common(yes, no)
    if vector is None:
        return None

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        pairs = zip(values[1:], (yes, no), strict=True)
        return builder.select(values[0], *(widen(context, builder, *p, vector) for p in pairs))

    return vector(mask, yes, no), emit


@intrinsic
def bits(typing: Any, mask: Any) -> Any:
    """A mask as an int64, with lane 0 in the lowest bit."""

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.count)), ir.IntType(64))

    return types.int64(mask), emit


@intrinsic
def mask(typing: Any, word: Any, like: Any) -> Any:
    """The lowest bits of an integer as a mask for the vector `like`: the inverse of `bits`."""
    result = Vector(types.boolean, like.count)

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        low = builder.trunc(values[0], ir.IntType(like.count))
        return builder.bitcast(low, context.get_value_type(result))

    return result(word, like), emit


@intrinsic
def stay_rolled(typing: Any) -> Any:
    """Keeps LLVM from unrolling the loop that it is in, which only slows one of a few turns."""

    def emit(context: Any, builder: Any, *_: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return types.none(), emit


@intrinsic
def count_bits(typing: Any, word: Any) -> Any:
    """How many bits of an integer are set."""
    return word(word), lambda context, builder, called, values: builder.ctpop(values[0])


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The place of the lowest set bit of an integer."""
    return word(word), lambda _, builder, called, values: builder.cttz(*values, cgutils.false_bit)


def _lane_by_lane(operation: vector_type.Emit) -> Any:
    def lane_by_lane(typing: Any, left: Any, right: Any) -> Any:
        vector = common(left, right)
        if vector is None:
            return None

        def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
            pairs = zip(values, (left, right), strict=True)
            return operation(builder, vector, *(widen(context, builder, *p, vector) for p in pairs))

        return vector(left, right), emit

    return intrinsic(lane_by_lane)


def _across_lanes(operation: vector_type.Emit) -> Any:
    def across_lanes(typing: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
            value, count = values[0], vector.count
            while count > 1:
                count //= 2
                order = ir.VectorType(ir.IntType(32), count)
                halves = (order(list(range(start, start + count))) for start in (0, count))
                low, high = (builder.shuffle_vector(value, value, half) for half in halves)
                value = operation(builder, vector, low, high)
            return builder.extract_element(value, ir.IntType(32)(0))

        return vector.dtype(vector), emit

    return intrinsic(across_lanes)


def _add(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    return builder.fadd(left, right) if is_float(vector) else builder.add(left, right)


def _in_double_width(operation: Any) -> vector_type.Emit:
    """LLVM knows these patterns, and gives each one instruction."""

    def emit(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
        width = vector.dtype.bitwidth
        wide = ir.VectorType(ir.IntType(2 * width), vector.count)
        result = operation(builder, wide, width, left, right)
        return builder.trunc(result, left.type)

    return emit


def _high_product(builder: Any, wide: Any, width: int, left: Any, right: Any) -> Any:
    product = builder.mul(builder.sext(left, wide), builder.sext(right, wide))
    return builder.ashr(product, wide([width] * wide.count))


def _average(builder: Any, wide: Any, width: int, left: Any, right: Any) -> Any:
    one = wide([1] * wide.count)
    both = builder.add(builder.zext(left, wide), builder.zext(right, wide))
    return builder.lshr(builder.add(both, one), one)


def _saturated_sum(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    name = f"llvm.sadd.sat.v{vector.count}i{vector.dtype.bitwidth}"
    kind = ir.FunctionType(left.type, [left.type, left.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [left, right])


# These three are for signed integers.
high_product = _lane_by_lane(_in_double_width(_high_product))  # the upper half of its bits
average = _lane_by_lane(_in_double_width(_average))  # rounded up, of lanes that are not negative
saturated_sum = _lane_by_lane(_saturated_sum)  # it stops at the type's limits
minimum = _lane_by_lane(vector_type.minimum)
maximum = _lane_by_lane(vector_type.maximum)
least = _across_lanes(vector_type.minimum)
greatest = _across_lanes(vector_type.maximum)
total = _across_lanes(_add)  # in the lanes' own type, so it too wraps around
