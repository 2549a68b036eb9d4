"""The rules are plain Python. If numba is there, it makes the same code faster."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

_LINE = 128  # bytes
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
try:
    import numba.extending

    HAS_NUMBA = True
except ImportError:
    HAS_NUMBA = False
with suppress(ImportError):
    from numba.core.cpu import CPUTargetOptions

    if hasattr(CPUTargetOptions, "_nrt"):  # no rule allocates, so none need count references
        _OPTIONS |= {"_nrt": False, "no_cfunc_wrapper": True}


def piece(function: Function) -> Function:
    """Compiled code may call it. To Python it stays the function that it is."""
    return numba.extending.register_jitable(**_OPTIONS)(function) if HAS_NUMBA else function


def scratch(shape: int | tuple[int, ...], dtype: DTypeLike = np.int64) -> NDArray[Any]:
    """Zeros on cache lines of their own, so that no thread slows another down."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    spare = np.zeros(size + 2 * _LINE, np.uint8)
    return spare[-spare.ctypes.data % _LINE :][:size].view(dtype).reshape(shape)


def compiled(function: Function, *example: Any) -> Function:
    """For arguments like these. Python may then call it on several threads at once.

    The machine code is kept in the user's cache, in a folder named after the checker's source.
    """
    if not HAS_NUMBA or numba.config.DISABLE_JIT:
        return function
    signature, usual = tuple(map(numba.typeof, example)), numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_cache_folder(usual))
        fast = numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
        numba.config.CACHE_DIR = usual
        fast.compile(signature)
    except Exception:  # the cache is damaged, or cannot be written
        numba.config.CACHE_DIR = usual
        fast = numba.njit(nogil=True, **_OPTIONS)(function)
        fast.compile(signature)
    return cast(Function, fast)


def _cache_folder(chosen: str) -> Path:
    from numba.misc.appdirs import user_cache_dir

    source = b"".join(each.read_bytes() for each in sorted(Path(__file__).parent.glob("*.py")))
    folder = Path(
        chosen or user_cache_dir("numba"), f"checker-{hashlib.sha256(source).hexdigest()[:16]}"
    )
    folder.mkdir(parents=True, exist_ok=True)
    return folder
