"""Rows of words that kernels reach by their addresses, and functions that they call by theirs."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WORD, FLOAT, INT32 = ir.IntType(64), ir.DoubleType(), ir.IntType(32)
Pointer = Any  # to 64-bit words. Nothing checks an index.


@intrinsic
def pointer(typing: Any, address: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.int64)(types.int64), code


@intrinsic
def address_of(typing: Any, row: Any) -> Any:
    return types.int64(row), lambda _, builder, __, values: builder.ptrtoint(values[0], WORD)


@intrinsic
def row_at(typing: Any, rows: Any, place: Any) -> Any:
    """A pointer to a row of a table of int64."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        table = context.make_array(signature.args[0])(context, builder, values[0])
        return builder.gep(
            table.data, [builder.mul(values[1], builder.extract_value(table.shape, 1))]
        )

    return types.CPointer(types.int64)(rows, types.int64), code


@intrinsic
def copy_four(typing: Any, source: Any, target: Any, first: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        four = ir.VectorType(WORD, 4).as_pointer()
        old, new = (builder.bitcast(builder.gep(row, values[2:]), four) for row in values[:2])
        builder.store(builder.load(old, align=8), new, align=8)

    return types.none(source, target, types.int64), code


@intrinsic
def as_float(typing: Any, word: Any) -> Any:
    return types.float64(types.int64), lambda _, builder, __, values: builder.bitcast(
        values[0], FLOAT
    )


@intrinsic
def as_word(typing: Any, number: Any) -> Any:
    return types.int64(types.float64), lambda _, builder, __, values: builder.bitcast(
        values[0], WORD
    )


@intrinsic
def rank(typing: Any, number: Any) -> Any:
    """A 32-bit integer that rises with the number."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fptrunc(values[0], ir.FloatType()), INT32)
        flipped = builder.lshr(builder.ashr(bits, INT32(31)), INT32(1))
        return builder.sext(builder.xor(bits, flipped), WORD)

    return types.int64(types.float64), code


@intrinsic
def mixed(typing: Any, so_far: Any, word: Any) -> Any:
    """One step of a hash: the two halves of a 128-bit product, folded together."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(builder.xor(*values), wide), wide(0x9E3779B97F4A7C15))
        return builder.trunc(builder.xor(product, builder.lshr(product, wide(64))), WORD)

    return types.int64(types.int64, types.int64), code


@intrinsic
def prefetch(typing: Any, address: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = builder.inttoptr(values[0], ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [place.type, INT32, INT32, INT32])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [place, INT32(0), INT32(3), INT32(1)])

    return types.none(types.int64), code


@intrinsic
def call(typing: Any, address: Any, arguments: Any) -> Any:
    """Calls a function of words as numba would. Returns whether it succeeded, and its word."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with builder.goto_entry_block():
            result, error = builder.alloca(WORD), builder.alloca(WORD)
        words = [builder.extract_value(values[1], k) for k in range(len(arguments))]
        kind = ir.FunctionType(INT32, [result.type, error.type, *[WORD] * len(words)])
        status = builder.call(
            builder.inttoptr(values[0], kind.as_pointer()), [result, error, *words]
        )
        outcome = builder.icmp_signed("==", status, INT32(0)), builder.load(result)
        return context.make_tuple(builder, signature.return_type, outcome)

    words = types.UniTuple(types.int64, len(arguments))
    return types.Tuple([types.boolean, types.int64])(types.int64, words), code
