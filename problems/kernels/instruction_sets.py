"""What kernels do differently on each instruction set, as LLVM has no portable form for it."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_BYTE, _INT = ir.IntType(8), ir.IntType(32)


@intrinsic
def pick(typing: Any, vector: Any, places: Any) -> Any:
    """`vector[places % lanes]`, for whole vectors of one type of 16 to 64 bit integers."""
    if vector != places:
        return None

    def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
        way = _whole if _has(context, "avx512bw") else _bytes if _has(context, "avx2") else _singly
        return way(builder, values[0], builder.and_(values[1], _all(values[1], vector.count - 1)))

    return vector(vector, places), emit


def _whether(feature: str) -> Any:
    @intrinsic
    def has(typing: Any) -> Any:
        return types.boolean(), lambda context, *_: ir.IntType(1)(int(_has(context, feature)))

    return has


# Both are constants to the compiler.
fills_one_register = _whether("avx512bw")  # a vector does
picks_fast = _whether("avx2")  # otherwise `pick` takes one lane at a time


def _has(context: Any, feature: str) -> bool:
    return f"+{feature}" in context.codegen().magic_tuple()[2].split(",")


def _whole(builder: Any, vector: Any, places: Any) -> Any:
    kind = {16: "hi", 32: "si", 64: "di"}[vector.type.element.width]
    return _call(builder, f"llvm.x86.avx512.permvar.{kind}.512", vector, places)


def _bytes(builder: Any, vector: Any, places: Any) -> Any:
    """AVX2 picks among 16 bytes, so each half of the result tries each quarter of the vector."""
    size, as_bytes = vector.type.element.width // 8, ir.VectorType(_BYTE, 64)
    firsts = builder.mul(places, _all(places, int.from_bytes(bytes([size] * size), "little")))
    offsets = _all(places, int.from_bytes(bytes(range(size)), "little"))
    sources = builder.bitcast(builder.add(firsts, offsets), as_bytes)
    table, halves = builder.bitcast(vector, as_bytes), []
    for half in range(32), range(32, 64):
        wanted = _lanes(builder, sources, sources, half)
        found = _all(wanted, 0)
        for first in range(0, 64, 16):
            quarter = _lanes(builder, table, table, [*range(first, first + 16)] * 2)
            is_here = builder.icmp_signed(
                "==", builder.and_(wanted, _all(wanted, 48)), _all(wanted, first)
            )
            own = builder.select(is_here, wanted, _all(wanted, -1))  # which picks a zero
            found = builder.or_(found, _call(builder, "llvm.x86.avx2.pshuf.b", quarter, own))
        halves.append(found)
    return builder.bitcast(_lanes(builder, halves[0], halves[1], range(64)), vector.type)


def _singly(builder: Any, vector: Any, places: Any) -> Any:
    items = vector.type(ir.Undefined)
    for lane in map(_INT, range(vector.type.count)):
        item = builder.extract_element(vector, builder.extract_element(places, lane))
        items = builder.insert_element(items, item, lane)
    return items


def _all(like: Any, number: int) -> Any:
    return like.type([number] * like.type.count)


def _lanes(builder: Any, left: Any, right: Any, order: Any) -> Any:
    return builder.shuffle_vector(left, right, ir.VectorType(_INT, len(order))(list(order)))


def _call(builder: Any, name: str, left: Any, right: Any) -> Any:
    kind = ir.FunctionType(left.type, [left.type, right.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [left, right])
