"""How kernels are compiled.

Kernels work on arrays that their caller allocated. They are compiled without numba's runtime, so
they cannot allocate, and pay for no reference counts.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

from hybridray.problems.kernels.cache import cache_on_disk
from hybridray.problems.kernels.pieces import PieceCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts inside kernels. An unsigned index spares numba's test for a negative one. Sums of unsigned
# and signed integers would turn into floats, so such values are cast back before they are mixed.
unsigned: Any = np.uint64
signed: Any = np.int64

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_PIECE = _OPTIONS | {"pipeline_class": PieceCompiler, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """An entry point that Python calls: compiled at first use, cached on disk, free of the GIL."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    cache_on_disk(dispatcher)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """A piece of a kernel, merged into each caller. To Python it stays a plain function."""
    return cast(Function, register_jitable(forceinline=True, **_PIECE)(function))


def routine(function: Function) -> Function:
    """Like `inline`, but called: for a large piece that has several callers."""
    return cast(Function, register_jitable(forceinline=False, **_PIECE)(function))


def preload(entry: Any, *arguments: Any) -> None:
    """Compiles or loads a kernel for arguments like these, without running it."""
    if is_jitted(entry):
        entry.compile(tuple(numba.typeof(argument) for argument in arguments))
