"""The cache of compiled kernels: numba's own, with a lock, a stricter stamp and a spare folder."""

import getpass
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from numba.core import caching, event

_PROBLEMS = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(r"^from hybridray\.problems\.(?!core\b)([\w.]+) import (\([^)]*\)|.*)", re.M)


def cache_on_disk(dispatcher: Any) -> None:
    """Makes a numba function compile once on this machine, however many processes ask for it."""
    stored = dispatcher._cache = _Caches(dispatcher.py_func)
    compile_or_load = dispatcher.compile

    def locked(signature: Any) -> Any:
        with stored.lock(dispatcher):
            return compile_or_load(signature)

    dispatcher.compile = locked


class _UserFolder(caching.UserWideCacheLocator):
    """One folder for each source folder, by whichever link that was imported."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return super().get_suitable_cache_subpath(Path(py_file).resolve())


class _SpareFolder(_UserFolder):
    """Among the temporary files. Cached kernels are run, so only their owner may write there."""

    def get_cache_path(self) -> str:
        return str(_spare_root() / self.get_suitable_cache_subpath(self._py_file))

    def ensure_cache_path(self) -> None:
        root = _spare_root()
        root.mkdir(0o700, exist_ok=True)
        status = root.lstat()
        if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
            raise PermissionError(f"others may write to {root}")
        super().ensure_cache_path()


def _spare_root() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    return Path(tempfile.gettempdir(), f"hybridray-kernels-{user}")


class _Cache(caching.FunctionCache):
    """Stale when any file that the kernel draws on has other content.

    numba itself looks at the date of the kernel's own file, and so misses a change in a callee.
    """

    def __init__(self, function: Callable[..., Any], *locators: type) -> None:
        settings = {"_locator_classes": locators}
        self._impl_class = type("Storage", (caching.CompileResultCacheImpl,), settings)
        super().__init__(function)
        self.stem = self._impl.filename_base
        stamp = _digest(Path(function.__code__.co_filename).resolve())
        self._cache_file = caching.IndexDataCacheFile(self.cache_path, self.stem, stamp)


class _Caches(caching.NullCache):
    """The user's cache; the spare one where that is read-only or full; and else none at all.

    Never beside the source: files there outlive `pip uninstall`, and shadow an editable install.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        _digest(Path(function.__code__.co_filename).resolve())  # now, as the files may yet change

    @property
    def cache_path(self) -> str | None:
        return self._caches[0].cache_path if self._caches else None

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        for each in self._caches:
            with suppress(OSError):
                if (loaded := each.load_overload(signature, target_context)) is not None:
                    return loaded
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        for each in self._caches:
            with suppress(OSError):
                return each.save_overload(signature, compiled)
        return None

    @contextmanager
    def lock(self, dispatcher: Any) -> Iterator[None]:
        """The wait for another process counts as compiling."""
        with ExitStack() as held:
            for each in self._caches[:1]:
                lock = FileLock(Path(each.cache_path, f"{each.stem}.lock"))
                with suppress(OSError):
                    try:
                        held.enter_context(lock.acquire(blocking=False))
                    except Timeout:
                        with event.trigger_event("hybridray:wait", data={"dispatcher": dispatcher}):
                            held.enter_context(lock.acquire())
            yield

    @cached_property
    def _caches(self) -> list[_Cache]:
        usable = []
        for locators in (caching.UserProvidedCacheLocator, _UserFolder), (_SpareFolder,):
            with suppress(RuntimeError, OSError):  # which is how numba says that it cannot write
                usable.append(_Cache(self._function, *locators))
        return usable


@cache
def _digest(file: Path) -> str:
    """A hash of a source file and of every file under problems/ that it imports, however deep.

    `core` is left out: kernels take nothing from it but the names of types. A kernel of another
    package may draw on any file beside it, and on all that `hybridray.extending` offers.
    """
    waiting = [file]
    if not file.is_relative_to(_PROBLEMS):
        waiting += file.parent.glob("*.py")
        waiting += [*_PROBLEMS.glob("kernels/*.py"), *_PROBLEMS.glob("permutation/*.py")]
    sources: dict[Path, str] = {}
    while waiting:
        path = waiting.pop()
        if path in sources or path == Path(__file__).resolve() or not path.is_file():
            continue
        sources[path] = _source(path)
        for module, names in _IMPORT.findall(sources[path]):
            place = _PROBLEMS.joinpath(*module.split("."))
            waiting.append(place.with_suffix(".py"))
            waiting += [place / f"{name}.py" for name in re.findall(r"\w+", names)]
    return hashlib.sha256("".join(sorted(sources.values())).encode()).hexdigest()


@cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
