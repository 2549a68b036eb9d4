"""A hash of all that a kernel is compiled from, so that a cached one is never out of date.

numba looks only at the kernel's own file. But it builds in the functions that the kernel calls and
the constants that those read, wherever they live. So we follow the names, as numba does.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types

# These shape every kernel, though none names them.
_COMPILER = "jit.py", "pieces.py", "vector_type.py"
_LIBRARIES = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names} - {"__main__"}
_VALUES = int, float, complex, str, bytes, type(None), np.generic, np.dtype, Enum, types.Type


def stamp(kernel: Callable[..., Any]) -> str:
    digest, seen = hashlib.sha256(), set()
    waiting: list[Any] = [kernel, *(_source(Path(__file__).with_name(each)) for each in _COMPILER)]
    while waiting:
        item = waiting.pop()
        if isinstance(item, _VALUES):
            digest.update(f"{item!r};".encode())
        elif isinstance(item, tuple):
            waiting += [len(item), *getattr(item, "_fields", ()), *item]
        elif id(item) not in seen:
            seen.add(id(item))
            waiting += _parts(item)
    return digest.hexdigest()


def layout(signature: Any) -> str:
    """A signature with the fields of its named tuples, which numba knows by their class alone."""
    if isinstance(signature, tuple | types.BaseTuple):
        return f"{getattr(signature, 'fields', '')}({', '.join(map(layout, signature))})"
    return str(signature)


def _parts(item: Any) -> list[Any]:
    if isinstance(item, np.ndarray):
        return [item.dtype, item.shape, hashlib.sha256(item.tobytes()).digest()]
    if isinstance(item, frozenset):
        return sorted(map(repr, item))
    if isinstance(item, CodeType):
        return [item.co_code, item.co_names, item.co_consts]
    if isinstance(item, ModuleType):
        return [item.__name__]
    if isinstance(item, type):
        members = list(item) if issubclass(item, Enum) else []
        return [item.__name__, *getattr(item, "_fields", ()), *members]
    function = inspect.unwrap(item) if callable(item) else None  # as from `njit` or `intrinsic`
    if not isinstance(function, FunctionType) or _is_library(function.__module__):
        return [getattr(item, "__name__", type(item).__name__)]
    # Its file counts too, for what no name leads to: a decorator's options, or an `overload`.
    file = _source(Path(function.__code__.co_filename))
    return [file, function.__code__, function.__defaults__, *_read_by(function)]


def _read_by(function: FunctionType) -> Iterator[Any]:
    """Its free variables and globals; and of those that are modules, what it may take from them."""
    names = sorted(set(_names(function.__code__)))
    values = [cell.cell_contents for cell in function.__closure__ or ()]
    values += [function.__globals__[name] for name in names if name in function.__globals__]
    opened = set()
    while values:
        yield (value := values.pop())
        if isinstance(value, ModuleType) and not _is_library(value.__name__):
            values += [vars(value)[n] for n in names if n in vars(value) and value not in opened]
            opened.add(value)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


@cache
def _source(path: Path) -> bytes:
    with suppress(OSError):
        return hashlib.sha256(path.read_bytes()).digest()
    return b""
