"""Teaches numba a vector type, with Python's operators on it. Kernels use it through `simd`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable


class Vector(types.Type):
    """`count` lanes of `dtype`. Lanes of booleans make a mask."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Vector({dtype} x {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.count))


def widen(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    """`value` itself if it is a vector; a scalar is cast and copied to every lane."""
    if isinstance(given, Vector):
        return value
    empty = ir.Constant(context.get_value_type(vector), ir.Undefined)
    lane = context.cast(builder, value, given, vector.dtype)
    first = builder.insert_element(empty, lane, ir.IntType(32)(0))
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None)
    return builder.shuffle_vector(first, empty, zeros)


def common(*operands: Any) -> Vector | None:
    """The one vector type among operands that are otherwise scalars."""
    vectors = {each for each in operands if not isinstance(each, types.Number | types.Boolean)}
    only = vectors.pop() if len(vectors) == 1 else None
    return only if isinstance(only, Vector) else None


def is_float(vector: Vector) -> bool:
    return isinstance(vector.dtype, types.Float)


Emit = Callable[[Any, Vector, Any, Any], Any]


def _define(function: Any, emit: Emit, gives_mask: bool = False) -> None:
    def result(left: Any, right: Any) -> Vector | None:
        vector = common(left, right)
        return Vector(types.boolean, vector.count) if vector is not None and gives_mask else vector

    type_callable(function)(lambda context: result)

    def lower(context: Any, builder: Any, called: Any, values: Any) -> Any:
        vector = common(*called.args)
        assert vector is not None
        pairs = zip(values, called.args, strict=True)
        return emit(builder, vector, *(widen(context, builder, *pair, vector) for pair in pairs))

    for operands in (Vector, Vector), (Vector, types.Number), (types.Number, Vector):
        lower_builtin(function, *operands)(lower)


def _arithmetic(signed: str, unsigned: str, floating: str) -> Emit:
    def emit(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
        whole = signed if getattr(vector.dtype, "signed", False) else unsigned
        return getattr(builder, floating if is_float(vector) else whole)(left, right)

    return emit


def _comparison(symbol: str) -> Emit:
    def emit(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
        if is_float(vector):
            return builder.fcmp_ordered(symbol, left, right)
        signed = getattr(vector.dtype, "signed", False)
        return (builder.icmp_signed if signed else builder.icmp_unsigned)(symbol, left, right)

    return emit


def _extreme(symbol: str) -> Emit:
    def emit(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
        return builder.select(_comparison(symbol)(builder, vector, left, right), left, right)

    return emit


for _name, _instructions in {
    "add": ("add", "add", "fadd"),
    "sub": ("sub", "sub", "fsub"),
    "mul": ("mul", "mul", "fmul"),
    "truediv": ("", "", "fdiv"),
    "and": ("and_", "and_", ""),
    "or": ("or_", "or_", ""),
    "xor": ("xor", "xor", ""),
    "lshift": ("shl", "shl", ""),
    "rshift": ("ashr", "lshr", ""),
}.items():
    for _form in f"__{_name}__", f"__i{_name}__":
        _define(getattr(operator, _form), _arithmetic(*_instructions))

for _name, _symbol in {
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "eq": "==",
    "ne": "!=",
}.items():
    _define(getattr(operator, _name), _comparison(_symbol), gives_mask=True)

minimum = _extreme("<")
maximum = _extreme(">")
