"""A hash of functions and of all that they can reach, which is the same in another process.

The user's own code counts by its instructions, without file names and line numbers. Code of the
standard library and of installed packages counts by its name.
"""

import dis
import functools
import hashlib
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

MOST_OBJECTS = 500_000  # about a second's worth
_PLAIN = {type(None), bool, int, float, complex, str, bytes, range, type(...), type(NotImplemented)}
_LIBRARIES = [Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib", "purelib")]
_WRAPPERS = staticmethod, classmethod, functools._lru_cache_wrapper
_LOOK_UP_BY_TEXT = {"eval", "exec", "globals", "__import__", "import_module"}
# What Python keeps in a class by itself, some of it only once an instance has been pickled.
_BOOKKEEPING = {"__doc__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"}
_BOOKKEEPING |= {"__annotations__", "__dataclass_fields__", "__dataclass_params__"}
_BOOKKEEPING |= {"__orig_bases__", "__parameters__", "__dict__", "__weakref__"}


class Opaque(Exception):
    """Something was reached whose content cannot be known: a file, a lock, a connection."""


def digest_of(root: Any) -> bytes:
    digest, waiting = hashlib.sha256(), [root]
    seen: dict[int, tuple[int, Any]] = {}  # it keeps each object, so that no id is used twice
    while waiting:
        item = waiting.pop()
        if type(item) in _PLAIN:
            digest.update(f"{item!r};".encode() if type(item) is not bytes else _sized(item))
        elif id(item) in seen:
            digest.update(f"again {seen[id(item)][0]};".encode())
        else:
            if type(item) not in (tuple, frozenset):  # Python shares equal ones as it pleases
                seen[id(item)] = len(seen), item
            parts = _parts(item)
            digest.update(f"{type(item).__qualname__} {len(parts)};".encode())
            waiting += parts
        if len(seen) + len(waiting) > MOST_OBJECTS:
            raise Opaque
    return digest.digest()


def _parts(item: Any) -> list[Any]:
    """What an object consists of."""
    kind = type(item)
    if kind in (list, tuple):
        return [repr(item)] if set(map(type, item)) <= _PLAIN else list(item)
    if kind in (dict, types.MappingProxyType):
        return [tuple(item), tuple(item.values())]
    if kind in (set, frozenset):
        return sorted(map(digest_of, item))
    if kind is np.ndarray or isinstance(item, np.generic | np.memmap):
        return _array_parts(np.asarray(item))
    if kind.__module__.startswith("pandas") and hasattr(item, "to_numpy"):
        return _pandas_parts(item)
    if kind.__module__.startswith("numba"):
        return _numba_parts(item)
    if isinstance(item, types.ModuleType | types.CodeType | types.FunctionType | type):
        return _code_parts(item)
    if isinstance(item, _WRAPPERS):
        return [item.__wrapped__]
    if isinstance(item, property):
        return [item.fget]
    if isinstance(item, functools.cached_property):
        return [item.func]
    if isinstance(item, types.MethodType):
        return [item.__func__, item.__self__]
    return _pickled_parts(item)


def _array_parts(array: Any) -> list[Any]:
    if array.dtype.hasobject:
        return [array.shape, array.tolist()]
    content = hashlib.sha256(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return [str(array.dtype), array.shape, content.digest()]


def _pandas_parts(table: Any) -> list[Any]:
    """By content, as the blocks inside a frame depend on how it was built and used."""
    if table.ndim == 2:
        return [table.index, table.columns, *(column.array for _, column in table.items())]
    labels = [table.index] if hasattr(table, "index") else []
    return [*labels, str(table.dtype), table.to_numpy()]


def _numba_parts(item: Any) -> list[Any]:
    if function := getattr(item, "py_func", None):
        return [function, repr(sorted(getattr(item, "locals", {}).items()))]
    if hasattr(item, "_numba_type_") and hasattr(item, "__len__"):  # a typed list or dict
        return [dict(item) if isinstance(item, Mapping) else list(item)]
    if hasattr(item, "bitwidth") or isinstance(item, type):
        return [str(item)]
    raise Opaque


def _code_parts(item: Any) -> list[Any]:
    if isinstance(item, types.CodeType):
        signature = item.co_argcount, item.co_kwonlyargcount, item.co_flags
        return [item.co_code, item.co_exceptiontable, item.co_consts, item.co_names, signature]
    if isinstance(item, types.ModuleType):
        if not is_library(item.__name__):  # which of its names are used cannot be told here
            raise Opaque
        return [item.__name__]
    if isinstance(item, type):
        if is_library(item.__module__):
            return [item.__module__, item.__qualname__]
        members = {name: each for name, each in vars(item).items() if name not in _BOOKKEEPING}
        return [item.__bases__, *(part for pair in sorted(members.items()) for part in pair)]
    return _function_parts(item)


def _function_parts(function: types.FunctionType) -> list[Any]:
    """A library's function may still hold the user's data, as a decorator's wrapper does."""
    code, module = function.__code__, function.__globals__.get("__name__", "")
    cells = [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
    if is_library(module):
        return [module, function.__qualname__, *cells]
    steps = list(_instructions(code))
    names = sorted(names_in(code))
    imported = [step.argval for step in steps if step.opname == "IMPORT_NAME"]
    if _LOOK_UP_BY_TEXT.intersection(names) or not all(map(is_library, imported)):
        raise Opaque
    read = sorted({step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})
    reached = [*cells, *map(function.__globals__.get, read)]
    defaults = function.__defaults__, function.__kwdefaults__
    return [code, *defaults, vars(function), *(_used(each, names, ()) for each in reached)]


def _used(value: Any, names: list[str], within: tuple[Any, ...]) -> Any:
    """Of a module of the user's, only what a function names. Anything else counts whole."""
    if not isinstance(value, types.ModuleType) or is_library(value.__name__):
        return value
    members = {} if value in within else vars(value)
    if {"getattr", "vars", "__dict__"}.intersection(names):
        raise Opaque
    return {
        name: _used(members[name], names, (*within, value)) for name in names if name in members
    }


def names_in(code: types.CodeType) -> set[str]:
    """The globals and attributes that it mentions, and those that the functions within it do."""
    return {step.argval for step in _instructions(code) if step.opcode in dis.hasname}


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


def _pickled_parts(item: Any) -> list[Any]:
    """What pickle would store of it."""
    if isinstance(item, np.ufunc) or type(item).__name__ == "_tuplegetter":
        return [getattr(item, "__name__", None) or item.__reduce__()[1][0]]
    try:
        reduced = item.__reduce_ex__(4)
    except Exception:
        raise Opaque from None
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def is_library(name: str) -> bool:
    top = name.partition(".")[0]
    file = getattr(sys.modules.get(top), "__file__", None)
    if top in ("__main__", "hybridray") or file is None:
        return top == "hybridray" or top in sys.stdlib_module_names - {"__main__"}
    return "site-packages" in Path(file).parts or any(map(Path(file).is_relative_to, _LIBRARIES))


def _sized(content: bytes) -> bytes:
    return b"%d bytes %b" % (len(content), content)
