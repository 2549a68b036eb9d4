"""The files of a run. docs/runs.md describes them."""

import errno
import json
import logging
import os
import sys
import time
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
from filelock import FileLock, Timeout

from hybridray.problems.core.catalog import declaration, declarations
from hybridray.problems.core.errors import InputError
from hybridray.problems.core.problem import Problem, with_terms
from hybridray.runs import checkpoint
from hybridray.runs.checkpoint import Checkpoint
from hybridray.runs.migrations import FORMAT_VERSION
from hybridray.runs.result import Event, Result

log = logging.getLogger("hybridray")

INSTANCE, CHECKPOINT, SOLUTION = "instance.npz", "checkpoint.json", "best.sln"
RESULT, TRACE = "result.json", "trace.parquet"
DRAFT = "certificate.draft"
RUN_FILES = CHECKPOINT, RESULT, SOLUTION, TRACE, INSTANCE, DRAFT
_FULL = errno.ENOSPC, errno.EDQUOT
_READ_ONLY = errno.EROFS, errno.EACCES, errno.EPERM
_NO_LOCKS = errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP  # as on some disks of clusters


class RunFolder:
    """Locked while it is entered, so that two runs cannot share it."""

    def __init__(self, path: str | PathLike[str], may_be_read_only: bool = False) -> None:
        self.path = Path(path)
        self._may_be_read_only, self._read_only = may_be_read_only, False
        self._lock = FileLock(self.path / ".lock", timeout=0)
        self._failing: set[str] = set()
        self._solution = ""

    def __enter__(self) -> Self:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        except Timeout:
            raise InputError(f"{self.path}: another run is using this folder") from None
        except NotImplementedError:  # which is filelock's word for a disk without locks
            pass
        except OSError as error:  # a full disk may have room later, and the answer is wanted anyway
            self._read_only = self._may_be_read_only and error.errno in _READ_ONLY
            if self._read_only:
                log.warning("%s is read-only, so it stays as it is.", self.path)
            elif error.errno not in _FULL + _NO_LOCKS:
                raise InputError(f"{self.path}: cannot write here ({error.strerror})") from None
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    @property
    def unsaved(self) -> list[str]:
        """The files that are missing or out of date, as they could not be written."""
        return sorted(self._failing)

    def name_of(self, file: Path) -> str:
        """An absolute path as it is stored. That of a file in this folder moves with it."""
        return file.name if file.parent == self.path.resolve() else str(file)

    def refuse_earlier_run(self) -> None:
        for name in RUN_FILES:
            if (self.path / name).exists():
                raise InputError(
                    f"{self.path} already holds a run ({name}). Go on with "
                    f"`hybridray resume {self.path}`, or choose another folder"
                )

    def load_checkpoint(self) -> Checkpoint:
        path = self.path / CHECKPOINT
        try:
            return checkpoint.loads(path.read_bytes())
        except OSError as error:
            raise self._unusable(path, f"no checkpoint to read ({error.strerror})") from None
        except InputError as error:
            raise self._unusable(path, str(error)) from None

    def load_problem(self, saved: Checkpoint, given: Problem | None = None) -> Problem:
        if given is not None:
            own = given.for_run() if isinstance(given, Problem) else None
            if own is None or not own.has_fingerprint(saved.fingerprint):
                raise InputError(f"{self.path / CHECKPOINT}: belongs to other data than {given!r}")
            return own
        if saved.problem not in declarations():
            raise InputError(f"{self.path}: resume this run from Python, and pass problem=")
        problem = self.load(saved.problem)
        if problem.fingerprint != saved.fingerprint:
            raise self._unusable(self.path / CHECKPOINT, f"belongs to other data than {INSTANCE}")
        return with_terms(problem, saved.settings).named(saved.settings["instance"])

    def load(self, kind: str) -> Problem:
        path = self.path / INSTANCE
        try:
            with np.load(path) as arrays:
                return declaration(kind).problem.from_arrays(dict(arrays))
        except (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.error, zlib.error):
            raise self._unusable(path, f"missing or damaged, or not a {kind}") from None

    def save_problem(self, problem: Problem) -> None:
        arrays: dict[str, Any] = problem.arrays()
        self._save(INSTANCE, lambda file: np.savez(file, **arrays))

    def save_solution(self, text: str) -> None:
        self._solution = text
        self._save(SOLUTION, lambda file: file.write(text.encode()))

    def save_checkpoint(self, saved: Checkpoint, problem: Problem) -> None:
        """With whatever could not be written earlier. It is of no use without the instance."""
        if not (self.path / INSTANCE).exists():
            self.save_problem(problem)
        if SOLUTION in self._failing:
            self.save_solution(self._solution)
        if INSTANCE in self._failing:
            self._failing.add(CHECKPOINT)
            return
        self._save(CHECKPOINT, lambda file: file.write(checkpoint.dumps(saved).encode()))

    def save_result(self, result: Result, environment: dict[str, Any]) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        columns = {name: [getattr(row, name) for row in result._events] for name in Event._fields}
        whole = all(isinstance(x or 0, int) for x in columns["objective"] + columns["bound"])
        value = pa.int64() if whole and isinstance(result.objective, int) else pa.float64()
        if value == pa.float64():  # Arrow will not round a large integer, such as a cutoff
            columns["bound"] = [x if x is None else float(x) for x in columns["bound"]]
        types = zip(Event._fields, [pa.float64(), value, value, pa.string()], strict=True)
        schema = pa.schema(types, metadata={"format_version": str(FORMAT_VERSION)})
        self._save(TRACE, lambda file: pq.write_table(pa.table(columns, schema), file))
        self.save_document(result.to_dict() | {"unsaved": self.unsaved} | environment)

    def save_document(self, fields: dict[str, Any]) -> None:
        document = {"format_version": FORMAT_VERSION} | fields
        self._save(RESULT, lambda file: file.write(json.dumps(document).encode() + b"\n"))

    def _unusable(self, path: Path, why: str) -> InputError:
        if os.access(best := self.path / SOLUTION, os.R_OK):
            why += f". To keep its best solution, solve the instance again with --initial {best}"
        return InputError(f"{path}: {why}")

    def _save(self, name: str, write: Callable[[BinaryIO], object]) -> None:
        """A failure, such as a full disk, leaves the old file whole and the search running."""
        if self._read_only:
            self._failing.add(name)
            return
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path / name, write)
            self._failing.discard(name)
        except OSError as error:
            if name not in self._failing:
                log.warning("Could not write %s: %s", self.path / name, error.strerror or error)
            self._failing.add(name)


def write_atomically(path: Path, write: Callable[[BinaryIO], object]) -> None:
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while a reader, or a virus scanner, has either file open for a moment."""
    for pause in (0.01, 0.05, 0.2) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)
