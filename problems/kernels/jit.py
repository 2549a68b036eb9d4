"""How kernels are compiled.

Kernels work on arrays that their caller allocated. They are compiled without numba's runtime, so
they cannot allocate, and pay for no reference counts.

That, the cache and the shortcut for pieces use private parts of numba. Where a release lacks one,
kernels do without it: they compile or run more slowly, and give the same results.
"""

import pkgutil
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

from hybridray.problems.kernels.allocation import explaining

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts inside kernels. An unsigned index spares numba's test for a negative one. Sums of unsigned
# and signed integers would turn into floats, so such values are cast back before they are mixed.
unsigned: Any = np.uint64
signed: Any = np.int64


def _if_there(name: str) -> Any:
    """What `module:attribute` names, or None if that or anything that it builds on is missing."""
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError, TypeError):
        return None


_OPTIONS: dict[str, Any] = {"error_model": "numpy"} | {
    name: value
    for name, value in {"_nrt": False, "no_cfunc_wrapper": True}.items()
    if _if_there(f"numba.core.cpu:CPUTargetOptions.{name}")
}
_compiler = _if_there("hybridray.problems.kernels.pieces:PieceCompiler")
_PIECE = _OPTIONS | ({"pipeline_class": _compiler} if _compiler else {})
_cache_on_disk = _if_there("hybridray.problems.kernels.cache:cache_on_disk")


def kernel(function: Function) -> Function:
    """An entry point that Python calls: compiled at first use, cached on disk, free of the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if _cache_on_disk and is_jitted(dispatcher):
        _cache_on_disk(dispatcher)
    if is_jitted(dispatcher):
        dispatcher.compile = explaining(dispatcher.compile, function)
    return cast(Function, dispatcher)


def kernel_for(closure: Function, *pieces: Callable[..., Any]) -> Function:
    """The kernel of a closure over these pieces. They give it a name of its own in the cache."""
    names = " ".join(f"{each.__module__}.{each.__qualname__}" for each in pieces)
    closure.__qualname__ = f"{closure.__name__}_{zlib.crc32(names.encode()):08x}"
    return kernel(closure)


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
