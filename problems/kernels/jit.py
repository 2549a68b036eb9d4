"""How kernels are compiled and cached.

Kernels work on arrays that their caller allocated. They are compiled without numba's runtime, so
they cannot allocate, and pay for no reference counts.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock, Timeout
from numba.core import caching, event
from numba.extending import is_jitted, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts inside kernels. An unsigned index spares numba's test for a negative one. Sums of unsigned
# and signed integers would turn into floats, so such values are cast back before they are mixed.
unsigned: Any = np.uint64
signed: Any = np.int64

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_IMPORT = re.compile(r"^from hybridray\.problems\.(?!core\b)([\w.]+) import (.*)$", re.MULTILINE)


def kernel(function: Function) -> Function:
    """An entry point that Python calls: compiled at first use, cached on disk, free of the GIL."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    compile_or_load = dispatcher.compile
    lock = FileLock(Path(dispatcher._cache.cache_path, f"{dispatcher._cache.stem}.lock"))

    def once_on_this_machine(signature: Any) -> Any:
        try:
            lock.acquire(blocking=False)
        except Timeout:  # another process is at it, and the wait counts as compiling
            with event.trigger_event("hybridray:wait", data={"dispatcher": dispatcher}):
                lock.acquire()
        try:
            return compile_or_load(signature)
        finally:
            lock.release()

    dispatcher.compile = once_on_this_machine
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """A piece of a kernel, merged into each caller. To Python it stays a plain function."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def routine(function: Function) -> Function:
    """Like `inline`, but called: for a large piece that has several callers."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def preload(entry: Any, *arguments: Any) -> None:
    """Compiles or loads a kernel for arguments like these, without running it."""
    if is_jitted(entry):
        entry.compile(tuple(numba.typeof(argument) for argument in arguments))


class _UserFolder(caching.UserWideCacheLocator):
    """One folder for each source folder, by whichever link that was imported."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return super().get_suitable_cache_subpath(Path(py_file).resolve())


class _Storage(caching.CompileResultCacheImpl):
    """Beside the source only as a last resort.

    Files left there outlive `pip uninstall`, and their folders then shadow an editable install.
    """

    _locator_classes = (caching.UserProvidedCacheLocator, _UserFolder, caching.InTreeCacheLocator)


class _Cache(caching.FunctionCache):
    """numba's cache, but stale when any file that the kernel draws on has other content.

    numba itself looks at the date of the kernel's own file, and so misses a change in a callee.
    """

    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.stem = self._impl.filename_base
        stamp = _digest(Path(function.__code__.co_filename))
        self._cache_file = caching.IndexDataCacheFile(self.cache_path, self.stem, stamp)


@cache
def _digest(file: Path) -> str:
    """A hash of a source file and of every file under problems/ that it imports, however deep.

    `core` is left out: kernels take nothing from it but the names of types.
    """
    problems = Path(__file__).parents[1]
    sources: dict[Path, str] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path in sources or not path.is_file():
            continue
        sources[path] = path.read_text(encoding="utf-8")
        for module, names in _IMPORT.findall(sources[path]):
            place = problems.joinpath(*module.split("."))
            waiting.append(place.with_suffix(".py"))
            waiting += [place / f"{name}.py" for name in names.split(", ")]
    return hashlib.sha256("".join(sorted(sources.values())).encode()).hexdigest()
