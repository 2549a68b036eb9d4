"""Compiles the user's functions with Python's own checks, for kernels to call by address.

An index out of range, a division by zero and an integer that overflows all raise. The check for
overflow, the cache and the address use private parts of numba.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.core import lowering, typed_passes
from numba.core.compiler import DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.imputils import RefType, iternext_impl, lower_constant
from numba.extending import register_jitable

from hybridray.problems.kernels.cache import cache_on_disk
from hybridray.problems.kernels.pieces import PieceCompiler
from hybridray.problems.kernels.pointers import FLOAT, WORD

constant_of = lower_constant
next_of_iterator = iternext_impl(RefType.BORROWED)
_WITH_OVERFLOW = {
    **dict.fromkeys([operator.add, operator.iadd], "sadd_with_overflow"),
    **dict.fromkeys([operator.sub, operator.isub], "ssub_with_overflow"),
    **dict.fromkeys([operator.mul, operator.imul], "smul_with_overflow"),
}


def checked_piece(function: Callable[..., Any], allocates: bool) -> Callable[..., Any]:
    options = {"boundscheck": True, "error_model": "python", "pipeline_class": _Checking}
    return register_jitable(forceinline=True, no_cfunc_wrapper=True, _nrt=allocates, **options)(
        function
    )


def machine_function(
    function: Callable[..., int], key: str | None, allocates: bool
) -> tuple[int, Any]:
    """The address of a function from words to a word, and what keeps it alive.

    The `key` stands for all that it is compiled from. Without one, it is not cached.
    """
    options = {"no_cfunc_wrapper": True, "no_cpython_wrapper": False, "_nrt": allocates}
    dispatcher = numba.njit(nogil=True, **options)(function)
    if key:
        cache_on_disk(dispatcher, key)
    dispatcher.compile(types.int64(*[types.int64] * function.__code__.co_argcount))
    (compiled,) = dispatcher.overloads.values()
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name), dispatcher


def raise_if(context: Any, builder: Any, condition: Any, error: type[Exception]) -> None:
    with builder.if_then(condition, likely=False):
        context.call_conv.return_user_exc(builder, error)


class _Lower(lowering.Lower):
    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        signature, builder = self.fndesc.calltypes[expr], self.builder
        if signature.return_type != types.int64:
            return super().lower_binop(resty, expr, op)
        a, b = (
            self.context.cast(builder, self.loadvar(x.name), self.typeof(x.name), types.int64)
            for x in (expr.lhs, expr.rhs)
        )
        if op in _WITH_OVERFLOW:
            pair = getattr(builder, _WITH_OVERFLOW[op])(a, b)
            raise_if(self.context, builder, builder.extract_value(pair, 1), OverflowError)
            return self.context.cast(builder, builder.extract_value(pair, 0), types.int64, resty)
        if op in (operator.lshift, operator.ilshift, operator.rshift, operator.irshift):
            raise_if(self.context, builder, builder.icmp_unsigned(">", b, WORD(63)), OverflowError)
        if op in (operator.lshift, operator.ilshift):
            lost = builder.icmp_signed("!=", builder.ashr(builder.shl(a, b), b), a)
            raise_if(self.context, builder, lost, OverflowError)
        if op in (operator.pow, operator.ipow):
            size, power = (
                builder.module.declare_intrinsic(f"llvm.{x}", [FLOAT]) for x in ("fabs", "pow")
            )
            rough = builder.call(
                size, [builder.call(power, [builder.sitofp(x, FLOAT) for x in (a, b)])]
            )
            wrong = (
                builder.fcmp_ordered(">=", rough, FLOAT(2.0**63)),
                builder.icmp_signed("<", b, WORD(0)),
            )
            raise_if(self.context, builder, builder.or_(*wrong), OverflowError)
        return super().lower_binop(resty, expr, op)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "checked_lowering"
    lowering_class = _Lower


class _Checking(PieceCompiler):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        usual = typed_passes.NativeLowering
        pipeline.passes = [(_Lowering if x is usual else x, text) for x, text in pipeline.passes]
        pipeline.finalize()
        return [pipeline]
