"""The cache of compiled kernels: numba's own, with a lock, a stricter stamp and a spare folder.

It stands on private parts of numba, and on files that a full or shared disk may have cut. So
whatever goes wrong in it only means that the kernel is compiled again.
"""

import getpass
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from numba.core import caching, event, serialize
from numba.core.runtime import rtsys

from hybridray.problems.kernels.stamp import layout, stamp


def cache_on_disk(dispatcher: Any, key: str | None = None) -> None:
    """Makes a numba function compile once on this machine, however many processes ask for it.

    A `key` stands in for its stamp.
    """
    stored = dispatcher._cache = _Caches(dispatcher.py_func, key)
    compile_or_load = dispatcher.compile

    def locked(*arguments: Any, **options: Any) -> Any:
        with stored.lock(dispatcher):
            return compile_or_load(*arguments, **options)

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


class _SealedFiles(caching.IndexDataCacheFile):
    """Each file of code has a checksum, which also covers what it was compiled from and for.

    numba writes its index first. If the disk then fills, the index points at an older kernel.
    """

    def __init__(self, folder: str, stem: str, stamp: str) -> None:
        super().__init__(folder, stem, stamp)
        self._stamp = stamp

    def load(self, key: Any) -> Any:
        seal, content = super().load(key) or (None, b"")
        return pickle.loads(content) if seal == self._seal(key, content) else None

    def save(self, key: Any, data: Any) -> None:
        try:
            super().load(key)
        except Exception:
            self.flush()  # a damaged index cannot be added to
        content = serialize.dumps(data)
        super().save(key, (self._seal(key, content), content))

    def _seal(self, key: Any, content: bytes) -> bytes:
        return hashlib.sha256(f"{self._stamp} {layout(key)}".encode() + content).digest()


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any], stamp: str, *locators: type) -> None:
        settings = {"_locator_classes": locators}
        self._impl_class = type("Storage", (caching.CompileResultCacheImpl,), settings)
        super().__init__(function)
        self.stem = self._impl.filename_base
        if not isinstance(self._cache_file, caching.IndexDataCacheFile):
            raise TypeError("this numba would keep to its own stamp")
        self._cache_file: Any = _SealedFiles(self.cache_path, self.stem, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it could compile, which takes most of a second."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, TypeError):
            return super().load_overload(signature, context)


class _Caches(caching.NullCache):
    """The user's cache; the spare one where that is read-only or full; and else none at all.

    Never beside the source: files there outlive `pip uninstall`, and shadow an editable install.
    """

    def __init__(self, function: Callable[..., Any], key: str | None) -> None:
        self._function, self._key = function, key

    @property
    def cache_path(self) -> str | None:
        return self._caches[0].cache_path if self._caches else None

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        for each in self._caches:
            with suppress(Exception):
                if (loaded := each.load_overload(*arguments, **options)) is not None:
                    return loaded
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        for each in self._caches:
            with suppress(Exception):
                return each.save_overload(*arguments, **options)
        return None

    @contextmanager
    def lock(self, dispatcher: Any) -> Iterator[None]:
        """The wait for another process counts as compiling. Some network disks have no locks."""
        with ExitStack() as held:
            for each in self._caches[:1]:
                lock = FileLock(Path(each.cache_path, f"{each.stem}.lock"))
                with suppress(OSError, NotImplementedError):
                    try:
                        held.enter_context(lock.acquire(blocking=False))
                    except Timeout:
                        with event.trigger_event("hybridray:wait", data={"dispatcher": dispatcher}):
                            held.enter_context(lock.acquire())
            yield

    @cached_property
    def _caches(self) -> list[_Cache]:
        usable = []
        with suppress(Exception):
            current = self._key or stamp(self._function)
            for locators in (caching.UserProvidedCacheLocator, _UserFolder), (_SpareFolder,):
                with suppress(RuntimeError, OSError):  # which is how numba says it cannot write
                    usable.append(_Cache(self._function, current, *locators))
        return usable
